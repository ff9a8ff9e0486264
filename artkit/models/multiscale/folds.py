"""Cyclic symmetry: the mean of a grid over its turns about the center."""

from collections.abc import Callable
from math import gcd

import numpy as np
from scipy import sparse


def fold_mean(shape: tuple[int, ...], folds: int) -> Callable[[np.ndarray], np.ndarray]:
    """Half and quarter turns are exact, to the last bit. Other turns interpolate."""
    exact = gcd(folds, 4)
    turns = _turns(shape, folds, folds // exact) if folds > exact else None

    def mean(values: np.ndarray) -> np.ndarray:
        if turns is not None:
            values = (turns @ values.ravel()).reshape(shape)
        if exact > 1:
            values = values + values[::-1, ::-1]
        if exact > 2:
            values = values + np.rot90(values)
        return np.ascontiguousarray(values / np.float32(folds)) if folds > 1 else values

    return mean


def _turns(shape: tuple[int, ...], folds: int, count: int) -> sparse.csr_array:
    """The sum over the first `count` of `folds` turns. The corners read from the next tile."""
    height, width = shape
    y, x = (axis - (side - 1) / 2 for axis, side in zip(np.indices(shape), shape, strict=True))
    columns, weights = [], []
    for angle in 2 * np.pi * np.arange(count) / folds:
        spot = (x + 1j * y).ravel() * np.exp(1j * angle) + complex(width - 1, height - 1) / 2
        (left, across), (top, down) = np.divmod(spot.real, 1), np.divmod(spot.imag, 1)
        for dy, dx in np.ndindex(2, 2):
            columns.append(((top + dy) % height * width + (left + dx) % width).astype(np.int32))
            weights.append((abs(1 - dx - across) * abs(1 - dy - down)).astype(np.float32))
    starts = np.arange(height * width + 1) * len(columns)
    entries = (np.column_stack(weights).ravel(), np.column_stack(columns).ravel(), starts)
    return sparse.csr_array(entries, shape=(height * width,) * 2)
