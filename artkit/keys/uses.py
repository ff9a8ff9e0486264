"""Keys that count only in some cases, and the warnings for those that are set in vain."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from artkit.errors import listed
from artkit.keys.values import Table

# Words for what is being made, such as the domain, the shape and what the outputs hold.
Situation = frozenset[str]


@dataclass(frozen=True)
class Only:
    """In a key's annotation: `where` it counts, in words, and the test of that, which is given the
    key's own table and the situation."""

    where: str
    applies: Callable[[Any, Situation], object]


def only_in(where: str, *words: str) -> Only:
    """For a key that counts if the situation has any of these words."""
    return Only(where, lambda table, situation: situation.intersection(words))


def only_with(key: str, *values: str) -> Only:
    """For a key that counts if another key of its table has one of these values."""
    where = f"{key} = {listed(values, 'or')}"
    return Only(where, lambda table, situation: getattr(table, key) in values)


def idle_keys(table: Table, situation: Situation) -> Iterator[tuple[str, str]]:
    """The names of a table's keys that do not count in a situation, each with where it does."""
    for name, field in type(table).model_fields.items():
        conditions = (each for each in field.metadata if isinstance(each, Only))
        if failed := next((n for n in conditions if not n.applies(table, situation)), None):
            yield name, failed.where


def unused_keys(table: Table, situation: Situation, prefix: str = "") -> dict[str, str]:
    """Those idle keys that differ from their defaults, by their full names."""
    fields = type(table).model_fields
    return {
        prefix + (fields[name].alias or name): where
        for name, where in idle_keys(table, situation)
        if getattr(table, name) != fields[name].default
    }


def unused_warnings(unused: Iterable[tuple[str, str]]) -> tuple[str, ...]:
    """From keys and where each counts. Those that count in the same place share a warning."""
    by_place: dict[str, list[str]] = {}
    for key, where in unused:
        by_place.setdefault(where, []).append(key)
    return tuple(
        f"{listed(keys)}: not used here. {'They are' if keys[1:] else 'It is'} for {where}."
        for where, keys in by_place.items()
    )
