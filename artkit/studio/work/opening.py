"""A file that the artist hands over: it is a recipe, a model to grow on, or a picture to grow."""

from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from artkit.domains.objects import scale_of, upright_corners
from artkit.errors import figure
from artkit.inputs.meshes import MESH_ENDINGS
from artkit.keys.sources import Source
from artkit.models.lettering import words_of
from artkit.outputs.formats import FILMS, FORMATS, OF_SOLIDS
from artkit.recipe.loading.files import Home
from artkit.recipe.loading.load import Loader, resolved
from artkit.recipe.loading.presets import find_preset
from artkit.recipe.loading.reading import Keys, read_bytes
from artkit.recipe.schema.solid import UNITS, Solid
from artkit.recipe.stored import carriers
from artkit.recipe.stored.document import made_as
from artkit.studio.history import Entry
from artkit.studio.things import IN_THE_ROUND, THINGS, as_the_look_says
from artkit.studio.work.file_store import FileStore, preset_keys, settled
from artkit.studio.work.state import State

NO_UNIT = "none"
_PLAUSIBLE, _USUAL_LENGTH = (15, 400), 70  # Millimeters along an object's longest side.
_RECIPES = (".toml", ".txt", ".mp4")  # Files that can be nothing else.
_OF_ONE_MODEL = ("width", "height", "inner_diameter", "shape", "unit", "up", "objects", "fitter")


def first_entry(origin: str, store: FileStore) -> Entry:
    """For the command line, which may name any file."""
    keys, preset = settled(Loader().keys(origin)), find_preset(origin)
    state = State.fresh((preset or Path(origin)).stem, preset.stem if preset else None, keys)
    if not preset and (path := Path(origin)).is_file():
        state = _as_it_was_made(state, _recipe_text(path.read_bytes(), path.name), path.suffix)
    return state.entry(store)


def opened(state: State, given: Any, store: FileStore) -> State:
    """`given` has the file's `tag`, and may say that a picture is used `as` a logo or a photo."""
    tag, use = str(given["tag"]), given.get("as")
    data, name = store.upload(tag)
    stem, suffix = Path(name).stem, Path(name).suffix.lower()
    if not use and suffix != ".stl" and ((text := _recipe_text(data, name)) or suffix in _RECIPES):
        keys = resolved(read_bytes(data, name, Home(None)))
        return _as_it_was_made(State.fresh(stem, None, keys), text, suffix)
    if suffix in MESH_ENDINGS:
        return _on_a_model(state, stem, store[tag])
    return _from_a_picture(state, State.fresh(stem, None, _grown_from(store[tag], use)))


def _recipe_text(data: bytes, name: str) -> str:
    """The recipe that an output carries, or the beginning of a recipe's own file."""
    if Path(name).suffix.lower() in (".toml", ".txt"):
        return data[:100].decode(errors="replace")
    return found[0] if (found := carriers.extract(data, name)) else ""


def _as_it_was_made(state: State, text: str, suffix: str) -> State:
    """An output says what it holds. For an older one, its format must tell."""
    made, suffix, recipe = made_as(text), suffix.lower(), state.recipe
    if not made and suffix in FORMATS and suffix != ".glb":
        made = FORMATS[suffix].holds
        made = "view" if made == "pixels" and state.thing in IN_THE_ROUND else made
    if not made:
        return state
    is_film = made.split()[-1] in {FORMATS[each].holds for each in FILMS}
    thing = "film" if is_film else "object" if made in OF_SOLIDS else "print"
    if made not in ("pixels", "material") or not recipe.grid:
        thing = as_the_look_says(thing, recipe)
    sets = dict(THINGS[thing].sets)
    if made.startswith("turning") and recipe.grid and not recipe.morphs:
        sets["motion"] = "turn"
    aside = state.aside | {state.thing: state.own_settings()[state.thing]}
    return replace(state.with_keys({"look": sets}), thing=thing, aside=aside).forgetting(thing)


def _grown_from(source: Source, use: Any) -> Keys:
    if (picture := source.picture) is None:
        return {"start": source}
    if not use:
        gray = picture.tone()[::4, ::4] >> 13
        is_flat = np.sort(np.bincount(gray.ravel(), minlength=8))[-2:].sum() > 0.9 * gray.size
        use = "logo" if is_flat or picture.redraw else "photo"
    if use != "logo":
        return preset_keys("engraving") | {"tone": {"image": source, "levels": "auto"}}
    is_pale = picture.pale_share(picture.stencil()) > 0.1
    return preset_keys("mane") | {"mask": {"image": source} | ({"by": "ink"} if is_pale else {})}


def _from_a_picture(old: State, new: State) -> State:
    """The same flat thing as before, with its settings, and with any colors that were chosen."""
    aside = {name: keys for name, keys in old.own_settings().items() if name in THINGS}
    on_paper = aside.pop("print", {})
    look: Keys = {key: on_paper[key] for key in ("width", "dpi", "repeat") if key in on_paper}
    if look.get("repeat") == preset_keys(old.preset or "skin").get("look", {}).get("repeat"):
        look.pop("repeat", None)
    look |= {key: None for key in aside.get("plot", {}) if key not in THINGS["print"].owns}
    new = replace(new, aside=aside).with_keys({"look": look | _chosen_colors(old)})
    return new if old.thing in IN_THE_ROUND else new.making(old.thing)


def _chosen_colors(state: State) -> Keys:
    """Nothing, if they are still those of its preset."""
    look = state.own_settings().get("style", {}) | state.keys.get("look", {})
    usual = preset_keys(state.preset or "skin").get("look", {})
    if all(look.get(key) == usual.get(key) for key in ("palette", "colors")):
        return {}
    chosen = {key: look[key] for key in ("palette", "colors") if key in look}
    if look.get("colors"):
        chosen |= {key: look[key] for key in ("invert", "style", "bands") if key in look}
    return chosen


def _on_a_model(state: State, name: str, model: Source) -> State:
    """It takes the place of an object, under the same pattern. It keeps its own size."""
    if state.recipe.grid:
        keys = (
            {"model": "gray-scott", "domain": "surface"}
            if state.recipe.rule == "gray-scott"
            else {}
        )
        fresh = State.fresh(name, None, preset_keys("skin"))
        state = fresh.with_keys(keys | {"look": _chosen_colors(state)})
    marks = [{"text": words}] if (words := words_of(state.recipe)) else None
    solid = dict.fromkeys(_OF_ONE_MODEL) | {"mesh": model}
    state = state.making("object").with_keys({"solid": solid, "marks": marks})
    state = replace(state, name=name, preset=None)
    return state if units_of(state.recipe.solid)["asks_unit"] else with_a_feature_that_suits(state)


def with_a_feature_that_suits(state: State) -> State:
    """Unless the one that it has does."""
    recipe = state.recipe
    across = _own_size(recipe.solid.mesh, recipe.solid.up)[1] * _scale(recipe.solid)
    least = getattr(recipe, "least_feature", 0.5)
    feature = float(np.mean(recipe.span("feature")))
    if feature > least and across / 55 <= feature <= across / 12:
        return state
    return state.with_keys({"feature": round(max(min(3, across / 14), across / 55, least), 1)})


def units_of(solid: Solid) -> dict[str, Any]:
    """For the artist's own model: how long it is in each unit, and whether to ask which."""
    if not isinstance(solid.mesh, Source):
        return {"units": {}, "asks_unit": False}
    longest = max(_own_size(solid.mesh, solid.up)[0])
    units = {
        unit: f"{unit}: {figure(longest * UNITS[unit])} mm" for unit in ("mm", "cm", "in", "m")
    }
    units[NO_UNIT] = f"none: make it {_USUAL_LENGTH} mm"
    is_plausible = _PLAUSIBLE[0] <= longest * _scale(solid) <= _PLAUSIBLE[1]
    return {"units": units, "asks_unit": not (is_plausible or solid.unit or solid.width)}


def usual_width(solid: Solid) -> float:
    """For a model that was made in no unit."""
    sides = _own_size(solid.mesh, solid.up)[0]
    return float(f"{_USUAL_LENGTH * sides[0] / max(sides):.3g}")


def _scale(solid: Solid) -> float:
    return scale_of(solid)


@lru_cache(maxsize=2)
def _own_size(model: Source, up: str | None) -> tuple[list[float], float]:
    """In the file's unit: its sides, and the root of its area."""
    corners = upright_corners(Solid().model_copy(update={"mesh": model, "up": up}))
    a, b, c = corners.reshape(-1, 3, 3).transpose(1, 0, 2)
    area = np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2
    return np.ptp(corners, axis=0).tolist(), float(area) ** 0.5
