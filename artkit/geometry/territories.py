"""Divide a solid among the parts that it was made from."""

import numpy as np
from manifold3d import Manifold, OpType

from artkit.geometry.booleans import from_manifold, to_manifold
from artkit.geometry.marching import march_band
from artkit.geometry.mesh import Mesh
from artkit.geometry.nearness import Nearness

_HAIR = 0.005  # Millimeters. A cut must not graze a face that has stayed as it was.
_FINEST, _MOST_NODES = 0.4, 60_000  # Of the grid on which what stands proud is divided.


def divided(made: Mesh, parts: list[Manifold]) -> list[Mesh]:
    """A piece for each part: what lies in it, or stands on it. Of parts that overlap, the later one
    counts. The pieces fit together exactly, and some may be empty."""
    swollen = [_swollen(part, _HAIR) for part in parts]
    plain = Nearness(from_manifold(Manifold.batch_boolean(parts, OpType.Add)))
    rest, pieces = to_manifold(made), []
    proud = from_manifold(rest - Manifold.batch_boolean(swollen, OpType.Add))
    grid = _Grid(proud, plain) if len(proud.faces) else None
    lows, highs = np.reshape([part.bounding_box() for part in parts], (-1, 2, 3)).swapaxes(0, 1)
    for number in range(len(parts) - 1, 0, -1):
        territory = _swollen(parts[number], 2 * _HAIR)
        gaps = np.maximum(lows[:number] - highs[number], lows[number] - highs[:number]).max(axis=1)
        beside = np.flatnonzero(gaps <= max(gaps.min(), grid.reach if grid else 0))
        others = Manifold.batch_boolean([swollen[n] for n in beside], OpType.Add)
        if grid and not (shown := others - territory).is_empty():
            territory += grid.nearer(parts[number], shown) - others
        piece, rest = rest.split(territory)
        pieces.append(piece)
    return [_cleaned(piece) for piece in (rest, *pieces[::-1])]


class _Grid:
    """The nodes round a mesh, each with its foot on the plain solid."""

    def __init__(self, mesh: Mesh, plain: Nearness) -> None:
        self._step = step = max(_FINEST, float(np.sqrt(mesh.sizes.sum() / _MOST_NODES)))
        self._origin = mesh.bounds[0] - (5 + 1 / np.e) * step
        self._shape = tuple((np.ptp(mesh.bounds, axis=0)[::-1] / step).astype(int) + 12)
        points = np.vstack(
            [mesh.vertices, mesh.scattered(int(2 * mesh.sizes.sum() / step**2) + 1)[0]]
        )
        places = np.rint((points - self._origin) / step).astype(int)[:, ::-1]
        nodes = np.unique(np.ravel_multi_index(tuple(places.T), self._shape))
        for stride in (1, self._shape[2], self._shape[1] * self._shape[2]):
            nodes = np.unique(nodes[:, None] + stride * np.arange(-2, 3))
        self._nodes, places = nodes, np.column_stack(np.unravel_index(nodes, self._shape))
        away, _, self._feet = plain.nearly_closest(self._origin + step * places[:, ::-1])
        self.reach = float(away.max()) + 3 * step  # Of what a part may claim, from its box.

    def nearer(self, part: Manifold, others: Manifold) -> Manifold:
        low, high = np.reshape(part.bounding_box(), (2, 3))
        rows = ((self._feet > low - 3 * self._step) & (self._feet < high + 3 * self._step)).all(
            axis=1
        )
        own, theirs = (
            Nearness(from_manifold(each), few=True).nearly_closest(self._feet[rows])[0]
            for each in (part, others)
        )
        if not (theirs > own).any():
            return Manifold()
        values = np.clip(theirs - own, -2 * self._step, 2 * self._step)
        made = march_band(self._nodes[rows], values, self._shape)
        return to_manifold(made.moved(self._step, self._origin))


def _swollen(solid: Manifold, by: float) -> Manifold:
    """Each corner moves so that all of its faces move out by about that much."""
    mesh = from_manifold(solid)
    normals, corners = np.repeat(mesh.normals, 3, axis=0), mesh.faces.ravel()
    products, sums = np.zeros((len(mesh.vertices), 3, 3)), np.zeros((len(mesh.vertices), 3))
    np.add.at(products, corners, normals[:, :, None] * normals[:, None])
    np.add.at(sums, corners, normals)
    moves = np.linalg.solve(products + 0.02 * np.eye(3), sums[..., None])[..., 0]
    moves /= np.maximum(np.linalg.norm(moves, axis=1, keepdims=True) / 3, 1)
    return to_manifold(Mesh(mesh.vertices + by * moves, mesh.faces))


def _cleaned(solid: Manifold) -> Mesh:
    """Without the thin layers and the crumbs that the cuts leave."""
    mesh = from_manifold(solid.simplify(_HAIR / 5))
    if not len(mesh.faces):
        return mesh
    volumes, areas = np.abs(mesh.shell_volumes), np.bincount(mesh.face_shells, mesh.sizes)
    return mesh.select((volumes > 3 * _HAIR * areas)[mesh.face_shells])
