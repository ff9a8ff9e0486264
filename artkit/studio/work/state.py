"""All that the artist has set: one recipe, and what is put aside for the other things."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from artkit.recipe.loading.load import recipe_of
from artkit.recipe.loading.overlay import merge, overlay
from artkit.recipe.loading.reading import Keys
from artkit.recipe.schema.base import Recipe
from artkit.recipe.schema.look import Look
from artkit.recipe.schema.models import LeftBehind
from artkit.recipe.stored.document import plain
from artkit.studio.history import Entry
from artkit.studio.things import LINES, STYLE, THINGS, as_the_look_says, things_for, usual_thing
from artkit.studio.work.file_store import FileStore, preset_keys

TABLES = ("look", "solid", "plain", "params")


@dataclass(frozen=True)
class State:
    """`keys` are the whole recipe of the `thing` that is being made. `aside` holds keys that do not
    count just now, under the name of the thing, the rule or the kernel that they will return with.
    The `preset` is the one that it began as."""

    name: str
    preset: str | None
    keys: Keys
    thing: str
    aside: dict[str, Keys] = field(default_factory=dict)

    @classmethod
    def fresh(cls, name: str, preset: str | None, keys: Keys) -> "State":
        """The motion that it comes with is its film's; and every thing's, if it is a loop."""
        thing, motion = usual_thing(recipe := recipe_of(keys)), recipe.look.motion
        heirs = {*THINGS} if motion == "morph" else {"film"} if motion != "auto" else set()
        aside = {each: THINGS[each].starts | {"motion": motion} for each in sorted(heirs - {thing})}
        return cls(name, preset, keys, thing, aside)

    @classmethod
    def stored(cls, entry: Entry, store: FileStore) -> "State":
        given = entry["keys"]
        keys = preset_keys(entry["preset"]) if given is None else store.loader.keys(given)
        if "thing" not in entry:
            return cls.fresh(entry["name"], entry["preset"], keys)
        return cls(entry["name"], entry["preset"], keys, entry["thing"], entry["aside"])

    def entry(self, store: FileStore) -> Entry:
        keys, aside = store.tagged(self.keys), store.tagged(self.aside)
        names = {"name": self.name, "preset": self.preset, "thing": self.thing}
        return names | {"keys": keys, "aside": aside}

    @cached_property
    def recipe(self) -> Recipe:
        return recipe_of(self.keys)

    def with_keys(self, changes: Keys) -> "State":
        """The page says which keys a change has cost, so those left behind need no warning."""
        keys = overlay(self.keys, changes).items()
        return replace(self, keys={k: v for k, v in keys if not isinstance(v, LeftBehind)})

    def making(self, thing: str) -> "State":
        """The present thing's own settings are put aside, and that one's come back."""
        if thing == self.thing or thing not in things_for(self.recipe):
            return self
        look, aside = dict(self.keys.get("look", {})), self.own_settings()
        for own in _shelves(self.thing).values():
            look = {key: item for key, item in look.items() if key not in own}
        aside = {thing: THINGS[thing].starts} | aside
        if thing == "film" and "frames" in look:  # Every format then has that length.
            look["seconds"] = look.get("seconds", look["frames"] / Look.model_validate(look).fps)
        for shelf in _shelves(thing):
            look = aside.pop(shelf, {}) | look
        keys = self.keys | {"look": merge(look, THINGS[thing].sets)}
        return replace(self, keys=keys, thing=thing, aside=aside)

    def forgetting(self, *names: str) -> "State":
        return replace(self, aside={k: v for k, v in self.aside.items() if k not in names})

    def own_settings(self) -> dict[str, Keys]:
        """What is aside, with the present thing's settings too."""
        look = self.keys.get("look", {})
        return self.aside | {
            shelf: {key: look[key] for key in keys if key in look}
            for shelf, keys in _shelves(self.thing).items()
        }

    def following(self, before: "State") -> "State":
        """Its keys may now describe another thing, as `look.cut` does. The old keeps its own."""
        if (thing := as_the_look_says(self.thing, self.recipe)) == self.thing:
            return self
        aside = before.own_settings() | self.aside
        return replace(self, thing=thing, aside=aside).forgetting(*_shelves(thing))


def _shelves(thing: str) -> dict[str, tuple[str, ...]]:
    """The names under which it puts keys of the look aside."""
    return {thing: THINGS[thing].owns, f"{thing} style" if thing in LINES else "style": STYLE}


def flat(keys: Keys) -> dict[str, Any]:
    """As `-s` names them."""
    tables = [name for name in TABLES if isinstance(keys.get(name), dict)]
    inner = {f"{name}.{key}": item for name in tables for key, item in keys[name].items()}
    return {key: item for key, item in keys.items() if key not in tables} | inner


def dotted(recipe: Recipe) -> dict[str, Any]:
    return flat(plain(recipe))


def changed_keys(before: State, after: State) -> list[str]:
    """Those that either one sets, and whose values differ."""
    old, new = dotted(before.recipe), dotted(after.recipe)
    return [key for key in flat(before.keys) | flat(after.keys) if old.get(key) != new.get(key)]
