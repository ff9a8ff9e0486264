"""A threshold rule in whole numbers: what every method of the engine computes."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from math import gcd, prod
from typing import Protocol

import numpy as np

from artkit.errors import ArtkitError

# The columns of a tally, which has a row for each update.
CHANGED, BORN, REVERSED = range(3)
_TINY = 8


class Stepper(Protocol):
    """One way to run a rule on one device."""

    def load(self, cells: np.ndarray) -> None:
        """Continue from these cells."""

    def cells(self) -> np.ndarray:
        """A copy of the cells as they stand."""

    def advance(self, most: int) -> np.ndarray:
        """Make between one and `most` updates, and tally each.

        A row counts the cells that changed, those of them that turned on, and those of them
        that also changed in the update before. An update that reaches equilibrium or closes a
        two-cycle is always the last row.
        """


@dataclass(frozen=True, eq=False)
class Term:
    """Each on cell sends `weights`, centered on itself and multiplied by its own `gain`.

    In a rule with levels, `weights` has one more axis in front, and the cell's level picks from it.
    """

    weights: np.ndarray
    gain: np.ndarray | None = None

    @property
    def largest_gain(self) -> int:
        """The largest gain, without its sign."""
        return 1 if self.gain is None else max(int(self.gain.max()), -int(self.gain.min()))

    def reach(self, by_level: bool = False) -> int:
        """No sum of this term lies further from zero."""
        most = np.maximum(self.weights.max(axis=0) if by_level else self.weights, 0)
        least = np.minimum(self.weights.min(axis=0) if by_level else self.weights, 0)
        total = most.sum(dtype=np.float64) - least.sum(dtype=np.float64)
        if total >= 2.0**62:
            return int(total)
        plus, minus = int(most.sum()), -int(least.sum())
        return max(plus, minus) if self.gain is None else (plus + minus) * self.largest_gain


@dataclass(frozen=True, eq=False)
class Stencil:
    """A term laid on the torus, on three axes: `weights[i]` goes to the offset `i + origin`."""

    weights: np.ndarray
    origin: tuple[int, ...]
    gain: np.ndarray | None

    @property
    def rims(self) -> np.ndarray:
        """The weights' differences along the first axis, which are zero everywhere else."""
        return np.diff(self.weights, axis=0, prepend=0, append=0)

    @cached_property
    def values(self) -> list[int]:
        """The distinct weights, without zero."""
        flat = self.weights.ravel()
        return [
            each for each in np.union1d(flat[0], flat[1:][flat[1:] != flat[:-1]]).tolist() if each
        ]

    @cached_property
    def norm(self) -> float:
        return float(np.linalg.norm(self.weights.astype(float)))

    def byte_parts(self) -> Iterator[tuple[int, np.ndarray]]:
        """(factor, part) pairs that add up to the weights, and whose parts are tiny."""
        if max(map(abs, self.values), default=0) <= _TINY:
            yield 1, self.weights.astype(np.int8)
        else:
            yield from ((value, (self.weights == value).view(np.int8)) for value in self.values)


def as_volume(array: np.ndarray) -> np.ndarray:
    """View a tile as a volume one cell deep, so that one set of kernels serves both."""
    return array if array.ndim == 3 else array[:, None, :]


def lay_out(weights: np.ndarray, volume: tuple[int, ...]) -> tuple[np.ndarray, tuple[int, ...]]:
    """Trim centered weights, wrap those wider than the grid, and give their corner's offset."""
    origin = []
    for axis, side in enumerate(volume, -3):
        weights = np.moveaxis(weights, axis, 0)
        used = np.flatnonzero(weights.any(axis=tuple(range(1, weights.ndim))))
        first, last = (int(used[0]), int(used[-1])) if used.size else (0, 0)
        origin.append(first - len(weights) // 2)
        weights = weights[first : last + 1]
        if len(weights) > side:
            laps, weights = weights, weights[:side].copy()
            for lap in range(side, len(laps), side):
                weights[: len(laps) - lap] += laps[lap : lap + side]
        weights = np.moveaxis(weights, 0, axis)
    return np.ascontiguousarray(weights), tuple(origin)


@dataclass(frozen=True, eq=False)
class Rule:
    """A cell is on where the terms sum to more than `threshold` and `allowed` does not forbid it.

    Gains, `threshold`, `allowed` and `levels` have the grid's number of axes and broadcast against
    it.
    """

    shape: tuple[int, ...]
    terms: tuple[Term, ...]
    threshold: np.ndarray
    keep_ties: bool = True
    allowed: np.ndarray | None = None
    levels: np.ndarray | None = None

    @property
    def size(self) -> int:
        return prod(self.shape)

    @property
    def volume(self) -> tuple[int, ...]:
        """The shape on three axes."""
        return self.shape if len(self.shape) == 3 else (self.shape[0], 1, self.shape[1])

    @cached_property
    def symmetric(self) -> bool:
        """Any two cells pull equally on each other, so the run ends in period 1 or 2."""
        return self.levels is None and all(
            term.gain is None and np.array_equal(term.weights, np.flip(term.weights))
            for term in self.terms
        )

    @cached_property
    def can_slide(self) -> bool:
        """The kernel is lopsided, and the rule is the same everywhere."""
        uniform = self.allowed is None and self.levels is None and np.ptp(self.threshold) == 0
        return bool(uniform) and not self.symmetric and all(t.gain is None for t in self.terms)

    @cached_property
    def unit(self) -> int:
        """The common factor of weights and thresholds. Dividing it out keeps the sums narrow."""
        arrays = [self.threshold, *(term.weights for term in self.terms)]
        return gcd(*(int(np.gcd.reduce(array, axis=None)) for array in arrays)) or 1

    @cached_property
    def _reach(self) -> int:
        terms = (Term(term.weights // self.unit, term.gain) for term in self.terms)
        return sum(term.reach(self.levels is not None) for term in terms)

    @property
    def cell_levels(self) -> np.ndarray:
        """On three axes, and all zero if the rule has none."""
        return np.zeros((1, 1, 1), np.uint16) if self.levels is None else as_volume(self.levels)

    @cached_property
    def dtype(self) -> np.dtype:
        """The narrowest integer that holds every sum, with room for a threshold just beyond."""
        for kind in (np.int16, np.int32, np.int64):
            if self._reach + 2 <= min(np.iinfo(kind).max, 2**61):
                return np.dtype(kind)
        raise ArtkitError(
            "w1, w2: the sums over this kernel would overflow 64 bits. "
            "Use smaller weights, or fewer decimal places."
        )

    @cached_property
    def limits(self) -> np.ndarray:
        """The threshold in the stencils' units. That of a forbidden cell is out of reach."""
        beyond = self._reach + 1
        limits = np.clip(self.threshold // self.unit, -beyond - 1, beyond).astype(self.dtype)
        if self.allowed is not None:
            limits = np.where(self.allowed, limits, self.dtype.type(beyond))
        return as_volume(limits)

    @cached_property
    def stencils(self) -> tuple[Stencil, ...]:
        return tuple(self._stencil(term) for term in self.terms)

    def _stencil(self, term: Term) -> Stencil:
        weights = term.weights if len(self.shape) == 3 else term.weights[..., None, :]
        weights, origin = lay_out(weights // self.unit, self.volume)
        gain = None if term.gain is None else as_volume(term.gain)
        return Stencil(weights, origin, gain)
