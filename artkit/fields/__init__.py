"""Fields: values that vary from place to place. The manual calls them maps.

A field gives a value at any positions, and knows nothing of the rule that it steers. Each kind is
one file, with its keys and its values. A domain supplies the positions as `places`, and `evaluator`
reads a key's field there, by way of `projections` if a flat one must reach an object.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from pydantic import PlainSerializer

from artkit.fields.array import ArrayMap
from artkit.fields.base import VALUE_KEYS, Map
from artkit.fields.cycle import MOST_TURNS, Cycle
from artkit.fields.flow import Flow
from artkit.fields.follow import Follow
from artkit.fields.formula import FormulaMap
from artkit.fields.gradient import Gradient
from artkit.fields.image import ImageMap
from artkit.fields.pattern import PatternMap
from artkit.fields.regions import Regions
from artkit.fields.text import Text
from artkit.keys.sources import Source
from artkit.keys.values import Millimeters, Number, Table, UnknownKey, show

__all__ = ["AS_PLAIN", "KINDS", "ArrayMap", "ImageMap", "Map", "PatternMap", "Regions", "Text"]

# Each kind of map, under the key that marks a table as one.
KINDS: dict[str, type[Map]] = {
    "image": ImageMap,
    "array": ArrayMap,
    "gradient": Gradient,
    "regions": Regions,
    "pattern": PatternMap,
    "text": Text,
    "flow": Flow,
    "follow": Follow,
    "formula": FormulaMap,
    "cycle": Cycle,
}


def kind_of(table: dict[str, Any]) -> str | None:
    """A table with only two ends is a gradient."""
    ramp = "gradient" if {"from", "to"} <= table.keys() else None
    return next((kind for kind in KINDS if kind in table), ramp)


@dataclass(frozen=True)
class Varying:
    """A number, or a map whose values all lie in the same range. `defaults` has keys for some
    kinds of map. Some kinds serve only for `angles`."""

    number: Number | Millimeters
    defaults: dict[str, dict[str, Any]] = field(default_factory=dict)
    angles: bool = False

    def __call__(self, value: Any) -> float | Map:
        if isinstance(value, Source):
            value = {value.kind: value}
        elif isinstance(value, list | tuple):
            if value and isinstance(value[0], int | float):
                raise ValueError("give one number. For a loop, write { cycle = [a, b] }.")
            value = {"regions": value}
        elif callable(value):
            value = {"formula": value}
        if not isinstance(value, dict):
            return self.number(value)
        if (kind := kind_of(value)) is None:
            if "shape" in value:
                return self([value])
            known = [key for table in KINDS.values() for key in table.key_names()]
            if strange := [key for key in value if key not in known]:
                raise UnknownKey(strange[0], known)
            raise ValueError(f"a map needs one of these keys: {', '.join(KINDS)}.")
        table = KINDS[kind]
        if table.only_angles and not self.angles:
            raise ValueError(f"`{kind}` gives directions, so it belongs in angle. Use another map.")
        if kind == "cycle":
            value = value | {"cycle": self._turns(value["cycle"])}
        defaults = self.defaults.get(kind, {})
        if kind == "pattern" and (tones := self.defaults.get("image")):
            defaults = {"on": tones["black"], "off": tones["white"]}
        if kind == "text" and (tones := self.defaults.get("image")):
            defaults = {"black": tones["black"], "white": tones["white"]}
        value = _with_numbers(value, self.number)
        found = table.model_validate(table.with_defaults(value, defaults))
        if isinstance(found, FormulaMap):
            self._check_formula(found)
        for each in found.extremes():
            Number(self.number.low, self.number.high)(each)
        return found

    def _turns(self, items: Any) -> tuple[float | Map, ...]:
        if not isinstance(items, list | tuple) or not 2 <= len(items) <= MOST_TURNS:
            raise ValueError(f"a cycle takes 2 to {MOST_TURNS} values, as in {{ cycle = [1, 2] }}.")
        if words := [n for n in items if isinstance(n, str) and n[:1].isalpha()]:
            raise ValueError(f"for a word in a cycle, write {{ text = {show(words[0])} }}.")
        kinds = {kind_of(n) if isinstance(n, dict) else "formula" * callable(n) for n in items}
        if unfit := kinds & {"cycle", "formula", "pattern"}:
            raise ValueError(
                f"a cycle cannot hold a {unfit.pop()}. Use a formula of t, or a picture."
            )
        return tuple(map(self, items))

    def _check_formula(self, found: FormulaMap) -> None:
        if found.typed and len(found.typed.trees) > 1 + self.angles:
            raise ValueError(
                "a comma parts its formula into several values. For decimals use a point, as in "
                "0.5. A direction belongs in angle, or on an object in flow."
            )
        low, high = self.number.low, self.number.high
        if beyond := [each for each in found.extremes() if not low <= each <= high]:
            raise ValueError(
                f"its formula reaches {beyond[0]:.4g}, which is out of range. Keep it from "
                f"{low:g} to {high:g}, as with clamp(value, least, most)."
            )

    def __str__(self) -> str:
        return f"{self.number}, or a map"


def _with_numbers(value: Any, number: Callable[[Any], float]) -> Any:
    """A map's keys, with each value that has a unit, such as "3mm", as a plain number."""
    if isinstance(value, list | tuple):
        return [_with_numbers(each, number) for each in value]
    if not isinstance(value, dict):
        return value
    found = {k: number(v) for k, v in value.items() if k in VALUE_KEYS and isinstance(v, str)}
    inner = {"regions": _with_numbers(value["regions"], number)} if "regions" in value else {}
    return value | found | inner


def span(value: float | Map, default: float) -> tuple[float, float]:
    """The least and the greatest value that a key can have, given the one it has without a map."""
    found = [*value.extremes(), value.beyond(default)] if isinstance(value, Map) else [value]
    return min(found), max(found)


def _plain(value: Any) -> Any:
    return value.model_dump(exclude_none=True) if isinstance(value, Table) else value


AS_PLAIN = PlainSerializer(_plain)
