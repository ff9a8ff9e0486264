"""Keep a relief from starting in mid-air."""

import numpy as np

from artkit.geometry.mesh import Mesh
from artkit.solid.printing.islands import find_islands

LEVEL = 0.96  # A surface that faces down more than this, by the sine, has no relief in filament.


def lean(droop: np.ndarray) -> np.ndarray:
    """How far a relief's side must run for each unit that it rises, not to hang from a surface that
    faces down by this sine. It is right up to three quarters."""
    return np.asarray(np.tan(np.arcsin(np.minimum(droop, 0.75)) * 1.1 + 0.14))


def flattening(droop: np.ndarray) -> np.ndarray:
    """Past that, the relief itself must be lower, by this share."""
    slope = np.tan(np.arcsin(np.minimum(droop, LEVEL)))
    return np.asarray(np.minimum(lean(droop) / (1.3 * slope + 1e-9), 1))


class IslandWatch:
    """Compares a patterned object's islands with the plain one's: in the check's own layers, and in
    thinner ones, which find what any other height of layer would."""

    def __init__(self, plain: Mesh, layer: float, reach: float, floor: float) -> None:
        """An island may have moved by `reach`, and those under `floor` do not count."""
        self._plain, self._layers, self._reach, self._floor = (
            plain,
            (layer, layer / 3),
            reach,
            floor,
        )
        self._known: dict[float, np.ndarray] = {}
        self._last = np.empty((0, 3))

    def added(self, mesh: Mesh) -> np.ndarray:
        """Without those that the last change to the relief left just as they were: they are none of
        its making."""
        found = np.concatenate([self._added(mesh, layer) for layer in self._layers])
        moves = np.abs(found[:, None] - self._last).max(axis=2).min(axis=1, initial=np.inf)
        self._last = found
        return np.asarray(found[moves > 1e-6])

    def _added(self, mesh: Mesh, layer: float) -> np.ndarray:
        islands = find_islands(mesh, layer)
        islands = islands[islands[:, 2] > self._floor]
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
