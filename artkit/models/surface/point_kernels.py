"""The kernels behind `points.py` and `rings.py`."""

from typing import Any

import numpy as np

from artkit.compute import runtime
from artkit.compute.runtime import Array, Eights, Static, read_lanes, ti
from artkit.compute.vectors import INDEX
from artkit.geometry.sampling import OPPOSED
from artkit.machine import threads
from artkit.models.surface.points import COLUMNS
from artkit.models.surface.rings import LANES


@ti.kernel
def _blend(
    table: Array, values: Array, asked: Array, which: Array, runs: Array, sums: Array,
    nearest: Array, lines: int, columns: Static, scale: ti.f32,
):  # fmt: skip
    ti.loop_config(block_dim=1024)
    for own in range(which.shape[0]):
        x, y, z, u, v, w = [asked[6 * own + n] for n in range(6)]
        total, least = ti.Vector.zero(ti.f32, columns), ti.f32(1.0)
        for run in range(which[own] * lines, (which[own] + 1) * lines):
            for other in range(runs[2 * run], runs[2 * run + 1]):
                # It has no branch, since whether a point is in reach cannot be foreseen.
                px, py, pz, nx, ny, nz = [table[(6 * other & INDEX) + n] for n in range(6)]
                dx, dy, dz = px - x, py - y, pz - z
                opposed = ti.cast(u * nx + v * ny + w * nz <= ti.f32(OPPOSED), ti.f32)
                square = (dx * dx + dy * dy + dz * dz) * scale + opposed
                bell = ti.cast(square < 1, ti.f32) * (1 - square)
                total += bell * bell * bell * read_lanes(values, columns * other, columns, ti.f32)
                least = ti.select(square < least, square, least)
        nearest[own] = least
        for column in range(columns):
            sums[own * columns + column] = total[column]


@ti.kernel
def _send(
    blocks: Eights, inner: Eights, ring: Eights, senders: Array, flips: Array, amounts: Array,
    which: Array, runs: Array, lines: int, first: int, last: int, workers: int,
):  # fmt: skip
    # Each worker writes only to its own stretch of the blocks, so they never race.
    ti.loop_config(block_dim=1)
    for worker in range(workers):
        share = (last - first + workers - 1) // workers
        low, high = worker * share, (worker + 1) * share
        for flip in range(flips.shape[0]):
            own, done = flips[flip], low
            start, end = which[own] * lines, (which[own] + 1) * lines
            if runs[2 * start] < high * LANES and runs[2 * end - 1] > low * LANES:
                x, y, z, u, v, w = [senders[6 * own + n] for n in range(6)]
                for run in range(start, end):
                    # Whole blocks are sent to, since their other points are out of reach anyway.
                    stop = ti.min((runs[2 * run + 1] + LANES - 1) // LANES, high)
                    stop = ti.select(runs[2 * run] < runs[2 * run + 1], stop, 0)
                    for block in range(ti.max(runs[2 * run] // LANES, done), stop):
                        px, py, pz, nx, ny, nz, tx, ty, tz, scale, a1, b1, a2, b2 = [
                            blocks[(first + block) * 14 + n] for n in range(14)
                        ]
                        dx, dy, dz = px - x, py - y, pz - z
                        along = dx * tx + dy * ty + dz * tz
                        along, whole = along * along, dx * dx + dy * dy + dz * dz
                        facing = u * nx + v * ny + w * nz > ti.f32(OPPOSED)
                        sent = ti.cast(facing, ti.i32) * amounts[flip]
                        near = ti.cast((along * a1 + whole * b1) * scale <= 1, ti.i32) * sent
                        far = ti.cast((along * a2 + whole * b2) * scale <= 1, ti.i32)
                        inner[first + block] = inner[first + block] + near
                        ring[first + block] = ring[first + block] + far * (sent - near)
                    done = ti.max(done, stop)


def blend(*arguments: Any) -> None:
    runtime.start("cpu")
    *arrays, reach = arguments
    _blend(*(each.reshape(-1) for each in arrays), arrays[4].shape[1], COLUMNS, 1 / reach**2)


def send(arrays: tuple[np.ndarray, ...], first: int, last: int) -> None:
    """To the blocks from `first` to `last`."""
    runtime.start("cpu")
    shaped = [n.reshape(-1, LANES) for n in arrays[:3]] + [n.reshape(-1) for n in arrays[3:]]
    _send(*shaped, arrays[-1].shape[1], first, last, 4 * threads())
