"""A pattern that lies flush with its surface, to be read at any point."""

import numpy as np
import shapely
from scipy.spatial import KDTree

from artkit.geometry.mesh import unit
from artkit.growth import Growth
from artkit.solid.plan import Plan
from artkit.solid.skin.finishes import flush, work_for


class Paint:
    def __init__(self, growth: Growth, plan: Plan) -> None:
        self._work = work = work_for(growth, plan)
        self._outline, step = flush(work)[0], work.cells.pitch / 40
        self.notes, self.warnings = work.ground.notes, work.ground.warnings + work.warnings
        self._letters = [
            (each, KDTree(shapely.get_coordinates(each.shape.segmentize(step))))
            for each in work.letters
            if not each.shape.is_empty
        ]

    def at(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """At the nearest points of the surface: how far each lies inside the pattern, the slope of
        that distance, and the size of the features."""
        _, faces, feet = self._work.band.near.nearly_closest(points)
        normals = self._work.band.normals.take(faces, axis=0)
        at = self._outline.at(feet, normals)
        inside, slopes = at.inside, at.slopes
        for letters, edge in self._letters:
            chart, sign = letters.stamp.chart, -1 if letters.stamp.is_plain else 1
            rows, flat = chart.flattened(feet, normals)
            away, nearest = edge.query(flat)
            sides = np.where(shapely.contains_xy(letters.shape, *flat.T), sign, -sign)
            wins = sign * sides * away > sign * inside[rows]
            ways = chart.on_surface(flat[wins])[0] - chart.on_surface(edge.data[nearest[wins]])[0]
            inside[rows[wins]], slopes[rows[wins]] = (
                (sides * away)[wins],
                sides[wins, None] * unit(ways),
            )
        return inside, slopes, at.feature
