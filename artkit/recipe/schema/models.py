"""Check a table of keys against its model's recipe, and say what is wrong in a line."""

import importlib
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache, partial
from math import prod
from typing import Any

from pydantic import ValidationError

from artkit.errors import ArtkitError, listed
from artkit.fields import KINDS, Map, Varying
from artkit.fields.base import MapKey
from artkit.fields.formula import FormulaMap
from artkit.fields.places import Grid, Places
from artkit.keys.sources import Takes
from artkit.keys.values import Choice, Table, UnknownKey
from artkit.machine import require_memory
from artkit.recipe.schema import DEFAULT_MODEL
from artkit.recipe.schema.base import FORMAT, Provenance, Recipe, with_params
from artkit.recipe.schema.look import Look
from artkit.recipe.schema.solid import Solid

# Each model's recipe on each of its domains, of which the first is its default. Those classes are
# in the module of the model's name here, and its descriptors in `artkit.models`.
MODELS = {
    "young": {
        "grid": "YoungRecipe",
        "surface": "YoungSurfaceRecipe",
        "interior": "YoungInteriorRecipe",
    },
    "gray-scott": {
        "grid": "GrayScottRecipe",
        "surface": "GrayScottSurfaceRecipe",
        "interior": "GrayScottInteriorRecipe",
    },
    "multiscale": {"grid": "MultiscaleRecipe"},
    "shell": {"edge": "ShellRecipe", "sheet": "ShellRecipe"},
}
PAIRS = [(model, domain) for model, domains in MODELS.items() for domain in domains]
ON_OBJECTS = ("surface", "interior")
MODEL_NAMES = (*MODELS, "surface")
_LAY_A_TILE = (
    "To lay such a tile on an object, start from the preset skin, give the tile's name as "
    "start.pattern, and set steps=0."
)
# What stands on an object for a key of a grid.
_ON_AN_OBJECT = {"threshold": "marks.text, marks.image or mask", "w2": "balance"}
_ON_AN_OBJECT |= dict.fromkeys(("r1", "r2", "scale", "scales"), "feature")
_NO_LOOP = {"surface": "on a surface", "interior": "inside a form"}
_WHY_NOT = {
    "multiscale interior": "its widest scales are summed by FFT, which takes a whole grid. For "
    "several sizes in a form, give young a feature that varies by depth.",
    "shell interior": "its pigment lies on a shell's outside. Use solid.shape=seashell.",
    "multiscale surface": f"its widest scales are summed by FFT, which takes a grid. {_LAY_A_TILE}",
    "shell surface": f"its steps are solved line by line. Use solid.shape=seashell. {_LAY_A_TILE}",
}


@dataclass(frozen=True)
class LeftBehind:
    """In place of the value of a key that a change of model or domain has made useless."""

    where: str


def pair_of(keys: dict[str, Any]) -> tuple[str, str]:
    """The model and the domain that some keys ask for."""
    try:
        key, given = "model", keys.get("domain")
        model = Choice(*MODEL_NAMES)(keys.get("model") or DEFAULT_MODEL)
        key, domains = "domain", list(MODELS.get(model, ["surface"]))
        domain = Choice(*dict.fromkeys(each for _, each in PAIRS))(given) if given else domains[0]
    except ValueError as error:
        raise ArtkitError(f"{key}: {error}") from None
    if domain not in domains:
        why = _WHY_NOT.get(f"{model} {domain}", f"it has no {domain}. Use {listed(domains, 'or')}.")
        raise ArtkitError(f"domain: {domain} does not suit model = {model}, since {why}")
    return DEFAULT_MODEL if model == "surface" else model, domain


def recipe_class(model: str, domain: str) -> type[Recipe]:
    module = importlib.import_module(f"artkit.recipe.schema.{model.replace('-', '_')}")
    return getattr(module, MODELS[model][domain])


def takes(pair: tuple[str, str], key: str) -> bool:
    """Whether a model on a domain accepts a key, which may be one of [solid]."""
    kind = recipe_class(*pair)
    return key.partition(".")[0] in kind.key_names() and key not in kind.refuses


def home_of(key: str, pair: tuple[str, str], others: Iterable[str] = ()) -> str | None:
    """The least change to a model and a domain that would make them take a key, as `-s` spells it.
    Of equals, the one that takes most of the `others`."""

    def changes(home: tuple[str, str]) -> list[str]:
        is_usual = (
            home[0] != pair[0]
            and home[1] == next(iter(MODELS[home[0]]))
            and pair[1] not in ON_OBJECTS
        )
        found = [f'model = "{home[0]}"'] * (home[0] != pair[0])
        return found + [f'domain = "{home[1]}"'] * (home[1] != pair[1] and not is_usual)

    homes = [each for each in PAIRS if takes(each, key)]
    homes.sort(key=lambda home: (len(changes(home)), -sum(takes(home, each) for each in others)))
    return listed(changes(homes[0])) if homes else None


@cache
def keys_that_load() -> tuple[set[str], set[str], set[str]]:
    """The keys, at any depth, whose text names a file; may name one as a map; or names a recipe."""
    files, maps, recipes = set(), set(), set()
    tables: list[type[Table]] = [
        *(recipe_class(*pair) for pair in PAIRS),
        Look,
        Solid,
        *KINDS.values(),
    ]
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
    model, domain = pair_of(data)
    left = {key: item.where for key, item in data.items() if isinstance(item, LeftBehind)}
    is_alias = Choice(*MODEL_NAMES)(data.get("model") or model) != model
    data = {key: item for key, item in data.items() if key not in left}
    data |= {"model": "surface" if is_alias else model, "domain": domain}
    recipe = _checked(data)
    if recipe.morphs and not recipe.can_morph:
        raise ArtkitError(
            f"{[*recipe.changing, 'look.motion'][0]}: {model} {_NO_LOOP.get(domain, 'on a grid')} "
            "cannot change with time in a loop that closes. Young's rule can, with radii or a "
            "typed kernel, on a tile or in a volume: set model=young and domain=grid."
        )
    for key, value in recipe.maps().items():
        _check_place(key, value, domain)
    if recipe.on_grid and any(isinstance(each, FormulaMap) for each in recipe.maps().values()):
        recipe = with_measures(recipe, data, Grid(recipe.size))
    else:
        recipe = _settled(recipe)
    return recipe.with_provenance(Provenance(left_behind=left)) if left else recipe


def _checked(data: dict[str, Any]) -> Recipe:
    try:
        return recipe_class(*pair_of(data)).model_validate(with_params(data))
    except ValidationError as error:
        raise ArtkitError(_explain(error.errors()[0], data)) from None


def _settled(recipe: Recipe) -> Recipe:
    maps = {key: value.settled(map_key(recipe, key)) for key, value in recipe.maps().items()}
    return (recipe.model_copy(update=maps) if maps else recipe).settled()


def _check_place(key: str, value: Map, domain: str) -> None:
    """Whether a map asks its domain for something that it lacks."""
    typed = value.typed if isinstance(value, FormulaMap) else None
    is_deep = "depth" in (typed.names if typed else [getattr(value, "gradient", None)])
    if is_deep and domain != "interior":
        kind, other = ("formula", "r") if typed else ("gradient", "radial")
        raise ArtkitError(
            f"{key}.{kind}: only a form has depth. Set domain=interior, or use {other}."
        )
    is_direction = key == "angle" and typed and len(typed.trees) > 1
    if is_direction and domain in ON_OBJECTS and not value.is_projected:
        raise ArtkitError("angle: on an object, a direction belongs in flow. Move it there.")


def with_measures(
    recipe: Recipe, data: dict[str, Any], places: Places, box: Places | None = None
) -> Recipe:
    """The recipe of some keys again, now that its formulas can be `measured` at its places."""
    changes = {}
    for key, value in recipe.maps().items():
        if isinstance(value, FormulaMap) and key != "flow":
            is_flat = value.is_projected and not recipe.on_grid
            at = Grid((256, 256)) if is_flat else places
            if isinstance(at, Grid):
                require_memory(24 * prod(at.size), "size", "Use a smaller size.")
            found = value.measured(at, map_key(recipe, key), None if is_flat else box)
            changes[key] = {name: item for name, item in found.items() if item is not None}
    return _settled(_checked(data | {"size": recipe.size} | changes))


def map_key(recipe: Recipe, name: str) -> MapKey:
    """What a recipe tells the map in one of its keys."""
    inherited = recipe.inherited()
    nested = partial(_nested, inherited)
    key = MapKey(name, recipe.usual(name), recipe.grid, inherited, nested, period=recipe.period)
    return replace(key, time=recipe.look.time, decisive=recipe.decisive_threshold)


def _nested(inherited: dict[str, Any], keys: dict[str, Any]) -> Recipe:
    kind = recipe_class(*pair_of(keys))
    if not kind.on_grid:
        raise ArtkitError("model: a pattern on an object cannot be a map. Use a tile.")
    taken = {key: item for key, item in kind.inherits(inherited).items() if key in kind.key_names()}
    return validate(taken | keys)


def is_exact(keys: dict[str, Any]) -> bool:
    """Whether these keys, and the patterns inside them, give the same cells on every machine."""
    inner = (v["pattern"] for v in keys.values() if isinstance(v, dict) and "pattern" in v)
    return recipe_class(*pair_of(keys)).exact and all(map(is_exact, inner))


def _explain(problem: Any, data: dict[str, Any]) -> str:
    path = [f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in problem["loc"]]
    cause = problem.get("ctx", {}).get("error")
    message = str(cause)
    if isinstance(cause, UnknownKey):
        homes = {"look": Look.key_names(), "solid": Solid.key_names()} if not path else {}
        elsewhere = [f"'{home}.{cause.key}'" for home in homes if cause.key in homes[home]]
        home = None if path else home_of(cause.key, pair_of(data), data)
        if not path and isinstance(data.get("params"), dict) and cause.key in data["params"]:
            message = f"this key is unknown here. Did you mean 'params.{cause.key}'?"
        elif elsewhere:
            message = f"this key is unknown here. Did you mean {' or '.join(elsewhere)}?"
            message += f" By itself it is for {home}." if home else ""
        elif not path and cause.key == "symmetry" and data["domain"] in ON_OBJECTS:
            message = f"a wallpaper group repeats a flat tile, which no object is. {_LAY_A_TILE}"
        elif not path and cause.key in _ON_AN_OBJECT and data["domain"] in ON_OBJECTS:
            message = f'it is for domain = "grid". On an object, use {_ON_AN_OBJECT[cause.key]}.'
        elif not path and cause.key == "flow" and data["domain"] == "grid":
            message = f"on a tile, the flow is in angle. Move it there, or set {home}."
        elif home:
            other = "model" if "model" in home else "domain"
            message = f"this key belongs to another {other}. If you mean that, set {home}."
        elif path in ([".look"], [".solid"]) and any(takes(pair, cause.key) for pair in PAIRS):
            message = f"this key belongs to the pattern. Move it above [{path[0][1:]}]."
        path.append(f".{cause.key}")
    elif problem["type"] == "missing":
        message = "this key is needed. Add it."
    elif cause is None:
        message = "this should be a list of tables, as in [{ ... }, { ... }]."
    return f"{''.join(path)[1:]}: {message}" if path else message
