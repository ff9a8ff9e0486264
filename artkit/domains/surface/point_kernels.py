"""The kernel behind `points.py`."""

from typing import Any

from artkit.compute import runtime
from artkit.compute.runtime import Array, Eights, ti
from artkit.compute.vectors import LANES
from artkit.geometry.sampling import OPPOSED

_LANE_BITS = LANES.bit_length() - 1


@ti.kernel
def _blend(
    blocks: Eights, values: Eights, asked: Array, which: Array, runs: Array, sums: Eights,
    nearest: Array, lines: int, scale: ti.f32,
):  # fmt: skip
    ti.loop_config(block_dim=1024)
    for own in range(which.shape[0]):
        x, y, z, u, v, w = [asked[6 * own + n] for n in range(6)]
        total, done = ti.Vector.zero(ti.f32, LANES), 0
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
                part = ti.Vector.zero(ti.f32, LANES)
                for lane in range(LANES):
                    part += bell[lane] * values[LANES * block + lane]
                total += part
            done = stop
        sums[own], nearest[own] = total, least.min()


def blend(*arguments: Any) -> None:
    runtime.start("cpu")
    blocks, values, asked, which, runs, sums, nearest, reach = arguments
    _blend(
        blocks.reshape(-1, LANES), values, asked.reshape(-1), which, runs.reshape(-1), sums,
        nearest, runs.shape[1], 1 / reach**2,
    )  # fmt: skip
