"""Lay the page's changes over a recipe. Most set one key; those that begin with @ set several."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from artkit.errors import ArtkitError
from artkit.inputs.meshes import MESH_ENDINGS
from artkit.models import model_of
from artkit.recipe.loading.files import Home
from artkit.recipe.loading.load import recipe_of, resolved
from artkit.recipe.loading.overlay import overlay
from artkit.recipe.loading.reading import Keys, read_bytes
from artkit.recipe.loading.text import parse_value
from artkit.recipe.schema.base import Recipe
from artkit.recipe.schema.maps import Map
from artkit.recipe.schema.values import Number
from artkit.recipe.stored import carriers
from artkit.recipe.stored.document import plain
from artkit.studio.history import Entry
from artkit.studio.messages import Head
from artkit.studio.work.brush import painted
from artkit.studio.work.file_store import FileStore, preset_keys

_TABLES = ("look", "solid", "plain")
_NO_FLOW = "straight"


@dataclass(frozen=True)
class OpenRecipe:
    """An entry with its files in their places."""

    name: str
    preset: str | None
    keys: Keys

    def with_keys(self, changes: Keys) -> "OpenRecipe":
        return replace(self, keys=overlay(self.keys, changes))


def edited(entry: Entry, changes: list[Head], store: FileStore) -> OpenRecipe:
    opened = [n for n, change in enumerate(changes) if change["key"] in ("@preset", "@open")]
    if opened:  # It does not matter what came before, or whether that still loads.
        current, changes = OpenRecipe("", None, {}), changes[opened[-1] :]
    else:
        given = entry["keys"]
        keys = preset_keys(entry["preset"]) if given is None else store.loader.keys(given)
        current = OpenRecipe(entry["name"], entry["preset"], keys)
    for change in changes:
        key, value = str(change["key"]), change.get("value")
        if "text" in change:
            value = parse_value(text, key) if (text := str(change["text"]).strip()) else None
        try:
            edit = _EDITS.get(key.partition(" ")[0])
            current = edit(current, value, store) if edit else _set(current, {key: value}, store)
        except (ValueError, TypeError, LookupError) as error:
            raise ArtkitError(f"{key}: {error}") from error
    return current


def _set(current: OpenRecipe, changes: Any, store: FileStore) -> OpenRecipe:
    changes = store.loader.changes(dict(changes))
    for key, value in changes.items():  # A field holds all of a map, so what it lacks is gone.
        if isinstance(value, dict) and key not in _TABLES:
            current = current.with_keys({key: None})
    return current.with_keys(changes)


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
    return current.with_keys(picker.pick(recipe, *map(Number(0, 1), place)))


def _model(current: OpenRecipe, model: Any, store: FileStore) -> OpenRecipe:
    keys = {"model": str(model)} if model else {}
    return OpenRecipe(current.name, None, keys | {"look": current.keys.get("look", {})})


def _preset(current: OpenRecipe, name: Any, store: FileStore) -> OpenRecipe:
    return OpenRecipe(str(name), str(name), preset_keys(str(name)))


def _open(current: OpenRecipe, given: Any, store: FileStore) -> OpenRecipe:
    """A file that artkit wrote is its recipe. Any other goes into the preset that suits it."""
    tag, use = str(given["tag"]), given.get("as")
    data, name = store.upload(tag)
    stem, suffix = Path(name).stem, Path(name).suffix.lower()
    if not use and (
        suffix in (".toml", ".txt") or (suffix != ".stl" and carriers.extract(data, name))
    ):
        return OpenRecipe(stem, None, resolved(read_bytes(data, name, Home(None))))
    if suffix in MESH_ENDINGS:
        return _set(OpenRecipe(stem, None, preset_keys("skin")), {"solid.mesh": tag}, store)
    if (picture := store[tag].picture) is None:
        return _set(OpenRecipe(stem, None, {}), {"start": tag}, store)
    if not use:
        gray = picture.tone()[::4, ::4] >> 13
        is_flat = np.sort(np.bincount(gray.ravel(), minlength=8))[-2:].sum() > 0.9 * gray.size
        use = "logo" if is_flat or picture.redraw else "photo"
    preset, key = ("mane", "mask") if use == "logo" else ("engraving", "tone")
    keys = preset_keys(preset)
    keys[key] = {"image": store[tag]} | ({"levels": "auto"} if key == "tone" else {})
    return OpenRecipe(stem, None, keys)


_EDITS: dict[str, Callable[[OpenRecipe, Any, FileStore], OpenRecipe]] = {
    "@set": _set,
    "@size": _size,
    "@flow": _flow,
    "@pick": _pick,
    "@preset": _preset,
    "@open": _open,
    "@paint": lambda current, stroke, _: replace(current, keys=painted(current.keys, stroke)),
    "model": _model,
}
