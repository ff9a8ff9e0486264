"""Curves as polygons."""

from typing import Any

import numpy as np
import shapely

from artkit.geometry.curves import Curves

_ERROR = 0.004  # Cells.


def area_of(curves: Curves, repeat: tuple[int, ...], mirror: bool) -> Any:
    """Of so many copies of the tile, in cells. With `mirror`, every second copy is flipped."""
    fine, size = curves.refined(_ERROR), np.array(curves.shape[::-1])
    if not len(fine.points):
        return shapely.MultiPolygon()
    rings, shells = (
        np.repeat(np.arange(len(each) - 1), np.diff(each))
        for each in (fine.ring_starts, fine.polygon_starts)
    )
    points = np.column_stack([fine.points.real, fine.points.imag]).round(9)
    parts = shapely.polygons(shapely.linearrings(points, indices=rings), indices=shells)
    broken = ~shapely.is_valid(parts)
    parts[broken] = shapely.make_valid(parts[broken], method="structure", keep_collapsed=False)
    parts = polygons(parts)
    crosses = ((box := shapely.bounds(parts))[:, :2] <= 0).any(axis=1) | (box[:, 2:] >= size).any(
        axis=1
    )
    outer = polygons(shapely.intersection(parts[crosses], shapely.box(0, 0, *size)))

    def copies(each: np.ndarray) -> np.ndarray:
        def placed(points: np.ndarray, copy: np.ndarray) -> np.ndarray:
            return np.where(mirror * copy % 2, size - points, points) + copy * size

        return np.concatenate(
            [
                shapely.transform(each, lambda p, n=n: placed(p, np.array(n)))
                for n in np.ndindex(repeat)
            ]
        )

    if max(repeat) > 1:
        joined = shapely.remove_repeated_points(shapely.union_all(copies(outer)), 1e-7)
        outer = polygons(joined if joined.is_valid else shapely.make_valid(joined))
    return shapely.multipolygons(np.concatenate([copies(parts[~crosses]), outer]))


def polygons(area: Any) -> np.ndarray:
    parts = shapely.get_parts(shapely.get_parts(area))
    return np.asarray(parts[(shapely.get_type_id(parts) == 3) & ~shapely.is_empty(parts)])
