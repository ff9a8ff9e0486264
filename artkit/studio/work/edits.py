"""The page's actions. Most set one key; those that begin with @ work out several.

An action changes only the keys that it names. Where others must give way, the page is told which.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

from pydantic import ValidationError

from artkit.errors import ArtkitError, listed
from artkit.fields import Map
from artkit.formulas import looks_like_a_formula
from artkit.keys.values import Millimeters, Number
from artkit.models import model_of
from artkit.models.lettering import words_of
from artkit.picture.outlines import piece_size
from artkit.recipe.loading.text import parse_value
from artkit.recipe.schema.base import Recipe
from artkit.studio.history import Entry
from artkit.studio.messages import OPENINGS, Head
from artkit.studio.work import kernels, opening, switching
from artkit.studio.work.brush import painted
from artkit.studio.work.colors import with_colors
from artkit.studio.work.file_store import FileStore, preset_keys
from artkit.studio.work.sliders import slid
from artkit.studio.work.state import TABLES, State, changed_keys, dotted, flat

_NO_FLOW = "straight"
_UPS = ("z", "y", "x", "-z", "-y", "-x")
_AS_TYPED = ("@words", "@formula")


@dataclass
class Edited:
    """The last good `state`. `refusals` has, for each change that was left out, its error and
    whether it was typed. `also` are the keys that changed without being named."""

    state: State
    opened: bool = False
    refusals: dict[str, Head] = field(default_factory=dict)
    also: list[str] = field(default_factory=list)

    @property
    def remark(self) -> str:
        keys = [*dict.fromkeys(self.also)]
        return f"That also changed {listed(keys)}." if keys else ""


def edited(entry: Entry, changes: list[Head], store: FileStore, thing: Any = None) -> Edited:
    """One change at a time, each to the thing that it names; and then on to that `thing`."""
    try:
        state = State.stored(entry, store).making(str(thing))
    except ArtkitError:  # One can still begin again.
        if not any(change["key"] in OPENINGS for change in changes):
            raise
        state = State("", None, {}, "print")
    found = Edited(state)
    for change in changes:
        before, name = found.state, str(change["key"]).partition(" ")[0]
        if change.get("thing") not in (None, thing) and not found.opened:
            before = before.making(str(change["thing"]))
        try:
            after = _changed(before, change, store).following(before)
        except ArtkitError as error:
            found.refusals[change["key"]] = {"text": str(error), "typed": "text" in change}
            continue
        if name in OPENINGS:
            found = Edited(after, opened=True)
            continue
        if name != "symmetry" and after.keys.get("painted") != before.keys.get("painted"):
            after = after.forgetting("painting")
        found.state = after if before is found.state else after.making(found.state.thing)
        if change.get("done", True):
            named = _named(name, change.get("value"))
            found.also += [
                key
                for key in changed_keys(before, after)
                if not any(f"{key}.".startswith(f"{each}.") for each in named)
            ]
    return found


def _changed(state: State, change: Head, store: FileStore) -> State:
    key, value = str(change["key"]), change.get("value")
    if "text" in change:
        text = str(change["text"]).strip()
        value = text if key in _AS_TYPED else parse_value(text, key) if text else None
    try:
        if action := _ACTIONS.get(key.partition(" ")[0]):
            return action[0](state, value, store)
        return _set_one(state, key, value, store, "text" in change)
    except ArtkitError:
        raise
    except (ValueError, TypeError, LookupError) as error:
        cause = error
        if isinstance(error, ValidationError):
            cause = error.errors()[0].get("ctx", {}).get("error", error)
        raise ArtkitError(f"{key.partition(' ')[0].lstrip('@')}: {cause}") from error


def _named(name: str, value: Any) -> list[str]:
    """With the keys that say the same thing in another way, and what is painted, which follows."""
    keys = [*flat(value)] if name == "@set" else [name.partition("[")[0].split(".")[0], name]
    keys = [key for key in keys if key not in TABLES or key == name]
    keys += _ACTIONS[name][1].split() if name in _ACTIONS else []
    follow = ["description"] if name in ("model", "domain") else ["painted", "marks"]
    return [*keys, *(other for key in keys for other in _WITH.get(key, "").split()), *follow]


def _set(state: State, changes: Any, store: FileStore) -> State:
    for key, value in flat(dict(changes)).items():
        state = _set_one(state, key, value, store)
    return state


def _set_one(state: State, key: str, value: Any, store: FileStore, typed: bool = False) -> State:
    recipe = state.recipe
    if key == "mask" and isinstance(value, str) and value not in store and "." not in value:
        value = value if looks_like_a_formula(value) else {"text": value}
    changes = model_of(recipe).following(recipe, key, value)
    if key == "solid.shape" and value == "mesh" and recipe.solid.mesh is None:
        changes = {"solid": {"mesh": "egg"}}
    state = state.with_keys(changes) if changes else state
    if not typed and (moved := slid(recipe, {key: value})) != {key: value}:
        return state.with_keys({key: None}).with_keys(moved)
    if isinstance(value, dict) and key not in TABLES and "." not in key:
        state = state.with_keys({key: None})  # A field holds all of a map.
    return state.with_keys(store.loader.changes({key: value}))


def _size(state: State, size: Any, store: FileStore) -> State:
    if (resized := model_of(state.recipe).resized) is None:
        raise ValueError("this model has no size of feature.")
    return state.with_keys(resized(state.recipe, Number(0.5, 1000)(size)))


def _width(state: State, width: Any, store: FileStore) -> State:
    """Of the piece, which may be several tiles or a part of one."""
    if width is not None:
        look = state.recipe.look.model_copy(update={"width": 1.0})
        width = round(Millimeters()(width) / piece_size(look, state.recipe.size)[0], 6)
    return state.with_keys({"look": {"width": width}})


def flow_of(recipe: Recipe) -> str:
    angle = getattr(recipe, "angle", 0.0)
    return str(getattr(angle, "flow", "a map")) if isinstance(angle, Map) else _NO_FLOW


def _flow(state: State, flow: Any, store: FileStore) -> State:
    state = state.with_keys({"angle": None})
    if flow == _NO_FLOW:
        return state
    shown = model_of(state.recipe).with_map(state.recipe, "angle")
    return _set(state, shown | {"angle": {"flow": flow}}, store)


def _pick(state: State, place: Any, store: FileStore) -> State:
    if (picker := model_of(state.recipe).picker) is None:
        raise ValueError("this model has no map of patterns.")
    changes = picker.pick(state.recipe, *map(Number(0, 1), place))
    radii: dict[str, Any] = {key: changes.pop(key) for key in ("r1", "r2") if key in changes}
    return _set(state.with_keys(radii), changes, store)


def _words(state: State, words: Any, store: FileStore) -> State:
    if (lettered := model_of(state.recipe).lettered) is None:
        raise ValueError("this model takes none.")
    changes = lettered(state.recipe, str(words or "").replace("\\n", "\n"))
    if not words:  # What gave way to them comes back.
        return switching.brought_back(state.with_keys(changes), "words", store)
    if words_of(state.recipe):
        return state.with_keys(changes)
    old = dotted(state.recipe)
    shaping = {key: old[key] for key in flat(changes) if key in old}
    return replace(state.with_keys(changes), aside=state.aside | {"words": shaping})


def _symmetry(state: State, group: Any, store: FileStore) -> State:
    """Each new one repeats the painting as it was painted, and not as the last one repeated it."""
    state = switching.brought_back(state, "painting", store)
    after = _set_one(state, "symmetry", group, store)
    if not state.keys.get("painted"):
        return after
    painting = {key: dotted(state.recipe)[key] for key in ("painted", "symmetry")}
    return replace(after, aside=after.aside | {"painting": painting})


def _clear(state: State, _: Any, store: FileStore) -> State:
    """Words and logos stay."""
    marks = [each for each in getattr(state.recipe, "marks", ()) if each.is_stamp]
    stamps = [each.model_dump(exclude_none=True, warnings=False) for each in marks]
    return state.with_keys({"painted": None, "marks": stamps or None})


def _turn(state: State, _: Any, store: FileStore) -> State:
    """To the next of the ways that can be up."""
    solid = state.recipe.solid
    up = _UPS.index(solid.up or getattr(solid.mesh, "about", {}).get("up", "z"))
    return _set_one(state, "solid.up", _UPS[(up + 1) % len(_UPS)], store)


def _unit(state: State, unit: Any, store: FileStore) -> State:
    key = "solid.unit"
    if unit == opening.NO_UNIT:
        key, unit = "solid.width", opening.usual_width(state.recipe.solid)
    return opening.with_a_feature_that_suits(_set_one(state, key, unit, store))


def _preset(state: State, name: Any, store: FileStore) -> State:
    return State.fresh(str(name), str(name), preset_keys(str(name)))


_RADII = "r1 r2 scale scales feature"
# What each does, and the keys that it names.
_ACTIONS: dict[str, tuple[Callable[[State, Any, FileStore], State], str]] = {
    "@preset": (_preset, ""),
    "@open": (opening.opened, ""),
    "@set": (_set, ""),
    "@size": (_size, _RADII),
    "@width": (_width, "look.width"),
    "@flow": (_flow, "angle stretch steps"),
    "@pick": (_pick, f"{_RADII} balance density feed kill"),
    "@paint": (lambda at, stroke, _: replace(at, keys=painted(at.keys, stroke)), "painted_at"),
    "@clear": (_clear, ""),
    "@words": (_words, "mask threshold start marks"),
    "symmetry": (_symmetry, ""),
    "@sliders": (kernels.with_its_sliders, "params"),
    "@colors": (
        lambda at, colors, _: at.with_keys(with_colors(at.recipe, colors)),
        "look.colors look.invert look.bands look.outline_color layers",
    ),
    "@formula": (kernels.typed, "kernel params r1 r2 w1 w2 density"),
    "@point": (kernels.dragged, "kernel r1 r2 w1 w2 density"),
    "@turn": (_turn, "solid.up solid.width"),
    "@unit": (_unit, "solid.unit solid.width feature"),
    "model": (lambda at, model, store: switching.switched(at, "model", model, store), "domain"),
    "domain": (lambda at, domain, store: switching.switched(at, "domain", domain, store), "model"),
}
_WITH = {
    "balance": "w2",
    "w2": "balance",
    "r1": "r2",
    "r2": "r1",
    "seed": "layers",
    "size": "layers",
    "symmetry": "size layers",
    "look.palette": "look.colors look.invert",
    "look.width": "look.pixels",
    "look.frames": "look.seconds",
    "look.cut": "look.pen",
    "look.pen": "look.cut",
    "solid.shape": "solid.mesh",
    "solid.finish": "solid.two_color",
    "solid.inner_diameter": "solid.width",
}
