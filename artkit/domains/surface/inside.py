"""Find the inside of a vessel, from the object's sections."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import shapely
from manifold3d import Manifold

from artkit.geometry.nearness import Nearness

_LEAST_AREA = 0.15  # Of the section's convex hull.
_RAYS = 16


def walled_in(solid: Manifold, points: np.ndarray, layer: float) -> np.ndarray:
    """Which points lie in a hole of the object's section at their height."""

    def holes(rings: list[shapely.LinearRing]) -> Iterator[shapely.Polygon]:
        return (shapely.Polygon(ring) for ring in rings if not ring.is_ccw)

    return _within(solid, points, layer, holes)


def nearly_walled_in(
    solid: Manifold,
    near: Nearness,
    points: np.ndarray,
    normals: np.ndarray,
    layer: float,
    most_open: float,
) -> np.ndarray:
    """Which points lie in a pocket of a body's section, which a port or a slot has opened, up to
    that share of its outline. A square box with one side missing has a quarter open."""
    inside = np.zeros(len(points), bool)
    for body in solid.decompose():
        low, high = np.reshape(body.bounding_box(), (2, 3))
        rows = np.flatnonzero(((points > low) & (points < high)).all(axis=1))
        inside[rows] |= _within(body, points[rows], layer, partial(_pockets, most_open))
    # A pocket runs on through a port to any nook outside, from which most of the view is open.
    rows, turns = np.flatnonzero(inside), (np.arange(_RAYS) + 0.3) * 2 * np.pi / _RAYS
    looks, walls = np.zeros((2, len(rows)))
    for way in np.column_stack([np.cos(turns), np.sin(turns), np.zeros(_RAYS)]):
        ahead = np.flatnonzero(normals[rows] @ way > -0.05)
        looks[ahead] += 1
        walls[ahead] += near.first_hits(points[rows[ahead]], np.tile(way, (len(ahead), 1)))[1] >= 0
    inside[rows] = walls > 0.35 * looks
    return inside


def _pockets(most_open: float, rings: list[shapely.LinearRing]) -> Iterator[shapely.Polygon]:
    walls = shapely.union_all([shapely.Polygon(ring).buffer(0) for ring in rings if ring.is_ccw])
    hull = walls.convex_hull
    if hull.area - walls.area < _LEAST_AREA / 2 * hull.area:  # Only slivers lie between them.
        return
    mouths = hull.boundary.buffer(1e-4) if hull.area else hull
    for pocket in shapely.get_parts((hull - walls).buffer(-0.05).buffer(0.05, join_style="mitre")):
        if pocket.area > _LEAST_AREA * hull.area > 0:
            is_open = (pocket.exterior & mouths).length / pocket.exterior.length
            if is_open < most_open:
                yield pocket


def _within(
    solid: Manifold,
    points: np.ndarray,
    layer: float,
    areas: Callable[[list[shapely.LinearRing]], Iterator[shapely.Polygon]],
) -> np.ndarray:
    layers = np.floor(points[:, 2] / layer).astype(int)
    order, inside = np.argsort(layers), np.zeros(len(points), bool)
    for rows in np.split(order, np.flatnonzero(np.diff(layers[order])) + 1) if len(order) else ():
        section = solid.slice((layers[rows[0]] + 0.5) * layer).to_polygons()
        for area in areas([*map(shapely.LinearRing, section)]):
            shapely.prepare(area)
            inside[rows] |= shapely.contains_xy(area, *points[rows, :2].T)
    return inside
