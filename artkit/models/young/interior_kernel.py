"""The kernels behind `interior_run.py`."""

from typing import Any

import numpy as np

from artkit.compute.runtime import Array, Static, add_lanes, read_lanes, ti, write_lanes
from artkit.domains.interior.flow import PAIRS
from artkit.geometry.strips import LANES
from artkit.models.interiors.kernels import on_device, pair_sum
from artkit.models.young.interior_numbers import (
    GAIN_BITS,
    ROUNDING,
    SHARE_BITS,
    SUM_BITS,
    TAP_BITS,
    WEIGHT_BITS,
)

_PAIRS = len(PAIRS)


@ti.kernel
def _blur(
    source: Array, target: Array, shares: Array, rows: Array, homes: Array, table: Array,
    taps: Array, step: int, mixes: int, lanes: Static, short: Static,
):  # fmt: skip
    """Along x if `step` is 0. One that `mixes` adds its share to the target."""
    ti.loop_config(block_dim=ti.static(64 * lanes))
    for turn in range(rows.shape[0] * (LANES // lanes)):
        strip, first = rows[turn // (LANES // lanes)], turn % (LANES // lanes)
        own, home, total = strip * LANES + first, homes[strip], ti.Vector.zero(short, lanes)
        for by in range(taps.shape[0]):
            ahead, behind = own + by, own - by
            if step:
                ahead = table[home + by * step] * LANES + first
                behind = table[home - by * step] * LANES + first
            pair = read_lanes(source, ahead, lanes, short) + read_lanes(
                source, behind, lanes, short
            )
            total += ti.cast(ti.cast(pair, ti.i32) * ti.cast(taps[by], ti.i32) >> TAP_BITS, short)
        if mixes:
            share = ti.cast(read_lanes(shares, own, lanes, short), ti.i32)
            add_lanes(target, own, ti.cast(total * share >> SHARE_BITS, short), lanes)
        else:
            write_lanes(target, own, total, lanes)


@ti.func
def _within(values, limit):
    return ti.min(ti.max(values, 0 - limit), limit)


@ti.kernel
def _decide(
    mixed: Array, state: Array, sums: Array, limits: Array, weights: Array, steering: Array,
    rows: Array, homes: Array, table: Array, row: int, plane: int, varies: int, is_last: int,
    lanes: Static, short: Static, byte: Static,
):  # fmt: skip
    ti.loop_config(block_dim=ti.static(64 * lanes))
    for turn in range(rows.shape[0] * (LANES // lanes)):
        strip, first = rows[turn // (LANES // lanes)], turn % (LANES // lanes)
        own, home, total = strip * LANES + first, homes[strip], ti.Vector.zero(short, lanes)
        middle = read_lanes(mixed, own, lanes, short)
        for n in ti.static(range(_PAIRS)):
            bend = (
                pair_sum(mixed, table, first, home, row, plane, n, lanes, short) - middle - middle
            )
            weight = read_lanes(weights, (strip * _PAIRS + n) * LANES + first, lanes, byte)
            # Scaled so that the product's upper half is what is wanted, which a CPU gives at once.
            scaled = ti.cast(ti.cast(weight, ti.i32) << 15 - WEIGHT_BITS, short)
            total += ti.cast(ti.cast(bend + bend, ti.i32) * ti.cast(scaled, ti.i32) >> 16, short)
        gain, bias, usual = [
            ti.cast(
                read_lanes(steering, (3 * varies * strip + n) * LANES + first, lanes, short), ti.i32
            )
            for n in range(3)
        ]
        new = ((ti.cast(total, ti.i32) + ROUNDING) * gain >> GAIN_BITS) + bias
        limit = ti.cast(read_lanes(limits, own, lanes, short), ti.i32)
        write_lanes(state, own, ti.cast(_within(new, limit) - _within(usual, limit), short), lanes)
        if is_last:
            write_lanes(sums, own, ti.cast(_within(new >> SUM_BITS, 2**15 - 1), short), lanes)


def advance(run: Any, steps: int) -> None:
    """Of a `YoungInteriorRun`."""
    strips, rows = run.strips, np.flatnonzero(run.free.any(axis=1)).astype(np.int32)
    if not len(rows):
        return
    with on_device(run.device) as device:
        put, sizes = device.put, (device.lanes, device.short)
        state, sums = put(run.state, changes=True), put(run.sums, changes=True)
        (*passes, mixed), where = map(put, run.blurred), (put(strips.homes), put(strips.table))
        steering = [put(each) for each in (run.limits, run.weights, run.steering, rows)]
        layout = *where, *strips.steps[1:], int(len(run.steering) > 1)
        calls = []
        for blur in (each for each in run.blurs if len(each.rows[2])):
            shares, taps = state if blur.shares is None else put(blur.shares), put(blur.taps)
            for axis, ends in enumerate(zip((state, *passes), (*passes, mixed), strict=True)):
                way = strips.steps[axis] * bool(axis), int(axis == 2 and blur.shares is not None)
                calls.append((*ends, shares, put(blur.rows[axis]), *where, taps, *way, *sizes))
        for left in range(steps, 0, -1):
            if len(run.blurs) > 1:
                mixed.fill(0)
            for call in calls:
                _blur(*call)
            _decide(mixed, state, sums, *steering, *layout, int(left == 1), *sizes, device.byte)
