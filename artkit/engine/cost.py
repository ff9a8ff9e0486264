"""The cost model: what a step takes by each method, in nanoseconds on one core.

The constants come from the benchmark's machine. Only their ratios matter, and a wrong guess
costs time, never cells.
"""

from bisect import bisect_left
from dataclasses import dataclass
from math import inf, log2, prod

import numpy as np

from artkit.engine.lanes import BLOCK, INDEX, WIDE, pitch
from artkit.engine.rule import Rule, Stencil
from artkit.engine.running_plan import changes
from artkit.machine import threads

_VECTOR_ADD = 0.7  # 64 bytes into a running sum.
_VECTOR_PASS = 50.0  # Gathering, weighing and storing 64 cells.
_FOURIER_CELL = 1.1  # For each cell and each doubling of the grid.
_STAMP_BLOCK = 2.7  # One block of 16-bit sums.
_RIM_CELL = 0.7  # Adding to one cell of a sheet.
_SHEET_CELL = 0.3  # Adding a sheet to the sums, and deciding.
_LAUNCH = 150_000.0  # Calling a kernel.


@dataclass(frozen=True)
class Costs:
    """A whole step by sliding and by FFT; one flip by stamps and by rims; and the pass over all
    the planes that rims need besides."""

    running: float
    fourier: float
    flip: float
    launch: float = _LAUNCH
    rim: float = inf
    planes: float = 0.0

    def cheapest(self, flips: int, threads: int) -> str:
        """For sums that lack only this many flips: `busy`, `rims`, `stamps`, or `serial` stamps."""
        calls = 2 * threads * self.launch
        costs = {
            "serial": max(flips, 1) * self.flip * min(threads, 1.6),
            "stamps": max(flips, 1) * self.flip + calls,
            "rims": max(flips, 1) * self.rim + self.planes + calls,
            "busy": min(self.running, self.fourier) + calls,
        }
        return min(costs, key=lambda method: costs[method])

    def most_serial(self, threads: int) -> int:
        """Past this many flips, another method takes over from serial stamps."""
        return bisect_left(range(2**30), True, key=lambda n: self.cheapest(n, threads) != "serial")


def estimate(rule: Rule) -> Costs:
    running = flip = 0.0
    size = rule.dtype.itemsize
    if rule.levels is not None:
        return Costs(inf, inf, sum(_stamp_cost(each.weights[-1], size) for each in rule.stencils))
    for stencil in rule.stencils:
        rims = int(np.count_nonzero(changes(stencil)))
        running += _running_cost(rule, stencil, rims)
        flip += _stamp_cost(stencil.weights, size)
    fourier = len(rule.stencils) * rule.size * log2(rule.size + 1) * _FOURIER_CELL
    if any(_largest_factor(side) > 50 for side in rule.shape):
        fourier *= 2.5
    stencil, *others = rule.stencils
    if others or stencil.gain is not None or len(rule.shape) == 2 or not rims_fit(rule):
        return Costs(running, fourier, flip)
    # Each thread's first plane takes whole layers of the kernel.
    cells = rims + threads() * stencil.weights.size / 2 / rule.shape[0]
    return Costs(running, fourier, flip, rim=cells * _RIM_CELL, planes=rule.size * _SHEET_CELL)


def _stamp_cost(weights: np.ndarray, size: int) -> float:
    blocks = np.count_nonzero(weights.any(axis=2)) * (1 + weights.shape[2] / BLOCK)
    return float(20 + blocks * _STAMP_BLOCK * (1 + size / 2) / 2)


def _running_cost(rule: Rule, stencil: Stencil, rims: int) -> float:
    planes, rows, _ = rule.volume
    depth, tall, broad = stencil.weights.shape
    size = 1 if stencil.gain is None else rule.dtype.itemsize
    source = source_cells(rule, stencil)
    if source > INDEX or source * size > max(12 * rule.size, 2**26):
        return inf
    offsets = np.count_nonzero(stencil.weights.any(axis=0))
    # Mirror images share a group: two of them in a tile, and at least eight in a volume.
    adds = offsets + rims / (2 if tall == 1 else max(8, min(tall, broad)))
    weights = min(len(np.unique(stencil.weights[depth // 2 if tall > 1 else ...])), rims) * 2
    vectors = (planes + depth) * rows * -(-rule.volume[2] // WIDE)
    each = adds * size * _VECTOR_ADD + weights * rule.dtype.itemsize + _VECTOR_PASS * size
    return vectors * each


def source_cells(rule: Rule, stencil: Stencil) -> int:
    """The size of the wrapped copy of the grid that the running sums read."""
    planes, rows, width = rule.volume
    _, tall, broad = stencil.weights.shape
    return planes * (rows + tall - 1) * (pitch(width) + broad)


def rim_sheet_cells(rule: Rule) -> int:
    """The size of the sheets that rim updates write to: a plane with margins for each thread."""
    planes, rows, width = rule.volume
    _, tall, broad = rule.stencils[0].weights.shape
    return min(planes, threads()) * (rows + tall) * (width + broad + BLOCK)


def rims_fit(rule: Rule) -> bool:
    """Their kernel masks its indices with `INDEX`, so a larger sheet would wrap."""
    return len(rule.shape) == 3 and rim_sheet_cells(rule) <= INDEX


def fits_the_kernels(rule: Rule) -> bool:
    """They count cells in 32 bits, and mask the places of weights and gains with `INDEX`."""
    stencils = rule.stencils
    weights = sum(s.weights.size * (1 + BLOCK / s.weights.shape[-1]) for s in stencils)
    gains = sum(stencil.gain.size for stencil in stencils[:-1] if stencil.gain is not None)
    cells = prod(rule.volume[:2]) * pitch(rule.volume[2])
    return cells < 2**31 - 2**24 and weights + gains < INDEX


def memory(rule: Rule, fourier: bool) -> int:
    """About how many bytes a run holds at its peak."""
    size = rule.dtype.itemsize
    padded = prod(rule.volume[:2]) * pitch(rule.volume[2])
    held = padded * (1 + size * (1 + (rule.limits.size > 1))) + 2 * rule.size
    if not rule.symmetric:
        held += 8 * rule.size  # Checkpoints.
    if rule.levels is not None:
        return held + rule.size * (3 * size + 32 if fourier else 8)
    held += size * rim_sheet_cells(rule) * rims_fit(rule)
    if fourier:
        return held + 8 * rule.size * (1 + len(rule.stencils))
    return held + sum(
        source_cells(rule, stencil) * (1 if stencil.gain is None else 2 * size)
        for stencil in rule.stencils
    )


def _largest_factor(number: int) -> int:
    factor = 2
    while factor * factor <= number:
        if number % factor:
            factor += 1
        else:
            number //= factor
    return number
