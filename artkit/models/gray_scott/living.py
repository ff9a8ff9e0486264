"""Where on the map of feed and kill a pattern lives, as measured from the default start."""

from typing import Any

import numpy as np

from artkit.fields import Map
from artkit.fields.evaluator import Fields
from artkit.recipe.schema.base import Recipe

# Rows of a feed, and the least and the most kill that surely give a pattern with it.
LIVING = np.array([
    (0.014, 0.049, 0.054), (0.018, 0.049, 0.056), (0.022, 0.051, 0.060), (0.026, 0.054, 0.062),
    (0.030, 0.056, 0.064), (0.035, 0.0575, 0.065), (0.040, 0.0595, 0.066), (0.046, 0.0605, 0.066),
    (0.054, 0.0608, 0.066), (0.062, 0.061, 0.065), (0.070, 0.0605, 0.064), (0.078, 0.0595, 0.063),
    (0.086, 0.058, 0.061), (0.094, 0.0565, 0.060), (0.100, 0.055, 0.058),
])  # fmt: skip


def _kills_at(feed: float) -> tuple[float, float]:
    least, most = (float(np.interp(feed, LIVING[:, 0], each)) for each in LIVING.T[1:])
    return least, most


def living_kills(recipe: Recipe) -> tuple[float, float] | None:
    feed = sum(recipe.span("feed")) / 2
    return _kills_at(feed) if LIVING[0, 0] <= feed <= LIVING[-1, 0] else None


def advice(fields: Fields[Any], is_full: bool) -> str:
    """For a pattern that has died or filled."""
    recipe = fields.recipe
    feed, kill = (float(np.median(fields.values(key))) for key in ("feed", "kill"))
    near = round(float(np.clip(feed, LIVING[0, 0], LIVING[-1, 0])), 4)
    least, most = _kills_at(near)
    said = f"The pattern is blank: it has {'filled' if is_full else 'died'}."
    has_seeds = recipe.start is None and recipe.density == 0.15
    if near == feed and least <= kill <= most and not (has_seeds and recipe.mask is None):
        fix = (
            "Set start=none to scatter seeds of many sizes" if recipe.start else "Set density=0.15"
        )
        fix = fix if not has_seeds else "Give it a wider mask"
        return f"{said} These rates can live, but not from these seeds. {fix}."
    fixes = [f"feed={near:g}"] * (near != round(feed, 4) or isinstance(recipe.feed, Map))
    fixes.append(f"kill={(0.65 * least + 0.35 * most if is_full else (least + most) / 2):.4f}")
    larger = ", or a larger size" * (min(recipe.size[:2]) < 64)
    return f"{said} Try {' and '.join(fixes)}{larger}."
