"""Check a table of keys against its model's recipe, and say what is wrong in a line."""

import importlib
from functools import cache, partial
from typing import Any

from pydantic import ValidationError

from artkit.errors import ArtkitError
from artkit.recipe.schema import DEFAULT_MODEL
from artkit.recipe.schema.base import FORMAT, Recipe
from artkit.recipe.schema.look import Look
from artkit.recipe.schema.maps import KINDS, Grid, Varying
from artkit.recipe.schema.solid import Solid
from artkit.recipe.schema.sources import Takes
from artkit.recipe.schema.values import Choice, Table, UnknownKey

# A model's keys are in the module of its name here, and its descriptor in `artkit.models`.
MODELS = {
    "young": "YoungRecipe",
    "gray-scott": "GrayScottRecipe",
    "multiscale": "MultiscaleRecipe",
    "shell": "ShellRecipe",
    "surface": "SurfaceRecipe",
}


def recipe_class(model: Any) -> type[Recipe]:
    try:
        name = Choice(*MODELS)(model)
    except ValueError as error:
        raise ArtkitError(f"model: {error}") from None
    found: type[Recipe] = getattr(
        importlib.import_module(f"artkit.recipe.schema.{name.replace('-', '_')}"), MODELS[name]
    )
    return found


@cache
def keys_that_load() -> tuple[set[str], set[str], set[str]]:
    """The keys, at any depth, whose text names a file; may name one as a map; or names a recipe."""
    files, maps, recipes = set(), set(), set()
    tables: list[type[Table]] = [*map(recipe_class, MODELS), Look, Solid, *KINDS.values()]
    for table in tables:
        for key, field in zip(table.key_names(), table.model_fields.values(), strict=True):
            if Takes.FILE in field.metadata:
                files.add(key)
            elif Takes.RECIPE in field.metadata:
                recipes.add(key)
            elif any(isinstance(getattr(each, "func", None), Varying) for each in field.metadata):
                maps.add(key)
    return files, maps, recipes


def check_format(data: dict[str, Any]) -> None:
    """Comes before all else, since a later format may have any keys."""
    number = data.get("format")
    if isinstance(number, int | float) and number > FORMAT:
        raise ArtkitError(
            f"format: this recipe is in format {number}, and this artkit reads up to {FORMAT}. "
            "Install a newer artkit."
        )


def validate(data: dict[str, Any]) -> Recipe:
    check_format(data)
    kind = recipe_class(data.get("model", DEFAULT_MODEL))
    try:
        recipe = kind.model_validate(data | {"model": kind.model_fields["model"].default})
    except ValidationError as error:
        raise ArtkitError(_explain(error.errors()[0], data)) from None
    maps = {key: value.settled(grid_under(recipe, key)) for key, value in recipe.maps().items()}
    return (recipe.model_copy(update=maps) if maps else recipe).settled()


def grid_under(recipe: Recipe, key: str) -> Grid:
    """What the map in one of its keys is laid over."""
    inherited = recipe.inherited()
    return Grid(recipe.size, key, inherited=inherited, nested=partial(_nested, inherited))


def _nested(inherited: dict[str, Any], keys: dict[str, Any]) -> Recipe:
    kind = recipe_class(keys.get("model", DEFAULT_MODEL))
    if not kind.on_grid:
        raise ArtkitError("model: a pattern on a surface cannot be a map. Use a tile.")
    taken = {key: item for key, item in kind.inherits(inherited).items() if key in kind.key_names()}
    return validate(taken | keys)


def is_exact(keys: dict[str, Any]) -> bool:
    """Whether these keys, and the patterns inside them, give the same cells on every machine."""
    inner = (v["pattern"] for v in keys.values() if isinstance(v, dict) and "pattern" in v)
    return recipe_class(keys.get("model", DEFAULT_MODEL)).exact and all(map(is_exact, inner))


def _explain(problem: Any, data: dict[str, Any]) -> str:
    path = [f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in problem["loc"]]
    cause = problem.get("ctx", {}).get("error")
    message = str(cause)
    if isinstance(cause, UnknownKey):
        homes = {"look": Look.key_names(), "solid": Solid.key_names()} if not path else {}
        if elsewhere := [f"'{home}.{cause.key}'" for home in homes if cause.key in homes[home]]:
            message = f"this key is unknown here. Did you mean {' or '.join(elsewhere)}?"
        elif not path and (model := _model_with(cause.key, data)):
            message = f'this key belongs to another model. If you mean that, set model = "{model}".'
        elif path in ([".look"], [".solid"]) and any(
            cause.key in recipe_class(model).key_names() for model in MODELS
        ):
            message = f"this key belongs to the pattern. Move it above [{path[0][1:]}]."
        path.append(f".{cause.key}")
    elif problem["type"] == "missing":
        message = "this key is needed. Add it."
    elif cause is None:
        message = "this should be a list of tables, as in [{ ... }, { ... }]."
    return f"{''.join(path)[1:]}: {message}" if path else message


def _model_with(key: str, data: dict[str, Any]) -> str | None:
    """Of the models that have this key, the one that knows most of the others."""
    known = {model: set(recipe_class(model).key_names()) for model in MODELS}
    models = [model for model in MODELS if key in known[model]]
    return max(models, key=lambda model: len(known[model] & data.keys()), default=None)
