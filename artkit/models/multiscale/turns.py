"""The mean of a grid over turns that fall between its cells.

A sparse product defines it, to the last bit. A long run gets the same bits sooner from a kernel.
"""

from functools import cached_property
from math import prod

import numpy as np
from scipy import sparse

from artkit.compute.devices import can_compile
from artkit.compute.vectors import INDEX
from artkit.machine import in_parallel, threads

_BAND = 2**15  # Cells.
_WORTH_A_KERNEL = 10**8  # Squares that a thread reads in the time that a kernel takes to load.


class Turns:
    """The first `count` of `folds` turns about the center, to be taken so many `times`. The
    corners read from the next tile.

    For each cell and each turn but the first, which is no turn, it holds a square of four cells:
    the first of them, in rows that are one cell longer, and their weights column by column.
    """

    def __init__(self, shape: tuple[int, ...], folds: int, count: int, times: int) -> None:
        self._shape, cells = shape, prod(shape)
        fits = 4 * cells * count < INDEX
        self._long = fits and cells * count * times > _WORTH_A_KERNEL * threads()
        self._corners = np.empty((cells, count - 1), np.int32)
        self._weights = np.empty((cells, count - 1, 2, 2), np.float32)
        self._bands = [range(first, min(first + _BAND, cells)) for first in range(0, cells, _BAND)]
        in_parallel(lambda band: self._lay_out(band, folds), self._bands)

    def _lay_out(self, band: range, folds: int) -> None:
        (height, width), part = self._shape, np.s_[band.start : band.stop]
        y, x = np.divmod(np.arange(band.start, band.stop), width)
        places = x - (width - 1) / 2 + 1j * (y - (height - 1) / 2)
        for turn in range(self._corners.shape[1]):
            spot = places * np.exp(1j * (2 * np.pi * (turn + 1) / folds))
            spot += complex(width - 1, height - 1) / 2
            left, top = np.floor(spot.real), np.floor(spot.imag)
            row, column = top.astype(np.int32) % height, left.astype(np.int32) % width
            self._corners[part, turn] = row * (width + 1) + column
            across, down = spot.real - left, spot.imag - top
            for dx, dy in np.ndindex(2, 2):
                self._weights[part, turn, dx, dy] = abs(1 - dx - across) * abs(1 - dy - down)

    def _matrix(self, cells: np.ndarray) -> sparse.csr_array:
        """The rows of the product for those cells."""
        (height, width), count = self._shape, self._corners.shape[1] + 1
        corners = np.column_stack([cells + cells // width, self._corners[cells]]).astype(np.int32)
        row, column = np.divmod(corners, width + 1)
        reads = [(row + dy) % height * width + (column + dx) % width for dy, dx in np.ndindex(2, 2)]
        weights = np.zeros((len(cells), count, 2, 2), np.float32)
        weights[:, 0, 0, 0], weights[:, 1:] = 1, self._weights[cells].swapaxes(2, 3)
        starts = np.arange(len(cells) + 1, dtype=np.int32) * 4 * count
        entries = (weights.ravel(), np.stack(reads, axis=-1).ravel(), starts)
        matrix = sparse.csr_array(entries, shape=(len(cells), height * width)) / count
        matrix.eliminate_zeros()
        return matrix

    @cached_property
    def _matrices(self) -> list[sparse.csr_array]:
        return in_parallel(lambda band: self._matrix(np.arange(band.start, band.stop)), self._bands)

    def mean(self, values: np.ndarray) -> np.ndarray:
        if self._long and can_compile():
            from artkit.models.multiscale.turn_kernel import turned_mean

            mean = turned_mean(values, self._corners, self._weights)
            if len(doubtful := np.flatnonzero(np.isnan(mean))):
                mean.flat[doubtful] = self._matrix(doubtful) @ values.ravel()
            return mean
        precise = values.ravel().astype(float)
        bands = in_parallel(lambda matrix: matrix @ precise, self._matrices)
        return np.concatenate(bands, dtype=np.float32).reshape(values.shape)
