"""A map of regions."""

from collections.abc import Iterator
from functools import reduce
from itertools import product
from typing import Annotated, Any, Self

import numpy as np
from pydantic import model_validator

from artkit.fields.base import FRACTION, VALUE, Map, MapKey, Point, Reach, Value, Way
from artkit.fields.places import Places
from artkit.keys.uses import only_with
from artkit.keys.values import (
    Choice,
    Counts,
    Number,
    Several,
    Switch,
    Table,
    Whole,
    checked,
)

_NEEDS = {
    "rectangle": ("size",),
    "disc": ("radius",),
    "ring": ("radius", "inner"),
    "band": (),
    "checker": (),
    "polygon": ("points",),
    "all": (),
}
_BAND = only_with("shape", "band")


class Region(Table):
    shape: Annotated[str, checked(Choice(*_NEEDS))]
    """Positions and sizes are fractions of the tile; a radius is one of its shorter side."""
    value: Value
    """The value inside. Later regions cover earlier ones."""
    center: Annotated[Point, only_with("shape", "rectangle", "disc", "ring")] = (0.5, 0.5)
    """Of a rectangle, disc or ring. With three numbers: a box, ball or shell in a volume."""
    size: Annotated[
        tuple[float, ...] | None,
        checked(Several(Number(0, 2), 2, 3)),
        only_with("shape", "rectangle"),
    ] = None
    """A rectangle's width and height."""
    radius: Annotated[Reach, only_with("shape", "disc", "ring")] = None
    """Of a disc, or of the outside of a ring."""
    inner: Annotated[Reach, only_with("shape", "ring")] = None
    """The radius of a ring's hole."""
    direction: Annotated[Way, _BAND] = (1, 0)
    """The way across a band, as for a gradient. [4, 0] makes four upright bands."""
    at: Annotated[float, checked(FRACTION), _BAND] = 0.5
    """The middle of a band, as a fraction of the way from one band's start to the next."""
    width: Annotated[float, checked(Number(0, 1)), _BAND] = 0.5
    """The share of the tile that the bands cover."""
    count: Annotated[
        tuple[int, ...], checked(Counts(Whole(1, 4096), 2, 3)), only_with("shape", "checker")
    ] = (2, 2)
    """A checker's squares along each axis. Even counts tile."""
    points: Annotated[
        tuple[tuple[float, ...], ...] | None,
        checked(Several(Several(FRACTION, 2, 2), 3, 1000)),
        only_with("shape", "polygon"),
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


class Regions(Map):
    regions: tuple[Region, ...]
    """A list of regions. It may also stand alone, in place of this table. On an object they are
    projected, unless one of them has a z."""
    background: Annotated[float | None, checked(VALUE)] = None
    """The value outside them all. By default, the value that the key would have without a map."""

    def extremes(self) -> Iterator[float]:
        yield from (region.value for region in self.regions)
        if self.background is not None:
            yield self.background

    def values_at(self, places: Places, key: MapKey) -> np.ndarray:
        values = np.array(self.beyond(key.default))
        for region in self.regions:
            values = np.where(_inside(region, places), region.value, values)
        return values

    @property
    def is_projected(self) -> bool:
        lists = (
            (each.center, each.size or (), each.direction, each.count) for each in self.regions
        )
        return self.project is not None or all(len(n) < 3 for own in lists for n in own)

    def beyond(self, default: float) -> float:
        return default if self.background is None else self.background

    @classmethod
    def with_defaults(cls, given: dict[str, Any], defaults: dict[str, Any]) -> dict[str, Any]:
        if not isinstance(listed := given["regions"], list | tuple):
            return given
        return given | {"regions": [defaults | r if isinstance(r, dict) else r for r in listed]}


def _inside(region: Region, places: Places) -> np.ndarray:
    slack = 1e-12  # A cell's center exactly on an edge is inside, on both sides alike.
    if region.shape == "rectangle":
        center = (*region.center, 0.5)
        pairs = zip(places.offsets_from(center, region.seamless), region.size or (), strict=False)
        return reduce(np.logical_and, (offset <= side / 2 + slack for offset, side in pairs))
    if region.shape in ("disc", "ring"):
        distance = places.distance_from(region.center, region.seamless)
        hole = region.inner if region.shape == "ring" else None
        return (distance <= (region.radius or 0) + slack) & (distance >= (hole or 0) - slack)
    if region.shape == "band":
        offset = places.phase(region.direction) - region.at
        offset = offset - np.rint(offset) if region.seamless else offset
        return np.asarray(np.abs(offset) <= region.width / 2 + slack)
    if region.shape == "checker":
        squares = (np.floor(axis * n) for axis, n in zip(places.axes, region.count, strict=False))
        return np.asarray(reduce(np.add, squares) % 2 == 0)
    if region.shape == "polygon":
        return _in_polygon(np.array(region.points), places, region.seamless and places.wraps)
    return np.array(True)


def _in_polygon(points: np.ndarray, places: Places, wraps: bool) -> np.ndarray:
    """By the even-odd rule, for each copy of the tile that the polygon reaches into."""
    x, y = places.axes[:2]
    inside = np.zeros(np.broadcast_shapes(x.shape, y.shape), bool)
    spans = zip(np.floor(points.min(axis=0)), np.ceil(points.max(axis=0)), strict=True)
    copies = product(*(range(int(low), int(high)) for low, high in spans)) if wraps else [(0, 0)]
    for copy in copies:
        odd = np.zeros_like(inside)
        corners = points - copy
        for (x0, y0), (x1, y1) in zip(corners, np.roll(corners, 1, axis=0), strict=True):
            rows = ((y0 > y) != (y1 > y)).ravel()
            if rows.any():
                odd[rows] ^= np.broadcast_to(x, odd.shape)[rows] < x0 + (y[rows] - y0) * (
                    x1 - x0
                ) / (y1 - y0)
        inside |= odd
    return inside
