"""The two substances as they lie in memory, and their updates in NumPy."""

from math import prod

import numpy as np

from artkit.compute.vectors import aligned
from artkit.machine import threads
from artkit.models.gray_scott.equations import RATES, TRACE, updated
from artkit.models.gray_scott.setup import Rates

LANES, BAND, AT_ONCE = 8, 64, 8  # Cells, rows and steps.


class Sheet:
    """`state` has the rows twice over, with the present ones from `first`; and then some spare rows
    for each of the `workers`."""

    def __init__(self, shape: tuple[int, ...], rates: Rates) -> None:
        self.shape, self.rows, self.first = shape, prod(shape[:-1]), 0
        self.workers = min(threads(), -(-self.rows // BAND))
        rows = 2 * self.rows + 2 * self.workers * (BAND + 2 * AT_ONCE) * (len(shape) == 2)
        self.state = aligned((rows, 2, shape[-1] + -shape[-1] % LANES + 2 * LANES), np.float32)
        cells, self.weights = rates.cells.reshape(RATES, -1), rates.weights
        self.rates = np.pad(cells, ((0, 0), (0, LANES * (cells.shape[1] > 1))))

    @property
    def substances(self) -> tuple[np.ndarray, np.ndarray]:
        """To read, or to change and then `wrap`."""
        rows = self.state[self.first : self.first + self.rows, :, LANES : self.shape[-1] + LANES]
        return rows[:, 0].reshape(self.shape), rows[:, 1].reshape(self.shape)

    def wrap(self) -> None:
        state, width = self.state[self.first : self.first + self.rows], self.shape[-1]
        state[..., [LANES - 1, LANES + width]] = state[..., [LANES + width - 1, LANES]]

    def advance_in_numpy(self, count: int) -> None:
        a, b = self.substances
        mapped = self.rates.shape[1] > 1
        rates = self.rates[:, :-LANES].reshape(RATES, *self.shape) if mapped else self.rates[:, 0]
        for _ in range(count):
            values = [a, *_neighbors(a), b, *_neighbors(b)]
            values[-1] = values[-1] / 2
            new = updated(*values, *rates, *self.weights)
            np.clip(new[0], 0, 1, out=a)
            np.multiply(np.minimum(new[1], 1), new[1] > TRACE, out=b)


def _neighbors(values: np.ndarray) -> tuple[np.ndarray, ...]:
    wide = np.pad(values, [(0, 0)] * (values.ndim - 2) + [(1, 1)] * 2, "wrap")
    x, y = wide[..., 1:-1, :-2] + wide[..., 1:-1, 2:], wide[..., :-2, 1:-1] + wide[..., 2:, 1:-1]
    diagonals = wide[..., :-2, :-2] + wide[..., 2:, 2:], wide[..., :-2, 2:] + wide[..., 2:, :-2]
    if values.ndim == 2:
        return x, y, *diagonals, np.zeros((), np.float32)
    layer = 0.1 * values + 0.05 * (x + y)
    return x, y, *diagonals, np.roll(layer, 1, 0) + np.roll(layer, -1, 0) - 0.6 * values
