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
_EIGHTHS = np.indices((2, 2, 2)).reshape(3, -1).T


class Band:
    def __init__(self, cells: Cells) -> None:
        self._cells, self._near = cells, Nearness(cells.mesh)
        self._normals = cells.mesh.normals
        self.step = cells.pitch * 1.15

    def locate(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each point's height, negative inside; and the nearest point of the surface, with its
        normal."""
        away, faces, nearest = self._near.closest(points)
        normals = self._normals[faces]
        side = np.einsum("ij,ij->i", points - nearest, normals)
        # Beside a sharp edge, one face's normal does not tell which side a point is on.
        if len(doubtful := np.flatnonzero(np.abs(side) < 0.8 * away)):
            side[doubtful] = 0.5 - np.abs(self._cells.solid.winding_number(points[doubtful]))
        return np.copysign(away, side), nearest, normals

    def solid(self, outline: Outline, field: Field, low: float, high: float) -> Manifold:
        """Where `field` is positive, between the heights `low` and `high`."""
        step = self.step
        size = 2 ** int(np.ceil(np.log2(max(-low, high) / step + 2)))
        origin = self._cells.mesh.bounds[0] - (3 * size + 1 / np.pi) * step
        shape = tuple((np.ptp(self._cells.mesh.bounds, axis=0)[::-1] / step).astype(int) + 7 * size)

        def values_at(places: np.ndarray) -> np.ndarray:
            found = []
            for first in range(0, len(places), _CHUNK):
                heights, *surface = self.locate(
                    origin + step * places[first : first + _CHUNK, ::-1]
                )
                within = np.minimum(heights - low, high - heights)
                found.append(np.minimum(field(heights, outline.at(*surface)), within))
            return np.concatenate([np.empty(0), *found])

        patterned = self._cells.places[:, ::-1] - origin[::-1]
        blocks = _distinct((patterned / (size * step)).astype(np.int64), shape)
        blocks = _distinct((blocks[:, None] + np.indices((3,) * 3).reshape(3, -1).T - 1), shape)
        while size > 1:
            if size <= 4 or len(blocks) > 2**14:
                reach = (0.87 * (size - 1) * 1.15 + 1.05) * step
                blocks = blocks[values_at(size * blocks + (size - 1) / 2) > -reach]
            blocks, size = (2 * blocks[:, None] + _EIGHTHS).reshape(-1, 3), size // 2
        nodes, values = np.ravel_multi_index(tuple(blocks.T), shape), values_at(blocks)
        order = np.argsort(nodes)
        if not (values > 0).any():
            return Manifold()
        return to_manifold(march_band(nodes[order], values[order], shape).moved(step, origin))


def _distinct(blocks: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    keys = np.unique(np.ravel_multi_index(tuple(blocks.reshape(-1, 3).T), shape))
    return np.column_stack(np.unravel_index(keys, shape))
