"""What every kind of map has, and the geometry that several of them share."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import reduce
from typing import Annotated, Any, ClassVar, Self

import numpy as np

from artkit.recipe.schema.values import (
    PERCENT,
    Accepts,
    Choice,
    Number,
    Several,
    Table,
    Whole,
    checked,
)

Size = tuple[int, ...]
VALUE = Number(-1e9, 1e9)
FRACTION = Number(-2, 3, units=PERCENT)
_POINT = Several(FRACTION, 2, 3)
_WAYS = {"x": (1, 0), "y": (0, 1), "z": (0, 0, 1), "diagonal": (1, 1)}
Value = Annotated[float, checked(VALUE)]
Point = Annotated[tuple[float, ...], checked(_POINT)]
Seed = Annotated[int | None, checked(Whole(0, 2**63 - 1))]
Reach = Annotated[float | None, checked(Number(0, 2, units=PERCENT))]


def _way(value: Any) -> tuple[int, ...]:
    if isinstance(value, str):
        return _WAYS[Choice(*_WAYS)(value)]
    counts: tuple[int, ...] = Several(Whole(-1000, 1000), 2, 3)(value)
    if not any(counts):
        raise ValueError("all of its counts are zero. Try [1, 0].")
    return counts


Way = Annotated[
    tuple[int, ...], checked(_way), Accepts("one of four words, or a list of 2 to 3 whole numbers")
]


def _no_recipe(pattern: Any) -> Any:
    raise NotImplementedError("Only a recipe's own grid can hold a pattern.")


@dataclass(frozen=True)
class Grid:
    """What a map is laid over. `key` is the key that holds the map, and `default` the value that
    this key has without one.

    The model supplies the rest: the keys that a pattern inside its recipe inherits, the `nested`
    recipe that such a pattern's keys make, a way to `grow` its cells, the `period` of the stripes,
    and the values of another key `beside` this one.
    """

    size: Size
    key: str
    default: float = 0.0
    inherited: dict[str, Any] = field(default_factory=dict)
    nested: Callable[[dict[str, Any]], Any] = _no_recipe
    grow: Callable[[Any], np.ndarray] = _no_recipe
    period: float = 16.0
    beside: Callable[[str], np.ndarray | None] = lambda key: None

    @property
    def seed(self) -> int:
        return int(self.inherited.get("seed", 0))


class Map(Table):
    """A value that varies over the grid."""

    only_angles: ClassVar[bool] = False

    @classmethod
    def with_defaults(cls, given: dict[str, Any], defaults: dict[str, Any]) -> dict[str, Any]:
        """Its keys, filled in with those that suit the key which holds it."""
        return defaults | given

    def settled(self, grid: Grid) -> Self:
        """With whatever had to wait until the grid was known."""
        return self

    def warnings(self, size: Size, key: str) -> Iterator[str]:
        yield from ()

    def extremes(self) -> Iterator[float]:
        """Values between which all of its others lie."""
        raise NotImplementedError

    def values_on(self, grid: Grid) -> np.ndarray:
        """The value at each cell's center, in an array that broadcasts against the grid."""
        raise NotImplementedError


def axes(size: Size) -> list[np.ndarray]:
    """x, y and z of the cells' centers, as fractions of the tile."""
    return [
        ((np.arange(side) + 0.5) / side).reshape((side,) + (1,) * axis)
        for axis, side in enumerate(size)
    ]


def offsets_from(center: tuple[float, ...], size: Size, wraps: bool) -> list[np.ndarray]:
    offsets = [np.abs(axis - at) for axis, at in zip(axes(size), center, strict=False)]
    return [np.abs(offset - np.rint(offset)) for offset in offsets] if wraps else offsets


def distance_from(center: tuple[float, ...], size: Size, wraps: bool) -> np.ndarray:
    """In fractions of the shorter side, so that discs are round on any tile."""
    offsets = offsets_from(center, size, wraps)
    sides = size[: len(offsets)]
    squares = ((offset * side) ** 2 for offset, side in zip(offsets, sides, strict=True))
    return np.asarray(np.sqrt(reduce(np.add, squares)) / min(sides))


def wave_phase(direction: tuple[int, ...], size: Size) -> np.ndarray:
    terms = (n * axis for n, axis in zip(direction, axes(size), strict=False) if n)
    return reduce(np.add, terms, np.zeros(1))
