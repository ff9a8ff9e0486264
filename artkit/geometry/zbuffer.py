"""Which face is nearest at each pixel: a scanline rasterizer, as a kernel or in NumPy."""

import numpy as np

from artkit.compute.compiler import can_compile
from artkit.geometry.mesh import expand_runs

_BATCH = 2**21  # Rows, or pixels, handled at once.
_NOTHING = np.iinfo(np.int64).max


def _batches(counts: np.ndarray) -> list[np.ndarray]:
    used = np.flatnonzero(counts)
    return np.split(used, np.flatnonzero(np.diff(np.cumsum(counts[used]) // _BATCH)) + 1)


def rasterize(
    points: np.ndarray, faces: np.ndarray, side: int, culls: bool = False
) -> tuple[np.ndarray, np.ndarray]:
    """The nearest face at each pixel's center, or -1, and its depth, or infinity.

    `points` are (column, row, depth) in pixels, with depths from 0 to 4 * side. If it `culls`,
    faces that are seen from behind are left out.
    """
    if len(faces) and can_compile():
        from artkit.geometry import raster_kernel

        return raster_kernel.rasterize(points, faces, side, culls)
    nearest: np.ndarray = np.full(side * side, _NOTHING)
    unit = 2**28 / side
    rows = points[:, 1][faces]
    top = np.ceil(rows.min(axis=1).clip(0, side)).astype(int)
    heights = np.ceil(rows.max(axis=1).clip(0, side)).astype(int) - top
    if culls:
        a, b, c = (points[:, 0] + 1j * points[:, 1])[faces.T]
        heights *= ((b - a).conj() * (c - a)).imag < 0
    for batch in _batches(heights):
        order = np.argsort(rows[batch], axis=1)
        a, b, c = points[np.take_along_axis(faces[batch], order, axis=1).T]
        owner, y = expand_runs(top[batch], heights[batch])
        a, b, c = a[owner], b[owner], c[owner]
        upper = (y < b[:, 1])[:, None]
        one, other = _at_row(a, c, y), _at_row(np.where(upper, a, b), np.where(upper, b, c), y)
        swap = (one[:, 0] > other[:, 0])[:, None]
        left, right = np.where(swap, other, one), np.where(swap, one, other)
        first = np.ceil(left[:, 0].clip(0, side)).astype(int)
        widths = np.ceil(right[:, 0].clip(0, side)).astype(int) - first
        slope = (right[:, 2] - left[:, 2]) / np.maximum(right[:, 0] - left[:, 0], 1e-9)
        for spans in _batches(widths):
            span, x = expand_runs(first[spans], widths[spans])
            span = spans[span]
            depth = left[span, 2] + slope[span] * (x - left[span, 0])
            # Depth in the high bits and the face in the low ones: one minimum finds both.
            packed = (depth * unit).astype(np.int64) << 32 | batch[owner[span]]
            np.minimum.at(nearest, y[span] * side + x, packed)
    nearest = nearest.reshape(side, side)
    empty = nearest == _NOTHING
    return np.where(empty, -1, nearest & 0xFFFFFFFF), np.where(
        empty, np.inf, (nearest >> 32) / unit
    )


def _at_row(start: np.ndarray, end: np.ndarray, y: np.ndarray) -> np.ndarray:
    along = (y - start[:, 1]) / np.maximum(end[:, 1] - start[:, 1], 1e-12)
    return np.asarray(start + along[:, None] * (end - start))
