"""The CPU's kernel: many steps in one call, shared out among threads."""

from typing import Any, NamedTuple

import numpy as np

from artkit.compute.runtime import Array, Static, ti
from artkit.engine.cpu.decide import decide_slab
from artkit.engine.cpu.lanes import BLOCK
from artkit.engine.cpu.packed import stamp_plane
from artkit.engine.cpu.slide import copy_band, slide_slab
from artkit.engine.cpu.stamp import stamp_slab
from artkit.engine.rule import CHANGED, REVERSED

STAMP, SLIDE, EVERYWHERE, LIST = 1, 2, 4, 8  # Jobs.
UNLISTED = 3  # A fourth column of the tally: whether any flip is missing from the lists.
_TAKEN, _DONE, _SETTINGS = 0, 32, 64  # Two counts of bands, each in a cache line of its own.
Blocks: Any = ti.types.ndarray(dtype=ti.types.vector(BLOCK, None), ndim=1)


class Settings(NamedTuple):
    """The numbers of one call. They travel behind the counters, since each argument slows it."""

    workers: int
    jobs: int
    bands: int
    steps: int  # The kernel lowers this to the steps that it made.
    fewest_flips: int
    most_flips: int
    parity: int  # Which of the two sets of lists holds the last flips.
    planes: int
    rows: int
    width: int
    pitch: int
    slab_rows: int
    list_length: int
    by_level: int
    limits_vary: int
    keep_ties: int
    most_polls: int

    def behind_counters(self) -> np.ndarray:
        return np.array([0] * _SETTINGS + list(self), np.int32)


AT = Settings._make(range(_SETTINGS, _SETTINGS + len(Settings._fields)))


class Tables(NamedTuple):
    """What one method hands to the kernel."""

    table: np.ndarray
    offsets: np.ndarray
    pieces: np.ndarray
    gains: np.ndarray
    scratch: np.ndarray


@ti.func
def _round_opens(counters: Static, bands: int, turns: int, most_polls: int):
    """Wait until the next band can be begun. On a busy machine the worker that holds up the round
    may have lost its core, and then it is quicker to leave it the rest of the call."""
    turn = ti.atomic_add(counters[_TAKEN], 0) // bands
    left = ti.select(turn < turns, most_polls, 0)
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
    for worker in range(counters[AT.workers]):
        jobs, bands, steps = counters[AT.jobs], counters[AT.bands], counters[AT.steps]
        fewest_flips, most_flips = counters[AT.fewest_flips], counters[AT.most_flips]
        planes, rows, width = counters[AT.planes], counters[AT.rows], counters[AT.width]
        pitch, slab_rows = counters[AT.pitch], counters[AT.slab_rows]
        parity, list_length = counters[AT.parity], counters[AT.list_length]
        varies, keep = counters[AT.limits_vary], counters[AT.keep_ties]
        by_level, most_polls = counters[AT.by_level], counters[AT.most_polls]
        slabs, rounds = planes * ((rows + slab_rows - 1) // slab_rows), 1 + (jobs & SLIDE) // 2
        while True:
            if not _round_opens(counters, bands, steps * rounds, most_polls):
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
                    ti.atomic_min(counters[AT.steps], step)
                    ti.atomic_max(counters[_DONE], steps * rounds * bands)
                    break
            first, last = band * slabs // bands, (band + 1) * slabs // bands
            if ti.static(not packed):  # noqa: SIM102
                if turn % rounds < rounds - 1:
                    copy_band(state, scratch, table, band, bands, rows, width, pitch // BLOCK)
                    last = first
            old = (step + parity) % 2 * slabs * list_length
            counts = ti.Vector.zero(int, 4)
            for slab in range(first, last):
                everywhere = jobs & EVERYWHERE
                if ti.static(packed):
                    if jobs & STAMP:
                        everywhere |= stamp_plane(
                            sums, scratch, flips, table, offsets, pieces, gains, wide, worker, slab,
                            old, planes, rows, width, pitch // BLOCK, list_length,
                        )  # fmt: skip
                elif jobs & STAMP:
                    everywhere |= stamp_slab(
                        flat_sums, stale, flips, table, offsets, pieces, gains, levels, wide,
                        slab, old, planes, rows, width, pitch, slab_rows, list_length, by_level,
                    )  # fmt: skip
                elif jobs & SLIDE:
                    slide_slab(
                        sums, scratch, table, offsets, gains, wide, slab * slab_rows,
                        ti.min((slab + 1) * slab_rows, rows), ti.min(slab - first, 1), width,
                        pitch // BLOCK,
                    )  # fmt: skip
                counts = counts + decide_slab(
                    state, words, sums, limits, stale, flips, wide, slab, slabs * list_length - old,
                    rows, width, pitch // BLOCK, slab_rows, list_length, jobs & LIST, varies, keep,
                    everywhere,
                )  # fmt: skip
            for column in ti.static(range(4)):
                ti.atomic_add(tally[4 * step + 4 + column], counts[column])
            ti.atomic_add(counters[_DONE], 1)
