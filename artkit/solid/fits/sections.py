"""Cross-sections of each body, square to its flat faces. Teeth and seats are found in those."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from artkit.geometry.booleans import to_manifold
from artkit.geometry.mesh import Mesh, unit
from artkit.solid.fits.samples import Samples, grouped

FLAT = 0.9998  # The cosine between a flat face's normal and an axis.
_LEAST_FLAT = 0.03  # Of a body's area, for an axis to count.
_LEAST_STEP = 1.5  # Square millimeters, for a level to count.
_MOST_LEVELS = 16


@dataclass(frozen=True, eq=False)
class Stack:
    """One body, seen along one axis. That is the last row of the `frame`. `rows` are the body's
    samples, and `levels` the heights of its ends and of its flat faces."""

    samples: Samples
    body: int
    mesh: Mesh
    frame: np.ndarray
    rows: np.ndarray
    levels: np.ndarray

    @cached_property
    def _solid(self) -> Any:
        return to_manifold(Mesh(self.mesh.vertices[:, :3] @ self.frame.T, self.mesh.faces))

    @cached_property
    def places(self) -> np.ndarray:
        return np.asarray(self.samples.places[self.rows] @ self.frame.T)

    @cached_property
    def slopes(self) -> np.ndarray:
        """Of each sample: 1 if it faces along the axis, -1 against it, and 0 on a wall."""
        return np.asarray(self.samples.normals[self.rows] @ self.frame[2])

    def rings(self, height: float) -> list[tuple[Any, bool]]:
        """Each outline at that height as a filled polygon, and whether it is that of a hole."""
        rings = map(shapely.LinearRing, self._solid.slice(height).to_polygons())
        return [(shapely.Polygon(each).buffer(0), not each.is_ccw) for each in rings]

    def section(self, height: float) -> Any:
        area = shapely.Polygon()
        for ring, is_hole in sorted(self.rings(height), key=lambda each: -each[0].area):
            area = area - ring if is_hole else area | ring
        return area

    def within(self, area: Any, low: float, high: float, slopes: tuple[float, float]) -> np.ndarray:
        """The samples over an area, between two heights, whose slopes lie in a range."""
        x, y, z = self.places.T
        rows = np.flatnonzero(
            (z >= low) & (z <= high) & (self.slopes >= slopes[0]) & (self.slopes <= slopes[1])
        )
        shapely.prepare(area)
        return np.asarray(self.rows[rows[shapely.contains_xy(area, x[rows], y[rows])]])


def stacks_of(samples: Samples) -> list[Stack]:
    """Up to three for each body. A figure, with no flat faces, has none."""
    whole, stacks = samples.mesh, []
    faces_of = grouped(whole.face_shells)
    for rows in grouped(samples.bodies):
        body = int(samples.bodies[rows[0]])
        faces = faces_of[body]
        normals, sizes = samples.face_normals[faces], whole.sizes[faces]
        axes = _flat_axes(samples.normals[rows[:: len(rows) // 400 + 1]])
        mesh = whole.select(faces) if axes else whole
        for axis in axes:
            across = unit(np.cross(axis, np.eye(3)[np.abs(axis).argmin()]))
            heights, is_flat = mesh.vertices[:, :3] @ axis, np.abs(normals @ axis) > FLAT
            levels, which = np.unique(heights[mesh.faces[is_flat, 0]].round(2), return_inverse=True)
            areas = np.bincount(which, sizes[is_flat])
            largest = np.argsort(-areas)[:_MOST_LEVELS]
            levels = levels[largest[areas[largest] > _LEAST_STEP]]
            levels = np.union1d(levels, np.round([heights.min(), heights.max()], 2))
            frame = np.array([across, np.cross(axis, across), axis])
            stacks.append(Stack(samples, body, mesh, frame, rows, levels))
    return stacks


def _flat_axes(normals: np.ndarray) -> list[np.ndarray]:
    agree, axes = np.abs(normals @ normals.T) > 0.99999, list[np.ndarray]()
    while len(axes) < 3 and (votes := agree.sum(axis=1)).max() > max(_LEAST_FLAT * len(agree), 2):
        axes.append(normals[votes.argmax()])
        agree[np.abs(normals @ axes[-1]) > 0.5] = False
    return axes
