"""The daylight view as a kernel, for films. `shading.py` and `lights.py` do the same in NumPy.

Each pixel has four samples, and only one that lies on an edge shades them all. A row's samples are
listed first, and then lit a vector at a time. Hollows and the
floor change gently, so they are worked out on a coarser picture. Nothing here divides by a whole
number, since that gives 64 bits, and Taichi crashes as it casts a vector of those.
"""

import numpy as np

from artkit.compute import runtime
from artkit.compute.devices import KERNEL_LOCK
from artkit.compute.runtime import Array, Static, add_lanes, read_lanes, ti, write_lanes
from artkit.geometry.zbuffer import rasterize
from artkit.machine import threads
from artkit.picture.palettes import from_linear
from artkit.solid.view.lights import TAPS, blurred
from artkit.solid.view.shading import REACHES, View

_COARSE = 8  # Samples along a side of a coarse pixel.
_STEPS = 8192  # Of linear light.
_LANES, _NUMBERS = 8, 10  # Samples that are lit at once, and what is known of each.
_BENT = 15.1  # The squared sum of four normals, of which one is 32 degrees off.
# Rows of `numbers`. The first two each begin a matrix.
_TO_SUN, _LIFT, _SUN, _TOWARD, _KEY, _FILL, _HALFWAY, _OFF, _ON, _REACHES = 0, 3, *range(6, 14)


@ti.func
def _three(array: Static, row: int):
    """With a fourth that means nothing, since four are read at a stroke."""
    return read_lanes(array, 3 * row, 4, ti.f32)


@ti.func
def _most(value, least: Static):
    return ti.select(value > ti.f32(least), value, ti.f32(least))


@ti.func
def _along(numbers: Static, row: Static, x, y, z):
    return x * numbers[3 * row] + y * numbers[3 * row + 1] + z * numbers[3 * row + 2]


@ti.func
def _split(place: int, across: int):
    """The coarse pixel before a sample, and how far on it lies."""
    at = _most(ti.cast(2 * place + 1 - _COARSE, ti.f32) * ti.f32(0.5 / _COARSE), 0.0)
    first = ti.min(int(at), across - 2)
    return first, at - first


@ti.func
def _between(work: Static, line: int, across: int, x: int):
    first, share = _split(x, across)
    one, other = [read_lanes(work, line + 4 * (first + n), 4, ti.f32) for n in range(2)]
    return one + (other - one) * share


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
def _is_edge(nearest: Static, depths: Static, kinds: Static, first: int, down: int):
    total, least, most, faces = ti.Vector.zero(ti.f32, 4), depths[first], depths[first], 0
    for step in ti.static((0, 1, down, down + 1)):
        face, depth = nearest[first + step], depths[first + step]
        total, faces = total + _three(kinds, ti.max(face, 0)), faces | face
        least, most = ti.select(depth < least, depth, least), ti.select(depth > most, depth, most)
    total *= total
    return (faces < 0) | (most - least > 5) | (total[0] + total[1] + total[2] < _BENT)


@ti.func
def _surface(faces: Static, seen: Static, normals: Static, shares: Static, face, x, y, closed):
    """The normal, of any length, and the share of the on color."""
    a, b, c = [faces[3 * face + n] for n in range(3)]
    p, q, r = [ti.Vector([seen[3 * n] - x, seen[3 * n + 1] - y]) for n in (a, b, c)]
    u, v, w = [s[0] * t[1] - s[1] * t[0] for s, t in ((q, r), (r, p), (p, q))]
    is_back = (u + v + w > 0) & (1 - closed)
    u, v, w = [ti.abs(each) + ti.f32(1e-9) for each in (u, v, w)]
    normal = u * _three(normals, a) + v * _three(normals, b) + w * _three(normals, c)
    share = (u * shares[3 * face] + v * shares[3 * face + 1] + w * shares[3 * face + 2]) / (
        u + v + w
    )
    return normal * ti.cast(1 - 2 * is_back, ti.f32), share * closed + is_back


@ti.func
def _light(work: Static, at: int, apart: int, blockers: Static, numbers: Static, sun_side: int):
    """For a vector of samples. Their colors take the place of their first three numbers."""
    x, y, z, nx, ny, nz, share, near, middle, far = [
        read_lanes(work, at + n * apart, _LANES, ti.f32) for n in range(_NUMBERS)
    ]
    length = _most(ti.sqrt(nx * nx + ny * ny + nz * nz), 1e-20)
    nx, ny, nz = nx / length, ny / length, nz / length
    frontal, key, fill, gleam = [
        _most(_along(numbers, row, nx, ny, nz), 0.0) for row in (_TOWARD, _KEY, _FILL, _HALFWAY)
    ]
    hidden = ti.Vector.zero(ti.f32, _LANES)
    for n, around in ti.static(enumerate((near, middle, far))):
        rise = _most((z - around) * frontal * numbers[3 * _REACHES + n], 0.0)
        rise *= 1 + rise * rise * ti.f32(1 / 6)
        hidden += rise / ti.sqrt(1 + rise * rise)  # With the line above, nearly its tanh.
    # Nearly the exponential of -0.55 times that, which is at most 3.
    openness = 1 - hidden * (ti.f32(0.5401) - hidden * (ti.f32(0.1299) - hidden * ti.f32(0.0133)))

    u, v, depth = [
        _along(numbers, _TO_SUN + n, x, y, z)
        + _along(numbers, _LIFT + n, nx, ny, nz)
        + numbers[3 * _SUN + n]
        for n in range(3)
    ]
    u, v = [sun_side - ti.f32(3.5) - _most(sun_side - 4 - _most(n, 2.0), 0.0) for n in (u, v)]
    lit, found = ti.Vector.zero(ti.f32, _LANES), ti.Vector.zero(ti.f32, _LANES)
    for dx, dy in ti.static(TAPS):
        rows, columns = v + ti.f32(dy), u + ti.f32(dx)
        for lane in range(_LANES):
            found[lane] = blockers[int(rows[lane]) * sun_side + int(columns[lane])]
        lit = ti.select(found > depth - 2, lit + ti.f32(ti.static(1 / len(TAPS))), lit)
    light = (ti.f32(0.36) + ti.f32(0.14) * nz + ti.f32(0.24) * fill) * openness
    light += ti.f32(0.72) * key * lit * (ti.f32(0.45) + ti.f32(0.55) * openness)
    gleam = _most(gleam, 0.3)
    gleam *= gleam * gleam * gleam * gleam
    for _ in ti.static(range(3)):  # To the power of 40.
        gleam *= gleam
    gleam *= ti.f32(0.16) * lit * openness
    for n in ti.static(range(3)):
        off, on = numbers[3 * _OFF + n], numbers[3 * _ON + n]
        write_lanes(work, at + n * apart, (off + (on - off) * share) * light + gleam, _LANES)


@ti.kernel
def _shade(
    nearest: Array, depths: Array, kinds: Array, faces: Array, seen: Array, normals: Array,
    shares: Array, blockers: Array, numbers: Array, arounds: Array, floor: Array, srgb: Array,
    samples: Array, work: Array, out: Array, side: int, across: int, sun_side: int, closed: int,
    workers: int,
):  # fmt: skip
    ti.loop_config(block_dim=1)
    for worker in range(workers):
        apart = samples.shape[0] // workers
        listed, own = worker * apart, worker * apart * (_NUMBERS + 3)
        sums, floor_line, around_line = [own + (_NUMBERS + n) * apart for n in range(3)]
        for row in range(side * worker // workers, side * (worker + 1) // workers):
            above, share = _split(2 * row, across)
            for column in range(across):
                at = above * across + column
                for coarse, line in ti.static(((floor, floor_line), (arounds, around_line))):
                    one, other = _three(coarse, at), _three(coarse, at + across)
                    write_lanes(work, line + 4 * column, one + (other - one) * share, 4)

            # A listed sample has its column, its row within the pixel, and if it is all of that.
            count, top = 0, 4 * row * side
            for column in range(side):
                first, bare, color = top + 2 * column, 0, ti.Vector.zero(ti.f32, 4)
                a, b, c, d = [nearest[first + n] for n in (0, 1, 2 * side, 2 * side + 1)]
                if a & b & c & d < 0:
                    bare = 4
                elif _is_edge(nearest, depths, kinds, first, 2 * side):
                    for down, right in ti.static(ti.ndrange(2, 2)):
                        is_bare = nearest[first + right + down * 2 * side] >> 31 & 1
                        samples[listed + count] = 2 * column + right << 2 | down << 1
                        count, bare = count + 1 - is_bare, bare + is_bare
                else:
                    samples[listed + count] = 2 * column << 2 | 1
                    count += 1
                if bare:
                    color = _between(work, floor_line, across, 2 * column) * ti.cast(bare, ti.f32)
                write_lanes(work, sums + 4 * column, color, 4)

            for n in range(count):
                column, down = samples[listed + n] >> 2, samples[listed + n] >> 1 & 1
                at = top + column + down * 2 * side
                x, y, z = ti.cast(column, ti.f32), ti.cast(2 * row + down, ti.f32), depths[at]
                normal, part = _surface(faces, seen, normals, shares, nearest[at], x, y, closed)
                around = _between(work, around_line, across, column)
                found = ti.Vector([
                    x, y, z, normal[0], normal[1], normal[2], part, around[0], around[1], around[2],
                ])  # fmt: skip
                for number in ti.static(range(_NUMBERS)):
                    work[own + number * apart + n] = found[number]
            for n in range(count + _LANES - 1 >> 3):
                _light(work, own + n * _LANES, apart, blockers, numbers, sun_side)
            for n in range(count):
                sample = samples[listed + n]
                color = ti.Vector([work[own + k * apart + n] for k in (0, 1, 2, 2)])
                weight = ti.cast(1 + 3 * (sample & 1), ti.f32)
                add_lanes(work, sums + 4 * (sample >> 3), color * weight, 4)
            for column in range(side):
                color = read_lanes(work, sums + 4 * column, 4, ti.f32) * (_STEPS // 4) + ti.f32(0.5)
                for channel in ti.static(range(3)):
                    level = ti.max(ti.min(int(color[channel]), _STEPS), 0)
                    out[3 * (row * side + column) + channel] = srgb[level]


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
        self._samples = np.zeros((8 * threads(), 4 * view.side + 2 * _LANES), np.int32)
        self._work = np.zeros(self._samples.size * (_NUMBERS + 3), np.float32)

    def __call__(self, azimuth: float, framed: np.ndarray) -> np.ndarray:
        view, closed = self._view, self._view.built.closed
        camera = view.camera(azimuth, framed)
        light = view.daylight(camera, azimuth, framed)
        corners = camera.project(self._points)
        nearest, depths = rasterize(corners, self._faces, camera.side, closed)
        across = max(-(-camera.side // _COARSE), 2)
        steps = (_COARSE * np.arange(across) + (_COARSE - 1) / 2).astype(np.float32)
        seen = camera.floor_depth(steps, steps[:, None])
        places = np.dstack(np.broadcast_arrays(steps, steps[:, None], seen))
        floor = light.on_floor(camera.unproject(places))
        with KERNEL_LOCK:
            runtime.start("cpu")
            _reduce(depths.reshape(-1), seen.reshape(-1), camera.side, across)
        reaches, sun = camera.side / REACHES, light.sun
        to_sun = np.linalg.inv(camera.axes) @ sun.axes
        numbers = np.vstack([
            to_sun.T, 4 / sun.scale * sun.axes.T, sun.origin - camera.origin @ to_sun,
            camera.toward, light.key, light.fill, light.halfway, view.tones, 1 / (2 * reaches),
        ])  # fmt: skip
        arounds = np.dstack([blurred(seen, reach / _COARSE) for reach in reaches])
        sizes = view.side, across, sun.side, int(closed), len(self._samples)
        out = np.empty((view.side, view.side, 3), np.uint8)
        arrays = (
            nearest, depths, self._kinds, self._faces, corners, self._normals, self._shares,
            light.blockers, *map(_with_a_spare, (numbers, arounds, floor)), self._srgb,
            self._samples, self._work, out,
        )  # fmt: skip
        with KERNEL_LOCK:
            runtime.start("cpu")
            _shade(*(n.reshape(-1) for n in arrays), *sizes)
        return out
