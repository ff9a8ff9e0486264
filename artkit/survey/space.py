"""The points of a sweep: every combination of its keys' values that meets its conditions."""

import operator
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from math import prod
from typing import Any

from artkit.errors import ArtkitError, suggest
from artkit.keys.spelling import key_spelling
from artkit.survey.axes import Axis

MOST_POINTS = 10**7
_TESTS = {
    "<=": operator.le,
    ">=": operator.ge,
    "!=": operator.ne,
    "==": operator.eq,
    "<": operator.lt,
    ">": operator.gt,
}
_START_KEYS = ("size", "seed", "density", "metric", "angle")
Condition = tuple[str | float, str, str | float]


def parse_condition(text: str, axes: list[Axis]) -> Condition:
    """KEY < KEY, or KEY >= NUMBER and the like. It is matched, never evaluated as code."""
    parts = re.fullmatch(rf"\s*([^<>=!\s]+)\s*({'|'.join(_TESTS)})\s*([^<>=!\s]+)\s*", text)
    if not parts:
        raise ArtkitError(f'--where {text}: this is not a comparison. Write it as "r1<r2".')
    numeric = [a.key for a in axes if all(isinstance(v, int | float) for v in a.values)]

    def side(word: str) -> str | float:
        try:
            return float(word)
        except ValueError:
            if word in numeric:
                return word
            if key_spelling(word) not in numeric:
                hint = suggest(word, numeric)
                raise ArtkitError(f"--where: {word} is not a varied number. {hint}") from None
            return key_spelling(word)

    return side(parts[1]), parts[2], side(parts[3])


@dataclass(frozen=True)
class Space:
    """A point's number is its place among all the combinations, the last key varying fastest."""

    axes: tuple[Axis, ...]
    conditions: tuple[Condition, ...] = ()

    def __post_init__(self) -> None:
        if prod(self.shape) > MOST_POINTS:
            raise ArtkitError(
                f"--vary: that makes {prod(self.shape):,} points. Use at most {MOST_POINTS:,}."
            )

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(axis.values) for axis in self.axes)

    def __iter__(self) -> Iterator[tuple[int, dict[str, Any]]]:
        """Points that share a start come together, so that they can share its sums."""
        order = sorted(range(len(self.axes)), key=lambda i: self.axes[i].key not in _START_KEYS)
        strides = [prod(self.shape[index + 1 :]) for index in range(len(self.axes))]
        for picks in product(*(range(self.shape[index]) for index in order)):
            places = [pick for _, pick in sorted(zip(order, picks, strict=True))]
            point: dict[Any, Any] = {
                a.key: a.values[i] for a, i in zip(self.axes, places, strict=True)
            }
            if all(
                _TESTS[test](point.get(a, a), point.get(b, b)) for a, test, b in self.conditions
            ):
                yield sum(map(operator.mul, places, strides)), point
