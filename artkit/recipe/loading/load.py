"""From a name, a file or a table, and then overrides, to a checked recipe."""

from collections.abc import Mapping
from functools import reduce
from typing import Any

from artkit.errors import ArtkitError
from artkit.recipe.loading.overlay import overlay
from artkit.recipe.loading.reading import Origin, read
from artkit.recipe.schema.base import Recipe
from artkit.recipe.schema.models import validate
from artkit.recipe.stored.document import plain


def load(recipe: Origin, /, **overrides: Any) -> Recipe:
    """Read a recipe and change some of its keys.

    `recipe` is a preset's name, the path of a TOML file or of a file that artkit wrote, a dict
    of keys, or another recipe. An override of `None` gives a key its default again. Tables
    merge: `look={"pixels": 4096}` leaves the rest of the look alone.
    """
    return resolve(read(recipe), overrides)


def resolve(data: dict[str, Any], *changes: Mapping[str, Any]) -> Recipe:
    """Check keys from `read`, with each set of changes laid over them in turn."""
    recipe = validate(reduce(override, changes, data))
    layer_recipes(recipe)
    earlier_recipe(recipe)
    return recipe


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
        return validate(override(under, keys))
    except ArtkitError as error:
        raise ArtkitError(f"{name}.{error}") from error


def override(data: dict[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """The paths in the changes start from the current folder."""
    return overlay(data, read(changes))
