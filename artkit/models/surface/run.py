"""A run on a surface: a cell is on where the on share of its disc beats that of its ring."""

from typing import Any

import numpy as np

from artkit.compute.devices import cpu_only
from artkit.models.growth import Growth
from artkit.models.randomness import random_cells
from artkit.models.run import Run
from artkit.models.surface.cells import Cells, find_cells, ramp_at
from artkit.models.surface.points import Points, RingSums
from artkit.recipe.schema.surface import SurfaceRecipe
from artkit.recipe.schema.young import stretch_factors

R1_A_FEATURE = 0.69  # With r2 twice r1, a maze's stripes are then one feature wide.


class SurfaceRun(Run):
    def __init__(self, recipe: SurfaceRecipe, device: str) -> None:
        self.steps, self._warnings = recipe.steps, cpu_only(device, "Surfaces")
        self._cells = cells = find_cells(recipe)
        ellipses = np.array(stretch_factors(recipe.stretch)) * [[R1_A_FEATURE], [2 * R1_A_FEATURE]]
        points = Points(
            cells.places, cells.normals, ellipses.max() * cells.features.max() * 1.001, 2
        )
        self._order = order = points.order
        shapes = np.column_stack([_flow(recipe, cells), cells.features**-2])[order]
        weights = np.rint(64 * cells.areas[order] / cells.pitch**2)
        self._sums = RingSums(points, weights, shapes, ellipses)

        # Larger features start as sparsely for their size, or they would die out at once.
        density = recipe.density * (cells.features.min() / cells.features[order]) ** 2
        self._on = random_cells(recipe.seed, order.shape, density)
        self._sums.add(np.flatnonzero(self._on), np.array(1))
        start = self._sums.sums.copy()
        self._sums.add(np.flatnonzero(~self._on), np.array(1))
        inner, ring = self._sums.sums.T
        balance = ramp_at(recipe.balance, cells.places, cells.mesh.bounds)[order]
        self._ring_weights = balance * inner / np.maximum(ring, 1)
        self._sums.sums[...] = start
        self._changes: list[int] = []

    @property
    def now(self) -> int:
        return len(self._changes)

    @property
    def done(self) -> bool:
        return self.now >= self.steps or self._changes[-1:] == [0]

    def advance(self, most: int | None = None) -> None:
        if self.done:
            return
        inner, ring = self._sums.sums.T
        flips = np.flatnonzero((inner > self._ring_weights * ring) != self._on)
        self._on[flips] ^= True
        self._sums.add(flips, 2 * self._on[flips] - 1)
        self._changes.append(len(flips))

    def look(self) -> Growth:
        on = np.empty_like(self._on)
        on[self._order] = self._on
        changed = self._changes[-1] if self._changes else 0
        facts: dict[str, Any] = {"device": "cpu", "steps": self.now, "outcome": "limit"}
        facts |= {"changed": changed, "changes": tuple(self._changes)}
        if self._changes and not changed:
            facts |= {"outcome": "equilibrium", "period": 1, "onset": self.now - 1}
        blank = ""
        if on.all() or not on.any():
            fix = "Raise balance" if on.any() else "Lower balance, or density"
            blank = f"The pattern is blank: all {'on' if on.any() else 'off'}. {fix}."
        warnings = (*self._cells.sites.own.warnings, *self._warnings, *filter(None, [blank]))
        return Growth(
            on, (False,), facts=facts, warnings=warnings, blank=blank, surface=self._cells
        )


def _flow(recipe: SurfaceRecipe, cells: Cells) -> np.ndarray:
    """The way that stripes run at each cell. Where the surface is square to the axis, they circle
    it, or radiate from it."""
    axis, normals = np.eye(3)["xyz".index(recipe.axis)], cells.normals
    level = np.cross(axis, normals)
    circling = np.cross(axis, cells.places - cells.mesh.bounds.mean(axis=0))
    circling -= normals * np.einsum("ij,ij->i", circling, normals)[:, None]
    circling /= np.linalg.norm(circling, axis=1, keepdims=True) + 1e-12
    ways = level + 0.3 * circling * np.copysign(1, np.einsum("ij,ij->i", circling, level))[:, None]
    ways = ways if recipe.flow == "around" else np.cross(normals, ways)
    return np.asarray(ways / (np.linalg.norm(ways, axis=1, keepdims=True) + 1e-12))
