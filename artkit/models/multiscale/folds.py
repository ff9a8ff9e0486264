"""Cyclic symmetry: the mean of a grid over its turns about the center."""

from math import gcd

import numpy as np
from scipy import sparse

from artkit.machine import in_parallel

_BAND = 48  # Rows. Taken column by column, a band's turned reads stay in the cache.


class Folds:
    """The mean is `exact` of `rough`. Half and quarter turns are exact, to the last bit; the
    other turns interpolate."""

    def __init__(self, shape: tuple[int, ...], count: int) -> None:
        self.quarters = gcd(count, 4)
        others = count // self.quarters
        tops = range(0, shape[0] * (others > 1), _BAND)
        self._bands = in_parallel(lambda top: (top, _turns(shape, top, count, others)), tops)
        self.tiles = others == 1

    def rough(self, values: np.ndarray) -> np.ndarray:
        if self.tiles:
            return values
        mean = np.empty_like(values)

        def turn(band: tuple[int, sparse.csr_array]) -> None:
            top, turns = band
            mean[top : top + _BAND] = (turns @ values.ravel()).reshape(values.shape[1], -1).T

        in_parallel(turn, self._bands)
        return mean

    def exact(self, values: np.ndarray, part: tuple[slice, slice] = np.s_[:, :]) -> np.ndarray:
        """Only a `part` of it need be worked out."""
        if self.quarters == 1:
            return values[part]
        mean = _halfway(values[part], values[::-1, ::-1][part])
        if self.quarters == 2:
            return mean
        turned = np.rot90(values)
        return _halfway(mean, _halfway(turned[part], turned[::-1, ::-1][part]), mean)


def _halfway(one: np.ndarray, other: np.ndarray, out: np.ndarray | None = None) -> np.ndarray:
    total: np.ndarray = np.add(one, other, out=out)
    total *= 0.5
    return total


def _turns(shape: tuple[int, ...], first: int, folds: int, count: int) -> sparse.csr_array:
    """For a band of rows, the mean over the first `count` of `folds` turns. The corners read from
    the next tile."""
    height, width = shape
    x, y = np.mgrid[:width, first : min(first + _BAND, height)]
    places = (x - (width - 1) / 2 + 1j * (y - (height - 1) / 2)).ravel()
    columns, weights = [], []
    for angle in 2 * np.pi * np.arange(count) / folds:
        spot = places * np.exp(1j * angle) + complex(width - 1, height - 1) / 2
        left, top = np.floor(spot.real), np.floor(spot.imag)
        across, down = spot.real - left, spot.imag - top
        for dy, dx in np.ndindex(2, 2):
            row, column = (top.astype(np.int32) + dy) % height, (left.astype(np.int32) + dx) % width
            columns.append(row * width + column)
            weights.append((abs(1 - dx - across) * abs(1 - dy - down)).astype(np.float32))
    starts = np.arange(len(places) + 1, dtype=np.int32) * len(columns)
    entries = (np.column_stack(weights).ravel(), np.column_stack(columns).ravel(), starts)
    turns = sparse.csr_array(entries, shape=(len(places), height * width)) / count
    turns.eliminate_zeros()
    return turns
