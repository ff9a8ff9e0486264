"""A grid's mean over its turns, as a kernel. `multiscale/turns.py` makes the tables."""

import numpy as np

from artkit.compute import runtime
from artkit.compute.devices import KERNEL_LOCK
from artkit.compute.runtime import Array, Static, ti
from artkit.compute.vectors import INDEX


@ti.func
def _four(array: Static, start: int):
    return ti.Vector([ti.f64(array[(start & INDEX) + lane]) for lane in range(4)])


@ti.kernel
def _turn(
    grid: Array, pairs: Array, corners: Array, weights: Array, mean: Array, width: int,
    others: int, error: ti.f64, doubt: ti.f32,
):  # fmt: skip
    height = grid.shape[0] // width
    ti.loop_config(block_dim=32)
    for y in range(height):  # With the cell below beside each, a square is four in a row.
        row, below, first = y * width, (y + 1) % height * width, 2 * y * (width + 1)
        for x in range(width):
            pairs[first + 2 * x], pairs[first + 2 * x + 1] = grid[row + x], grid[below + x]
        pairs[first + 2 * width], pairs[first + 2 * width + 1] = grid[row], grid[below]
    share = 1.0 / (others + 1)
    ti.loop_config(block_dim=16)
    for y in range(height):
        for cell in range(y * width, y * width + width):
            total, entry = ti.Vector.zero(ti.f64, 4), cell * others
            while entry < cell * others + others:
                total = total + _four(pairs, 2 * corners[entry]) * _four(weights, 4 * entry)
                entry += 1
            value = (total.sum() + grid[cell]) * share
            low, high = ti.f32(value - error), ti.f32(value + error)
            mean[cell] = ti.select(low == high, high, doubt)


def turned_mean(values: np.ndarray, corners: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """NaN where another order of the additions might round to other 32 bits: a few cells in a
    million."""
    (height, width), others = values.shape, corners.shape[1]
    mean = np.empty((height, width), np.float32)
    pairs = np.empty((height, width + 1, 2), np.float32)
    error = float(max(values.max(), -values.min())) * (4 * others + 12) * 2.0**-52
    arrays = (values, pairs, corners, weights, mean)
    with KERNEL_LOCK:
        runtime.start("cpu")
        _turn(*(each.reshape(-1) for each in arrays), width, others, error, np.nan)
    return mean
