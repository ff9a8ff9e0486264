"""The kernel behind `interior_run.py`."""

from typing import Any

import numpy as np

from artkit.compute.runtime import Array, Static, read_lanes, ti, write_lanes
from artkit.compute.vectors import INDEX
from artkit.domains.interior.flow import EVEN, PAIRS
from artkit.geometry.strips import LANES
from artkit.models.gray_scott.equations import TRACE, updated_node
from artkit.models.interiors.kernels import on_device, pair_sum

_updated, _PAIRS = ti.func(updated_node), len(PAIRS)


@ti.kernel
def _update(
    old_a: Array, old_b: Array, new_a: Array, new_b: Array, weights: Array,
    rates: Array, walls: Array, rows: Array, homes: Array, table: Array, row: int, plane: int,
    varies: int, dt: ti.f32, lanes: Static,
):  # fmt: skip
    ti.loop_config(block_dim=ti.static(32 * lanes))
    for turn in range(rows.shape[0] * (LANES // lanes)):
        strip, first = rows[turn // (LANES // lanes)], turn % (LANES // lanes)
        own, home = strip * LANES + first, homes[strip]
        a, b = read_lanes(old_a, own, lanes, ti.f32), read_lanes(old_b, own, lanes, ti.f32)
        feed, decay, spread_a, spread_b = [
            read_lanes(rates, (4 * varies * strip + n) * LANES + first, lanes, ti.f32)
            for n in range(4)
        ]
        wall_a, wall_b, free = [
            read_lanes(walls, (3 * strip + n) * LANES + first, lanes, ti.f32) for n in range(3)
        ]
        into_a, into_b = 0 - wall_a * a, 0 - wall_b * b
        for n in ti.static(range(_PAIRS)):
            at = (strip * _PAIRS + n) * LANES + first & INDEX
            weight = ti.Vector.zero(ti.f32, lanes)
            for lane in range(lanes):  # Taichi cannot cast a whole vector to floats.
                weight[lane] = ti.cast(weights[at + lane], ti.f32)
            pair_a = pair_sum(old_a, table, first, home, row, plane, n, lanes, ti.f32)
            pair_b = pair_sum(old_b, table, first, home, row, plane, n, lanes, ti.f32)
            into_a += ti.f32(EVEN[n]) * (pair_a - 2 * a)
            into_b += weight * (pair_b - 2 * b)
        a, b = _updated(a, b, spread_a * into_a, spread_b * into_b, feed, decay, dt)
        write_lanes(new_a, own, ti.min(ti.max(a, ti.f32(0.0)), free), lanes)
        write_lanes(new_b, own, ti.select(b > ti.f32(TRACE), ti.min(b, free), 0 * free), lanes)


def advance(run: Any, updates: int) -> None:
    """Of a `GrayScottInteriorRun`. The first of its states is the present one, before and after."""
    strips, rows = run.strips, np.flatnonzero(run.free.any(axis=1)).astype(np.int32)
    if not len(rows):
        return
    with on_device(run.device) as device:
        old, new = ([device.put(each, changes=True) for each in pair] for pair in run.state)
        fixed = (run.weights, run.rates, run.walls, rows, strips.homes, strips.table)
        numbers = (*strips.steps[1:], int(len(run.rates) > 1), 1 / run.parts)
        rest = (*map(device.put, fixed), *numbers, device.lanes)
        for _ in range(updates):
            _update(*old, *new, *rest)
            old, new = new, old
    run.state[0] = run.state[updates % 2]
