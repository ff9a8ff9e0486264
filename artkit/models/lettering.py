"""Words on a tile, for the studio: where a recipe has its own, and how to fit new ones in."""

from math import ceil
from typing import Any

from artkit.fields import Text
from artkit.models.model import Keys
from artkit.recipe.schema.base import Recipe

_BETWEEN = " | "  # The words of a loop.


def _texts(value: Any) -> list[Text]:
    return [each for each in getattr(value, "cycle", [value]) if isinstance(each, Text)]


def worded_key(recipe: Recipe) -> str | None:
    return next((key for key, value in recipe.maps().items() if _texts(value)), None)


def words_of(recipe: Recipe) -> str:
    if stamps := [each.text for each in getattr(recipe, "marks", ()) if each.text]:
        return str(stamps[-1])
    key = worded_key(recipe)
    return _BETWEEN.join(each.text for each in _texts(getattr(recipe, key))) if key else ""


def reworded(recipe: Recipe, key: str, words: str) -> Keys:
    """The map under that key with other words. With none it goes, as do maps that follow it."""
    if not words:
        maps = recipe.maps().items()
        return dict.fromkeys([key, *(k for k, n in maps if getattr(n, "follow", None) == key)])
    turns = getattr(value := getattr(recipe, key), "cycle", None)
    if turns is None:
        return {key: {"text": words}}
    table = _texts(value)[0].model_dump(exclude_none=True, exclude={"letters"})
    pause = [each for each in turns if isinstance(each, float)][:1]
    parts = [each.strip() for each in words.split(_BETWEEN.strip()) if each.strip()]
    return {key: {"cycle": [turn for n in parts for turn in (table | {"text": n}, *pause)]}}


def is_a_piece(recipe: Recipe) -> bool:
    """Whether its pattern holds an object together, so that words must leave it whole."""
    return bool(recipe.look.cut or recipe.solid.shape)


def readable(recipe: Recipe, least: int = 0) -> Keys:
    """No symmetry, which would fold the words; and at least so many cells along the longer side, in
    a tile of the same shape that makes a picture of the same size."""
    zoom, side = ceil(1024 / max(recipe.size)), max(recipe.size)
    times = next(n for n in range(1, zoom + 1) if not zoom % n and (n * side >= least or n == zoom))
    if getattr(recipe, "start", None) is not None or len(recipe.size) > 2:
        times = 1
    return {"symmetry": None, "size": [times * each for each in recipe.size]}
