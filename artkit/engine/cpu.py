"""The CPU engine: at each step, the cheapest way to bring the sums up to date."""

from functools import cached_property
from typing import Protocol

import numpy as np

from artkit.engine import runtime
from artkit.engine.cost import Costs
from artkit.engine.decide import decide_slab
from artkit.engine.lanes import BLOCK, SLAB, TILE, aligned, pitch
from artkit.engine.rims import Rims
from artkit.engine.rule import BORN, CHANGED, REVERSED, Rule
from artkit.engine.running_sums import RunningSums
from artkit.engine.runtime import Array, Blocks, Static, kernel_type, ti
from artkit.engine.stamp import sheets, stamp_slab, stamp_tables
from artkit.machine import threads

_STAMP, _DECIDE, _EVERYWHERE, _LIST = 1, 2, 4, 8
_UNLISTED = 3  # A fourth column of the tally, kept in this file.
_MOST_STEPS = 256  # In one call, so that progress shows and Ctrl-C is heard.


@ti.kernel
def _update(
    state: Blocks,
    words: Array,
    sums: Blocks,
    limits: Blocks,
    stale: Array,
    flips: Array,
    table: Array,
    values: Array,
    levels: Array,
    tally: Array,
    wide: Static,
    jobs: int,
    bands: int,
    steps: int,
    most_flips: int,
    last_changed: int,
    planes: int,
    rows: int,
    width: int,
    pitch: int,
    room: int,
    by_level: int,
    varies: int,
    keep: int,
):
    # With several bands, a call does one job of one step, since stamps read the neighbors'
    # flips. With one band it runs step after step, which spares a call for each. Both uses
    # share a kernel so that it is compiled once.
    ti.loop_config(block_dim=1)
    for band in range(bands):
        slabs = planes * ((rows + SLAB - 1) // SLAB)
        low, high = band * slabs // bands, (band + 1) * slabs // bands
        before = last_changed
        for step in range(steps):
            if jobs & _STAMP:
                for slab in range(low, high):
                    stamp_slab(
                        sums, stale, flips, table, values, levels, wide, slab, planes, rows,
                        width, pitch, room, by_level,
                    )  # fmt: skip
            if jobs & _DECIDE:
                counts = ti.Vector.zero(int, 4)
                for slab in range(low, high):
                    counts = counts + decide_slab(
                        state, words, sums, limits, stale, flips, wide, slab, rows, width,
                        pitch, room, jobs & _LIST, varies, keep, jobs & _EVERYWHERE,
                    )  # fmt: skip
                for column in range(4):
                    tally[4 * (band + step) + column] = counts[column]
                changed = counts[CHANGED]
                blinks = changed == before and changed == counts[REVERSED]
                if changed == 0 or blinks or changed > most_flips or counts[_UNLISTED]:
                    break
                before = changed


class _BusyMethod(Protocol):
    def fill(self, state: np.ndarray, sums: np.ndarray) -> None: ...


class CpuStepper:
    def __init__(self, rule: Rule, costs: Costs) -> None:
        runtime.start("cpu")
        self._rule, self._costs, self._threads = rule, costs, threads()
        planes, rows, self._width = self._sheets = sheets(rule)
        padded = (*rule.volume[:2], pitch(self._width))
        self._state = aligned(padded, np.uint8)
        self._sums = aligned(padded, rule.dtype)
        self._varies = rule.limits.size > 1
        self._limits = aligned(padded if self._varies else (1, 1, BLOCK), rule.dtype)
        self._limits[..., : self._width if self._varies else BLOCK] = rule.limits
        slabs = planes * -(-rows // SLAB)
        self._stale = np.zeros(slabs * (SLAB // TILE) * -(-self._width // BLOCK), np.uint8)
        # Kernels that vary can only be stamped, so then the lists have room for every cell.
        self._room = min(rows, SLAB) * self._width // (6 if rule.levels is None else 1) + 16
        levels = rule.cell_levels
        self._levels = (
            levels if rule.levels is None else np.broadcast_to(levels, rule.volume)
        ).flatten()
        self._flips = np.zeros(slabs * self._room, np.int32)
        self._tables = stamp_tables(rule)
        self._bands = min(slabs, 4 * self._threads)

    @cached_property
    def _busy_method(self) -> _BusyMethod:
        if self._costs.running <= self._costs.fourier:
            return RunningSums(self._rule)
        from artkit.engine.fourier import FourierSums

        return FourierSums(self._rule)

    @cached_property
    def _most_serial(self) -> int:
        return self._costs.most_serial(self._threads)

    @cached_property
    def _rims(self) -> Rims:
        return Rims(self._rule)

    def load(self, cells: np.ndarray) -> None:
        self._state[..., : self._width] = cells.reshape(self._rule.volume)
        self._changed, self._active = 0, int(np.count_nonzero(cells))
        self._listed = False  # Whether the sums lack only the flips that are listed.
        if self._rule.levels is not None:
            self._list_as_flips(cells.reshape(self._sheets))

    def _list_as_flips(self, sheets: np.ndarray) -> None:
        self._sums.fill(0)
        self._stale.fill(1)
        slabs = (plane[top : top + SLAB] for plane in sheets for top in range(0, len(plane), SLAB))
        for slab, entries in zip(slabs, self._flips.reshape(-1, self._room), strict=True):
            y, x = np.nonzero(slab)
            entries[0], entries[1 : 1 + len(x)] = len(x), x << 7 | y << 1 | 1

    def cells(self) -> np.ndarray:
        return (self._state[..., : self._width] & 1).view(bool).reshape(self._rule.shape)

    def advance(self, most: int) -> np.ndarray:
        runtime.start("cpu")
        method = "busy" if self._rule.levels is None else "stamps"
        if self._listed:
            method = self._costs.cheapest(self._changed, self._threads)
        if method == "busy":
            if self._active:
                self._busy_method.fill(self._state, self._sums)
            else:
                self._sums.fill(0)
            # Listing flips takes time, so it waits until half as many would be worth a list.
            worth_listing = (
                self._changed and self._costs.cheapest(self._changed // 2, self._threads) != "busy"
            )
            tally = self._in_bands(_DECIDE | _EVERYWHERE | (_LIST if worth_listing else 0))
        elif method == "rims":
            self._rims.add(self._sums, self._flips, self._room)
            tally = self._in_bands(_DECIDE | _EVERYWHERE | _LIST)
        elif method == "stamps":
            self._in_bands(_STAMP)
            tally = self._in_bands(_DECIDE | _LIST)
        else:
            steps = min(most, _MOST_STEPS)
            tally = self._call(_STAMP | _DECIDE | _LIST, 1, steps, self._most_serial)
        self._changed, self._listed = int(tally[-1, CHANGED]), not tally[-1, _UNLISTED]
        self._active += int(2 * tally[:, BORN].sum() - tally[:, CHANGED].sum())
        return tally[:, :_UNLISTED]

    def _in_bands(self, jobs: int) -> np.ndarray:
        return self._call(jobs, self._bands, 1, 0).sum(axis=0, keepdims=True)

    def _call(self, jobs: int, bands: int, steps: int, most_flips: int) -> np.ndarray:
        tally = np.full((max(bands, steps), 4), -1, np.int32)
        _update(
            self._state.reshape(-1, BLOCK), self._state.reshape(-1).view(np.uint64),
            self._sums.reshape(-1, BLOCK), self._limits.reshape(-1, BLOCK),
            self._stale, self._flips, *self._tables, self._levels, tally.reshape(-1),
            kernel_type(self._rule.dtype), jobs, bands, steps, most_flips, self._changed,
            *self._sheets, self._state.shape[2] // BLOCK, self._room,
            int(self._rule.levels is not None), int(self._varies), int(self._rule.keep_ties),
        )  # fmt: skip
        return tally[tally[:, CHANGED] >= 0]
