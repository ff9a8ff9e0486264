"""Cyclic symmetry: the mean of a grid over its turns about the center."""

from math import gcd, prod

import numpy as np
from scipy import sparse

from artkit.machine import in_parallel

_BAND = 2**15  # Cells.


def _turns(shape: tuple[int, ...], folds: int, count: int, first: int) -> sparse.csr_array:
    """For a band of cells: the mean over the first `count` of `folds` turns, read between cells.
    The corners read from the next tile."""
    height, width = shape
    y, x = np.divmod(np.arange(first, min(first + _BAND, height * width)), width)
    places, reads, weights = x - (width - 1) / 2 + 1j * (y - (height - 1) / 2), [], []
    for turn in range(count):
        spot = places * np.exp(1j * (2 * np.pi * turn / folds)) + complex(width - 1, height - 1) / 2
        (left, across), (top, down) = np.divmod(spot.real, 1), np.divmod(spot.imag, 1)
        for dy, dx in np.ndindex(2, 2):
            reads.append(((top + dy) % height * width + (left + dx) % width).astype(np.int32))
            weights.append((abs(1 - dx - across) * abs(1 - dy - down)).astype(np.float32))
    starts = np.arange(len(places) + 1, dtype=np.int32) * len(reads)
    entries = (np.column_stack(weights).ravel(), np.column_stack(reads).ravel(), starts)
    matrix = sparse.csr_array(entries, shape=(len(places), height * width)) / count
    matrix.eliminate_zeros()
    return matrix


class Folds:
    """The mean is `exact` of `rough`. Half and quarter turns are exact, to the last bit; the
    other turns interpolate."""

    def __init__(self, shape: tuple[int, ...], count: int) -> None:
        self.quarters = gcd(count, 4)
        self.tiles = (others := count // self.quarters) == 1
        firsts = range(0, 0 if self.tiles else prod(shape), _BAND)
        self._bands = in_parallel(lambda first: _turns(shape, count, others, first), firsts)

    def rough(self, values: np.ndarray) -> np.ndarray:
        if self.tiles:
            return values
        precise = values.ravel().astype(float)
        bands = in_parallel(lambda matrix: matrix @ precise, self._bands)
        return np.concatenate(bands, dtype=np.float32).reshape(values.shape)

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
