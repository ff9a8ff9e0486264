"""A multi-scale run, and the colors of the scales that win each cell."""

import numpy as np

from artkit.compute.devices import cpu_only
from artkit.growth import Growth
from artkit.machine import in_parallel
from artkit.models.multiscale.pigment import Pigment
from artkit.models.run import Run
from artkit.models.steering import fields_of
from artkit.recipe.schema.multiscale import MultiscaleRecipe

_HUE_RATE = 0.06  # How fast a cell takes on the color of the scale that wins it.
_AT_ONCE = 8


class MultiscaleRun(Run):
    def __init__(self, recipe: MultiscaleRecipe, device: str) -> None:
        self._warnings = cpu_only(device, "Multi-scale patterns")
        self.steps, self._now, self._pigment = recipe.steps, 0, Pigment(fields_of(recipe, device))
        count = len(recipe.scales)
        self._hues = np.full((count, *recipe.shape), 1 / count, np.float32)
        self._watched, self._winners = False, list[np.ndarray]()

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
            self._winners.append(self._pigment.winner)
        if len(self._winners) == _AT_ONCE:
            self._mix_hues()

    def _mix_hues(self) -> None:
        """For up to eight steps at once: a bit for each says whether a scale won it."""
        count = len(self._winners)
        ages = _HUE_RATE * (1 - _HUE_RATE) ** np.arange(count)
        gains = ((np.arange(256)[:, None] >> np.arange(count) & 1) @ ages).astype(np.float32)

        def mix(index: int) -> None:
            bits = np.zeros(self._hues.shape[1:], np.uint8)
            for winner in self._winners:
                bits += bits
                bits += (winner == index).view(np.uint8)
            self._hues[index] *= (1 - _HUE_RATE) ** count
            self._hues[index] += gains.take(bits)

        in_parallel(mix, range(len(self._hues)))
        self._winners.clear()

    def look(self) -> Growth:
        self._mix_hues()
        self._watched, grid = True, self._pigment.grid.copy()
        if (tone := self._pigment.tone) is not None:
            # It has no lines to thicken. Each cell is on if it is among the highest, by its tone.
            shares = np.linspace(0, 1, 257)
            grid = (np.interp(grid, np.quantile(grid, shares), shares) + tone - 1).astype("f4")
        if (outside := self._pigment.outside) is not None:
            grid[outside] = -1
        wins = np.bincount(self._pigment.winner.ravel(), minlength=len(self._hues)) / grid.size
        facts = {"steps": self._now, "outcome": "limit", "device": "cpu"}
        facts["scales"] = {str(n): round(float(share), 4) for n, share in enumerate(wins, 1)}
        return Growth(
            grid > 0, self._pigment.wraps, grid, self._hues.copy(), None, facts, self._warnings
        )
