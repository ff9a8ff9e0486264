"""Give a recipe its fields, growing the patterns that some of them are."""

from dataclasses import replace
from functools import partial
from typing import TypeVar

import numpy as np

from artkit.fields import PatternMap
from artkit.fields.base import MapKey
from artkit.fields.evaluator import Fields
from artkit.fields.places import Grid
from artkit.models.registry import start
from artkit.recipe.schema.base import Recipe
from artkit.recipe.schema.models import is_exact, map_key

_Recipe = TypeVar("_Recipe", bound=Recipe)
_MOST_KEPT = 4
_kept: list[tuple[Recipe, np.ndarray, tuple[int, ...]]] = []


def fields_of(recipe: _Recipe, device: str = "cpu") -> Fields[_Recipe]:
    """On the grid of its `size`. Another domain moves them `at` its own places."""
    return Fields(recipe, Grid(recipe.size), partial(_key, recipe, device=device))


def _key(recipe: Recipe, name: str, device: str = "cpu") -> MapKey:
    return replace(map_key(recipe, name), grow=partial(_cells_of, device=device))


def _cells_of(recipe: Recipe, device: str) -> np.ndarray:
    """The last few are kept, since one pattern often steers several keys, or many tiles."""
    for known, bits, shape in _kept:
        if known == recipe:
            return np.unpackbits(bits, count=int(np.prod(shape))).view(bool).reshape(shape)
    cells = start(recipe, device).finish().cells
    _kept[:] = [(recipe, np.packbits(cells), cells.shape), *_kept[: _MOST_KEPT - 1]]
    return cells


def pinned(recipe: Recipe) -> Recipe:
    """As it is stored: with the cells of the floating-point patterns that it uses as maps."""
    maps = {
        name: value.model_copy(update={"grown": value.cells(_key(recipe, name))})
        for name, value in recipe.maps().items()
        if isinstance(value, PatternMap) and not is_exact(value.pattern)
    }
    return recipe.model_copy(update=maps) if maps else recipe


def recipe_warnings(recipe: Recipe) -> tuple[str, ...]:
    """About its keys and its maps."""
    maps = recipe.maps().items()
    found = [text for name, value in maps for text in value.warnings(_key(recipe, name))]
    return (*recipe.warnings(), *found)
