"""Which face is nearest at each pixel, as a kernel. `zbuffer.py` does the same in NumPy."""

import numpy as np

from artkit.compute import runtime
from artkit.compute.devices import KERNEL_LOCK
from artkit.compute.runtime import Array, ti
from artkit.machine import threads


@ti.kernel
def _rasterize(points: Array, faces: Array, nearest: Array, depths: Array, side: int, bands: int):
    # Each band of rows looks at every face, and writes only to itself.
    ti.loop_config(block_dim=1)
    for band in range(bands):
        low, high = band * side // bands, (band + 1) * side // bands
        for face in range(faces.shape[0] // 3):
            a, b, c = 3 * faces[3 * face], 3 * faces[3 * face + 1], 3 * faces[3 * face + 2]
            if points[a + 1] > points[b + 1]:
                a, b = b, a
            if points[b + 1] > points[c + 1]:
                b, c = c, b
            if points[a + 1] > points[b + 1]:
                a, b = b, a
            top = int(ti.ceil(ti.min(ti.max(points[a + 1], low), high)))
            for y in range(top, int(ti.ceil(ti.max(ti.min(points[c + 1], high), low)))):
                start, end = ti.select(y < points[b + 1], a, b), ti.select(y < points[b + 1], b, c)
                long = (y - points[a + 1]) / ti.max(points[c + 1] - points[a + 1], 1e-12)
                short = (y - points[start + 1]) / ti.max(points[end + 1] - points[start + 1], 1e-12)
                x0 = points[a] + long * (points[c] - points[a])
                x1 = points[start] + short * (points[end] - points[start])
                z0 = points[a + 2] + long * (points[c + 2] - points[a + 2])
                z1 = points[start + 2] + short * (points[end + 2] - points[start + 2])
                if x0 > x1:
                    x0, x1, z0, z1 = x1, x0, z1, z0
                slope = (z1 - z0) / ti.max(x1 - x0, 1e-9)
                left = int(ti.ceil(ti.min(ti.max(x0, 0), side)))
                for x in range(left, int(ti.ceil(ti.max(ti.min(x1, side), 0)))):
                    depth = ti.cast(z0 + slope * (x - x0), ti.f32)
                    if depth < depths[y * side + x]:
                        depths[y * side + x], nearest[y * side + x] = depth, face


def rasterize(points: np.ndarray, faces: np.ndarray, side: int) -> tuple[np.ndarray, np.ndarray]:
    nearest, depths = np.full((side, side), -1, np.int32), np.full((side, side), np.inf, np.float32)
    arrays = (
        np.ascontiguousarray(points, float),
        np.ascontiguousarray(faces, np.int32),
        nearest,
        depths,
    )
    with KERNEL_LOCK:
        runtime.start("cpu")
        _rasterize(*(each.reshape(-1) for each in arrays), side, 2 * threads())
    return nearest, depths
