"""A solid near an object's surface, from a function of the height above it and of the pattern.

Only a band of the grid is visited, coarsely at first, so the work follows the surface's area.
"""

from collections.abc import Callable

import numpy as np
from manifold3d import Manifold

from artkit.geometry.booleans import to_manifold
from artkit.geometry.marching import march_band
from artkit.geometry.nearness import Nearness
from artkit.models.surface.cells import Cells
from artkit.solid.skin.outline import Outline, Reading

# From heights and readings to about the distance inside the solid.
Field = Callable[[np.ndarray, Reading], np.ndarray]
_CHUNK = 2**18
_SUNK = 1e-3  # A ray through a wall starts this far under the surface.
_EIGHTHS = np.indices((2, 2, 2)).reshape(3, -1).T


class Band:
    def __init__(self, cells: Cells) -> None:
        self._cells, self.near = cells, Nearness(cells.mesh)
        self._normals = cells.mesh.normals
        self.step = cells.pitch * 1.15

    @property
    def root(self) -> float:
        """How far a band's solid passes through the surface."""
        return 1.7 * self.step

    def locate(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each point's height, negative inside; and the nearest point of the surface, with its
        normal."""
        away, faces, nearest = self.near.closest(points)
        normals = self._normals[faces]
        side = np.einsum("ij,ij->i", points - nearest, normals)
        # Beside a sharp edge, one face's normal does not tell which side a point is on.
        if len(doubtful := np.flatnonzero(np.abs(side) < 0.8 * away)):
            side[doubtful] = 0.5 - np.abs(self._cells.solid.winding_number(points[doubtful]))
        return np.copysign(away, side), nearest, normals

    def _backs(
        self, nearest: np.ndarray, normals: np.ndarray, far: float
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Those of some points of the surface that lie on a wall under `far` thick; its thickness
        there; and the normal of its back."""
        walls, faces = self.near.first_hits(nearest - _SUNK * normals, -normals, far)
        backs = self._normals[faces]
        rows = np.flatnonzero((faces >= 0) & (np.einsum("ij,ij->i", backs, normals) < -0.8))
        return rows, walls[rows] + _SUNK, backs[rows]

    def _values(
        self, points: np.ndarray, outline: Outline, field: Field, way: int, deepest: float
    ) -> tuple[np.ndarray, np.ndarray]:
        """With the heights. In a thin wall, the nearer side alone does not decide: a groove may
        pass the middle, and a ridge's root must not come out at the back."""
        heights, nearest, normals = self.locate(points)
        values = field(heights, outline.at(nearest, normals))
        if way > 0:
            rows = np.flatnonzero((values > 0) & (heights < self.step))
            thin, walls, _ = self._backs(nearest[rows], normals[rows], 2 * self.step)
            rows = rows[thin]
            values[rows] = np.minimum(values[rows], 0.7 * (walls + heights[rows]))
        elif way < 0:
            rows = np.flatnonzero(heights < 0)
            thin, walls, backs = self._backs(nearest[rows], normals[rows], 2 * deepest)
            rows = rows[thin]
            at = outline.at(nearest[rows] - walls[:, None] * normals[rows], backs)
            values[rows] = np.maximum(values[rows], field(-walls - heights[rows], at))
        return values, heights

    def _bounds(
        self, points: np.ndarray, outline: Outline, field: Field, reach: float
    ) -> tuple[np.ndarray, np.ndarray]:
        """The same, to judge a block by. One that holds the middle of a wall is always kept."""
        heights, nearest, normals = self.locate(points)
        values = field(heights, outline.at(nearest, normals))
        rows = np.flatnonzero((values <= -reach) & (heights < reach))
        thin, walls, _ = self._backs(nearest[rows], normals[rows], 4 * reach)
        values[rows[thin][walls / 2 + heights[rows[thin]] < reach]] = 0
        return values, heights

    def solid(
        self, outline: Outline, field: Field, low: float, high: float, way: int = 0
    ) -> Manifold:
        """Where `field` is positive, between the heights `low` and `high`. `way` is 1 for what
        stands on the surface, and -1 for what is sunk into it."""
        step = self.step
        size = 2 ** int(np.ceil(np.log2(max(-low, high) / step + 2)))
        origin = self._cells.mesh.bounds[0] - (3 * size + 1 / np.pi) * step
        shape = tuple((np.ptp(self._cells.mesh.bounds, axis=0)[::-1] / step).astype(int) + 7 * size)

        def values_at(places: np.ndarray, reach: float = 0) -> np.ndarray:
            found = []
            for first in range(0, len(places), _CHUNK):
                points = origin + step * places[first : first + _CHUNK, ::-1]
                if reach:
                    values, heights = self._bounds(points, outline, field, reach)
                else:
                    values, heights = self._values(points, outline, field, way, -low)
                found.append(np.minimum(values, np.minimum(heights - low, high - heights)))
            return np.concatenate([np.empty(0), *found])

        patterned = self._cells.places[:, ::-1] - origin[::-1]
        blocks = _distinct((patterned / (size * step)).astype(np.int64), shape)
        blocks = _distinct((blocks[:, None] + np.indices((3,) * 3).reshape(3, -1).T - 1), shape)
        while size > 1:
            if size <= 4 or len(blocks) > 2**14:
                reach = (0.87 * (size - 1) * 1.15 + 1.05) * step
                blocks = blocks[values_at(size * blocks + (size - 1) / 2, reach) > -reach]
            blocks, size = (2 * blocks[:, None] + _EIGHTHS).reshape(-1, 3), size // 2
        nodes, values = np.ravel_multi_index(tuple(blocks.T), shape), values_at(blocks)
        order = np.argsort(nodes)
        if not (values > 0).any():
            return Manifold()
        return to_manifold(march_band(nodes[order], values[order], shape).moved(step, origin))


def _distinct(blocks: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    keys = np.unique(np.ravel_multi_index(tuple(blocks.reshape(-1, 3).T), shape))
    return np.column_stack(np.unravel_index(keys, shape))
