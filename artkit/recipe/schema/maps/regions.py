"""A map of regions."""

from collections.abc import Iterator
from functools import reduce
from itertools import product
from typing import Annotated, Any, Self

import numpy as np
from pydantic import model_validator

from artkit.recipe.schema.maps.base import (
    FRACTION,
    VALUE,
    Grid,
    Map,
    Point,
    Reach,
    Size,
    Value,
    Way,
    axes,
    distance_from,
    offsets_from,
    wave_phase,
)
from artkit.recipe.schema.values import (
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
    at: Annotated[float, checked(FRACTION)] = 0.5
    """The middle of a band, as a fraction of the way from one band's start to the next."""
    width: Annotated[float, checked(Number(0, 1))] = 0.5
    """The share of the tile that the bands cover."""
    count: Annotated[tuple[int, ...], checked(Counts(Whole(1, 4096), 2, 3))] = (2, 2)
    """A checker's squares along each axis. Even counts tile."""
    points: Annotated[
        tuple[tuple[float, ...], ...] | None, checked(Several(Several(FRACTION, 2, 2), 3, 1000))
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
    """A list of regions. It may also stand alone, in place of this table."""
    background: Annotated[float | None, checked(VALUE)] = None
    """The value outside them all. By default, the value that the key would have without a map."""

    def extremes(self) -> Iterator[float]:
        yield from (region.value for region in self.regions)
        if self.background is not None:
            yield self.background

    def values_on(self, grid: Grid) -> np.ndarray:
        values = np.array(grid.default if self.background is None else self.background)
        for region in self.regions:
            values = np.where(_inside(region, grid.size), region.value, values)
        return values

    @classmethod
    def with_defaults(cls, given: dict[str, Any], defaults: dict[str, Any]) -> dict[str, Any]:
        if not isinstance(listed := given["regions"], list | tuple):
            return given
        return given | {"regions": [defaults | r if isinstance(r, dict) else r for r in listed]}


def _inside(region: Region, size: Size) -> np.ndarray:
    slack = 1e-12  # A cell's center exactly on an edge is inside, on both sides alike.
    if region.shape == "rectangle":
        center = (*region.center, 0.5)
        pairs = zip(offsets_from(center, size, region.seamless), region.size or (), strict=False)
        return reduce(np.logical_and, (offset <= side / 2 + slack for offset, side in pairs))
    if region.shape in ("disc", "ring"):
        distance = distance_from(region.center, size, region.seamless)
        hole = region.inner if region.shape == "ring" else None
        return (distance <= (region.radius or 0) + slack) & (distance >= (hole or 0) - slack)
    if region.shape == "band":
        offset = wave_phase(region.direction, size) - region.at
        offset = offset - np.rint(offset) if region.seamless else offset
        return np.asarray(np.abs(offset) <= region.width / 2 + slack)
    if region.shape == "checker":
        squares = (np.floor(axis * n) for axis, n in zip(axes(size), region.count, strict=False))
        return np.asarray(reduce(np.add, squares) % 2 == 0)
    if region.shape == "polygon":
        return _in_polygon(np.array(region.points), size, region.seamless)
    return np.array(True)


def _in_polygon(points: np.ndarray, size: Size, wraps: bool) -> np.ndarray:
    """By the even-odd rule, for each copy of the tile that the polygon reaches into."""
    x, y = axes(size)[:2]
    inside = np.zeros((size[1], size[0]), bool)
    spans = zip(np.floor(points.min(axis=0)), np.ceil(points.max(axis=0)), strict=True)
    copies = product(*(range(int(low), int(high)) for low, high in spans)) if wraps else [(0, 0)]
    for copy in copies:
        odd = np.zeros_like(inside)
        corners = points - copy
        for (x0, y0), (x1, y1) in zip(corners, np.roll(corners, 1, axis=0), strict=True):
            rows = ((y0 > y) != (y1 > y))[:, 0]
            if rows.any():
                odd[rows] ^= x < x0 + (y[rows] - y0) * (x1 - x0) / (y1 - y0)
        inside |= odd
    return inside
