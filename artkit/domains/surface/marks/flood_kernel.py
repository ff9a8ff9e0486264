"""The kernel behind `flooding.py`."""

import numpy as np

from artkit.compute import runtime
from artkit.compute.runtime import Array, ti
from artkit.domains.surface.marks.paths import DEEPEST_STEP
from artkit.geometry.sampling import OPPOSED


@ti.kernel
def _flood(
    table: Array, starts: Array, links: Array, legs: Array, seeds: Array, firsts: Array,
    seen: Array, slots: Array, queue: Array, rows: Array, gaps: Array, owners: Array, ends: Array,
    turns: Array, last: int,
):  # fmt: skip
    ti.loop_config(block_dim=1)
    for worker in range(turns.shape[0]):
        size, room = seen.shape[0] // turns.shape[0], rows.shape[0] // turns.shape[0]
        base, count = worker * size, worker * room
        while turns[worker] < last and count + size <= (worker + 1) * room:
            stroke = turns[worker]
            for leg in range(firsts[stroke], firsts[stroke + 1]):
                ax, ay, az, ex, ey, ez, nx, ny, nz, inverse, scale, slack = [
                    legs[12 * leg + n] for n in range(12)
                ]
                head, tail = base, base + 2
                for end in range(2):
                    queue[base + end] = seeds[2 * leg + end]
                    seen[base + seeds[2 * leg + end]] = leg
                while head < tail:
                    cell, head = queue[head], head + 1
                    px, py, pz, u, v, w = [table[6 * cell + n] for n in range(6)]
                    x, y, z = px - ax, py - ay, pz - az
                    along = (x * ex + y * ey + z * ez) * inverse
                    along = ti.min(ti.max(along, ti.f32(0.0)), ti.f32(1.0))
                    x, y, z = x - along * ex, y - along * ey, z - along * ez
                    square = x * x + y * y + z * z
                    gap, slot = square * scale, slots[base + cell]
                    is_new = slot < 0
                    slot = ti.select(is_new, count, slot)
                    known = ti.select(is_new, ti.f32(1.0), gaps[slot])
                    if gap >= ti.min(known + slack, ti.f32(1.0)):
                        continue
                    away = ti.sqrt(square)
                    is_behind = x * nx + y * ny + z * nz < -ti.max(away / 3, ti.f32(DEEPEST_STEP))
                    is_behind &= x * u + y * v + z * w < ti.f32(-0.3) * away
                    if u * nx + v * ny + w * nz > ti.f32(OPPOSED) and not is_behind:
                        owners[slot] = ti.select(gap < known, leg, owners[slot])
                        gaps[slot] = ti.min(gap, known)
                        rows[slot], slots[base + cell] = cell, slot
                        count += int(is_new) & 1
                        for link in range(starts[cell], starts[cell + 1]):
                            other = links[link]
                            queue[tail] = other
                            tail += int(seen[base + other] != leg) & 1
                            seen[base + other] = leg
            for slot in range(ends[stroke], count):
                slots[base + rows[slot]] = -1
            ends[stroke + turns.shape[0]] = count
            turns[worker] = stroke + turns.shape[0]


def flood(arrays: tuple[np.ndarray, ...], last: int) -> None:
    runtime.start("cpu")
    _flood(*(each.reshape(-1) for each in arrays), last)
