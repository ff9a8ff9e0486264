"""The GPU engine: a thread for each cell, and the state stays on the device.

Running totals along the first axis turn each neighborhood sum into a few reads on the kernel's
rims, where neighboring threads read neighboring memory. Only 32-bit integers are used, unless
the sums need 64. Where the kernel varies, each cell asks every sender in reach for its weight.
"""

from typing import Any

import numpy as np

from artkit.compute import runtime
from artkit.compute.runtime import Array, Static, kernel_type, ti
from artkit.engine.rule import BORN, CHANGED, REVERSED, Rule, Stencil

_BATCH = 8  # Updates queued before the tally is read back.
# Some drivers silently cut a thread off after 65,535 turns of its loops, and others reset a GPU
# that stays busy for seconds. So long loops are split over several calls.
_TURNS = 2**14
_THREADS = 2**17


@ti.kernel
def _run_totals(
    state: Array, gain: Array, totals: Array, wide: Static,
    first: int, last: int, back: int, planes: int, area: int, varies: int,
):  # fmt: skip
    for spot in range(area):
        total = ti.cast(0, wide)
        if first > 0:
            total = totals[(first - 1) * area + spot]
        for z in range(first, last):
            cell = (z + back) % planes * area + spot
            total += ti.cast(state[cell] & 1, wide) * gain[cell * varies]
            totals[z * area + spot] = total


@ti.kernel
def _gather(
    totals: Array, taps: Array, weights: Array, sums: Array,
    first: int, last: int, planes: int, rows: int, width: int,
):  # fmt: skip
    for cell in range(planes * rows * width):
        x, y, z = cell % width, cell // width % rows, cell // (width * rows)
        total = sums[cell]
        for tap in range(first, last):
            down, across = y + taps[3 * tap + 1], x + taps[3 * tap + 2]
            down = ti.select(down < rows, down, down - rows)
            across = ti.select(across < width, across, across - width)
            total += weights[tap] * totals[((z + taps[3 * tap]) * rows + down) * width + across]
        sums[cell] = total


@ti.kernel
def _gather_levels(
    state: Array, gain: Array, levels: Array, taps: Array, weights: Array, sums: Array,
    first: int, last: int, count: int, planes: int, rows: int, width: int, varies: int,
):  # fmt: skip
    for cell in range(planes * rows * width):
        x, y, z = cell % width, cell // width % rows, cell // (width * rows)
        total = sums[cell]
        for tap in range(first, last):
            back, down, across = z + taps[3 * tap], y + taps[3 * tap + 1], x + taps[3 * tap + 2]
            back = ti.select(back < planes, back, back - planes)
            down = ti.select(down < rows, down, down - rows)
            across = ti.select(across < width, across, across - width)
            sender = (back * rows + down) * width + across
            if state[sender] & 1:
                total += weights[levels[sender] * count + tap] * gain[sender * varies]
        sums[cell] = total


@ti.kernel
def _decide(
    state: Array, sums: Array, limits: Array, tally: Array, wide: Static,
    size: int, row: int, varies: int, keep: int,
):  # fmt: skip
    # Updates are queued blind, so each checks that the one before it did not end the run.
    for cell in range(size):
        changed = tally[3 * (row - 1) + CHANGED]
        blinks = changed == tally[3 * (row - 1) + REVERSED] == tally[3 * (row - 2) + CHANGED]
        if row == 2 or (changed > 0 and not blinks):
            before = state[cell]
            vote = sums[cell] + ti.cast(before & keep, wide)
            new = ti.select(vote > limits[cell * varies], 1, 0)
            flip = new ^ (before & 1)
            state[cell] = new + 2 * flip
            if flip:
                ti.atomic_add(tally[3 * row + CHANGED], 1)
                ti.atomic_add(tally[3 * row + BORN], new)
                ti.atomic_add(tally[3 * row + REVERSED], before >> 1)
        sums[cell] = ti.cast(0, wide)


def wide_type(rule: Rule) -> np.dtype:
    return np.promote_types(rule.dtype, np.int32)


class GpuStepper:
    def __init__(self, rule: Rule, device: str) -> None:
        self._rule, self._wide, self._device = rule, wide_type(rule), device
        self._saved: np.ndarray | None = None
        self._enter()

    def save_state(self) -> None:
        """Another run needs another device, so the state waits in main memory."""
        self._saved = self._state.to_numpy()
        del self._state, self._sums, self._tally, self._limits
        self._terms: list[tuple[Any, ...]] = []
        self._totals: Any = None
        self._levels: Any = None

    def _enter(self) -> None:
        runtime.start(self._device)
        if self in runtime.device_users:
            return
        rule = self._rule
        planes, rows, width = rule.volume
        self._state = runtime.DeviceArray(ti.i32, rule.size)
        self._sums = runtime.DeviceArray(kernel_type(self._wide), rule.size)
        self._sums.fill(0)
        self._tally = runtime.DeviceArray(ti.i32, 3 * (_BATCH + 2))
        self._limits = self._uploaded(rule.limits)
        if rule.levels is None:
            depth = max(len(stencil.weights) for stencil in rule.stencils)
            self._totals = runtime.DeviceArray(
                kernel_type(self._wide), (planes + depth) * rows * width
            )
            self._terms = [self._term(stencil) for stencil in rule.stencils]
        else:
            self._levels = runtime.upload(np.broadcast_to(rule.cell_levels, rule.volume), np.int32)
            self._terms = [self._term_by_level(stencil) for stencil in rule.stencils]
        if self._saved is not None:
            self._state.from_numpy(self._saved)
            self._saved = None
        runtime.device_users.add(self)

    def _uploaded(self, values: np.ndarray) -> Any:
        """One value for all cells, or one for each."""
        full = np.broadcast_to(values, self._rule.volume) if values.size > 1 else values
        return runtime.upload(full, self._wide)

    def _term(self, stencil: Stencil) -> tuple[Any, ...]:
        planes, rows, width = self._rule.volume
        depth, (z0, y0, x0) = len(stencil.weights), stencil.origin
        steps = stencil.rims
        z, y, x = np.nonzero(steps)
        taps = np.column_stack([depth - z, -(y + y0) % rows, -(x + x0) % width])
        gain = self._uploaded(np.ones(1) if stencil.gain is None else stencil.gain)
        weights = runtime.upload(steps[z, y, x], self._wide)
        return depth, -(depth + z0) % planes, gain, len(z), runtime.upload(taps, np.int32), weights

    def _term_by_level(self, stencil: Stencil) -> tuple[Any, ...]:
        used = stencil.weights.any(axis=0)
        taps = -(np.argwhere(used) + stencil.origin) % self._rule.volume
        gain = self._uploaded(np.ones(1) if stencil.gain is None else stencil.gain)
        weights = runtime.upload(stencil.weights[:, used], self._wide)
        return gain, len(taps), runtime.upload(taps, np.int32), weights

    def load(self, cells: np.ndarray) -> None:
        self._enter()
        self._state.from_numpy(cells.astype(np.int32, order="C").reshape(-1))
        self._changed = 0

    def cells(self) -> np.ndarray:
        state = self._state.to_numpy() if self._saved is None else self._saved
        return (state & 1).astype(bool).reshape(self._rule.shape)

    def advance(self, most: int) -> np.ndarray:
        self._enter()
        steps = min(most, _BATCH)
        tally = np.zeros((_BATCH + 2, 3), np.int32)  # Two rows of history come first.
        tally[1, CHANGED] = self._changed
        self._tally.from_numpy(tally.reshape(-1))
        for row in range(2, steps + 2):
            if self._rule.levels is None:
                self._add_sums()
            else:
                self._add_sums_by_level()
            _decide(
                self._state, self._sums, self._limits, self._tally, kernel_type(self._wide),
                self._rule.size, row, int(self._limits.shape[0] > 1), int(self._rule.keep_ties),
            )  # fmt: skip
        tally = self._tally.to_numpy().reshape(-1, 3)[1 : steps + 2]
        before, changed, undone = tally[:-1, CHANGED], tally[1:, CHANGED], tally[1:, REVERSED]
        ends = (changed == 0) | ((changed == before) & (changed == undone))
        made = int(ends.argmax()) + 1 if ends.any() else steps
        self._changed = int(changed[made - 1])
        return np.asarray(tally[1 : made + 1])

    def _add_sums(self) -> None:
        planes, rows, width = self._rule.volume
        for depth, back, gain, count, taps, weights in self._terms:
            for first, last in _turns(planes + depth, rows * width):
                _run_totals(
                    self._state, gain, self._totals, kernel_type(self._wide),
                    first, last, back, planes, rows * width, int(gain.shape[0] > 1),
                )  # fmt: skip
            for first, last in _turns(count, self._rule.size):
                _gather(self._totals, taps, weights, self._sums, first, last, planes, rows, width)

    def _add_sums_by_level(self) -> None:
        for gain, count, taps, weights in self._terms:
            for first, last in _turns(count, self._rule.size):
                _gather_levels(
                    self._state, gain, self._levels, taps, weights, self._sums,
                    first, last, count, *self._rule.volume, int(gain.shape[0] > 1),
                )  # fmt: skip


def _turns(count: int, items: int) -> list[tuple[int, int]]:
    """Split a loop of `count` turns, made for each of `items`, into calls of a safe length."""
    most = max(1, _TURNS // -(-items // _THREADS))
    return [(first, min(first + most, count)) for first in range(0, count, most)]
