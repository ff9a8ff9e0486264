"""Busy steps in a tile: each row's sums are those of the row above, mended at the kernel's rims.

It reads a copy of the cells with wrapped margins, so that a slab can be decided while its
neighbors are still being summed.
"""

import numpy as np

from artkit.compute.runtime import Static, ti
from artkit.compute.vectors import INDEX, aligned
from artkit.engine.cpu.lanes import BLOCK, SLIDE_BLOCKS
from artkit.engine.rule import Rule

# The table's header: the copy's shape and margins, the row of cells that it begins with, and where
# the batches of the whole kernel and of its rims end. The batches' bounds in the taps follow.
_ROWS, _LINE, _LEFT, _REACH, _RIGHT, _FIRST, _WHOLE, _RIMS, _HEADER = range(9)
_MOST = 127  # Taps of either sign in a batch, which is summed in bytes.
_BACKWARD = tuple(reversed(range(SLIDE_BLOCKS)))


def slide_tables(rule: Rule) -> tuple[np.ndarray, ...]:
    """A table of positions; the taps' offsets; each batch's weight; and room for the copy."""
    (stencil,), (rows, width) = rule.stencils, rule.shape
    tall, _, broad = stencil.weights.shape
    y0, x0 = stencil.origin[0], (stencil.origin[2] + width // 2) % width - width // 2
    reach, right = max(x0 + broad - 1, 0), max(-x0, 0)
    left = -(-reach // BLOCK) * BLOCK
    line = left + (-(-(width + right) // BLOCK) + SLIDE_BLOCKS | 1) * BLOCK
    taps: list[np.ndarray] = []
    factors: list[int] = []
    ends = []
    for weights in (stencil.weights[:, 0], stencil.rims[:, 0]):
        y, x = np.nonzero(weights)
        values, offsets = weights[y, x], (tall - y) * line + left - x0 - x
        for factor in np.unique(np.abs(values)).tolist():
            minus, plus = offsets[values == -factor], offsets[values == factor]
            for first in range(0, max(len(minus), len(plus)), _MOST):
                taps += [minus[first : first + _MOST], plus[first : first + _MOST]]
                factors.append(factor)
        ends.append(len(factors))
    header = [rows + tall, line, left, reach, right, (-tall - y0) % rows, *ends]
    return (
        np.array([*header, 0, *np.cumsum([len(each) for each in taps])], np.int32),
        np.concatenate([*taps, [0]]).astype(np.int32),
        np.array([*factors, 0]).astype(rule.dtype),
        aligned(((rows + tall) * line,), np.int8),
    )


@ti.func
def copy_band(
    state: Static, source: Static, table: Static, band: int, bands: int, rows: int, width: int,
    pitch: int,
):  # fmt: skip
    share = (table[_ROWS] + bands - 1) // bands
    line, left, first = table[_LINE], table[_LEFT], table[_FIRST]
    for row in range(band * share, ti.min((band + 1) * share, table[_ROWS])):
        start, block = row * line + left, (row + first) % rows * pitch
        for column in range((width + BLOCK - 1) // BLOCK):
            at, cells = (start + column * BLOCK) & INDEX, ti.cast(state[block + column], ti.i8)
            cells = cells & ti.i8(1)
            for lane in ti.static(range(BLOCK)):  # LLVM fuses the stores only if they are unrolled.
                source[at + lane] = cells[lane]
        x = 0
        while x < table[_RIGHT]:
            source[start + width + x] = source[start + x]
            x += 1
        x = 1
        while x <= table[_REACH]:
            source[start - x] = source[start + width - x]
            x += 1


@ti.func
def slide_slab(
    sums: Static, source: Static, table: Static, taps: Static, factors: Static, wide: Static,
    top: int, bottom: int, goes_on: int, width: int, pitch: int,
):  # fmt: skip
    """Sum these rows afresh. If it `goes_on`, the row above them is already done."""
    columns, line = (width + BLOCK - 1) // BLOCK, table[_LINE]
    for group in range((columns + SLIDE_BLOCKS - 1) // SLIDE_BLOCKS):
        column = group * SLIDE_BLOCKS
        places = [ti.min(column + each, columns - 1) for each in range(SLIDE_BLOCKS)]
        above = (top - goes_on) * pitch
        totals = [sums[above + place] * ti.cast(goes_on, wide) for place in places]
        for y in range(top, bottom):
            corner, rims = y * line + column * BLOCK, goes_on | (y > top)
            for batch in range(table[_WHOLE] * (rims & 1), table[_WHOLE + (rims & 1)]):
                parts = [ti.Vector.zero(ti.i8, BLOCK) for _ in range(SLIDE_BLOCKS)]
                for half in range(_HEADER + 2 * batch, _HEADER + 2 * batch + 2):
                    for each in ti.static(range(SLIDE_BLOCKS)):
                        parts[each] = -parts[each]
                    for tap in range(table[half], table[half + 1]):
                        at = (corner + taps[tap]) & INDEX
                        for each in ti.static(range(SLIDE_BLOCKS)):
                            cells = ti.Vector.zero(ti.i8, BLOCK)
                            for lane in range(BLOCK):
                                cells[lane] = source[at + each * BLOCK + lane]
                            parts[each] = parts[each] + cells
                for each in ti.static(range(SLIDE_BLOCKS)):
                    totals[each] = totals[each] + factors[batch] * ti.cast(parts[each], wide)
            # Last to first, so that a block past the row's end is overwritten by the true one.
            for each in ti.static(_BACKWARD):
                sums[y * pitch + places[each]] = totals[each]
