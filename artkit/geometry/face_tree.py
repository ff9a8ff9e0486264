"""Nearest points and rays, through a tree whose nodes each hold a vector of boxes or of faces.

It works in 32 bits, and is quickest when each point lies near the one before.
"""

from collections.abc import Callable

import numpy as np

from artkit.compute import runtime
from artkit.compute.devices import KERNEL_LOCK
from artkit.compute.runtime import Array, Eights, ti
from artkit.compute.vectors import aligned, aligned_copy
from artkit.geometry.mesh import Mesh, sorted_with_order
from artkit.machine import in_pieces

_LANES = 8
_BATCH, _STACK = 1024, 128
_FAR = 1e15
_COLUMNS = 21  # Of a face.


@ti.func
def _to_side(x, y, z, ex, ey, ez, inverse):
    along = ti.min(ti.max((x * ex + y * ey + z * ez) * inverse, ti.f32(0.0)), ti.f32(1.0))
    dx, dy, dz = x - along * ex, y - along * ey, z - along * ez
    return dx * dx + dy * dy + dz * dz, along


@ti.kernel
def _closest(
    boxes: Eights, leaves: Eights, firsts: Array, points: Array, stacks: Array, gaps: Array,
    slots: Array, offsets: Array,
):  # fmt: skip
    ti.loop_config(block_dim=1)
    for batch in range((slots.shape[0] + _BATCH - 1) // _BATCH):
        nodes, slot, base = firsts.shape[0], 0, batch * _STACK
        for own in range(batch * _BATCH, ti.min((batch + 1) * _BATCH, slots.shape[0])):
            px, py, pz = [points[3 * own + n] for n in range(3)]
            best, s, t, top = ti.f32(_FAR), ti.f32(0.0), ti.f32(0.0), base + 2
            # The last point's leaf comes first, and gives a bound that spares most of the tree.
            stacks[base], stacks[base + 1] = 0, nodes + slot // _LANES
            gaps[base], gaps[base + 1] = ti.f32(0.0), ti.f32(0.0)
            while top > base:
                top -= 1
                node = stacks[top]
                if gaps[top] >= best:
                    continue
                if node < nodes:
                    x0, y0, z0, x1, y1, z1 = [boxes[6 * node + n] for n in range(6)]
                    x = ti.max(x0 - px, px - x1, ti.f32(0.0))
                    y = ti.max(y0 - py, py - y1, ti.f32(0.0))
                    z = ti.max(z0 - pz, pz - z1, ti.f32(0.0))
                    squares, first, start = x * x + y * y + z * z, firsts[node], top
                    for lane in range(_LANES):
                        stacks[top], gaps[top] = first + lane, squares[lane]
                        top += int(squares[lane] < best) & 1
                    for other in range(start, top - 1):  # The nearest goes on top.
                        if gaps[other] < gaps[other + 1]:
                            gaps[other], gaps[other + 1] = gaps[other + 1], gaps[other]
                            stacks[other], stacks[other + 1] = stacks[other + 1], stacks[other]
                    continue
                ax, ay, az, bx, by, bz, cx, cy, cz, ux, uy, uz, vx, vy, vz, ib, ic, ibc = [
                    leaves[_COLUMNS * (node - nodes) + n] for n in range(18)
                ]
                x, y, z = px - ax, py - ay, pz - az
                u, v = x * ux + y * uy + z * uz, x * vx + y * vy + z * vz
                dx, dy, dz = x - u * bx - v * cx, y - u * by - v * cy, z - u * bz - v * cz
                flat = dx * dx + dy * dy + dz * dz
                flat = ti.select(ti.min(u, v, 1 - u - v) < 0, flat + ti.f32(_FAR), flat)
                on_b, along_b = _to_side(x, y, z, bx, by, bz, ib)
                on_c, along_c = _to_side(x, y, z, cx, cy, cz, ic)
                on_bc, along_bc = _to_side(x - bx, y - by, z - bz, cx - bx, cy - by, cz - bz, ibc)
                squares, won = ti.min(flat, on_b, on_c, on_bc), -1
                for lane in range(_LANES):
                    won = ti.select(squares[lane] < best, lane, won)
                    best = ti.select(squares[lane] < best, squares[lane], best)
                if won >= 0:
                    slot, s, t = (node - nodes) * _LANES + won, 1 - along_bc[won], along_bc[won]
                    if flat[won] == best:
                        s, t = u[won], v[won]
                    elif on_b[won] == best:
                        s, t = along_b[won], ti.f32(0.0)
                    elif on_c[won] == best:
                        s, t = ti.f32(0.0), along_c[won]
            slots[own] = slot
            for axis in range(3):
                at, lane = _COLUMNS * (slot // _LANES) + axis, slot % _LANES
                reached = s * leaves[at + 3][lane] + t * leaves[at + 6][lane]
                offsets[3 * own + axis] = reached - (points[3 * own + axis] - leaves[at][lane])


@ti.kernel
def _cast(
    boxes: Eights, leaves: Eights, firsts: Array, rays: Array, stacks: Array, slots: Array,
    lengths: Array,
):  # fmt: skip
    ti.loop_config(block_dim=1)
    for batch in range((slots.shape[0] + _BATCH - 1) // _BATCH):
        nodes, base = firsts.shape[0], batch * _STACK
        for own in range(batch * _BATCH, ti.min((batch + 1) * _BATCH, slots.shape[0])):
            px, py, pz, wx, wy, wz = [rays[6 * own + n] for n in range(6)]
            ix, iy, iz = [ti.f32(1.0) / way for way in (wx, wy, wz)]
            best, slot, top, stacks[base] = lengths[own], -1, base + 1, 0
            while top > base:
                top -= 1
                node = stacks[top]
                if node < nodes:
                    x0, y0, z0, x1, y1, z1 = [boxes[6 * node + n] for n in range(6)]
                    x0, y0, z0 = (x0 - px) * ix, (y0 - py) * iy, (z0 - pz) * iz
                    x1, y1, z1 = (x1 - px) * ix, (y1 - py) * iy, (z1 - pz) * iz
                    enters = ti.max(ti.min(x0, x1), ti.min(y0, y1), ti.min(z0, z1), ti.f32(0.0))
                    within = ti.min(ti.max(x0, x1), ti.max(y0, y1), ti.max(z0, z1), best) - enters
                    for lane in range(_LANES):
                        stacks[top] = firsts[node] + lane
                        top += int(within[lane] >= 0) & 1
                    continue
                (
                    ax,
                    ay,
                    az,
                    bx,
                    by,
                    bz,
                    cx,
                    cy,
                    cz,
                    ux,
                    uy,
                    uz,
                    vx,
                    vy,
                    vz,
                    _b,
                    _c,
                    _bc,
                    mu,
                    mv,
                    mw,
                ) = [leaves[_COLUMNS * (node - nodes) + n] for n in range(_COLUMNS)]
                nx, ny, nz = by * cz - bz * cy, bz * cx - bx * cz, bx * cy - by * cx
                x, y, z = px - ax, py - ay, pz - az
                runs = (x * nx + y * ny + z * nz) / (0 - wx * nx - wy * ny - wz * nz)
                x, y, z = x + runs * wx, y + runs * wy, z + runs * wz
                u, v = x * ux + y * uy + z * uz, x * vx + y * vy + z * vz
                inside = ti.min(u + mu, v + mv, 1 - u - v + mw, runs)
                for lane in range(_LANES):
                    if inside[lane] > 0 and runs[lane] < best:
                        best, slot = runs[lane], (node - nodes) * _LANES + lane
            slots[own], lengths[own] = slot, best


def _halved(middles: np.ndarray) -> np.ndarray:
    """An order in which each aligned run of a power of two is half of a longer one."""
    count = len(middles[0])
    size = 2 ** (count - 1).bit_length()
    order: np.ndarray = np.arange(size)
    middles = np.pad(middles, ((0, 0), (0, size - count)), constant_values=np.nan)
    while size > _LANES:
        order = order[: count + -count % size].reshape(-1, size)
        some = middles.take(np.ascontiguousarray(order[:, :: max(size // 32, 1)].T), axis=1)
        axes = np.nan_to_num(np.fmax.reduce(some, 1) - np.fmin.reduce(some, 1)).argmax(axis=0)
        halves = middles.take(order + middles.shape[1] * axes[:, None]).argpartition(size // 2)
        order, size = np.take_along_axis(order, halves, 1).ravel(), size // 2
    return order[order < count]


def _in_lanes(columns: np.ndarray) -> np.ndarray:
    return columns.reshape(len(columns), -1, _LANES).transpose(1, 0, 2)


def _z_ordered(points: np.ndarray, faces: np.ndarray) -> np.ndarray:
    """The faces along Morton's curve, which is far quicker to find than `_halved`."""
    low = points.min(axis=1, keepdims=True)
    cells = ((points - low) * np.float32(1023 / max((points - low).max(), 1e-30))).astype(np.intp)
    spaced = sum((np.arange(1024) >> bit & 1) << 3 * bit for bit in range(10))
    codes = sum(np.take(spaced, cells[axis]) << axis for axis in range(3))
    return sorted_with_order(np.take(codes, faces[:, 0]), 2**30)[0]


def _columns(a: np.ndarray, b: np.ndarray, c: np.ndarray, slack: np.float32) -> np.ndarray:
    """What the kernels read of each face, from its corners."""
    b, c = (b - a).astype(float), (c - a).astype(float)
    bb, cc, bc = (b * b).sum(axis=0), (c * c).sum(axis=0), (b * c).sum(axis=0)
    scale = 1 / np.where((area := bb * cc - bc**2) > 1e-12 * bb * cc, area, np.inf)
    duals = (cc * b - bc * c) * scale, (bb * c - bc * b) * scale
    if not scale.all():  # No ray meets a face that is a line.
        b, c = np.where(scale > 0, b, 0), np.where(scale > 0, c, np.where(bb > cc, b, c))
        bb, cc, bc = (b * b).sum(axis=0), (c * c).sum(axis=0), (b * c).sum(axis=0)
    inverses = 1 / np.maximum([bb, cc, bb + cc - 2 * bc], 1e-20)
    # For rays, faces overlap a little, so that none slips between two.
    margins = 0.5 * slack * np.sqrt([(n * n).sum(axis=0) for n in (*duals, np.add(*duals))])
    return np.concatenate([a, b, c, *duals, inverses, margins], dtype=np.float32)


class FaceTree:
    """One that is `loose` is quicker to build, and slower to ask."""

    def __init__(self, mesh: Mesh, loose: bool = False) -> None:
        points = np.ascontiguousarray(mesh.vertices[:, :3].T, np.float32)
        if loose:
            order = _z_ordered(points, mesh.faces)
        else:
            order = _halved(points.take(mesh.faces.T, axis=1).sum(axis=1))
        self._faces = np.pad(order, (0, -len(order) % _LANES), "edge")
        faces, slack = self._faces.reshape(-1, _LANES), np.float32(1e-6 * np.abs(mesh.bounds).max())
        leaves = aligned((len(faces), _COLUMNS, _LANES), np.float32, np.empty)
        low, high = np.empty((2, 3, faces.size), np.float32)

        def fill(rows: slice) -> None:
            corners = mesh.faces.take(faces[rows].ravel(), axis=0).T
            a, b, c = (np.asarray(points.take(each, axis=1)) for each in corners)
            own = np.s_[:, _LANES * rows.start : _LANES * rows.stop]
            low[own] = np.minimum(np.minimum(a, b), c) - slack
            high[own] = np.maximum(np.maximum(a, b), c) + slack
            leaves[rows] = _in_lanes(_columns(a, b, c, slack))

        in_pieces(fill, len(faces), 1024)
        self._leaves = leaves.reshape(-1, _LANES)

        levels: list[np.ndarray] = []
        while not levels or len(levels[0]) > 1:
            spare = ((0, 0), (0, -(low.shape[1] // _LANES) % _LANES))
            low = np.fmin.reduce([low[:, n::_LANES] for n in range(_LANES)])
            high = np.fmax.reduce([high[:, n::_LANES] for n in range(_LANES)])
            low = np.pad(low, spare, constant_values=np.nan)
            high = np.pad(high, spare, constant_values=np.nan)
            levels.insert(0, _in_lanes(np.nan_to_num(np.concatenate([low, high]), nan=_FAR)))
        ends = np.cumsum([len(each) for each in levels])
        firsts = [end + _LANES * np.arange(len(n)) for end, n in zip(ends, levels, strict=True)]
        self._boxes = aligned_copy(np.concatenate(levels)).reshape(-1, _LANES)
        self._firsts = np.concatenate(firsts, dtype=np.int32)

    def closest(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For each point: the distance, the nearest face, and the nearest point of it."""
        slots, offsets = np.zeros(len(points), np.int32), np.zeros(points.shape, np.float32)
        stacks, asked = _stacks(len(points)), np.ascontiguousarray(points, np.float32)
        self._run(_closest, asked, stacks, np.empty(len(stacks), np.float32), slots, offsets)
        away = np.sqrt(np.einsum("ij,ij->i", offsets, offsets), dtype=float)
        return away, self._faces.take(slots), points + offsets

    def first_hits(
        self, starts: np.ndarray, ways: np.ndarray, far: float
    ) -> tuple[np.ndarray, np.ndarray]:
        """How many times its way each ray runs to the first face, and that face or -1."""
        rays = np.empty((len(starts), 6), np.float32)
        rays[:, :3], rays[:, 3:] = starts, np.where(np.abs(ways) < 1e-12, 1e-12, ways)
        slots, lengths = np.zeros(len(rays), np.int32), np.full(len(rays), min(far, 1e9), "f4")
        self._run(_cast, rays, _stacks(len(rays)), slots, lengths)
        return lengths.astype(float), np.where(slots < 0, -1, self._faces.take(slots))

    def _run(self, kernel: Callable[..., None], *arrays: np.ndarray) -> None:
        if len(arrays[0]):
            with KERNEL_LOCK:
                runtime.start("cpu")
                kernel(self._boxes, self._leaves, self._firsts, *(n.reshape(-1) for n in arrays))


def _stacks(count: int) -> np.ndarray:
    return np.empty((count // _BATCH + 1) * _STACK, np.int32)
