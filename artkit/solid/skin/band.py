"""A solid near an object's surface, from a function of the height above it and of the pattern.

The grid is flooded from the surface, as far as the solid goes, so the work follows its area.
"""

from collections.abc import Callable

import numpy as np

from artkit.domains.surface.cells import Cells
from artkit.geometry.marching import march_band
from artkit.geometry.merging import merged
from artkit.geometry.mesh import Mesh
from artkit.geometry.nearness import Nearness
from artkit.machine import in_parallel, in_pieces
from artkit.solid.skin.outline import Outline, Reading

# From heights and readings to about the distance inside the solid.
Field = Callable[[np.ndarray, Reading], np.ndarray]
_CHUNK = 2**14
_SUNK = 1e-3  # A ray through a wall starts this far under the surface.
_ROOT = 1.7  # In steps.


class Band:
    def __init__(self, cells: Cells) -> None:
        self._cells, self.near = cells, Nearness.of(cells.mesh)
        self.normals = cells.mesh.normals
        self.step = cells.pitch * 1.15

    @property
    def root(self) -> float:
        """How far a band's solid passes through the surface."""
        return _ROOT * self.step

    def locate(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each point's height, negative inside; and the nearest point of the surface, with its
        normal."""
        away, faces, nearest = self.near.nearly_closest(points)
        normals = self.normals.take(faces, axis=0)
        side = np.einsum("ij,ij->i", points - nearest, normals)
        # Beside a sharp edge, one face's normal does not tell which side a point is on.
        if len(doubtful := np.flatnonzero(np.abs(side) < 0.8 * away)):
            side[doubtful] = 0.5 - np.abs(self._cells.solid.winding_number(points[doubtful]))
        return np.copysign(away, side), nearest, normals

    def heights(self, points: np.ndarray) -> np.ndarray:
        return self.locate(points)[0]

    def _backs(
        self, nearest: np.ndarray, normals: np.ndarray, far: float
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Those of some points of the surface that lie on a wall under `far` thick; its thickness
        there; and the normal of its back."""
        walls, faces = self.near.first_hits(nearest - _SUNK * normals, -normals, far)
        backs = self.normals[faces]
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

    def solid(self, outline: Outline, field: Field, low: float, high: float, way: int = 0) -> Mesh:
        """Where `field` is positive, between the heights `low` and `high`. `way` is 1 for what
        stands on the surface, and -1 for what is sunk into it."""
        step, cells = self.step, self._cells
        margin = int(max(-low, high) / step) + 5
        origin = cells.mesh.bounds[0] - (margin + 1 / np.pi) * step
        shape = tuple((np.ptp(cells.mesh.bounds, axis=0)[::-1] / step).astype(int) + 2 * margin + 2)
        strides = np.array([1, shape[2], shape[2] * shape[1]])

        def values_at(nodes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            points = origin + step * np.column_stack(np.unravel_index(nodes, shape)[::-1])
            values, heights = self._values(points, outline, field, way, -low)
            return np.minimum(values, np.minimum(heights - low, high - heights)), heights

        level = -way * step / 2
        starts = field(np.array(level), outline.at_cells) > 0
        seeds = (cells.places[starts] + level * cells.normals[starts] - origin) / step
        nodes, values, heights = _flooded(np.rint(seeds).astype(int) @ strides, strides, values_at)
        if not (values > 0).any():
            return Mesh(np.empty((0, 3)), np.empty((0, 3), np.int32))
        mesh = march_band(nodes, values, shape)
        nearest = np.rint(mesh.vertices).astype(int)
        buried = heights.take(_found_in(nodes, nearest @ strides), mode="clip") / step
        return _coarser(mesh, nearest, strides, -buried if way > 0 else buried).moved(step, origin)


def _flooded(
    seeds: np.ndarray,
    strides: np.ndarray,
    values_at: Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]],
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The positive nodes that the seeds lead to, and their neighbors; with values and heights."""
    found, known, front = [(seeds[:0], np.empty(0), np.empty(0))], np.array([-1]), np.sort(seeds)
    while True:
        front = front.compress(np.diff(front, prepend=-1) != 0)
        front = front.compress(known.take(_found_in(known, front), mode="clip") != front)
        if not len(front):
            break
        known = np.sort(np.concatenate([known, front]), kind="stable")
        chunks = np.array_split(front, len(front) // _CHUNK + 1)
        found += in_parallel(lambda nodes: (nodes, *values_at(nodes)), chunks)
        solid = [nodes[values > 0] for nodes, values, _ in found[-len(chunks) :]]
        beside = np.append(strides, -strides)[:, None] + np.concatenate(solid)
        front = np.sort(beside, axis=None, kind="stable")  # That merges its sorted rows.
    nodes, values, heights = map(np.concatenate, zip(*found, strict=True))
    order = np.argsort(nodes, kind="stable")
    return nodes[order], values[order], heights[order]


def _found_in(known: np.ndarray, nodes: np.ndarray) -> np.ndarray:
    return np.concatenate(in_pieces(lambda rows: np.searchsorted(known, nodes[rows]), len(nodes)))


def _coarser(mesh: Mesh, nearest: np.ndarray, strides: np.ndarray, buried: np.ndarray) -> Mesh:
    """The vertices round each node become one, at the foot of the perpendicular from it. That
    leaves no slivers, and half the faces. The root, which is `buried` so many steps past the
    surface and will be cut away, is coarser still."""
    deep, shallow = buried > _ROOT - 0.5, buried < 0.5
    a, b, c = mesh.faces.T
    deep[mesh.faces.compress(shallow[a] | shallow[b] | shallow[c], 0)] = False
    keys = np.where(deep, -1 - (nearest >> 1) @ strides, nearest @ strides)

    def are_short(rows: slice) -> np.ndarray:
        corners = keys.take(mesh.faces[rows])
        return np.asarray(corners == corners.take((1, 2, 0), axis=1))

    offsets = mesh.vertices - nearest
    weights = np.where(deep, 1, 1 / np.einsum("ij,ij->i", offsets, offsets))
    return merged(mesh, np.concatenate(in_pieces(are_short, len(a))), weights)
