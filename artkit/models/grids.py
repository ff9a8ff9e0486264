"""Lay a recipe's maps over its grid, growing the patterns that some of them are."""

from dataclasses import replace
from functools import partial

import numpy as np

from artkit.recipe.schema.base import Recipe
from artkit.recipe.schema.maps import Grid, PatternMap
from artkit.recipe.schema.models import grid_under, is_exact

_MOST_KEPT = 4
_kept: list[tuple[Recipe, np.ndarray, tuple[int, ...]]] = []


def grid_of(recipe: Recipe, key: str, default: float = 0.0, device: str = "cpu") -> Grid:
    return replace(grid_under(recipe, key), default=default, grow=partial(_cells_of, device=device))


def _cells_of(recipe: Recipe, device: str) -> np.ndarray:
    """The last few are kept, since one pattern often steers several keys, or many tiles."""
    from artkit import models

    for known, bits, shape in _kept:
        if known == recipe:
            return np.unpackbits(bits, count=int(np.prod(shape))).view(bool).reshape(shape)
    cells = models.grow(recipe, device).cells
    _kept[:] = [(recipe, np.packbits(cells), cells.shape), *_kept[: _MOST_KEPT - 1]]
    return cells


def pinned(recipe: Recipe) -> Recipe:
    """As it is stored: with the cells of the floating-point patterns that it uses as maps."""
    maps = {
        key: value.model_copy(update={"grown": value.cells(grid_of(recipe, key))})
        for key, value in recipe.maps().items()
        if isinstance(value, PatternMap) and not is_exact(value.pattern)
    }
    return recipe.model_copy(update=maps) if maps else recipe


def blank_patterns(recipe: Recipe) -> tuple[str, ...]:
    return tuple(
        f"{key}.pattern: it is blank, so it shapes nothing. Render it alone to see why."
        for key, value in recipe.maps().items()
        if isinstance(value, PatternMap)
        and np.ptp(value.cells(grid_of(recipe, key)).data.astype(np.uint8)) == 0
    )
