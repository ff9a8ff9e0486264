"""The part of a run on a surface that no rule changes: its cells, its fields and its result."""

from typing import Any

import numpy as np

from artkit.compute.devices import cpu_only
from artkit.domains.surface.best_side import best_side
from artkit.domains.surface.cells import find_cells
from artkit.domains.surface.lost_pictures import lost_pictures
from artkit.domains.surface.marks.laying import lay_marks
from artkit.domains.surface.places import on_object
from artkit.domains.surface.toning import toned
from artkit.growth import Growth
from artkit.models.run import Run
from artkit.models.steering import fields_of
from artkit.recipe.schema.objects import ObjectRecipe


class SurfaceRun(Run):
    """A rule finds what steers each cell in `marks`, and its own keys in `fields`. It must keep the
    cells that are `held` on, with 1, or off, with -1."""

    def __init__(self, recipe: ObjectRecipe, device: str) -> None:
        self.steps, self._warnings = recipe.steps, cpu_only(device, "Surfaces")
        cells = find_cells(fields := fields_of(recipe))
        own, normals = cells.sites.own, cells.normals
        on = on_object(recipe, own, cells.places, normals, cells.mesh.bounds, cells.pitch)
        self.fields, ways = (fields := fields.at(on)), on.ways().copy()
        if (angles := np.radians(fields.values("angle"))[:, None]).any():
            ways = np.cos(angles) * ways + np.sin(angles) * np.cross(ways, normals)
        balance = fields.values("balance") if hasattr(recipe, "balance") else np.ones(1)
        self.marks = marks = lay_marks(recipe, cells, ways, balance, fields.values("stretch"))
        self.cells, self.held = cells.marked(marks if recipe.marks else None), marks.held
        if recipe.mask is not None:
            self.held = np.where(fields.dark("mask") | (marks.held != 0), marks.held, -1)
        self.tone = None if recipe.tone is None else fields.values("tone")
        self._seen_from = best_side(recipe, marks, lambda: on)
        self._warnings += tuple(lost_pictures(fields, cells))

    def result(
        self, on: np.ndarray, values: np.ndarray | None, facts: dict[str, Any], advice: str
    ) -> Growth:
        """From the cells that the rule has turned on. `advice` is given if they are blank."""
        free, cells = self.held == 0, self.cells
        blank = advice if on[free].all() or not on[free].any() else ""
        if not free.any():
            blank = "" if on.any() else "The pattern is blank: the mask covers none of the object."
        is_engraving = self.tone is not None and free.any() and not blank
        if self.tone is not None and is_engraving:
            values = np.where(free, toned(cells, on, self.tone, free), self.held * cells.pitch)
            on = values > 0
        warnings = cells.sites.own.warnings + self._warnings + self.marks.warnings
        return Growth(
            on,
            (False,),
            values,
            facts={"device": "cpu", "steps": self.now, "outcome": "limit"} | facts,
            warnings=warnings + (blank,) * bool(blank),
            blank=blank,
            surface=cells,
            is_engraving=is_engraving,
            seen_from=self._seen_from,
        )
