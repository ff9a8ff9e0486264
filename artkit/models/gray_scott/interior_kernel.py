"""The kernel behind `interior_run.py`."""

from typing import Any

import numpy as np

from artkit.compute.runtime import Array, Static, read_lanes, ti, write_lanes
from artkit.domains.interior.flow import PAIRS
from artkit.geometry.strips import LANES
from artkit.models.gray_scott.equations import TRACE, updated_node
from artkit.models.interiors.kernels import on_device, second_differences

_updated, _PAIRS = ti.func(updated_node), len(PAIRS)


@ti.kernel
def _update(
    old_a: Array, old_b: Array, new_a: Array, new_b: Array, even: Array, weights: Array,
    rates: Array, walls: Array, rows: Array, homes: Array, table: Array, row: int, plane: int,
    weights_vary: int, rates_vary: int, dt: ti.f32, lanes: Static,
):  # fmt: skip
    ti.loop_config(block_dim=256)
    for turn in range(rows.shape[0] * (LANES // lanes)):
        strip, first = rows[turn // (LANES // lanes)], turn % (LANES // lanes)
        own, home = strip * LANES + first, homes[strip]
        at = weights_vary * strip * _PAIRS * LANES + first
        a, b = read_lanes(old_a, own, lanes, ti.f32), read_lanes(old_b, own, lanes, ti.f32)
        feed, decay, spread = [
            read_lanes(rates, (3 * rates_vary * strip + n) * LANES + first, lanes, ti.f32)
            for n in range(3)
        ]
        wall_a, wall_b, free = [
            read_lanes(walls, (3 * strip + n) * LANES + first, lanes, ti.f32) for n in range(3)
        ]
        into_a = second_differences(
            old_a, even, table, first, first, home, row, plane, lanes, ti.f32, ti.f32
        )
        into_b = second_differences(
            old_b, weights, table, first, at, home, row, plane, lanes, ti.f32, ti.f32
        )
        a, b = _updated(a, b, spread * (into_a - wall_a * a), into_b - wall_b * b, feed, decay, dt)
        write_lanes(new_a, own, ti.min(ti.max(a, ti.f32(0.0)), free), lanes)
        write_lanes(new_b, own, ti.select(b > ti.f32(TRACE), ti.min(b, free), 0 * free), lanes)


def advance(run: Any, updates: int) -> None:
    """Of a `GrayScottInteriorRun`. The first of its states is the present one, before and after."""
    strips, rows = run.strips, np.flatnonzero(run.free.any(axis=1)).astype(np.int32)
    if not len(rows):
        return
    with on_device(run.device) as device:
        old, new = ([device.put(each, changes=True) for each in pair] for pair in run.state)
        fixed = (*run.weights, run.rates, run.walls, rows, strips.homes, strips.table)
        varies = (int(len(each) > 1) for each in (run.weights[1], run.rates))
        rest = (*map(device.put, fixed), *strips.steps[1:], *varies, 1 / run.parts, device.lanes)
        for _ in range(updates):
            _update(*old, *new, *rest)
            old, new = new, old
    run.state[0] = run.state[updates % 2]
