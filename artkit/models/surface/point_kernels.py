"""The kernels behind `points.py` and `rings.py`."""

from typing import Any

import numpy as np

from artkit.compute import runtime
from artkit.compute.runtime import Array, Eights, ti
from artkit.geometry.sampling import OPPOSED
from artkit.machine import threads
from artkit.models.surface.points import COLUMNS, LANES

_LANE_BITS = LANES.bit_length() - 1


@ti.kernel
def _blend(
    blocks: Eights, values: Eights, asked: Array, which: Array, runs: Array, sums: Eights,
    nearest: Array, lines: int, scale: ti.f32,
):  # fmt: skip
    ti.loop_config(block_dim=1024)
    for own in range(which.shape[0]):
        x, y, z, u, v, w = [asked[6 * own + n] for n in range(6)]
        total, done = ti.Vector.zero(ti.f32, COLUMNS), 0
        least = ti.Vector.one(ti.f32, LANES)
        for run in range(which[own] * lines, (which[own] + 1) * lines):
            # Whole blocks are read, since their other points are out of reach anyway.
            stop = (runs[2 * run + 1] + LANES - 1) >> _LANE_BITS
            stop = ti.select(runs[2 * run] < runs[2 * run + 1], stop, done)
            for block in range(ti.max(runs[2 * run] >> _LANE_BITS, done), stop):
                px, py, pz, nx, ny, nz = [blocks[6 * block + n] for n in range(6)]
                dx, dy, dz = px - x, py - y, pz - z
                square = (dx * dx + dy * dy + dz * dz) * scale
                square = ti.select(u * nx + v * ny + w * nz > ti.f32(OPPOSED), square, square + 1)
                bell = ti.max(1 - square, ti.f32(0.0))
                bell, least = bell * bell * bell, ti.min(square, least)
                part = ti.Vector.zero(ti.f32, COLUMNS)
                for lane in range(LANES):
                    part += bell[lane] * values[LANES * block + lane]
                total += part
            done = stop
        sums[own], nearest[own] = total, least.min()


@ti.kernel
def _send(
    blocks: Eights, inner: Eights, ring: Eights, senders: Array, flips: Array, amounts: Array,
    which: Array, runs: Array, lines: int, first: int, last: int, workers: int,
    is_round: int,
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
                        whole = dx * dx + dy * dy + dz * dz
                        within, around = whole * b1, whole * b2
                        if not is_round:
                            along = dx * tx + dy * ty + dz * tz
                            along = along * along
                            within, around = along * a1 + within, along * a2 + around
                        facing = u * nx + v * ny + w * nz > ti.f32(OPPOSED)
                        sent = ti.cast(facing, ti.i32) * amounts[flip]
                        near = ti.cast(within * scale <= 1, ti.i32) * sent
                        far = ti.cast(around * scale <= 1, ti.i32)
                        inner[first + block] = inner[first + block] + near
                        ring[first + block] = ring[first + block] + far * (sent - near)
                    done = ti.max(done, stop)


def blend(*arguments: Any) -> None:
    runtime.start("cpu")
    blocks, values, asked, which, runs, sums, nearest, reach = arguments
    _blend(
        blocks.reshape(-1, LANES), values, asked.reshape(-1), which, runs.reshape(-1), sums,
        nearest, runs.shape[1], 1 / reach**2,
    )  # fmt: skip


def send(arrays: tuple[np.ndarray, ...], first: int, last: int, is_round: bool) -> None:
    """To the blocks from `first` to `last`. It is quicker if every ellipse `is_round`."""
    runtime.start("cpu")
    shaped = [n.reshape(-1, LANES) for n in arrays[:3]] + [n.reshape(-1) for n in arrays[3:]]
    _send(*shaped, arrays[-1].shape[1], first, last, 4 * threads(), is_round)
