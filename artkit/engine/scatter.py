"""Kernels that vary over the grid, in NumPy alone: each flip scatters the rims of its own kernel,
and running totals along the first axis fill them in."""

import numpy as np

from artkit.engine.rule import Rule, Stencil

_CHUNK = 2**20


class ScatteredSums:
    def __init__(self, rule: Rule) -> None:
        assert rule.levels is not None
        self._rule, self._levels = rule, np.broadcast_to(rule.cell_levels, rule.volume)
        self._sent = np.zeros(rule.volume, np.uint8)
        self._sums = np.zeros(rule.volume, rule.dtype)

    def fill(self, state: np.ndarray, sums: np.ndarray) -> None:
        """The sums of `state`, from those of the state before."""
        flips = np.nonzero(state != self._sent)
        flips = tuple(each[np.argsort(self._levels[flips], kind="stable")] for each in flips)
        for stencil in self._rule.stencils:
            amounts = 2 * state[flips].astype(self._rule.dtype) - 1
            if stencil.gain is not None:
                amounts *= np.broadcast_to(stencil.gain, state.shape)[flips].astype(amounts.dtype)
            self._sums += self._sums_sent(stencil, flips, amounts)
        self._sent[...] = state
        sums[...] = self._sums

    def _sums_sent(
        self, stencil: Stencil, flips: tuple[np.ndarray, ...], amounts: np.ndarray
    ) -> np.ndarray:
        """Totals may wrap on the way, but every finished sum fits."""
        volume = self._rule.volume
        wide = np.zeros(np.add(volume, stencil.weights.shape[1:]), amounts.dtype)
        corners = np.ravel_multi_index(flips, wide.shape)
        ends = np.searchsorted(self._levels[flips], np.arange(len(stencil.weights) + 1))
        for level in np.flatnonzero(np.diff(ends)).tolist():
            rims = np.diff(stencil.weights[level], axis=0, prepend=0, append=0)
            taps = np.nonzero(rims)
            offsets, weights = np.ravel_multi_index(taps, wide.shape), rims[taps].astype(wide.dtype)
            stride = max(1, _CHUNK // max(len(offsets), 1))
            for first in range(ends[level], ends[level + 1], stride):
                part = slice(first, min(first + stride, ends[level + 1]))
                places, sent = corners[part, None] + offsets, amounts[part, None] * weights
                np.add.at(wide.reshape(-1), places.ravel(), sent.ravel())
        np.cumsum(wide, axis=0, dtype=wide.dtype, out=wide)
        for axis, side in enumerate(volume):
            lines = np.moveaxis(wide, axis, 0)
            lines[: len(lines) - side] += lines[side:]
            wide = np.moveaxis(lines[:side], 0, axis)
        return np.roll(wide, stencil.origin, (0, 1, 2))
