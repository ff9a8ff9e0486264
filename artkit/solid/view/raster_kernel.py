"""Which face is nearest at each pixel, as a kernel. `zbuffer.py` does the same in NumPy."""

import numpy as np

from artkit.compute import runtime
from artkit.compute.devices import KERNEL_LOCK
from artkit.compute.runtime import Array, ti

_BANDS = 16  # At most. A face has a bit for each.


@ti.func
def _between(value, low, high):
    """Rounded up."""
    return int(ti.ceil(ti.select(value > low, ti.select(value < high, value, high), low)))


@ti.kernel
def _rasterize(
    points: Array, faces: Array, bands: Array, nearest: Array, depths: Array, side: int,
    shift: int, culls: int,
):  # fmt: skip
    ti.loop_config(block_dim=4096)
    for face in range(bands.shape[0]):
        ax, ay, bx, by, cx, cy = [points[3 * faces[3 * face + n // 2] + n % 2] for n in range(6)]
        least, most = ti.select(ay < by, ay, by), ti.select(ay < by, by, ay)
        top = _between(ti.select(cy < least, cy, least), 0.0, float(side))
        bottom = _between(ti.select(cy > most, cy, most), 0.0, float(side))
        shows = (top < bottom) & ((culls == 0) | ((bx - ax) * (cy - ay) < (by - ay) * (cx - ax)))
        bands[face] = ti.select(shows, (2 << (bottom - 1 >> shift)) - (1 << (top >> shift)), 0)
    # Each band of rows writes only to itself, and so stays in the cache.
    ti.loop_config(block_dim=1)
    for band in range((side - 1 >> shift) + 1):
        low, high = band << shift, ti.min(band + 1 << shift, side)
        for at in range(low * side, high * side):
            depths[at], nearest[at] = ti.f32(np.inf), -1
        for face in range(bands.shape[0]):
            if not bands[face] >> band & 1:
                continue
            a, b, c = 3 * faces[3 * face], 3 * faces[3 * face + 1], 3 * faces[3 * face + 2]
            if points[a + 1] > points[b + 1]:
                a, b = b, a
            if points[b + 1] > points[c + 1]:
                b, c = c, b
            if points[a + 1] > points[b + 1]:
                a, b = b, a
            ax, ay, az, cx, cy, cz = [points[n] for n in (a, a + 1, a + 2, c, c + 1, c + 2)]
            long = 1 / (cy - ay)
            for half in range(2):
                start, end = ti.select(half, b, a), ti.select(half, c, b)
                sx, sy, sz = [points[start + n] for n in range(3)]
                ex, ey, ez = [points[end + n] for n in range(3)]
                short = 1 / (ey - sy + 1e-300)
                top, bottom = [_between(y, float(low), float(high)) for y in (sy, ey)]
                for y in range(top, bottom):
                    one, other = (y - ay) * long, (y - sy) * short
                    x0, x1 = ax + one * (cx - ax), sx + other * (ex - sx)
                    z0, z1 = az + one * (cz - az), sz + other * (ez - sz)
                    left = _between(ti.select(x0 < x1, x0, x1), 0.0, float(side))
                    right = _between(ti.select(x0 < x1, x1, x0), 0.0, float(side))
                    slope = (z1 - z0) / (x1 - x0)
                    for x in range(left, right):
                        depth = ti.cast(z0 + slope * (x - x0), ti.f32)
                        if depth < depths[y * side + x]:
                            depths[y * side + x], nearest[y * side + x] = depth, face


def rasterize(
    points: np.ndarray, faces: np.ndarray, side: int, culls: bool
) -> tuple[np.ndarray, np.ndarray]:
    nearest, depths = np.empty((side, side), np.int32), np.empty((side, side), np.float32)
    given = np.ascontiguousarray(points, float), np.ascontiguousarray(faces, np.int32)
    arrays = (*given, np.empty(len(faces), np.int32), nearest, depths)
    shift = ((side - 1) // _BANDS).bit_length()
    with KERNEL_LOCK:
        runtime.start("cpu")
        _rasterize(*(each.reshape(-1) for each in arrays), side, shift, int(culls))
    return nearest, depths
