"""The daylight view as a kernel, for films. `shading.py` and `lights.py` do the same in NumPy.

Each pixel has four samples, and only one that lies on an edge shades them all. Hollows and the
floor change gently, so they are worked out on a coarser picture. Nothing here divides by a whole
number, since that gives 64 bits, and Taichi crashes as it casts a vector of those.
"""

import numpy as np

from artkit.compute import runtime
from artkit.compute.devices import KERNEL_LOCK
from artkit.compute.runtime import Array, Static, ti
from artkit.compute.vectors import INDEX
from artkit.picture.palettes import from_linear
from artkit.solid.view.lights import TAPS, blurred
from artkit.solid.view.shading import REACHES, View

_COARSE = 8  # Samples along a side of a coarse pixel.
_STEPS = 8192  # Of linear light.
# Rows of `numbers`. The first two each begin a matrix of four rows.
_TO_SOLID, _TO_SUN, _TOWARD, _KEY, _FILL, _HALFWAY, _OFF, _ON, _REACHES, _LIFT = 0, 4, *range(8, 16)


@ti.func
def _three(array: Static, row: int):
    """With a fourth that means nothing, since four are read at a stroke."""
    at = 3 * row & INDEX
    return ti.Vector([array[at + n] for n in range(4)])


@ti.func
def _most(value, least: Static):
    return ti.select(value > ti.f32(least), value, ti.f32(least))


@ti.func
def _dot(one, other):
    return one[0] * other[0] + one[1] * other[1] + one[2] * other[2]


@ti.func
def _placed(numbers: Static, row: Static, point):
    x, y, z, origin = [_three(numbers, row + n) for n in range(4)]
    return point[0] * x + point[1] * y + point[2] * z + origin


@ti.func
def _between(coarse: Static, across: int, x: int, y: int):
    u, v = [
        _most(ti.cast(2 * n + 1 - _COARSE, ti.f32) * ti.f32(0.5 / _COARSE), 0.0) for n in (x, y)
    ]
    column, row = ti.min(int(u), across - 2), ti.min(int(v), across - 2)
    at, right, down = row * across + column, u - column, v - row
    a, b, c, d = [_three(coarse, at + n) for n in (0, 1, across, across + 1)]
    return (a + (b - a) * right) * (1 - down) + (c + (d - c) * right) * down


@ti.kernel
def _reduce(depths: Array, coarse: Array, side: int, across: int):
    # `coarse` comes with the depths of the floor.
    for at in range(across * across):
        total, top, left = ti.f32(0.0), at // across * _COARSE, at % across * _COARSE
        for down, right in ti.static(ti.ndrange(_COARSE // 2, _COARSE // 2)):
            row, column = ti.min(top + 2 * down, side - 1), ti.min(left + 2 * right, side - 1)
            depth = depths[row * side + column]
            total += ti.select(depth < coarse[at], depth, coarse[at])
        coarse[at] = total / (_COARSE // 2) ** 2


@ti.func
def _lit(
    faces: Static, seen: Static, normals: Static, shares: Static, blockers: Static,
    numbers: Static, face: int, place, around, sun_side: int, closed: int,
):  # fmt: skip
    a, b, c = [faces[3 * face + n] for n in range(3)]
    p, q, r = [_three(seen, corner) - place for corner in (a, b, c)]
    u, v, w = [s[0] * t[1] - s[1] * t[0] for s, t in ((q, r), (r, p), (p, q))]
    is_back = (u + v + w > 0) & (1 - closed)
    u, v, w = [ti.abs(each) + ti.f32(1e-9) for each in (u, v, w)]
    normal = u * _three(normals, a) + v * _three(normals, b) + w * _three(normals, c)
    normal = normal * (
        ti.cast(1 - 2 * is_back, ti.f32) / _most(ti.sqrt(_dot(normal, normal)), 1e-20)
    )
    share = _dot(ti.Vector([u, v, w, w]), _three(shares, face)) / (u + v + w) * closed + is_back

    frontal, hidden = _most(_dot(normal, _three(numbers, _TOWARD)), 0.0), ti.f32(0.0)
    for n in ti.static(range(3)):
        rise = _most((place[2] - around[n]) * frontal * numbers[3 * _REACHES + n], 0.0)
        rise *= 1 + rise * rise * ti.f32(1 / 6)
        hidden += rise / ti.sqrt(1 + rise * rise)  # With the line above, nearly its tanh.
    openness = ti.exp(ti.f32(-0.55) * hidden)

    point = _placed(numbers, _TO_SOLID, place) + numbers[3 * _LIFT] * normal
    shadow, reached = _placed(numbers, _TO_SUN, point), 0
    x, y = [ti.min(_most(shadow[n], 2.0), sun_side - 4) + ti.f32(0.5) for n in range(2)]
    for dx, dy in ti.static(TAPS):
        at = int(y + ti.f32(dy)) * sun_side + int(x + ti.f32(dx))
        reached += ti.i32(blockers[at] > shadow[2] - 2)
    lit = ti.cast(reached, ti.f32) * ti.f32(ti.static(1 / len(TAPS)))
    key, fill, gleam = [
        _most(_dot(normal, _three(numbers, row)), 0.0) for row in (_KEY, _FILL, _HALFWAY)
    ]
    light = (ti.f32(0.36) + ti.f32(0.14) * normal[2] + ti.f32(0.24) * fill) * openness
    light += ti.f32(0.72) * key * lit * (ti.f32(0.45) + ti.f32(0.55) * openness)
    off, on = _three(numbers, _OFF), _three(numbers, _ON)
    gleam = ti.f32(0.16) * _most(gleam, 0.3) ** 40 * lit * openness
    return (off + (on - off) * share) * light + gleam


@ti.kernel
def _shade(
    nearest: Array, depths: Array, kinds: Array, faces: Array, seen: Array,
    normals: Array, shares: Array, blockers: Array, numbers: Array, arounds: Array, floor: Array,
    srgb: Array, out: Array, side: int, across: int, sun_side: int, closed: int,
):  # fmt: skip
    ti.loop_config(block_dim=8)
    for row in range(side):
        for column in range(side):
            first, x, y = 4 * row * side + 2 * column, 2 * column, 2 * row
            own, samples, color = nearest[first], 1, ti.Vector.zero(ti.f32, 4)
            for step in ti.static((1, 2 * side, 2 * side + 1)):
                other = nearest[first + step]
                if other != own:
                    one, two = [_three(kinds, ti.max(face, 0)) for face in (own, other)]
                    is_apart = ti.abs(depths[first + step] - depths[first]) > 5
                    if is_apart or (own | other) < 0 or _dot(one, two) < 0.85:
                        samples = 4
            for sample in range(samples):
                at = first + sample % 2 + sample // 2 * 2 * side
                if nearest[at] < 0:
                    color += _between(floor, across, x, y)
                else:
                    spot = [ti.cast(n, ti.f32) for n in (x + sample % 2, y + sample // 2)]
                    color += _lit(
                        faces, seen, normals, shares, blockers, numbers, nearest[at],
                        ti.Vector([spot[0], spot[1], depths[at], depths[at]]),
                        _between(arounds, across, x, y), sun_side, closed,
                    )  # fmt: skip
            for channel in ti.static(range(3)):
                level = int(
                    color[channel] * ti.select(samples == 1, _STEPS, _STEPS // 4) + ti.f32(0.5)
                )
                out[3 * (row * side + column) + channel] = srgb[ti.max(ti.min(level, _STEPS), 0)]


def _with_a_spare(rows: np.ndarray) -> np.ndarray:
    return np.concatenate([rows.ravel(), [0]], dtype=np.float32, casting="unsafe")


class Shader:
    """Paint is read once, at the vertices."""

    def __init__(self, view: View) -> None:
        self._view, apart = view, view.apart
        shares = view.paint(apart.vertices)[apart.faces] if view.paint else view.shares[:, None]
        self._shares = _with_a_spare(np.broadcast_to(shares, apart.faces.shape))
        # Two faces differ, and so make an edge, if they bend or if their colors change.
        self._kinds = _with_a_spare(apart.normals * np.where(view.shares, -1, 1)[:, None])
        self._normals = _with_a_spare(view.normals)
        self._faces = np.ascontiguousarray(apart.faces, np.int32)
        self._points = apart.vertices[:, :3].astype(np.float32)
        self._srgb = from_linear(np.linspace(0, 1, _STEPS + 1))

    def __call__(self, azimuth: float, framed: np.ndarray) -> np.ndarray:
        view, closed = self._view, self._view.built.closed
        camera = view.camera(azimuth, framed)
        light = view.daylight(camera, azimuth, framed)
        nearest, depths = camera.draw(view.mesh, closed)
        across = max(-(-camera.side // _COARSE), 2)
        steps = (_COARSE * np.arange(across) + (_COARSE - 1) / 2).astype(np.float32)
        seen = camera.floor_depth(steps, steps[:, None])
        places = np.dstack(np.broadcast_arrays(steps, steps[:, None], seen))
        floor = light.on_floor(camera.unproject(places))
        with KERNEL_LOCK:
            runtime.start("cpu")
            _reduce(depths.reshape(-1), seen.reshape(-1), camera.side, across)
        reaches, back = camera.side / REACHES, np.linalg.inv(camera.axes)
        numbers = np.vstack([
            back, -camera.origin @ back, light.sun.axes, light.sun.origin, camera.toward, light.key,
            light.fill, light.halfway, view.tones, 1 / (2 * reaches), [4 / light.sun.scale] * 3,
        ])  # fmt: skip
        arounds = np.dstack([blurred(seen, reach / _COARSE) for reach in reaches])
        out = np.empty((view.side, view.side, 3), np.uint8)
        arrays = (
            nearest, depths, self._kinds, self._faces, _with_a_spare(camera.project(self._points)),
            self._normals, self._shares, light.blockers,
            *map(_with_a_spare, (numbers, arounds, floor)), self._srgb, out,
        )  # fmt: skip
        with KERNEL_LOCK:
            runtime.start("cpu")
            _shade(*(n.reshape(-1) for n in arrays), view.side, across, light.sun.side, int(closed))
        return out
