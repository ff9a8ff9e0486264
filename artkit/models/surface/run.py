"""A run on a surface: a cell is on where the on share of its disc beats that of its ring."""

from typing import Any

import numpy as np

from artkit.compute.devices import cpu_only
from artkit.models.growth import Growth
from artkit.models.randomness import random_cells
from artkit.models.run import Run
from artkit.models.surface.cells import CELLS_A_FEATURE, Cells, find_cells
from artkit.models.surface.marks import lay_marks
from artkit.models.surface.points import Points
from artkit.models.surface.rings import RingSums, ellipses
from artkit.recipe.schema.surface import SurfaceRecipe, ends


class SurfaceRun(Run):
    def __init__(self, recipe: SurfaceRecipe, device: str) -> None:
        self.steps, self._warnings = recipe.steps, cpu_only(device, "Surfaces")
        cells = find_cells(recipe)
        marks = lay_marks(recipe, cells, _flow(recipe, cells))
        self._cells = cells.marked(marks if recipe.marks else None)
        self._warnings += marks.warnings
        weights = np.rint(64 * cells.areas / cells.pitch**2)
        self._sums = sums = RingSums(
            cells.places, cells.normals, weights, marks.ways, marks.features, marks.stretch
        )
        held = sums.laid(marks.held)
        self._free = held == 0
        self._on = np.where(self._free, sums.laid(_start(recipe, cells, marks.features)), held > 0)
        sums.add(np.flatnonzero(self._on), 1)
        start = sums.sums.copy()
        sums.add(np.flatnonzero(~self._on), 1)
        inner, ring = sums.sums
        self._ring_weights = sums.laid(marks.balance) * inner / np.maximum(ring, 1)
        sums.sums[...] = start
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
        inner, ring = self._sums.sums
        flips = np.flatnonzero(((inner > self._ring_weights * ring) != self._on) & self._free)
        self._on[flips] ^= True
        self._sums.add(flips, 2 * self._on[flips] - 1)
        self._changes.append(len(flips))

    def look(self) -> Growth:
        on = self._on[self._sums.slots]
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


def _start(recipe: SurfaceRecipe, cells: Cells, features: np.ndarray) -> np.ndarray:
    """The order in which the cells draw their lots is fixed by stored recipes, and no mark changes
    it."""
    reach = ellipses(np.array(recipe.stretch)).max() * cells.features.max() * 1.001
    order, on = (
        Points(cells.places, cells.normals, reach, 2).order,
        np.empty(len(cells.areas), bool),
    )
    # Larger features start as sparsely for their size, or they would die out at once.
    least = cells.features.min() * min(
        CELLS_A_FEATURE * cells.pitch / ends(recipe.feature)[0] + 1e-9, 1
    )
    density = recipe.density * np.minimum(least / features[order], 1) ** 2
    on[order] = random_cells(recipe.seed, order.shape, density)
    return on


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
