"""Young's rule on a surface: a cell is on where the on share of its disc beats that of its ring."""

from typing import Any

import numpy as np

from artkit.domains.randomness import random_cells
from artkit.domains.surface.points import Points
from artkit.growth import Growth
from artkit.models.surfaces.run import SurfaceRun
from artkit.models.young.rings import RingSums, ellipses
from artkit.recipe.schema.young import YoungSurfaceRecipe


class YoungSurfaceRun(SurfaceRun):
    def __init__(self, recipe: YoungSurfaceRecipe, device: str) -> None:
        super().__init__(recipe, device)
        cells, marks = self.cells, self.marks
        weights = np.rint(64 * cells.areas / cells.pitch**2)
        self._sums = sums = RingSums(
            cells.places, cells.normals, weights, marks.ways, marks.features, marks.stretch
        )
        held = sums.laid(self.held)
        self._free = held == 0
        self._on = np.where(self._free, sums.laid(self._start(recipe)), held > 0)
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
        facts: dict[str, Any] = {"changed": changed, "changes": tuple(self._changes)}
        if self._changes and not changed:
            facts |= {"outcome": "equilibrium", "period": 1, "onset": self.now - 1}
        is_full = on[self.held == 0].any()
        advice = "all on. Raise balance" if is_full else "all off. Lower balance, or density"
        return self.result(on, None, facts, f"The pattern is blank: {advice}.")

    def _start(self, recipe: YoungSurfaceRecipe) -> np.ndarray:
        """The order in which the cells draw their lots is fixed by stored recipes, and no mark
        changes it."""
        cells, unmarked = self.cells, self.cells.sites.features
        on = np.empty(len(unmarked), bool)
        if recipe.start is not None:
            return np.broadcast_to(self.fields.dark("start"), on.shape)
        reach = ellipses(np.array(recipe.span("stretch")[1])).max() * unmarked.max() * 1.001
        order = Points(cells.places, cells.normals, reach, 2).order
        # Larger features start as sparsely for their size, or they would die out at once.
        refined = min(recipe.cells_a_feature * cells.pitch / recipe.span("feature")[0] + 1e-9, 1)
        sparser = np.minimum(unmarked.min() * refined / cells.features, 1) ** 2
        density = self.fields.values("density") * sparser
        if self.tone is not None:  # Lines then tend to fall on a picture's dark details.
            density = np.minimum(density * self.tone / (self.tone.mean() + 1e-9), 0.95)
        on[order] = random_cells(recipe.seed, order.shape, density[order])
        return on
