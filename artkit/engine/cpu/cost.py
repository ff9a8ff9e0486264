"""The cost model: what a step takes by each method, in nanoseconds on one core.

The constants come from the benchmark's machine. Only their ratios matter, and a wrong guess
costs time, never cells.
"""

from dataclasses import dataclass, replace
from math import inf, log2, prod

import numpy as np

from artkit.compute.vectors import INDEX
from artkit.engine.cpu.lanes import BLOCK, PACKED_ROWS, PACKED_WORDS, PIECE, WIDE, pitch, slab_rows
from artkit.engine.fourier_error import largest_factor, most_changes
from artkit.engine.rule import Rule, Stencil

_VECTOR_ADD = 0.7  # 64 bytes into a running sum.
_VECTOR_PASS = 50.0  # Gathering, weighing and storing 64 cells.
_FOURIER_CELL = 0.6  # For each cell and each doubling of the grid.
_LAUNCHES = 300_000.0  # The calls of a busy step. Stamps make many steps in one call.
_STAMP_PIECE, _STAMP_BYTE = 0.5, 0.45  # A piece; and each byte of a sum in it.
_STAMP_LAYER = 12.0  # Finding where one layer of a stamp goes.
_PACKED_PIECE, _PACKED_LAYER = 3.2, 4.0
_PACKED_BLOCK = 2.0  # What 32 cells cost in a step, beyond what they do with plain stamps.
_SECOND_KERNEL = 400_000.0  # What a step must save to repay the loading of one.
_MOST_VALUES = 12  # Distinct weights, each of which is a pass of packed stamps.
_SINGLE = 0.6  # A step by FFT in 32 bits, beside one in 64.


@dataclass(frozen=True)
class Costs:
    """A whole step by sliding and by FFT; one flip by stamps; the least work in a step that is
    worth sharing among threads; and one flip, and the rest of a step, by packed stamps. Up
    to `most_changes` flips, the FFT needs only 32 bits."""

    running: float
    fourier: float
    flip: float
    worth_sharing: float = 20_000.0
    packed_flip: float = inf
    packed_step: float = 0.0
    most_changes: int = 0

    def stamps(self, flips: int) -> tuple[float, bool]:
        """A step by the better kind of stamps, and whether those are the packed ones."""
        plain, packed = flips * self.flip, self.packed_step + flips * self.packed_flip
        return (packed, True) if packed < plain + _SECOND_KERNEL else (plain, False)

    @property
    def most_flips(self) -> float:
        """Past this many, it is cheaper to sum afresh."""
        if self.running <= self.fourier:
            return self._flips_within(self.running + _LAUNCHES)
        single = self._flips_within(_SINGLE * self.fourier)
        return single if single < self.most_changes else self._flips_within(self.fourier)

    def _flips_within(self, time: float) -> float:
        packed = (time - self.packed_step) / self.packed_flip if self.packed_flip < inf else 0
        return max(time / self.flip, packed)


def estimate(rule: Rule) -> Costs:
    flip = sum(_stamp_cost(rule, stencil) for stencil in rule.stencils)
    if rule.levels is not None:
        return Costs(inf, inf, flip)
    running = sum(_running_cost(rule, stencil) for stencil in rule.stencils)
    fourier = len(rule.stencils) * rule.size * log2(rule.size + 1) * _FOURIER_CELL
    if any(largest_factor(side) > 50 for side in rule.shape):
        fourier *= 2.5
    costs = Costs(running, fourier, inf, most_changes=most_changes(rule))
    if not _margins_fit(rule):
        return costs
    packed_flip, packed_step = _packed_costs(rule)
    return replace(costs, flip=flip, packed_flip=packed_flip, packed_step=packed_step)


def slides(rule: Rule) -> bool:
    """Whether the running sums are those of `slide.py`, for a tile with one kernel."""
    return len(rule.shape) == 2 and len(rule.stencils) == 1 and rule.stencils[0].gain is None


def can_pack(rule: Rule) -> bool:
    """Packed stamps take whole planes, and one kernel of a few weights for all cells."""
    stencil, *others = rule.stencils
    plain = rule.levels is None and stencil.gain is None and not others
    whole = len(rule.shape) == 3 and slab_rows(rule.shape) == rule.shape[1]
    return plain and whole and len(stencil.values) <= _MOST_VALUES


def _packed_costs(rule: Rule) -> tuple[float, float]:
    if not can_pack(rule):
        return inf, 0.0
    planes, rows, width = rule.volume
    flip = step = 0.0
    for _, part in rule.stencils[0].byte_parts():
        # A piece hangs over each edge of a layer by about its own size.
        edges = np.count_nonzero(part[:, 1:] != part[:, :-1]) + 2 * np.count_nonzero(part[:, 0])
        cells = np.count_nonzero(part) + (PACKED_ROWS + PACKED_WORDS / 2) * edges / 2
        flip += _PACKED_PIECE * cells / (PACKED_ROWS * PACKED_WORDS) + _PACKED_LAYER * len(part)
        step += _PACKED_BLOCK * planes * (rows + part.shape[1]) * -(-width // BLOCK)
    return float(flip), step


def _stamp_cost(rule: Rule, stencil: Stencil) -> float:
    weights = stencil.weights.reshape(-1, *stencil.weights.shape[-3:])[-1]  # The largest level.
    pieces = (-(-np.count_nonzero(weights, axis=2) // PIECE)).sum()
    layers = len(weights) if len(rule.shape) == 3 else 8
    return float(
        (_STAMP_PIECE + _STAMP_BYTE * rule.dtype.itemsize) * pieces + _STAMP_LAYER * layers
    )


def _margins_fit(rule: Rule) -> bool:
    """Stamps mask the places of sums with `INDEX`."""
    return prod(rule.volume[:2]) * row_pitch(rule) < INDEX


def row_pitch(rule: Rule) -> int:
    """A row's length in memory, with the margin that stamps run into."""
    return pitch(rule.volume[2], max(each.weights.shape[-1] for each in rule.stencils) + BLOCK)


def _running_cost(rule: Rule, stencil: Stencil) -> float:
    rims = int(np.count_nonzero(stencil.rims))
    planes, rows, _ = rule.volume
    depth, tall, broad = stencil.weights.shape
    size = 1 if stencil.gain is None else rule.dtype.itemsize
    source = source_cells(rule, stencil)
    if source > INDEX or source * size > max(12 * rule.size, 2**26):
        return inf
    offsets = np.count_nonzero(stencil.weights.any(axis=0))
    # Mirror images share a group: two of them in a tile, and at least eight in a volume.
    adds = offsets + rims / (2 if tall == 1 else max(8, min(tall, broad)))
    weights = min(len(stencil.values) + 1, rims) * 2
    vectors = (planes + depth) * rows * -(-rule.volume[2] // WIDE)
    each = adds * size * _VECTOR_ADD + weights * rule.dtype.itemsize + _VECTOR_PASS * size
    return vectors * each


def source_cells(rule: Rule, stencil: Stencil) -> int:
    """The size of the wrapped copy of the grid that the running sums read."""
    planes, rows, width = rule.volume
    _, tall, broad = stencil.weights.shape
    return planes * (rows + tall - 1) * (pitch(width) + broad)


def fits_the_kernels(rule: Rule) -> bool:
    """They count cells in 32 bits, and mask the places of weights with `INDEX`."""
    weights = sum(s.weights.size * (1 + BLOCK / s.weights.shape[-1]) for s in rule.stencils)
    cells = prod(rule.volume[:2]) * row_pitch(rule)
    return cells < 2**31 and weights < INDEX and (rule.levels is None or _margins_fit(rule))


def memory(rule: Rule, fourier: bool) -> int:
    """About how many bytes a run holds at its peak."""
    size = rule.dtype.itemsize
    padded = prod(rule.volume[:2]) * row_pitch(rule)
    held = padded * (1 + size * (1 + (rule.limits.size > 1))) + 2 * rule.size
    if not rule.symmetric:
        held += 8 * rule.size  # Checkpoints.
    if rule.levels is not None:
        return held + rule.size * (3 * size + 32 if fourier else 12)
    if fourier:
        return held + rule.size * (16 + size + 8 * len(rule.stencils))
    return held + sum(
        source_cells(rule, stencil) * (1 if stencil.gain is None else 2 * size)
        for stencil in rule.stencils
    )
