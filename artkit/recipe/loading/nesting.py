"""Recipes inside a recipe: its layers, and the run that a shell starts from."""

from typing import Any

from artkit.errors import ArtkitError
from artkit.fields import kind_of
from artkit.fields.cycle import Cycle, number_at
from artkit.fields.formula import FormulaMap
from artkit.keys.sources import Source
from artkit.recipe.loading.overlay import overlay
from artkit.recipe.schema.base import Recipe
from artkit.recipe.schema.models import validate
from artkit.recipe.stored.document import plain


def layer_recipes(recipe: Recipe) -> list[Recipe]:
    return [
        _derived(recipe, {"seed": (recipe.seed + number) % 2**63}, layer.keys, f"layers[{number}]")
        for number, layer in enumerate(recipe.layers, 1)
    ]


def earlier_recipe(recipe: Recipe) -> Recipe | None:
    """The run whose end a shell recipe starts from, on the grid that it starts with."""
    keys = plain(recipe) if getattr(recipe, "after", None) is not None else {}
    if not keys:
        return None
    if keys["after"].get("model", recipe.model) != recipe.model:
        raise ArtkitError(f"after: it must be a {recipe.model} recipe too. Name another.")
    size = (keys.get("first_width") or recipe.size[0], recipe.size[1])
    grid = {"size": size, "domain": keys["domain"], "first_width": None, "skip": 0}
    return _derived(recipe, {"after": None}, keys["after"] | grid, "after")


def _derived(recipe: Recipe, defaults: dict[str, Any], keys: dict[str, Any], name: str) -> Recipe:
    """Keys that name a model stand alone. Any others are changes to the recipe that holds them."""
    under: dict[str, Any] = {} if "model" in keys else plain(recipe) | {"layers": []} | defaults
    try:
        if not (found := validate(overlay(under, keys))).grid:
            raise ArtkitError("model: a pattern on a surface cannot be a layer. Use a tile.")
        return spelled_out(found)
    except ArtkitError as error:
        raise ArtkitError(f"{name}.{error}") from error


def spelled_out(recipe: Recipe) -> Recipe:
    """With the recipes inside it checked, and no key of theirs left to a default."""
    changes: dict[str, Any] = {}
    if recipe.layers:
        changes["layers"] = tuple(
            layer.model_copy(update={"keys": _in_full(layer.keys, inner, recipe)})
            for layer, inner in zip(recipe.layers, layer_recipes(recipe), strict=True)
        )
    if earlier := earlier_recipe(recipe):
        changes["after"] = _in_full(plain(recipe)["after"], earlier, recipe)
    return recipe.model_copy(update=changes) if changes else recipe


def _in_full(given: dict[str, Any], inner: Recipe, outer: Recipe) -> dict[str, Any]:
    """Changes stay changes, so that they go on following the recipe that holds them."""
    alone = "model" in given or _removes(given)
    return _filled(given, plain(inner), None if alone else plain(outer))


def _removes(value: Any) -> bool:
    """TOML has no way to say that a key goes back to its default."""
    return value is None or (isinstance(value, dict) and any(map(_removes, value.values())))


def _filled(given: Any, full: Any, inherited: Any) -> Any:
    if not (isinstance(full, dict) and isinstance(inherited, dict)):
        return full
    if isinstance(given, Source):
        given = {given.kind: given}
    if not isinstance(given, dict) or kind_of(full) != kind_of(inherited):
        return full
    return {key: _filled(given[key], full[key], inherited.get(key)) for key in given if key in full}


def at_time(recipe: Recipe, time: float) -> Recipe:
    """As it is at that share of its loop. What is then the same everywhere is a plain number, so
    that it need not be rounded to a map's levels."""
    keys: dict[str, Any] = plain(recipe) | {"layers": []}
    keys["look"] = keys["look"] | {"time": time % 1}
    try:
        then, numbers = validate(keys), {}
        for name in {*recipe.changing} - {"start", "mask"}:
            value = getattr(then, name)
            if isinstance(value, Cycle) and value.is_uniform:
                numbers[name] = number_at(value.cycle, time)
            elif isinstance(value, FormulaMap) and len(ends := {*value.extremes()}) == 1:
                numbers[name] = round(ends.pop(), 4)
        return validate(keys | numbers) if numbers else then
    except ArtkitError as error:
        raise ArtkitError(f"{error} That is at t = {time:.2f}.") from error
