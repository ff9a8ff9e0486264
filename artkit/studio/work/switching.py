"""Change the rule or the domain. Keys that the new one cannot take wait for the old one."""

import re
from dataclasses import replace
from typing import Any

from artkit.errors import ArtkitError
from artkit.recipe.loading.load import recipe_of
from artkit.recipe.schema.models import pair_of
from artkit.studio.work.file_store import FileStore
from artkit.studio.work.state import State, flat

_OF_ONE_RULE = ("density", "painted", "painted_at", "steps")  # Each means another thing to each.


def switched(state: State, key: str, value: Any, store: FileStore) -> State:
    after = state.with_keys({key: value}).with_keys({"description": None})
    old, new = pair_of(state.keys), pair_of(after.keys)
    if old == new:
        return state
    if old[0] != new[0]:
        after = after.with_keys(dict.fromkeys(_OF_ONE_RULE))
    after = _without_misfits(brought_back(after, " ".join(new), store))
    return put_aside(state, after.forgetting("words", "painting"), " ".join(old))


def put_aside(before: State, after: State, name: str) -> State:
    """The keys that `before` had and `after` lacks."""
    lost = flat(before.keys).keys() - flat(after.keys).keys() - {"model", "domain"}
    keys = {key: item for key, item in flat(before.keys).items() if key in lost}
    return replace(after, aside=after.aside | {name: keys})


def brought_back(state: State, name: str, store: FileStore) -> State:
    keys = store.loader.changes(store.tagged(state.aside.get(name, {})))
    return state.with_keys(keys).forgetting(name)


def _without_misfits(state: State) -> State:
    """An error begins with the keys that it is about."""
    while True:
        try:
            recipe_of(state.keys)
        except ArtkitError as error:
            named, given = re.findall(r"[\w.]+", str(error).partition(":")[0]), flat(state.keys)
            keys = [n for key in named for n in (key, key.partition(".")[0]) if n in given]
            if not keys or keys[0] in ("model", "domain"):
                raise
            table, _, key = keys[0].rpartition(".")
            state = state.with_keys({table: {key: None}} if table else {key: None})
        else:
            return state
