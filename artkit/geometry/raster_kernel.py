"""Which face is nearest at each pixel, as a kernel. `zbuffer.py` does the same in NumPy.

A face is drawn in strips, each one vector wide. In each column it runs from one edge down to
another. Two faces work out their shared edge from the same numbers, so no pixel falls between them.
"""

import numpy as np

from artkit.compute import runtime
from artkit.compute.devices import KERNEL_LOCK
from artkit.compute.runtime import Array, Eights, ti
from artkit.compute.vectors import aligned

_LANES = 8
_BANDS = 30  # At most. A face has a bit for each.
_GROUP = 32  # Faces that can be passed over together.


@ti.func
def _least(one, other):
    return ti.select(one < other, one, other)


@ti.func
def _most(one, other):
    return ti.select(one > other, one, other)


@ti.func
def _least_of(vector):
    least = vector
    for step in ti.static((4, 2, 1)):
        least = _least(least, ti.Vector([least[lane ^ step] for lane in range(_LANES)]))
    return least[0]


@ti.func
def _between(value, low, high):
    """Rounded up."""
    return int(ti.ceil(_least(_most(value, ti.cast(low, ti.f32)), ti.cast(high, ti.f32))))


@ti.kernel
def _rasterize(
    points: Array, faces: Array, bands: Array, groups: Array, nearest: Eights, depths: Eights,
    side: int, shift: int, culls: int,
):  # fmt: skip
    ti.loop_config(block_dim=128)
    for group in range(groups.shape[0]):
        bits = 0
        for face in range(group * _GROUP, ti.min((group + 1) * _GROUP, bands.shape[0])):
            ax, ay, bx, by, cx, cy = [
                points[3 * faces[3 * face + n // 2] + n % 2] for n in range(6)
            ]
            top = _between(_least(_least(ay, by), cy), 0, side)
            bottom = _between(_most(_most(ay, by), cy), 0, side)
            is_front = (bx - ax) * (cy - ay) < (by - ay) * (cx - ax)
            own = (2 << (bottom - 1 >> shift)) - (1 << (top >> shift))
            bands[face] = ti.select((top < bottom) & ((culls == 0) | is_front), own, 0)
            bits |= bands[face]
        groups[group] = bits
    # Each band of rows writes only to itself, and so stays in the cache.
    ti.loop_config(block_dim=1)
    for band in range((side - 1 >> shift) + 1):
        low, high, across = band << shift, ti.min(band + 1 << shift, side), (side + 7) >> 3
        lanes = ti.Vector([ti.cast(n, ti.f32) for n in range(_LANES)])
        far, below = ti.Vector([ti.f32(np.inf)] * _LANES), ti.Vector([ti.f32(-1.0)] * _LANES)
        for at in range(low * across, high * across):
            depths[at], nearest[at] = far, ti.Vector([-1] * _LANES)
        for group in range(groups.shape[0]):
            if not groups[group] >> band & 1:
                continue
            for face in range(group * _GROUP, ti.min((group + 1) * _GROUP, bands.shape[0])):
                if not bands[face] >> band & 1:
                    continue
                a, b, c = 3 * faces[3 * face], 3 * faces[3 * face + 1], 3 * faces[3 * face + 2]
                swap = (a ^ b) * (int(points[a] > points[b]) & 1)
                a, b = a ^ swap, b ^ swap
                swap = (b ^ c) * (int(points[b] > points[c]) & 1)
                b, c = b ^ swap, c ^ swap
                swap = (a ^ b) * (int(points[a] > points[b]) & 1)
                a, b = a ^ swap, b ^ swap
                ax, ay, az, bx, by, bz, cx, cy, cz = [
                    points[n] for n in (a, a + 1, a + 2, b, b + 1, b + 2, c, c + 1, c + 2)
                ]
                long, first, second = [
                    ti.f32(1.0) / _most(run, ti.f32(1e-20)) for run in (cx - ax, bx - ax, cx - bx)
                ]
                left, right = _between(ax, 0, side), _between(cx, 0, side)
                own = ti.Vector([face] * _LANES)
                for strip in range(left >> 3, ti.select(left < right, right + 7 >> 3, 0)):
                    x = lanes + ti.cast(strip * _LANES, ti.f32)
                    one, two, three = (x - ax) * long, (x - ax) * first, (x - bx) * second
                    y0, z0 = ay + one * (cy - ay), az + one * (cz - az)
                    y1 = ti.select(x < bx, ay + two * (by - ay), by + three * (cy - by))
                    z1 = ti.select(x < bx, az + two * (bz - az), bz + three * (cz - bz))
                    slope = (z1 - z0) / (y1 - y0)
                    tops = ti.select(x < ax, far, ti.select(x < cx, _least(y0, y1), far))
                    ends = ti.select(x < ax, below, ti.select(x < cx, _most(y0, y1), below))
                    top, end = _least_of(tops), -_least_of(0 - ends)
                    for row in range(_between(top, low, high), _between(end, low, high)):
                        y, at = ti.cast(row, ti.f32), row * across + strip
                        depth = ti.select(ends > y, z0 + slope * (y - y0), far)
                        depth, held = ti.select(tops > y, far, depth), depths[at]
                        nearest[at] = ti.select(depth < held, own, nearest[at])
                        depths[at] = _least(depth, held)


def rasterize(
    points: np.ndarray, faces: np.ndarray, side: int, culls: bool
) -> tuple[np.ndarray, np.ndarray]:
    shape = (side, side + -side % _LANES)
    nearest, depths = aligned(shape, np.int32, np.empty), aligned(shape, np.float32, np.empty)
    given = np.ascontiguousarray(points, np.float32), np.ascontiguousarray(faces, np.int32)
    bits = np.empty(len(faces), np.int32), np.empty(-(-len(faces) // _GROUP), np.int32)
    shift = ((side - 1) // _BANDS).bit_length()
    with KERNEL_LOCK:
        runtime.start("cpu")
        _rasterize(
            *(each.reshape(-1) for each in (*given, *bits)),
            *(each.reshape(-1, _LANES) for each in (nearest, depths)),
            side, shift, int(culls),
        )  # fmt: skip
    return np.ascontiguousarray(nearest[:, :side]), np.ascontiguousarray(depths[:, :side])
