"""Cyclic symmetry: the mean of a grid over its turns about the center."""

from math import gcd

import numpy as np
from scipy import sparse


class Folds:
    """The mean is `exact` of `rough`. Half and quarter turns are exact, to the last bit; the
    other turns interpolate."""

    def __init__(self, shape: tuple[int, ...], count: int) -> None:
        self._quarters = gcd(count, 4)
        others = count // self._quarters
        self._turns = _turns(shape, count, others) / others if others > 1 else None
        self.tiles = self._turns is None

    def rough(self, values: np.ndarray) -> np.ndarray:
        if self._turns is None:
            return values
        return np.asarray(self._turns @ values.ravel(), np.float32).reshape(values.shape)

    def exact(self, values: np.ndarray) -> np.ndarray:
        if self._quarters > 1:
            values = (values + values[::-1, ::-1]) / 2
        if self._quarters > 2:
            values = (values + np.rot90(values)) / 2
        return np.ascontiguousarray(values)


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
