"""The kernel behind `strokes.py`."""

import numpy as np

from artkit.compute import runtime
from artkit.compute.runtime import Array, ti
from artkit.geometry.sampling import OPPOSED
from artkit.models.surface.marks.paths import DEEPEST_STEP


@ti.kernel
def _flood(
    table: Array, starts: Array, links: Array, legs: Array, seeds: Array, seen: Array, queue: Array,
    gaps: Array, owners: Array, touched: Array, first: int, last: int,
) -> int:  # fmt: skip
    count = 0
    ti.loop_config(serialize=True)
    for leg in range(first, last):
        ax, ay, az, ex, ey, ez, nx, ny, nz, inverse, scale = [legs[11 * leg + n] for n in range(11)]
        head, tail = 0, 2
        queue[0], queue[1] = seeds[2 * leg], seeds[2 * leg + 1]
        seen[queue[0]], seen[queue[1]] = leg, leg
        while head < tail:
            cell, head = queue[head], head + 1
            px, py, pz, u, v, w = [table[6 * cell + n] for n in range(6)]
            x, y, z = px - ax, py - ay, pz - az
            along = ti.min(ti.max((x * ex + y * ey + z * ez) * inverse, ti.f32(0.0)), ti.f32(1.0))
            x, y, z = x - along * ex, y - along * ey, z - along * ez
            square = x * x + y * y + z * z
            gap, away = square * scale, ti.sqrt(square)
            is_behind = x * nx + y * ny + z * nz < -ti.max(away / 3, ti.f32(DEEPEST_STEP))
            is_behind &= x * u + y * v + z * w < ti.f32(-0.3) * away
            if gap < 1 and u * nx + v * ny + w * nz > ti.f32(OPPOSED) and not is_behind:
                touched[count] = cell
                count += int(gaps[cell] >= 1) & 1
                owners[cell] = ti.select(gap < gaps[cell], leg, owners[cell])
                gaps[cell] = ti.select(gap < gaps[cell], gap, gaps[cell])
                for link in range(starts[cell], starts[cell + 1]):
                    other = links[link]
                    queue[tail] = other
                    tail += int(seen[other] != leg) & 1
                    seen[other] = leg
    return count


def flood(arrays: tuple[np.ndarray, ...], first: int, last: int) -> int:
    runtime.start("cpu")
    return int(_flood(*(each.reshape(-1) for each in arrays), first, last))
