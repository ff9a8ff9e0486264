"""McCabe's multi-scale Turing patterns (2010)."""

import numpy as np

from artkit.engine.devices import cpu_only
from artkit.models.growth import Film, Growth
from artkit.models.multiscale.pigment import Pigment
from artkit.models.run import Run
from artkit.recipe.schema.multiscale import MultiscaleRecipe

_HUE_RATE = 0.06  # How fast a cell takes on the color of the scale that wins it.


class MultiscaleRun(Run):
    def __init__(self, recipe: MultiscaleRecipe, device: str) -> None:
        self._warnings = cpu_only(device, "Multi-scale patterns")
        self.steps, self._now, self._pigment = recipe.steps, 0, Pigment(recipe)
        count = len(recipe.scales)
        self._hues = np.full((count, *recipe.shape), 1 / count, np.float32)
        self._watched = False

    @property
    def now(self) -> int:
        return self._now

    def advance(self, most: int | None = None) -> None:
        if self.done:
            return
        self._pigment.step()
        self._now += 1
        # Colors older than this have faded to under a thousandth by the end.
        if self._watched or most or self._now > self.steps - 7 / _HUE_RATE:
            self._hues *= 1 - _HUE_RATE
            for index, hue in enumerate(self._hues):
                hue += (self._pigment.winner == index) * np.float32(_HUE_RATE)

    def look(self) -> Growth:
        self._watched, grid = True, self._pigment.grid.copy()
        facts = {"steps": self._now, "outcome": "limit", "device": "cpu"}
        return Growth(
            grid > 0, self._pigment.wraps, grid, self._hues.copy(), None, facts, self._warnings
        )


start = MultiscaleRun


def film(recipe: MultiscaleRecipe, grown: Growth, most: int | None, loop: bool) -> Film:
    count = min(recipe.steps + 1, most or 60)
    wanted = np.linspace(0, recipe.steps, count).round().astype(int).tolist()
    return Film(count, map(MultiscaleRun(recipe, "cpu").reach, wanted))
