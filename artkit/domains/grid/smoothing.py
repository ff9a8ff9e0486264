"""Continuous fields from cells that are only on or off."""

from math import prod

import numpy as np
import scipy

from artkit.inputs.images.exact import feature_width
from artkit.machine import in_parallel, require_memory

_FLOOR = 0.004  # How close to the edge a cell's center may come, in the field's own units.
_PIECE, _WIDE = 2**16, 24
_SMALLER = "Use a smaller size."


def blur(values: np.ndarray, sigma: float, wraps: tuple[bool, ...]) -> np.ndarray:
    """A Gaussian blur, in pieces that stay in the cache. Only a wide one is left to SciPy."""
    reach = int(3 * sigma + 0.5)
    if reach > _WIDE:
        modes = ["wrap" if wrap else "reflect" for wrap in wraps]
        return np.asarray(scipy.ndimage.gaussian_filter(values, sigma, mode=modes, radius=reach))
    weights = np.exp(-0.5 * (np.arange(reach + 1) / sigma) ** 2)
    weights = (weights / (2 * weights.sum() - 1)).astype(np.float32)
    reads = [
        np.pad(np.arange(side), reach, "wrap" if wrap else "symmetric")
        for side, wrap in zip(values.shape, wraps, strict=True)
    ]
    blurred, thickness = np.empty_like(values), max(1, _PIECE // values[0].size)

    def piece(first: int) -> None:
        part = values[reads[0][first : first + thickness + 2 * reach]]
        for axis in range(values.ndim):
            part = _weighed(part.take(reads[axis], axis) if axis else part, weights, axis)
        blurred[first : first + thickness] = part

    starts = range(0, len(values), thickness)
    in_parallel(piece, starts) if values.size > 8 * _PIECE else list(map(piece, starts))
    return blurred


def _weighed(wide: np.ndarray, weights: np.ndarray, axis: int) -> np.ndarray:
    """Along an axis that has margins. Flat, each pair of taps is one long run."""
    reach, stride, flat = len(weights) - 1, prod(wide.shape[axis + 1 :]), wide.reshape(-1)
    whole, length = np.empty_like(flat), len(flat) - 2 * reach * stride
    total, pair = whole[:length], np.empty_like(flat[:length])
    np.multiply(flat[reach * stride :][:length], weights[0], out=total)
    for tap in range(1, reach + 1):
        before, after = (flat[(reach + way) * stride :][:length] for way in (-tap, tap))
        total += np.multiply(np.add(before, after, out=pair), weights[tap], out=pair)
    return whole.reshape(wide.shape)[(slice(None),) * axis + (slice(wide.shape[axis] - 2 * reach),)]


def with_signs_of(values: np.ndarray, cells: np.ndarray, floor: float) -> np.ndarray:
    """`values`, moved where needed to lie at least `floor` on their cell's side of zero."""
    values = values.astype(np.float32, copy=False)
    return np.where(cells, np.maximum(values, floor), np.minimum(values, -floor))


def to_unit_range(values: np.ndarray, like: np.ndarray | None = None) -> np.ndarray:
    """The smooth curve that takes the least value to 0, zero to a half, and the greatest to 1; or
    those of the values that it is to be `like`."""
    like, values = (values, values) if like is None else (like, values.clip(like.min(), like.max()))
    low, high = float(like.min()), float(like.max())
    if low >= 0 or high <= 0:
        return np.full(values.shape, float(high > 0), np.float32)
    rise = (values - low) * high
    return np.asarray(rise / (rise + (values - high) * low), np.float32)


def smooth_field(cells: np.ndarray, wraps: tuple[bool, ...], is_true: bool = True) -> np.ndarray:
    """A field near 1 and -1 whose zero level runs smoothly between the on and the off cells.

    The blur is as wide as the features allow. Blurring what it lost, and adding that back, keeps
    curves from shrinking. If it `is_true` to the cells, those that still end on the wrong side pull
    the edge over gently.
    """
    require_memory(28 * cells.size, "size", _SMALLER)
    sigma = float(np.clip(feature_width(cells) / 4.5, 0.5, 3.0))
    signs = np.where(cells, np.float32(1), np.float32(-1))
    field = blur(signs, sigma, wraps)
    field += blur(signs - field, sigma, wraps)
    if not is_true:
        return field
    for width in (0.9 * sigma, 0.7 * sigma, 0.5 * sigma, 0.4 * sigma, 0.3 * sigma):
        missing = with_signs_of(field, cells, 3 * _FLOOR) - field
        if not missing.any():
            break
        field += blur(missing, width, wraps) * np.float32(max(1, 2 * width) ** (cells.ndim - 1))
    return with_signs_of(field, cells, _FLOOR)


def signed_distance(field: np.ndarray, wraps: tuple[bool, ...]) -> np.ndarray:
    """The distance to the zero level of `field`, to a fraction of a cell, across the seams."""
    require_memory(100 * field.size, "size", _SMALLER)
    cells = field > 0
    if cells.all() or not cells.any():
        return np.where(cells, np.float32(max(field.shape)), np.float32(-max(field.shape)))
    margin = int(2 * feature_width(cells)) + 4
    while True:
        margins = np.minimum(margin, np.array(field.shape) // 2 + 2) * wraps
        wide = np.pad(field, [(each, each) for each in margins], "wrap")
        inside = tuple(slice(m, m + side) for m, side in zip(margins, field.shape, strict=True))
        distance = _distance(wide, inside)
        if _beyond(distance, wraps) < margin - 2 or margin > max(field.shape) / 2:
            return with_signs_of(
                blur(np.where(cells, distance, -distance), 0.6, wraps), cells, 1e-3
            )
        margin = int(distance.max()) + 4


def _beyond(distance: np.ndarray, wraps: tuple[bool, ...]) -> float:
    """How far past a seam any cell may have to look."""
    most = 0.0
    for axis in np.flatnonzero(wraps):
        furthest = distance.max(axis=tuple(np.delete(np.arange(distance.ndim), axis)))
        inward = np.arange(len(furthest))
        most = max(most, (furthest - np.minimum(inward, inward[::-1])).max())
    return most


def _distance(field: np.ndarray, inside: tuple[slice, ...]) -> np.ndarray:
    """Each cell beside the edge finds a patch of it; every cell measures to the nearest patch."""
    slopes = [scipy.ndimage.correlate1d(field, [-1, 0, 1], axis) for axis in range(field.ndim)]
    steepness = np.sqrt(sum(slope**2 for slope in slopes)) + np.float32(1e-12)
    # Measure along the axis that crosses the edge most squarely, as marching cubes will.
    reach, squarest = np.zeros_like(field), np.zeros_like(field)
    for axis, slope in enumerate(slopes):
        cosine = np.maximum(np.abs(slope) / steepness, 0.3)
        for weights in ([1, 0, 0], [0, 0, 1]):
            neighbor = scipy.ndimage.correlate1d(field, weights, axis, mode="nearest")
            better = np.nonzero(((field > 0) != (neighbor > 0)) & (cosine > squarest))
            squarest[better] = cosine[better]
            reach[better] = (
                -field[better] / np.abs(field[better] - neighbor[better]) * cosine[better]
            )
    beside = squarest > 0
    nearest = scipy.ndimage.distance_transform_edt(
        ~beside, return_distances=False, return_indices=True
    )
    nearest = tuple(indices[inside] for indices in nearest)
    squared, along = (np.zeros(nearest[0].shape, np.float32) for _ in range(2))
    for slope, indices, here in zip(slopes, nearest, np.ogrid[inside], strict=True):
        offset = (indices - here).astype(np.float32)
        squared += offset**2
        along += offset * (slope / steepness)[nearest]
    sideways = np.sqrt(np.maximum(squared - along**2, 0))
    return np.hypot(along + reach[nearest], np.maximum(sideways - 1, 0))
