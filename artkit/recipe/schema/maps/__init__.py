"""Maps: the ways in which a value can vary over the grid."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Annotated, Any, Self

from pydantic import Field, PlainSerializer, model_validator

from artkit.recipe.schema.sources import Source, source_of
from artkit.recipe.schema.values import (
    Choice,
    Counts,
    Number,
    Several,
    Switch,
    Table,
    UnknownKey,
    Whole,
    checked,
)

_VALUE = Number(-1e9, 1e9)
_FRACTION = Number(-2, 3)
_POINT = Several(_FRACTION, 2, 3)
_WAYS = {"x": (1, 0), "y": (0, 1), "z": (0, 0, 1), "diagonal": (1, 1)}
Value = Annotated[float, checked(_VALUE)]
Point = Annotated[tuple[float, ...], checked(_POINT)]
Reach = Annotated[float | None, checked(Number(0, 2))]


def _way(value: Any) -> tuple[int, ...]:
    if isinstance(value, str):
        return _WAYS[Choice(*_WAYS)(value)]
    counts: tuple[int, ...] = Several(Whole(-1000, 1000), 2, 3)(value)
    if not any(counts):
        raise ValueError("all of its counts are zero. Try [1, 0].")
    return counts


Way = Annotated[tuple[int, ...], checked(_way)]


class ImageMap(Table):
    image: Annotated[Source, checked(source_of("image"))]
    """The picture. In a volume it runs through every layer."""
    black: Value
    """The value where it is black. `balance`, `density` and `mask` have defaults."""
    white: Value
    """The value where it is white or clear."""
    fit: Annotated[str, checked(Choice("cover", "contain", "stretch"))] = "cover"
    """For a picture of another shape: crop it, pad it with white (as `start` and `mask` do by
    default), or distort it."""
    levels: Annotated[str, checked(Choice("plain", "auto", "even"))] = "plain"
    """`auto` stretches a dull photograph to full contrast; `even` spreads its tones evenly."""

    def values(self) -> Iterator[float]:
        yield from (self.black, self.white)


class ArrayMap(Table):
    array: Annotated[Source, checked(source_of("array"))]
    """A `.npy` file with a value for each cell, indexed [y, x] or [z, y, x]."""

    def values(self) -> Iterator[float]:
        yield from (float(self.array.data.min()), float(self.array.data.max()))


class Gradient(Table):
    gradient: Annotated[str, checked(Choice("linear", "radial", "wave"))]
    """`linear` and `wave` go from `from` to `to` and back, so they tile; `radial` goes outward."""
    first: Value = Field(alias="from")
    """The value at the tile's edge, or at the center of a radial gradient."""
    last: Value = Field(alias="to")
    """The value furthest from there."""
    direction: Way = (1, 0)
    """`x`, `y`, `z`, `diagonal`, or the number of waves along each axis, as [3, 1]."""
    repeats: Annotated[int, checked(Whole(1, 1000))] = 1
    """How many times it runs. A radial gradient turns back each time, which makes rings."""
    center: Point = (0.5, 0.5)
    """The center of a radial gradient. With three numbers it is a ball in a volume."""
    radius: Annotated[float, checked(Number(0, 2, above=True))] = 0.5
    """Where a radial gradient ends."""
    seamless: Switch = True
    """With `false`, it runs once from edge to edge and does not wrap."""

    def values(self) -> Iterator[float]:
        yield from (self.first, self.last)


_NEEDS = {
    "rectangle": ("size",),
    "disc": ("radius",),
    "ring": ("radius", "inner"),
    "band": (),
    "checker": (),
    "polygon": ("points",),
    "all": (),
}


class Region(Table):
    shape: Annotated[str, checked(Choice(*_NEEDS))]
    """Positions and sizes are fractions of the tile; a radius is one of its shorter side."""
    value: Value
    """The value inside. Later regions cover earlier ones."""
    center: Point = (0.5, 0.5)
    """Of a rectangle, disc or ring. With three numbers: a box, ball or shell in a volume."""
    size: Annotated[tuple[float, ...] | None, checked(Several(Number(0, 2), 2, 3))] = None
    """A rectangle's width and height."""
    radius: Reach = None
    """Of a disc, or of the outside of a ring."""
    inner: Reach = None
    """The radius of a ring's hole."""
    direction: Way = (1, 0)
    """The way across a band, as for a gradient. [4, 0] makes four upright bands."""
    at: Annotated[float, checked(_FRACTION)] = 0.5
    """The middle of a band, as a fraction of the way from one band's start to the next."""
    width: Annotated[float, checked(Number(0, 1))] = 0.5
    """The share of the tile that the bands cover."""
    count: Annotated[tuple[int, ...], checked(Counts(Whole(1, 4096), 2, 3))] = (2, 2)
    """A checker's squares along each axis. Even counts tile."""
    points: Annotated[
        tuple[tuple[float, ...], ...] | None, checked(Several(Several(_FRACTION, 2, 2), 3, 1000))
    ] = None
    """A polygon's corners, as [[x, y], ...]."""
    seamless: Switch = True
    """With `false`, what passes the tile's edge is cut off instead of wrapping."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        for key in _NEEDS[self.shape]:
            if getattr(self, key) is None:
                raise ValueError(
                    f"a {self.shape} needs `{key}`. Add it, as a fraction of the tile."
                )
        if self.shape == "ring" and (self.inner or 0) >= (self.radius or 0):
            raise ValueError("the ring's `inner` is not below its `radius`. Swap them.")
        return self


class Regions(Table):
    regions: tuple[Region, ...]
    """A list of regions. It may also stand alone, in place of this table."""
    background: Annotated[float | None, checked(_VALUE)] = None
    """The value outside them all. By default, the value that the key would have without a map."""

    def values(self) -> Iterator[float]:
        yield from (region.value for region in self.regions)
        if self.background is not None:
            yield self.background


Map = ImageMap | ArrayMap | Gradient | Regions
_KINDS: dict[str, type[Map]] = {
    "image": ImageMap,
    "array": ArrayMap,
    "gradient": Gradient,
    "regions": Regions,
}


@dataclass(frozen=True)
class Varying:
    """A number, or a map whose values all lie in the same range."""

    number: Number
    image_defaults: dict[str, Any] = field(default_factory=dict)
    region_defaults: dict[str, Any] = field(default_factory=dict)

    def __call__(self, value: Any) -> float | Map:
        if isinstance(value, Source):
            value = {value.kind: value}
        elif isinstance(value, list | tuple):
            value = {"regions": value}
        if not isinstance(value, dict):
            return self.number(value)
        kind = next((kind for kind in _KINDS if kind in value), None)
        if kind is None:
            if "shape" in value:
                return self([value])
            known = [key for table in _KINDS.values() for key in table.key_names()]
            if strange := [key for key in value if key not in known]:
                raise UnknownKey(strange[0], known)
            raise ValueError(f"a map needs one of these keys: {', '.join(_KINDS)}.")
        if kind == "image":
            value = self.image_defaults | value
        if kind == "regions" and isinstance(value[kind], list | tuple):
            regions = [self.region_defaults | r if isinstance(r, dict) else r for r in value[kind]]
            value = value | {kind: regions}
        found = _KINDS[kind].model_validate(value)
        for each in found.values():
            Number(self.number.low, self.number.high)(each)
        return found

    def __str__(self) -> str:
        return f"{self.number}, or a map"


def _plain(value: Any) -> Any:
    return value.model_dump(exclude_none=True) if isinstance(value, Table) else value


AS_PLAIN = PlainSerializer(_plain)
