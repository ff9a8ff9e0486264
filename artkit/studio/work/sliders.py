"""A slider whose key varies from place to place stands at its usual value, and moves all of it."""

from typing import Any

import numpy as np

from artkit.keys.sources import Source
from artkit.keys.values import Table
from artkit.models import model_of
from artkit.recipe.loading.reading import Keys
from artkit.recipe.schema.base import Recipe

_VALUES = ("black", "white", "from", "to", "on", "off", "value", "background")


def positions(recipe: Recipe) -> dict[str, float]:
    """Of the sliders whose keys are not plain numbers."""
    model = model_of(recipe)
    keys = (each.key for each in model.controls if each.range and each.key[0] != "@")
    found = {
        key: model.usual(recipe, key)
        for key in keys
        if not isinstance(getattr(recipe, key), int | float)
    }
    return {key: round(value, 3) for key, value in found.items()}


def slid(recipe: Recipe, changes: Keys) -> Keys:
    """With each map that a number would replace, scaled to that number."""
    usual, changes = positions(recipe), dict(changes)
    for key in usual.keys() & changes.keys():
        if (
            isinstance(table := getattr(recipe, key), Table)
            and isinstance(changes[key], int | float)
            and usual[key]
        ):
            keys = table.model_dump(exclude_none=True, warnings=False)
            changes[key] = _scaled(keys, changes[key] / usual[key], float(key == "stretch"))
    return changes


def _scaled(value: Any, times: float, least: float, key: str = "") -> Any:
    if isinstance(value, dict) and key != "pattern":
        return {name: _scaled(item, times, least, name) for name, item in value.items()}
    if isinstance(value, list | tuple) and key == "regions":
        return [_scaled(item, times, least) for item in value]
    if isinstance(value, Source) and key == "array":
        return Source(value.name, "array", np.maximum(value.data * times, least))
    return max(round(value * times, 4), least) if key in _VALUES else value
