"""The kernels behind `points.py`."""

from typing import Any

import numpy as np

from artkit.compute import runtime
from artkit.compute.runtime import Array, Static, read_lanes, ti
from artkit.geometry.sampling import OPPOSED
from artkit.machine import threads

_COLUMNS = 8


@ti.kernel
def _blend(
    table: Array, values: Array, asked: Array, which: Array, runs: Array, sums: Array,
    nearest: Array, lines: int, columns: Static, scale: ti.f32,
):  # fmt: skip
    ti.loop_config(block_dim=1024)
    for own in range(which.shape[0]):
        place, normal = (
            read_lanes(asked, 6 * own, 3, ti.f32),
            read_lanes(asked, 6 * own + 3, 3, ti.f32),
        )
        total, least = ti.Vector.zero(ti.f64, columns), ti.f32(1.0)
        for run in range(which[own] * lines, (which[own] + 1) * lines):
            for other in range(runs[2 * run], runs[2 * run + 1]):
                square = ti.f32(0.0)
                for axis in ti.static(range(3)):
                    square += (table[6 * other + axis] - place[axis]) ** 2
                square *= scale
                if square < 1:
                    facing = ti.f32(0.0)
                    for axis in ti.static(range(3)):
                        facing += table[6 * other + 3 + axis] * normal[axis]
                    if facing > ti.f32(OPPOSED):
                        bell = ti.f64(1 - square) ** 3
                        total = total + bell * read_lanes(values, columns * other, columns, ti.f64)
                        least = ti.min(least, square)
        nearest[own] = least
        for column in range(columns):
            sums[own * columns + column] = total[column]


@ti.kernel
def _send(
    table: Array, shapes: Array, terms: Array, flips: Array, amounts: Array, which: Array,
    runs: Array, sums: Array, lines: int, workers: int,
):  # fmt: skip
    # Each worker writes only to its own stretch of the points, so they never race.
    ti.loop_config(block_dim=1)
    for worker in range(workers):
        share = (which.shape[0] + workers - 1) // workers
        low, high = worker * share, (worker + 1) * share
        a1, b1, a2, b2 = terms[0], terms[1], terms[2], terms[3]
        for flip in range(flips.shape[0]):
            own, amount = flips[flip], amounts[flip]
            first, last = which[own] * lines, (which[own] + 1) * lines
            if runs[2 * first] < high and runs[2 * last - 1] > low:
                x, y, z = table[6 * own], table[6 * own + 1], table[6 * own + 2]
                u, v, w = table[6 * own + 3], table[6 * own + 4], table[6 * own + 5]
                for run in range(first, last):
                    for other in range(ti.max(runs[2 * run], low), ti.min(runs[2 * run + 1], high)):
                        at, shape = 6 * other, 4 * other
                        dx, dy, dz = table[at] - x, table[at + 1] - y, table[at + 2] - z
                        facing = u * table[at + 3] + v * table[at + 4] + w * table[at + 5]
                        along = dx * shapes[shape] + dy * shapes[shape + 1] + dz * shapes[shape + 2]
                        along, whole = along * along, dx * dx + dy * dy + dz * dz
                        inner = (along * a1 + whole * b1) * shapes[shape + 3] <= 1
                        outer = (along * a2 + whole * b2) * shapes[shape + 3] <= 1
                        sent = ti.select(facing > ti.f32(OPPOSED), amount, 0)
                        sums[2 * other] = sums[2 * other] + ti.select(inner, sent, 0)
                        sent = ti.select(inner, 0, ti.select(outer, sent, 0))
                        sums[2 * other + 1] = sums[2 * other + 1] + sent


def blend(
    table: np.ndarray, values: np.ndarray, asked: np.ndarray, which: np.ndarray, runs: np.ndarray,
    reach: float, sums: np.ndarray, nearest: np.ndarray,
) -> None:  # fmt: skip
    """Every call has as many columns, so that the kernel is compiled once."""
    runtime.start("cpu")
    used = values.shape[1]
    wide = np.empty((len(sums), _COLUMNS))
    arrays: Any = (table, np.pad(values, ((0, 0), (0, _COLUMNS - used))), asked, which, runs, wide)
    _blend(*(each.reshape(-1) for each in arrays), nearest, runs.shape[1], _COLUMNS, 1 / reach**2)
    sums[...] = wide[:, :used]


def send(*arrays: np.ndarray) -> None:
    runtime.start("cpu")
    _send(*(each.reshape(-1) for each in arrays), arrays[-2].shape[1], 4 * threads())
