"""Words and logos as prisms that stand on the surface. They are not marched, so their outlines and
their corners are sharp."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely
from manifold3d import Manifold
from scipy.spatial import Delaunay, KDTree

from artkit.domains.surface.cells import Cells
from artkit.domains.surface.marks import Stamp
from artkit.geometry.booleans import to_manifold
from artkit.geometry.curves.areas import polygons
from artkit.geometry.mesh import Mesh, walls
from artkit.geometry.nearness import Nearness

_AROUND = 12  # Cells that lie under the faces at one vertex of a floor.
_EASINGS = 24
_RISE = 0.2  # Of a prism's sides, for each unit that they stand out, so that no corner hangs.


@dataclass(frozen=True, eq=False)
class Letters:
    """A stamp as one finish can make it. `under` lists the cells of its shape."""

    stamp: Stamp
    cells: Cells
    shape: Any
    under: np.ndarray

    @classmethod
    def of(cls, stamp: Stamp, cells: Cells, barred: np.ndarray) -> tuple["Letters", float]:
        """Without the `barred` cells; and the share of it that lay on them."""

        def discs(marked: np.ndarray) -> Any:
            points = shapely.points(stamp.flat[marked])
            wide = shapely.union_all(shapely.buffer(points, 4 * cells.pitch, quad_segs=6))
            return wide.buffer(-2.7 * cells.pitch)  # That leaves no scallops along its edge.

        shown = stamp.shape - discs(stamp.hidden)
        shape = shown if stamp.is_plain else shown - discs(barred[stamp.rows])
        under = stamp.rows[shapely.contains_xy(shape.buffer(cells.pitch / 2), *stamp.flat.T)]
        return cls(stamp, cells, shape, under), 1 - shape.area / shown.area if shown.area else 0

    def walls(self, most: float) -> np.ndarray:
        """How thick the object is at each cell `under` it, up to `most`."""
        places, normals = self.cells.places[self.under], self.cells.normals[self.under]
        near = Nearness.of(self.cells.mesh)
        return np.minimum(near.first_hits(places - 1e-3 * normals, -normals, most)[0], most)

    def stenciled(self, width: float) -> "Letters":
        """With upright bridges to whatever it surrounds, such as the middle of an O."""
        shape = self.shape
        for part in polygons(shape):
            for ring in part.interiors:
                x, y = shapely.Polygon(ring).point_on_surface().coords[0]
                line = shapely.LineString([(x, part.bounds[1] - 1), (x, part.bounds[3] + 1)])
                across = shapely.get_parts(line & shapely.Polygon(part.exterior))
                bridge = min(across, key=shapely.Point(x, y).distance)
                shape -= bridge.buffer(width / 2, cap_style="square") & part.buffer(0.01)
        return replace(self, shape=shape)

    def prism(self, low: float | np.ndarray, high: float, leans: bool) -> Manifold:
        """From one height to the other. Its outline is true on the surface. `low` may have a
        height for each cell `under` it."""
        cap = _triangles(self.shape, min(0.35, self.cells.pitch))
        if not len(cap.faces):
            return Manifold()
        points, ways = self.stamp.chart.on_surface(cap.vertices)
        feet = Nearness.of(self.cells.mesh).nearly_closest(points)[2]
        if leans:
            normals, z = ways, ways[:, 2:]
            rise = (
                (_RISE - z).clip(0, 0.9) / np.maximum(1 - z**2, 0.4) * ((z + 0.95) / 0.2).clip(0, 1)
            )
            ways = normals + rise * ((0, 0, 1) - z * normals)
        if isinstance(low, np.ndarray):
            low = self._floor(cap, low)[:, None]
        count, border = len(feet), cap.border()
        faces = np.vstack([cap.faces, cap.faces[:, ::-1] + count, walls(border, border + count)])
        return to_manifold(Mesh(np.vstack([feet + high * ways, feet + low * ways]), faces))

    def _floor(self, cap: Mesh, lows: np.ndarray) -> np.ndarray:
        """Letters that are cut never pass the cells' heights, and slope gently to meet them. Plain
        ones take the pattern away, and so must reach all of it."""
        if np.ptp(lows) == 0:
            return np.full(len(cap.vertices), lows[0])
        flat = np.empty((len(self.cells.places), 2))
        flat[self.stamp.rows] = self.stamp.flat
        ranks = range(1, min(_AROUND, len(lows)) + 1)
        around = lows[KDTree(flat[self.under]).query(cap.vertices, ranks)[1]]
        if self.stamp.is_plain:
            return np.asarray(around.min(axis=1))
        floor, (tails, heads) = around.max(axis=1), cap.edges()
        tails, heads = np.append(tails, heads), np.append(heads, tails)
        for _ in range(_EASINGS):
            floor = np.maximum(floor, np.bincount(tails, floor[heads]) / np.bincount(tails))
        return np.asarray(floor)

    def covers(self, points: np.ndarray, normals: np.ndarray) -> np.ndarray:
        """The rows of those points of the surface that lie in it."""
        rows, flat = self.stamp.chart.flattened(points, normals)
        return np.asarray(rows[shapely.contains_xy(self.shape, *flat.T)])


def _triangles(area: Any, step: float) -> Mesh:
    """Small and even, so that they follow the surface. Their vertices are (u, v)."""
    # Mitered buffers keep the corners, and part whatever touched only in a point.
    area = area.buffer(-0.004, join_style="mitre").buffer(0.002, join_style="mitre").simplify(0.003)
    if area.is_empty:
        return Mesh(np.empty((0, 2)), np.empty((0, 3), int))
    low, high = np.reshape(area.bounds, (2, 2))
    outline = np.unique(shapely.get_coordinates(area.segmentize(step)), axis=0)
    inner = np.mgrid[low[0] : high[0] : 2 * step, low[1] : high[1] : 1.73 * step]
    inner[0, :, ::2] += step
    inner = inner.reshape(2, -1).T
    inner = inner[shapely.contains_xy(area.buffer(-step), *inner.T)]
    frame = shapely.get_coordinates(shapely.box(*(low - 9), *(high + 9)))[:4]
    points = np.vstack([outline, inner, frame])
    faces = Delaunay(points).simplices
    shapely.prepare(within := area.buffer(-1e-3))  # Not the slivers along a straight side.
    return Mesh(points, faces).select(shapely.contains_xy(within, *points[faces].mean(axis=1).T))
