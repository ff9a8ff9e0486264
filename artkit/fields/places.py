"""The positions at which a field is read: the cells of a grid, or any points on an object."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, reduce

import numpy as np
import scipy

Size = tuple[int, ...]
# From points of an object to places on a flat sheet: millimeters to the right, plus 1j times down.
Flattening = Callable[[np.ndarray], np.ndarray]


class Places:
    """Positions in a box with these `sides`. `axes` are their x, y and perhaps z, as fractions of
    the box, in arrays that broadcast together. If it `wraps`, its opposite sides are joined."""

    wraps: bool
    depths: np.ndarray = np.zeros(1)  # Under a form's skin, from 0 to 1 at its deepest.

    @property
    def axes(self) -> list[np.ndarray]:
        raise NotImplementedError

    @property
    def sides(self) -> tuple[float, ...]:
        raise NotImplementedError

    def raster(self, longest: int) -> Size:
        """The size of a grid over the box, for values that are made on one and then `read`."""
        return tuple(max(round(longest * side / max(self.sides)), 2) for side in self.sides)

    def read(self, values: np.ndarray, smooth: bool = True) -> np.ndarray:
        """From an array that spans the box, indexed [y, x] or [z, y, x]."""
        return read_array(values, self.axes, smooth)

    def offsets_from(self, center: tuple[float, ...], seamless: bool) -> list[np.ndarray]:
        """How far each place is from a point along each axis that the point has."""
        offsets = [np.abs(axis - at) for axis, at in zip(self.axes, center, strict=False)]
        return [np.abs(n - np.rint(n)) for n in offsets] if seamless and self.wraps else offsets

    def distance_from(self, center: tuple[float, ...], seamless: bool) -> np.ndarray:
        """In fractions of the shorter side, so that discs are round in any box."""
        offsets = self.offsets_from(center, seamless)
        sides = self.sides[: len(offsets)]
        squares = ((offset * side) ** 2 for offset, side in zip(offsets, sides, strict=True))
        return np.asarray(np.sqrt(reduce(np.add, squares)) / min(sides))

    def phase(self, direction: tuple[int, ...]) -> np.ndarray:
        """In turns, of a plane wave that fits so many times along each axis."""
        terms = (n * axis for n, axis in zip(direction, self.axes, strict=False) if n)
        return reduce(np.add, terms, np.zeros(1))


@dataclass(frozen=True)
class Grid(Places):
    """The centers of the cells of a tile or a volume."""

    size: Size
    wraps = True

    @property
    def axes(self) -> list[np.ndarray]:
        return [
            ((np.arange(side) + 0.5) / side).reshape((side,) + (1,) * axis)
            for axis, side in enumerate(self.size)
        ]

    @property
    def sides(self) -> Size:
        return self.size

    def raster(self, longest: int) -> Size:
        return self.size

    def read(self, values: np.ndarray, smooth: bool = True) -> np.ndarray:
        fits = values.shape == self.size[: values.ndim][::-1]
        return values if fits else super().read(values, smooth)


@dataclass(frozen=True, eq=False)
class OnObject(Places):
    """`points` of an object in millimeters, about `pitch` apart, with z up.

    `bounds` are the corners of its box. `ways` run along the surface where an angle is zero.
    `is_seen_from` marks the points that nothing hides from a direction. `texture` gives the
    flattening by the object's texture coordinates and the width of that texture, if it has any.
    """

    points: np.ndarray
    normals: np.ndarray
    bounds: np.ndarray
    pitch: float
    ways: Callable[[], np.ndarray]
    is_seen_from: Callable[[np.ndarray], np.ndarray]
    texture: Callable[[], tuple[Flattening, float] | None]
    depths: np.ndarray = field(default_factory=lambda: np.zeros(1))
    wraps = False

    @cached_property
    def axes(self) -> list[np.ndarray]:
        return list(((self.points - self.bounds[0]) / self.sides).clip(0, 1).T)

    @property
    def sides(self) -> tuple[float, ...]:
        return tuple(np.ptp(self.bounds, axis=0).tolist())


def read_array(
    values: np.ndarray, axes: list[np.ndarray], smooth: bool, tiles: bool = False
) -> np.ndarray:
    """Interpolate an array at fractions of its width, height and depth, or take the nearest."""
    indices = [axis * side - 0.5 for axis, side in zip(axes, values.shape[::-1], strict=False)]
    mode = "grid-wrap" if tiles else "nearest"
    at = np.broadcast_arrays(*indices[::-1])
    return scipy.ndimage.map_coordinates(values, at, float, order=int(smooth), mode=mode)
