"""Loading, in a straight line: read, lay the changes over, open every file once, and check.

After `Loader.keys`, nothing holds a folder or the name of a file to open.
"""

from collections.abc import Mapping
from functools import reduce
from pathlib import Path
from typing import Any

from artkit.errors import ArtkitError
from artkit.fields.pattern import MOST_NESTED, SHOWN_KEYS, TOO_DEEP
from artkit.recipe.loading.files import Home, Named, locate
from artkit.recipe.loading.nesting import spelled_out
from artkit.recipe.loading.overlay import overlay
from artkit.recipe.loading.presets import find_preset
from artkit.recipe.loading.reading import (
    Keys,
    Origin,
    is_numbers,
    kind_of_origin,
    read,
    read_file,
)
from artkit.recipe.schema.base import Provenance, Recipe
from artkit.recipe.schema.models import validate
from artkit.recipe.stored.document import plain


def load(recipe: Origin, /, **overrides: Any) -> Recipe:
    """Read a recipe and change some of its keys.

    `recipe` is a preset's name, the path of a TOML file or of a file that artkit wrote, a dict
    of keys, or another recipe. An override of `None` gives a key its default again. Tables
    merge: `look={"pixels": 4096}` leaves the rest of the look alone.
    """
    home = Home(Path())
    own, changes = read(recipe, home), read(overrides, home)
    loaded = recipe_of(resolved(overlay(own, changes)))
    known = recipe.provenance if isinstance(recipe, Recipe) else Provenance()
    kind = kind_of_origin(recipe)
    given = known.given | _table_keys(changes)
    if kind == "keys":  # A recipe has its colors whatever is made of it.
        given |= _table_keys(own) - {"look.palette", "look.colors", "look.invert"}
    left = known.left_behind | loaded.provenance.left_behind
    was_stored, inputs = known.was_stored or kind == "output", known.inputs | home.paths
    return loaded.with_provenance(Provenance(given, left, was_stored, inputs))


def _table_keys(keys: Keys) -> frozenset[str]:
    tables = (name for name in ("look", "solid") if isinstance(keys.get(name), dict))
    return frozenset(f"{name}.{key}" for name in tables for key in keys[name])


def recipe_of(keys: Keys, *changes: Keys) -> Recipe:
    """The recipe of keys from a `Loader`, with others from one laid over them in turn."""
    return spelled_out(validate(reduce(overlay, changes, keys)))


class Loader:
    """Opens each file once, however many recipes name it. By default, the paths in tables of keys
    start from the current folder."""

    def __init__(self, home: Home | None = None) -> None:
        self._home = home or Home(Path())

    @property
    def inputs(self) -> frozenset[Path]:
        """The files that it has read."""
        return frozenset(self._home.paths)

    def keys(self, origin: Origin, *changes: Mapping[str, Any]) -> Keys:
        """Not yet checked, but with every file and every named recipe in its place."""
        given = reduce(overlay, (read(each, self._home) for each in (origin, *changes)))
        return resolved(given)

    def changes(self, changes: Mapping[str, Any]) -> Keys:
        """To lay over other keys later."""
        return resolved(read(changes, self._home))


def resolved(value: Any, within: int = 0) -> Any:
    """With each file and recipe in the place of its name. `within` counts the named recipes that
    this lies in."""
    if isinstance(value, Named):
        return value.source()
    if isinstance(value, list):
        if is_numbers(value):
            return value.copy()
        return [resolved(item, within) for item in value]
    if not isinstance(value, dict):
        return value
    if isinstance(named := value.get("recipe"), Named):
        return _in_place_of(named, value, within)
    return {key: resolved(item, within) for key, item in value.items()}


def _in_place_of(named: Named, table: Keys, within: int) -> Keys:
    """Every key of the recipe that a table names, with the table's own laid over them."""
    home = named.home
    if home.folder is None:
        raise ArtkitError(
            f"{named.key}: it names the recipe {named.name}, but a stored recipe must stand "
            "alone. Make it again."
        )
    own = {key: table[key] for key in ("opacity", "blend") if key in table}
    changes = {key: item for key, item in table.items() if key != "recipe" and key not in own}
    try:
        path = find_preset(named.name) or locate(named.name, home.folder)
        keys = read_file(path, home)
        if named.path[-1] == "pattern":
            if within >= MOST_NESTED + 1:
                raise ArtkitError(TOO_DEEP)
            keys = {key: item for key, item in keys.items() if key not in SHOWN_KEYS}
        elif within or keys.get("layers") or keys.get("after"):
            raise ArtkitError(f"{path} builds on other recipes itself. Name one that stands alone.")
        return plain(validate(resolved(overlay(keys, changes), within + 1))) | own
    except ArtkitError as error:
        raise ArtkitError(f"{named.key}: {error}") from error
