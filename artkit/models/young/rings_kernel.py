"""The kernel behind `rings.py`."""

import numpy as np

from artkit.compute import runtime
from artkit.compute.runtime import Array, Eights, ti
from artkit.compute.vectors import LANES
from artkit.geometry.sampling import OPPOSED
from artkit.machine import threads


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


def send(arrays: tuple[np.ndarray, ...], first: int, last: int, is_round: bool) -> None:
    """To the blocks from `first` to `last`. It is quicker if every ellipse `is_round`."""
    runtime.start("cpu")
    shaped = [n.reshape(-1, LANES) for n in arrays[:3]] + [n.reshape(-1) for n in arrays[3:]]
    _send(*shaped, arrays[-1].shape[1], first, last, 4 * threads(), is_round)
