"""Cyclic symmetry: the mean of a grid over its turns about the center."""

from math import gcd

import numpy as np

from artkit.models.multiscale.turns import Turns


class Folds:
    """The mean is `exact` of `rough`. Half and quarter turns are exact, to the last bit; the
    other turns interpolate."""

    def __init__(self, shape: tuple[int, ...], count: int, steps: int = 1) -> None:
        self.quarters = gcd(count, 4)
        others = count // self.quarters
        self._turns = Turns(shape, count, others, steps) if others > 1 else None
        self.tiles = self._turns is None

    def rough(self, values: np.ndarray) -> np.ndarray:
        return values if self._turns is None else self._turns.mean(values)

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
