"""McCabe's multi-scale Turing patterns (2010)."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from artkit.engine.devices import cpu_only
from artkit.models.growth import Film, Growth, Progress, silent
from artkit.models.multiscale.pigment import Pigment
from artkit.recipe.schema.multiscale import MultiscaleRecipe

_HUE_RATE = 0.06  # How fast a cell takes on the color of the scale that wins it.


def _growths(recipe: MultiscaleRecipe, wanted: list[int], progress: Progress) -> Iterator[Growth]:
    pigment = Pigment(recipe)
    hues = np.full((len(recipe.scales), *recipe.shape), 1 / len(recipe.scales), np.float32)
    for step in range(recipe.steps + 1):
        # Colors older than this have faded to under a thousandth by the first frame.
        if step and step > wanted[0] - 7 / _HUE_RATE:
            hues *= 1 - _HUE_RATE
            for index, hue in enumerate(hues):
                hue += (pigment.winner == index) * np.float32(_HUE_RATE)
        if step in wanted:
            facts = {"steps": step, "outcome": "limit", "device": "cpu"}
            yield Growth(
                pigment.grid > 0, pigment.wraps, pigment.grid.copy(), hues.copy(), facts=facts
            )
        progress("Growing", step, recipe.steps)
        pigment.step()


def grow(recipe: MultiscaleRecipe, device: str, progress: Progress) -> Growth:
    warnings = cpu_only(device, "Multi-scale patterns")
    return replace(next(_growths(recipe, [recipe.steps], progress)), warnings=warnings)


def film(recipe: MultiscaleRecipe, grown: Growth, most: int | None, loop: bool) -> Film:
    count = min(recipe.steps + 1, most or 60)
    wanted = np.linspace(0, recipe.steps, count).round().astype(int).tolist()
    return Film(count, islice(_growths(recipe, wanted, silent), count))
