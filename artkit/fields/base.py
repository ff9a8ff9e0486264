"""What every kind of map has, and what it is told about the key that holds it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Annotated, Any, ClassVar, Self

import numpy as np

from artkit.fields.places import Grid, Places, Size
from artkit.keys.uses import Only, only_in
from artkit.keys.values import (
    ANGLE,
    IN_MM,
    PERCENT,
    Accepts,
    Choice,
    Millimeters,
    Number,
    Several,
    Table,
    Whole,
    checked,
)

FACINGS = {
    "up": (0, 0, 1),
    "down": (0, 0, -1),
    "left": (-1, 0, 0),
    "right": (1, 0, 0),
    "front": (0, -1, 0),
    "back": (0, 1, 0),
}
# The keys that hold a map's values, in any kind of map.
VALUE_KEYS = ("black", "white", "from", "to", "on", "off", "value", "background")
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


def _facing(value: Any) -> str | float:
    is_word = isinstance(value, str) and value.strip()[:1].isalpha()
    return Choice(*FACINGS)(value) if is_word else ANGLE(value)


def _no_recipe(pattern: Any) -> Any:
    raise NotImplementedError("Only a recipe can hold a pattern.")


@dataclass(frozen=True)
class MapKey:
    """The key that holds a map: its `name`, and the `default` value that it has without one.

    Its recipe supplies the rest: the `size` of its grid, or nothing on an object; the keys that a
    pattern inside it inherits; the `nested` recipe that such a pattern's keys make; a way to `grow`
    that; the `period` of its stripes; and the values of another key `beside` this one, on a grid.
    In a loop there is also the `time`, and the threshold that is `decisive` for every cell.
    """

    name: str
    default: float = 0.0
    size: Size = ()
    inherited: dict[str, Any] = field(default_factory=dict)
    nested: Callable[[dict[str, Any]], Any] = _no_recipe
    grow: Callable[[Any], np.ndarray] = _no_recipe
    period: float = 16.0
    beside: Callable[[str, Grid], np.ndarray | None] = lambda name, grid: None
    time: float = 0.0
    decisive: float = np.inf

    @property
    def is_stencil(self) -> bool:
        return self.name in ("start", "mask")

    def noise_seed(self, own: int | None) -> str:
        return f"{self.inherited.get('seed', 0) if own is None else own} {self.name}"


_ON_OBJECTS = only_in("domain = surface or interior", "surface", "interior")
_PLACED = Only(
    "a picture that is projected, but not by uv",
    lambda table, situation: table.is_projected and table.project != "uv",
)
_Placing = Annotated[float | None, _ON_OBJECTS, _PLACED, IN_MM]


class Map(Table):
    """Any map, on an object"""

    only_angles: ClassVar[bool] = False
    # Whether copies of it cover an object, or it shows only once.
    tiles: ClassVar[bool] = True

    project: Annotated[str | None, checked(Choice("wrap", "front", "box", "uv")), _ON_OBJECTS] = (
        None
    )
    """How a flat map reaches the surface: round it like a label; straight on from one side; from
    all six sides; or by the mesh's texture coordinates. By default `wrap`, or `front` from above
    for a flat object. A gradient runs through space unless this is set."""
    facing: Annotated[
        str | float | None, checked(_facing), Accepts("a word, or degrees"), _ON_OBJECTS, _PLACED
    ] = None
    """The side that its middle lies on: `front`, `back`, `left`, `right`, `up` or `down`; or so
    many degrees from the front toward the right."""
    level: Annotated[_Placing, checked(Millimeters(0))] = None
    """The height of its middle above the foot; or, seen from above, its distance from the front.
    A wrapped picture lies on the belly by default."""
    size: Annotated[_Placing, checked(Millimeters(0.5))] = None
    """The width of the picture, or of one copy of a pattern. By default it suits the object."""

    @classmethod
    def with_defaults(cls, given: dict[str, Any], defaults: dict[str, Any]) -> dict[str, Any]:
        """Its keys, filled in with those that suit the key which holds it."""
        return defaults | given

    def settled(self, key: MapKey) -> Self:
        """With whatever had to wait until the rest of the recipe was known."""
        return self

    def warnings(self, key: MapKey) -> Iterator[str]:
        yield from ()

    def extremes(self) -> Iterator[float]:
        """Values between which all of its others lie."""
        yield from ()

    def values_at(self, places: Places, key: MapKey) -> np.ndarray:
        """The value at each place, in an array that broadcasts against their axes."""
        raise NotImplementedError

    @property
    def is_projected(self) -> bool:
        """Whether it reaches an object as a flat sheet, or has values all through space."""
        return self.project is not None

    def aspect(self, key: MapKey) -> float | None:
        """The width of that sheet over its height, if it has a shape of its own."""
        return None

    def beyond(self, default: float) -> float:
        """The value on the parts of an object that the sheet does not reach."""
        return default


class FlatMap(Map):
    """A map that is drawn on a grid. It is projected onto an object, so it never meets one."""

    @property
    def is_projected(self) -> bool:
        return True

    def values_at(self, places: Places, key: MapKey) -> np.ndarray:
        assert isinstance(places, Grid)
        return self.values_on(places, key)

    def values_on(self, grid: Grid, key: MapKey) -> np.ndarray:
        raise NotImplementedError
