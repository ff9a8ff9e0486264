"""The CPU's kernel: many steps in one call, shared out among threads."""

from typing import NamedTuple

import numpy as np

from artkit.compute.runtime import Array, Blocks, Static, ti
from artkit.engine.cpu.decide import decide_slab
from artkit.engine.cpu.lanes import BLOCK
from artkit.engine.cpu.packed import stamp_plane
from artkit.engine.cpu.slide import copy_band, slide_slab
from artkit.engine.cpu.stamp import stamp_slab
from artkit.engine.rule import CHANGED, REVERSED

STAMP, SLIDE, EVERYWHERE, LIST = 1, 2, 4, 8  # Jobs.
UNLISTED = 3  # A fourth column of the tally: whether any flip is missing from the lists.
_TAKEN, _DONE, SIZES = 0, 32, 64  # Counters of bands, a cache line apart.


class Tables(NamedTuple):
    """What one method hands to the kernel."""

    table: np.ndarray
    offsets: np.ndarray
    pieces: np.ndarray
    gains: np.ndarray
    scratch: np.ndarray


@ti.func
def _round_opens(counters: Static, bands: int, turns: int, patience: int):
    """Wait until the next band can be begun. On a busy machine the worker that holds up the round
    may have lost its core, and then it is quicker to leave it the rest of the call."""
    turn = ti.atomic_add(counters[_TAKEN], 0) // bands
    left = ti.select(turn < turns, patience, 0)
    while left and ti.atomic_add(counters[_DONE], 0) < turn * bands:
        left -= 1
    return left


@ti.kernel
def update(
    state: Blocks, words: Array, sums: Blocks, flat_sums: Array, limits: Blocks, stale: Array,
    flips: Array, levels: Array, table: Array, offsets: Array, pieces: Array, gains: Array,
    scratch: Array, tally: Array, counters: Array, wide: Static, packed: Static,
):  # fmt: skip
    # One call makes many steps. Workers take bands of slabs in turn, and one that takes a band of
    # the next round waits until those before it are done. A step is one round, or two if it slides.
    # Each step reads one set of lists of flips and writes the other. The tally begins with a row
    # for the step before the first.
    ti.loop_config(block_dim=1)
    for worker in range(counters[SIZES]):
        # They follow the counters, since each argument slows a call.
        jobs, bands, steps, fewest_flips, most_flips, parity, planes, rows = [
            counters[SIZES + n] for n in range(1, 9)
        ]
        width, pitch, slab_rows, room, by_level, varies, keep, patience = [
            counters[SIZES + n] for n in range(9, 17)
        ]
        slabs, rounds = planes * ((rows + slab_rows - 1) // slab_rows), 1 + (jobs & SLIDE) // 2
        while True:
            if not _round_opens(counters, bands, steps * rounds, patience):
                break
            ticket = ti.atomic_add(counters[_TAKEN], 1)
            turn, band = ticket // bands, ticket % bands
            step = turn // rounds
            if step >= steps:
                break
            while ti.atomic_add(counters[_DONE], 0) < turn * bands:
                pass
            if step:
                changed = tally[4 * step + CHANGED]
                blinks = changed == tally[4 * step - 4 + CHANGED] == tally[4 * step + REVERSED]
                lost = jobs & STAMP and tally[4 * step + UNLISTED]
                if changed < fewest_flips or changed > most_flips or blinks or lost:
                    ti.atomic_max(counters[_DONE], steps * rounds * bands)
                    break
            first, last = band * slabs // bands, (band + 1) * slabs // bands
            if ti.static(not packed):  # noqa: SIM102
                if turn % rounds < rounds - 1:
                    copy_band(state, scratch, table, band, bands, rows, width, pitch // BLOCK)
                    last = first
            old = (step + parity) % 2 * slabs * room
            counts = ti.Vector.zero(int, 4)
            for slab in range(first, last):
                everywhere = jobs & EVERYWHERE
                if ti.static(packed):
                    if jobs & STAMP:
                        everywhere |= stamp_plane(
                            sums, scratch, flips, table, offsets, pieces, gains, wide, worker, slab,
                            old, planes, rows, width, pitch // BLOCK, room,
                        )  # fmt: skip
                elif jobs & STAMP:
                    everywhere |= stamp_slab(
                        flat_sums, stale, flips, table, offsets, pieces, gains, levels, wide,
                        slab, old, planes, rows, width, pitch, slab_rows, room, by_level,
                    )  # fmt: skip
                elif jobs & SLIDE:
                    slide_slab(
                        sums, scratch, table, offsets, gains, wide, slab * slab_rows,
                        ti.min((slab + 1) * slab_rows, rows), ti.min(slab - first, 1), width,
                        pitch // BLOCK,
                    )  # fmt: skip
                counts = counts + decide_slab(
                    state, words, sums, limits, stale, flips, wide, slab, slabs * room - old, rows,
                    width, pitch // BLOCK, slab_rows, room, jobs & LIST, varies, keep, everywhere,
                )  # fmt: skip
            for column in ti.static(range(4)):
                ti.atomic_add(tally[4 * step + 4 + column], counts[column])
            ti.atomic_add(counters[_DONE], 1)
