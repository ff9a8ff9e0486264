"""The CPU engine: at each step, the cheapest way to bring the sums up to date."""

from functools import cached_property
from math import inf

import numpy as np

from artkit.compute import runtime
from artkit.compute.runtime import kernel_type
from artkit.compute.vectors import aligned
from artkit.engine.cpu.cost import Costs, row_pitch, slides
from artkit.engine.cpu.lanes import BLOCK, TILE, X_SHIFT, slab_rows
from artkit.engine.cpu.packed import packed_counts, packed_tables
from artkit.engine.cpu.running_sums import RunningSums
from artkit.engine.cpu.slide import slide_tables
from artkit.engine.cpu.stamp import sheets, stamp_tables
from artkit.engine.cpu.update import (
    AT,
    EVERYWHERE,
    LIST,
    SLIDE,
    STAMP,
    UNLISTED,
    Settings,
    Tables,
    update,
)
from artkit.engine.rule import BORN, CHANGED, Rule
from artkit.machine import threads

# In one call, so that Ctrl-C is heard.
_MOST_STEPS = 256
_CALL_NANOSECONDS = 2e7
_DECIDING = 0.08  # Nanoseconds a cell.
_LEAST_WAIT, _POLL = 3e5, 3.0  # Nanoseconds, for another worker; and for one look at a counter.
_ANY = 2**31 - 1  # Flips.


class CpuStepper:
    def __init__(self, rule: Rule, costs: Costs) -> None:
        runtime.start("cpu")
        self._rule, self._costs, self._threads = rule, costs, threads()
        planes, rows, self._width = self._sheets = sheets(rule)
        padded = (*rule.volume[:2], row_pitch(rule))
        self._state = aligned(padded, np.uint8)
        self._sums = aligned(padded, rule.dtype)
        self._varies = rule.limits.size > 1
        self._limits = aligned(padded if self._varies else (1, 1, BLOCK), rule.dtype)
        self._limits[..., : self._width if self._varies else BLOCK] = rule.limits
        self._margins_clear = True
        self._height = height = slab_rows(rule.shape)
        self._slabs = planes * -(-rows // height)
        self._stale = np.zeros(
            self._slabs * -(-height // TILE) * -(-self._width // BLOCK), np.uint8
        )
        # Kernels that vary can only be stamped, so then the lists have room for every cell.
        self._list_length = (
            height * self._width // (6 if rule.levels is None and rule.size > 2**18 else 1) + 16
        )
        self._flips, self._parity = np.zeros((2, self._slabs, self._list_length), np.int32), 0
        levels = rule.cell_levels
        self._levels = (
            levels if rule.levels is None else np.broadcast_to(levels, rule.volume)
        ).flatten()

    # Many runs end before they need a method, so each is set up as it is first used.

    @cached_property
    def _running(self) -> RunningSums:
        return RunningSums(self._rule)

    @cached_property
    def _no_tables(self) -> Tables:
        """For deciding alone. Their types pick the form of the kernel that stamps will need."""
        wide, packed = self._rule.dtype, self._costs.packed_flip < inf
        pieces, scratch = (np.uint64, np.uint64) if packed else (wide, np.int8)
        return Tables(*(np.zeros(1, kind) for kind in (np.int32, np.int32, pieces, wide, scratch)))

    @cached_property
    def _stamps(self) -> Tables:
        tables = stamp_tables(self._rule, self._height, self._state.shape[2])
        return Tables._make((*tables, np.zeros(1, np.int8)))

    @cached_property
    def _packed_stamps(self) -> Tables:
        counts = packed_counts(self._rule, min(self._threads, self._slabs))
        return Tables._make((*packed_tables(self._rule), counts))

    @cached_property
    def _rims(self) -> Tables:
        table, taps, factors, source = slide_tables(self._rule)
        return Tables(table, taps, np.zeros(1, self._rule.dtype), factors, source)

    def load(
        self, cells: np.ndarray, flipped: np.ndarray | None = None, sums: np.ndarray | None = None
    ) -> None:
        """To go on from another stepper, give what it last `flipped`, and the `sums` behind it."""
        volume, state = self._rule.volume, self._state[..., : self._width]
        state[...] = cells.reshape(volume)
        self._changed, self._active = 0, int(np.count_nonzero(cells))
        self._listed = False  # Whether the sums lack only the flips that are listed.
        if flipped is not None and sums is not None:
            state |= flipped.reshape(volume).view(np.uint8) * np.uint8(2)
            self._sums[..., : self._width], self._changed = sums, int(np.count_nonzero(flipped))
            self._listed = self._list(flipped, cells)
        elif self._rule.levels is not None:
            self._sums.fill(0)
            self._list(cells, cells)

    def _list(self, flipped: np.ndarray, cells: np.ndarray) -> bool:
        """Returns whether the lists have room."""
        self._stale.fill(1)
        planes = zip(flipped.reshape(self._sheets), cells.reshape(self._sheets), strict=True)
        tops = range(0, self._sheets[1], self._height)
        slabs = (
            [each[top : top + self._height] for each in pair] for pair in planes for top in tops
        )
        for (which, now), entries in zip(slabs, self._flips[self._parity], strict=True):
            y, x = np.divmod(np.flatnonzero(which), self._width)
            if len(x) >= self._list_length:
                return False
            entries[0], entries[1 : 1 + len(x)] = len(x), x << X_SHIFT | y << 1 | now[y, x]
        return True

    def cells(self) -> np.ndarray:
        return (self._state[..., : self._width] & 1).view(bool).reshape(self._rule.shape)

    def flipped(self) -> np.ndarray:
        """The cells that the last update changed."""
        return self._state[..., : self._width] > 1

    @property
    def quiet(self) -> bool:
        """Whether the next step is one for stamps."""
        few = self._listed and self._changed <= self._costs.most_flips
        return few or self._rule.levels is not None

    def advance(self, most: int) -> np.ndarray:
        runtime.start("cpu")
        tally = self._stamp(most) if self.quiet else self._sum(most)
        self._changed, self._listed = int(tally[-1, CHANGED]), not tally[-1, UNLISTED]
        self._active += int(2 * tally[:, BORN].sum() - tally[:, CHANGED].sum())
        return tally[:, :UNLISTED]

    def _stamp(self, most: int) -> np.ndarray:
        work, packed = self._costs.stamps(max(self._changed if self._listed else self._active, 1))
        if not (packed or self._margins_clear):
            self._sums[..., self._width :] = 0
        self._margins_clear = not packed
        tables = self._packed_stamps if packed else self._stamps
        return self._call(STAMP | LIST, tables, most, work, (1, self._costs.most_flips))

    def _sum(self, most: int) -> np.ndarray:
        costs, self._margins_clear = self._costs, False
        # Listing flips takes time, so it waits until half as many would be worth a list.
        listing = 0 < self._changed <= 2 * costs.most_flips
        jobs = EVERYWHERE | LIST * listing
        if slides(self._rule):
            busy = (1 + costs.most_flips, 2 * costs.most_flips)
            busy = busy if listing else (1 + busy[1], _ANY)
            return self._call(jobs | SLIDE, self._rims, most, costs.running, busy)
        if self._active:
            self._running.fill(self._state, self._sums)
        else:
            self._sums.fill(0)
        return self._call(jobs, self._no_tables, 1, self._rule.size * _DECIDING, (1, _ANY))

    def _call(
        self, jobs: int, tables: Tables, most: int, work: float, flips: tuple[float, float]
    ) -> np.ndarray:
        """Steps that each take about this much `work`, while their `flips` stay in that range."""
        steps = int(min(most, _MOST_STEPS, 1 + _CALL_NANOSECONDS * self._threads / work))
        workers = min(self._threads, self._slabs) if work > self._costs.worth_sharing else 1
        # A band that slides begins with a row of whole sums, so there are few.
        bands = min(self._slabs, (2 if jobs & SLIDE else 16) * workers) if workers > 1 else 1
        tally = np.zeros((steps + 1, 4), np.int32)
        tally[0, CHANGED], (planes, rows, width) = self._changed, self._sheets
        counters = Settings(
            workers=workers, jobs=jobs, bands=bands, steps=steps, parity=self._parity,
            fewest_flips=int(min(flips[0], _ANY)), most_flips=int(min(flips[1], _ANY)),
            planes=planes, rows=rows, width=width, pitch=self._state.shape[2],
            slab_rows=self._height, list_length=self._list_length, limits_vary=self._varies,
            by_level=self._rule.levels is not None, keep_ties=self._rule.keep_ties,
            most_polls=int(min(max(work / workers, _LEAST_WAIT) / _POLL, _ANY)),
        ).behind_counters()  # fmt: skip
        update(
            self._state.reshape(-1, BLOCK), self._state.reshape(-1).view(np.uint64),
            self._sums.reshape(-1, BLOCK), self._sums.reshape(-1), self._limits.reshape(-1, BLOCK),
            self._stale, self._flips.reshape(-1), self._levels, *tables, tally.reshape(-1),
            counters, kernel_type(self._rule.dtype), tables.pieces.dtype == np.uint64,
        )  # fmt: skip
        made = int(counters[AT.steps])
        self._parity = (self._parity + made) % 2
        return tally[1 : made + 1]
