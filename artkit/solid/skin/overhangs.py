"""Keep a relief from starting in mid-air."""

import heapq
from collections.abc import Callable

import numpy as np

from artkit.geometry.mesh import Mesh
from artkit.solid.printing.islands import find_islands

LEVEL = 0.96  # A surface that faces down more than this, by the sine, has no relief in filament.
_HAIR = 2e-4


def lean(droop: np.ndarray) -> np.ndarray:
    """How far a relief's side must run for each unit that it rises, not to hang from a surface that
    faces down by this sine. It is right up to three quarters."""
    return np.asarray(np.tan(np.arcsin(np.minimum(droop, 0.75)) * 1.1 + 0.14))


def flattening(droop: np.ndarray) -> np.ndarray:
    """Past that, the relief itself must be lower, by this share."""
    slope = np.tan(np.arcsin(np.minimum(droop, LEVEL)))
    return np.asarray(np.minimum(lean(droop) / (1.3 * slope + 1e-9), 1))


def blunted(
    ridges: Mesh, heights: Callable[[np.ndarray], np.ndarray], floor: float, most: float
) -> tuple[Mesh, np.ndarray]:
    """A ridge starts an island only at a tip that hangs free, lower than all round it. Each is cut
    off level, by `most` at most, where it joins something lower or enters the object. Also returns
    the tips for which that is not enough."""
    z, (tails, heads) = ridges.vertices[:, 2], ridges.edges()
    lowest = z > floor
    lowest[tails[z.take(heads) < z.take(tails)]] = False
    around = Mesh(ridges.vertices, ridges.faces[np.flatnonzero(lowest.take(tails)) // 3])
    tips = np.flatnonzero(lowest & (around.vertex_normals()[:, 2] < 0))
    if not len(tips := tips[heights(ridges.vertices[tips]) > 0] if len(tips) else tips):
        return ridges, np.empty((0, 3))
    vertices, left = ridges.vertices.copy(), []
    links = np.sort(tails.astype(np.int64) << 32 | heads)
    firsts, z = np.searchsorted(links, np.arange(len(z) + 1) << 32), vertices[:, 2]
    for tip in tips[np.argsort(-z[tips])].tolist():
        basin, shore, seen = [], [(z[tip], tip)], {tip}
        while shore and z[tip] <= shore[0][0] <= z[tip] + most:
            basin.append(heapq.heappop(shore)[1])
            for other in {
                *(links[firsts[basin[-1]] : firsts[basin[-1] + 1]] % 2**32).tolist()
            } - seen:
                seen.add(other)
                heapq.heappush(shore, (z[other], other))
        held = np.flatnonzero(heights(vertices[basin]) <= 0)
        if len(held):
            basin = basin[: held[0] + 1]
        if len(held) or (shore and shore[0][0] < z[tip]):
            spill = int(z[basin].argmax())
            z[basin[:spill]] = z[basin[spill]] + _HAIR
            continue
        raised = np.column_stack([vertices[basin, :2], np.full(len(basin), z[tip] + most)])
        if shore and (heights(raised) < 0).all():
            vertices[basin] = raised
        else:
            left.append(tip)
    return Mesh(vertices, ridges.faces), vertices[left]


class IslandWatch:
    """Compares a patterned object's islands with the plain one's: in the check's own layers, and in
    thinner ones, which find what any other height of layer would."""

    def __init__(self, plain: Mesh, layer: float, reach: float) -> None:
        """An island may have moved by `reach`."""
        self._plain, self._layers, self._reach = plain, (layer, layer / 3), reach
        self._known: dict[float, np.ndarray] = {}
        self._last = np.empty((0, 3))

    def added(self, mesh: Mesh, floor: float) -> np.ndarray:
        """Without those that the last change to the relief left just as they were: they are none of
        its making."""
        found = np.concatenate([self._added(mesh, layer, floor) for layer in self._layers])
        moves = np.abs(found[:, None] - self._last).max(axis=2).min(axis=1, initial=np.inf)
        self._last = found
        return np.asarray(found[moves > 1e-6])

    def _added(self, mesh: Mesh, layer: float, floor: float) -> np.ndarray:
        islands = find_islands(mesh, layer)
        islands = islands[islands[:, 2] > floor]
        if len(islands) and layer not in self._known:
            self._known[layer] = find_islands(self._plain, layer)
        for known in self._known.get(layer, ()):
            # A level underside starts as one island, anywhere along which its middle may lie.
            away = np.linalg.norm(islands - known, axis=1)
            away = np.where(
                np.abs(islands[:, 2] - known[2]) < 1e-3, np.minimum(away, self._reach), away
            )
            if len(islands) and away.min() <= self._reach:
                islands = np.delete(islands, away.argmin(), axis=0)
        return islands
