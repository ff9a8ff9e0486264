"""Lay the page's changes over a recipe. Most set one key; those that begin with @ set several."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from pydantic import ValidationError

from artkit.errors import ArtkitError
from artkit.fields import Map
from artkit.keys.values import Number
from artkit.models import model_of
from artkit.recipe.loading.load import recipe_of
from artkit.recipe.loading.overlay import overlay
from artkit.recipe.loading.reading import Keys
from artkit.recipe.loading.text import parse_value
from artkit.recipe.schema.base import Recipe
from artkit.recipe.schema.models import LeftBehind
from artkit.recipe.stored.document import plain
from artkit.studio.history import Entry
from artkit.studio.messages import Head
from artkit.studio.things import THINGS
from artkit.studio.work.brush import painted
from artkit.studio.work.colors import with_colors
from artkit.studio.work.file_store import FileStore, preset_keys
from artkit.studio.work.opening import opened_file
from artkit.studio.work.sliders import slid

_TABLES = ("look", "solid", "plain")
_NO_FLOW = "straight"
_UPS = ("z", "y", "x", "-z", "-y", "-x")


@dataclass(frozen=True)
class OpenRecipe:
    """An entry with its files in their places."""

    name: str
    preset: str | None
    keys: Keys

    def with_keys(self, changes: Keys) -> "OpenRecipe":
        """The page shows which keys a new domain has, so those left behind need no warning."""
        keys = overlay(self.keys, changes).items()
        return replace(self, keys={k: v for k, v in keys if not isinstance(v, LeftBehind)})


def edited(entry: Entry, changes: list[Head], store: FileStore) -> OpenRecipe:
    opened = [n for n, change in enumerate(changes) if change["key"] in ("@preset", "@open")]
    if opened:  # Only the colors of what came before matter, and not whether it still loads.
        look = {"look": entry["keys"].get("look", {})} if entry["keys"] else {}
        current, changes = OpenRecipe("", entry["preset"], look), changes[opened[-1] :]
    else:
        given = entry["keys"]
        keys = preset_keys(entry["preset"]) if given is None else store.loader.keys(given)
        current = OpenRecipe(entry["name"], entry["preset"], keys)
    for change in changes:
        key, value = str(change["key"]), change.get("value")
        if "text" in change:
            text = str(change["text"]).strip()
            value = text if key == "@words" else parse_value(text, key) if text else None
        try:
            if edit := _EDITS.get(key.partition(" ")[0]):
                current = edit(current, value, store)
            else:
                current = _set_one(current, key, value, "text" in change, store)
        except ArtkitError:
            raise
        except (ValueError, TypeError, LookupError) as error:
            cause = (
                error.errors()[0].get("ctx", {}).get("error")
                if isinstance(error, ValidationError)
                else error
            )
            raise ArtkitError(f"{key.partition(' ')[0].lstrip('@')}: {cause}") from error
    return current


def _set(current: OpenRecipe, changes: Any, store: FileStore) -> OpenRecipe:
    for key, value in dict(
        changes
    ).items():  # A field holds all of a map, so what it lacks is gone.
        if isinstance(value, dict) and key not in _TABLES and "." not in key:
            current = current.with_keys({key: None})
    return current.with_keys(store.loader.changes(dict(changes)))


def _set_one(
    current: OpenRecipe, key: str, value: Any, typed: bool, store: FileStore
) -> OpenRecipe:
    if key == "mask" and isinstance(value, str) and value not in store and "." not in value:
        return _words(current, value, store)
    try:
        recipe = recipe_of(current.keys)
    except ArtkitError:  # This change may be the one that mends it.
        return _set(current, {key: value}, store)
    current = current.with_keys(model_of(recipe).following(recipe, key, value))
    if not typed and (moved := slid(recipe, {key: value})) != {key: value}:
        return current.with_keys({key: None}).with_keys(moved)
    return _set(current, {key: value}, store)


def dotted(recipe: Recipe) -> Keys:
    """Its keys as `-s` names them."""
    keys = plain(recipe)
    for table in _TABLES:
        keys |= {f"{table}.{key}": item for key, item in keys.pop(table, {}).items()}
    return keys


def _size(current: OpenRecipe, size: Any, store: FileStore) -> OpenRecipe:
    if (resized := model_of(recipe := recipe_of(current.keys)).resized) is None:
        raise ValueError("this model has no size of feature.")
    return current.with_keys(resized(recipe, Number(0.5, 1000)(size)))


def flow_of(recipe: Recipe) -> str:
    angle = getattr(recipe, "angle", 0.0)
    return str(getattr(angle, "flow", "a map")) if isinstance(angle, Map) else _NO_FLOW


def _flow(current: OpenRecipe, flow: Any, store: FileStore) -> OpenRecipe:
    current = current.with_keys({"angle": None})
    if flow == _NO_FLOW:
        return current
    recipe = recipe_of(current.keys)
    return current.with_keys({"angle": {"flow": flow}} | model_of(recipe).with_map(recipe, "angle"))


def _pick(current: OpenRecipe, place: Any, store: FileStore) -> OpenRecipe:
    if (picker := model_of(recipe := recipe_of(current.keys)).picker) is None:
        raise ValueError("this model has no map of patterns.")
    for key, value in picker.pick(recipe, *map(Number(0, 1), place)).items():
        current = _set_one(current, key, value, False, store)
    return current


def _model(current: OpenRecipe, model: Any, store: FileStore) -> OpenRecipe:
    keys = {"model": str(model)} if model else {}
    return OpenRecipe(current.name, None, keys | {"look": current.keys.get("look", {})})


def _preset(current: OpenRecipe, name: Any, store: FileStore) -> OpenRecipe:
    return OpenRecipe(str(name), str(name), preset_keys(str(name)))


def _open(current: OpenRecipe, given: Any, store: FileStore) -> OpenRecipe:
    stem, keys, is_recipe = opened_file(str(given["tag"]), given.get("as"), store)
    fresh = OpenRecipe(stem, None, keys)
    return fresh if is_recipe else fresh.with_keys({"look": _chosen_colors(current)})


def _chosen_colors(current: OpenRecipe) -> Keys:
    """Nothing, if they are still those of its preset."""
    look = current.keys.get("look", {})
    usual = preset_keys(current.preset or "skin").get("look", {})
    if not look or all(look.get(key) == usual.get(key) for key in ("palette", "colors")):
        return {}
    chosen = {key: look[key] for key in ("palette", "colors") if key in look}
    if look.get("colors"):
        chosen |= {key: look[key] for key in ("invert", "style", "bands") if key in look}
    return chosen


def words_of(recipe: Recipe) -> str:
    lettered = [getattr(recipe, "mask", None), *getattr(recipe, "marks", ())]
    return ["", *filter(None, (getattr(each, "text", "") for each in lettered))][-1]


def _words(current: OpenRecipe, words: Any, store: FileStore) -> OpenRecipe:
    if (lettered := model_of(recipe := recipe_of(current.keys)).lettered) is None:
        raise ValueError("this model takes none.")
    return current.with_keys(lettered(recipe, str(words or "").replace("\\n", "\n")))


def _thing(current: OpenRecipe, name: Any, store: FileStore) -> OpenRecipe:
    thing, look = THINGS[name], recipe_of(current.keys).look
    starts = {k: v for k, v in thing.starts.items() if getattr(look, k) in (None, 0, "none")}
    current = current.with_keys({"look": starts | thing.sets})
    if len(look.colors or ()) > 2:  # Its bands come and go with the lines.
        return _colors(current, list(look.stops()), store)
    return current


def _colors(current: OpenRecipe, colors: Any, store: FileStore) -> OpenRecipe:
    return current.with_keys(with_colors(recipe_of(current.keys).look, colors))


def _turn(current: OpenRecipe, _: Any, store: FileStore) -> OpenRecipe:
    """To the next of the ways that can be up."""
    solid = recipe_of(current.keys).solid
    up = _UPS.index(solid.up or getattr(solid.mesh, "about", {}).get("up", "z"))
    return _set_one(current, "solid.up", _UPS[(up + 1) % len(_UPS)], False, store)


_EDITS: dict[str, Callable[[OpenRecipe, Any, FileStore], OpenRecipe]] = {
    "@set": _set,
    "@size": _size,
    "@flow": _flow,
    "@pick": _pick,
    "@preset": _preset,
    "@open": _open,
    "@paint": lambda current, stroke, _: replace(current, keys=painted(current.keys, stroke)),
    "@clear": lambda current, _, __: current.with_keys({"painted": None, "marks": None}),
    "@words": _words,
    "@thing": _thing,
    "@colors": _colors,
    "@turn": _turn,
    "model": _model,
}
