"""Lay a map over a grid."""

from functools import reduce
from itertools import product

import numpy as np

from artkit.errors import ArtkitError, dimensions
from artkit.inputs.images import WHITE, fit_image
from artkit.recipe.schema.maps import ArrayMap, Gradient, ImageMap, Map, Region, Regions

Size = tuple[int, ...]


def sample(value: float | Map, size: Size, key: str, default: float = 0.0) -> np.ndarray:
    """The value at each cell's center, in an array that broadcasts against the grid.

    Results are rounded to nine places, which hides the last bits of each machine's cosine.
    """
    if isinstance(value, ImageMap):
        values = value.black + (value.white - value.black) * _tones(value, size)
    elif isinstance(value, ArrayMap):
        values = _array(value, size, key)
    elif isinstance(value, Gradient):
        values = value.first + (value.last - value.first) * _progress(value, size)
    elif isinstance(value, Regions):
        values = np.array(default if value.background is None else value.background)
        for region in value.regions:
            values = np.where(_inside(region, size), region.value, values)
    else:
        return np.full((1,) * len(size), value)
    return np.round(values, 9).reshape((1,) * (len(size) - values.ndim) + values.shape)


def _tones(image: ImageMap, size: Size) -> np.ndarray:
    """0 for black to 1 for white."""
    gray = fit_image(image.image.data, (size[1], size[0]), image.fit)
    if image.levels == "plain" or gray.min() == gray.max():
        return gray / WHITE
    counts = np.bincount(gray.ravel())
    darker = (np.cumsum(counts) - counts / 2) / gray.size
    if image.levels == "even":
        return np.asarray(darker[gray])
    low, high = np.searchsorted(np.cumsum(counts), (gray.size / 100, gray.size * 0.99))
    if low == high:
        low, high = int(gray.min()), int(gray.max())
    return np.asarray(np.clip((gray - float(low)) / (high - low), 0, 1))


def _array(value: ArrayMap, size: Size, key: str) -> np.ndarray:
    data = value.array.data
    if data.shape not in (size[::-1], size[1::-1]):
        raise ArtkitError(
            f"{key}: {value.array.name} is {dimensions(data.shape[::-1])}, but size is "
            f"{dimensions(size)}. Make them agree; arrays are indexed [y, x] or [z, y, x]."
        )
    return data.astype(float)


def _axes(size: Size) -> list[np.ndarray]:
    """x, y and z of the cells' centers, as fractions of the tile."""
    return [
        ((np.arange(side) + 0.5) / side).reshape((side,) + (1,) * axis)
        for axis, side in enumerate(size)
    ]


def _offsets(center: tuple[float, ...], size: Size, wraps: bool) -> list[np.ndarray]:
    offsets = [np.abs(axis - at) for axis, at in zip(_axes(size), center, strict=False)]
    return [np.abs(offset - np.rint(offset)) for offset in offsets] if wraps else offsets


def _distance(center: tuple[float, ...], size: Size, wraps: bool) -> np.ndarray:
    """In fractions of the shorter side, so that discs are round on any tile."""
    offsets = _offsets(center, size, wraps)
    sides = size[: len(offsets)]
    squares = ((offset * side) ** 2 for offset, side in zip(offsets, sides, strict=True))
    return np.asarray(np.sqrt(reduce(np.add, squares)) / min(sides))


def _phase(direction: tuple[int, ...], size: Size) -> np.ndarray:
    terms = (n * axis for n, axis in zip(direction, _axes(size), strict=False) if n)
    return reduce(np.add, terms, np.zeros(1))


def _zigzag(turns: np.ndarray) -> np.ndarray:
    """0 at even numbers, 1 at odd ones, and straight between."""
    return np.asarray(1 - np.abs(turns % 2 - 1))


def _progress(gradient: Gradient, size: Size) -> np.ndarray:
    """0 at `from`, 1 at `to`."""
    if gradient.gradient == "radial":
        distance = _distance(gradient.center, size, gradient.seamless) / gradient.radius
        return _zigzag(np.minimum(distance, 1) * gradient.repeats)
    phase = _phase(gradient.direction, size)
    if gradient.seamless:
        ramp = _zigzag(2 * gradient.repeats * phase)
    else:
        counts = gradient.direction[: len(size)]
        phase = (phase - sum(min(n, 0) for n in counts)) / max(1, sum(map(abs, counts)))
        ramp = phase * gradient.repeats % 1
    return ramp if gradient.gradient == "linear" else (1 - np.cos(np.pi * ramp)) / 2


def _inside(region: Region, size: Size) -> np.ndarray:
    slack = 1e-12  # A cell's center exactly on an edge is inside, on both sides alike.
    if region.shape == "rectangle":
        center = (*region.center, 0.5)
        pairs = zip(_offsets(center, size, region.seamless), region.size or (), strict=False)
        return reduce(np.logical_and, (offset <= side / 2 + slack for offset, side in pairs))
    if region.shape in ("disc", "ring"):
        distance = _distance(region.center, size, region.seamless)
        hole = region.inner if region.shape == "ring" else None
        return (distance <= (region.radius or 0) + slack) & (distance >= (hole or 0) - slack)
    if region.shape == "band":
        offset = _phase(region.direction, size) - region.at
        offset = offset - np.rint(offset) if region.seamless else offset
        return np.asarray(np.abs(offset) <= region.width / 2 + slack)
    if region.shape == "checker":
        squares = (np.floor(axis * n) for axis, n in zip(_axes(size), region.count, strict=False))
        return np.asarray(reduce(np.add, squares) % 2 == 0)
    if region.shape == "polygon":
        return _in_polygon(np.array(region.points), size, region.seamless)
    return np.array(True)


def _in_polygon(points: np.ndarray, size: Size, wraps: bool) -> np.ndarray:
    """By the even-odd rule, for each copy of the tile that the polygon reaches into."""
    x, y = _axes(size)[:2]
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
