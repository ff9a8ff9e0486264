"""Kernels that collapse a closed mesh's edges, by quadric error (Garland and Heckbert, 1997).

Side `h` of face `h // 3` runs from `corners[h]` to the next corner, and `twins[h]` is the same edge
in the face across it. A face that is gone has twins of -1.
"""

from artkit.compute.runtime import Array, Static, ti

BUSY, FIXED = 1, 2  # Bits of a vertex's mark.
_NEVER = 1e30


@ti.func
def _next(side: int) -> int:
    return ti.select(side % 3 == 2, side - 2, side + 1)


@ti.func
def _previous(side: int) -> int:
    return ti.select(side % 3 == 0, side + 2, side - 1)


@ti.func
def _point(points: Static, vertex: int):
    return points[3 * vertex], points[3 * vertex + 1], points[3 * vertex + 2]


@ti.func
def _normal(ux: float, uy: float, uz: float, vx: float, vy: float, vz: float):
    return uy * vz - uz * vy, uz * vx - ux * vz, ux * vy - uy * vx


@ti.kernel
def gather_quadrics(points: Array, corners: Array, quadrics: Array, workers: int):
    ti.loop_config(block_dim=1)
    for worker in range(workers):
        share = (points.shape[0] // 3 + workers - 1) // workers
        for face in range(corners.shape[0] // 3):
            for corner in range(3):
                vertex = corners[3 * face + corner]
                if worker * share <= vertex < (worker + 1) * share:
                    ax, ay, az = _point(points, corners[3 * face])
                    bx, by, bz = _point(points, corners[3 * face + 1])
                    cx, cy, cz = _point(points, corners[3 * face + 2])
                    x, y, z = _normal(bx - ax, by - ay, bz - az, cx - ax, cy - ay, cz - az)
                    d, k = (
                        -(x * ax + y * ay + z * az),
                        1 / (ti.sqrt(x * x + y * y + z * z) + 1e-300),
                    )
                    terms = (x * x, x * y, x * z, y * y, y * z, z * z, x * d, y * d, z * d, d * d)
                    for term in ti.static(range(10)):
                        quadrics[10 * vertex + term] = (
                            quadrics[10 * vertex + term] + k * terms[term]
                        )


@ti.func
def _best(points: Static, quadrics: Static, marks: Static, one: int, other: int):
    """Where two vertices would meet, and the cost. A slight pull to their middle settles flat
    parts, and a cost for length keeps faces even."""
    a, b, c, d, e, f, g, h, i, j = [
        quadrics[10 * one + n] + quadrics[10 * other + n] for n in range(10)
    ]
    px, py, pz = _point(points, one)
    qx, qy, qz = _point(points, other)
    length = (px - qx) ** 2 + (py - qy) ** 2 + (pz - qz) ** 2
    x, y, z, pull = (px + qx) / 2, (py + qy) / 2, (pz + qz) / 2, 0.01 * (a + d + f) + 1e-100
    if marks[one] & FIXED:
        x, y, z = px, py, pz
    elif marks[other] & FIXED:
        x, y, z = qx, qy, qz
    else:
        u, v, w = a * x + b * y + c * z + g, b * x + d * y + e * z + h, c * x + e * y + f * z + i
        aa, dd, ff = a + pull, d + pull, f + pull
        m00, m01, m02 = dd * ff - e * e, c * e - b * ff, b * e - c * dd
        m11, m12, m22 = aa * ff - c * c, b * c - aa * e, aa * dd - b * b
        k = 1 / (aa * m00 + b * m01 + c * m02 + 1e-300)
        x -= k * (m00 * u + m01 * v + m02 * w)
        y -= k * (m01 * u + m11 * v + m12 * w)
        z -= k * (m02 * u + m12 * v + m22 * w)
    cost = a * x * x + d * y * y + f * z * z + 2 * (b * x * y + c * x * z + e * y * z)
    cost += 2 * (g * x + h * y + i * z) + j + 2e-4 * length * length
    return x, y, z, ti.select(marks[one] & marks[other] & FIXED, _NEVER, cost)


@ti.kernel
def find_costs(points: Array, quadrics: Array, marks: Array, corners: Array, costs: Array):
    ti.loop_config(block_dim=8192)
    for side in range(costs.shape[0]):
        one, other, cost = corners[side], corners[_next(side)], _NEVER
        if one < other:
            _x, _y, _z, cost = _best(points, quadrics, marks, one, other)
        costs[side] = ti.cast(cost, ti.f32)


@ti.func
def _fan_allows(
    points: Static, marks: Static, corners: Static, twins: Static, first: int, other: int,
    x: float, y: float, z: float, fixed: int, low: int, high: int,
):  # fmt: skip
    """How many faces lie round the tail of `first`; or 0 if one is not this worker's, or would turn
    over, become a sliver or lie flat in a fixed side, once that vertex moves."""
    px, py, pz = _point(points, corners[first])
    side, count, allowed = first, 0, 1
    while allowed:
        b, c = corners[_next(side)], corners[_previous(side)]
        allowed = low <= b < high and low <= c < high
        if allowed and b != other and c != other:
            bx, by, bz = _point(points, b)
            cx, cy, cz = _point(points, c)
            ox, oy, oz = _normal(bx - px, by - py, bz - pz, cx - px, cy - py, cz - pz)
            nx, ny, nz = _normal(bx - x, by - y, bz - z, cx - x, cy - y, cz - z)
            old, new = ox * ox + oy * oy + oz * oz, nx * nx + ny * ny + nz * nz
            along = ox * nx + oy * ny + oz * nz
            spread = (bx - x) ** 2 + (by - y) ** 2 + (bz - z) ** 2
            spread += (cx - x) ** 2 + (cy - y) ** 2 + (cz - z) ** 2
            allowed = along > 0 and along * along > 0.5 * old * new
            allowed = allowed and (new > 0.002 * spread * spread or new >= 0.99 * old)
            if fixed & marks[b] & marks[c] & FIXED and not marks[corners[first]] & FIXED:
                allowed = 0
        side, count = twins[_previous(side)], count + 1
        if side == first:
            break
    return ti.select(allowed, count, 0)


@ti.func
def _shared_neighbors(corners: Static, twins: Static, first: int):
    """Of an edge's two ends. With more than two, its collapse would change the topology."""
    count, side = 0, first
    while True:
        neighbor, around = corners[_next(side)], twins[first]
        while True:
            count += int(corners[_next(around)] == neighbor)
            around = twins[_previous(around)]
            if around == twins[first]:
                break
        side = twins[_previous(side)]
        if side == first:
            break
    return count


@ti.kernel
def collapse(
    points: Array, quadrics: Array, marks: Array, corners: Array, twins: Array, edges: Array,
    firsts: Array, bounds: Array,
):  # fmt: skip
    # Each worker has the edges from one of `firsts` to the next, and the vertices within its
    # `bounds`. It leaves alone any edge whose surroundings are not all its own.
    ti.loop_config(block_dim=1)
    for worker in range(firsts.shape[0] - 1):
        low, high = bounds[worker], bounds[worker + 1]
        for entry in range(firsts[worker], firsts[worker + 1]):
            side = edges[entry]
            twin, one, other = twins[side], corners[side], corners[_next(side)]
            if twin < 0 or not low <= other < high or (marks[one] | marks[other]) & BUSY:
                continue
            x, y, z, _cost = _best(points, quadrics, marks, one, other)
            fixed = (marks[one] | marks[other]) & FIXED
            fans = _fan_allows(
                points, marks, corners, twins, side, other, x, y, z, fixed, low, high
            )
            if not fans:
                continue
            more = _fan_allows(points, marks, corners, twins, twin, one, x, y, z, fixed, low, high)
            if not more or fans + more == 6 or _shared_neighbors(corners, twins, side) != 2:
                continue
            around = twin
            for _ in range(more):
                corners[around], around = one, twins[_previous(around)]
            for gone in ti.static((side, twin)):
                left, right = twins[_next(gone)], twins[_previous(gone)]
                twins[left], twins[right] = right, left
                for corner in ti.static(range(3)):
                    twins[gone - gone % 3 + corner] = -1
            points[3 * one], points[3 * one + 1], points[3 * one + 2] = x, y, z
            for term in ti.static(range(10)):
                quadrics[10 * one + term] = quadrics[10 * one + term] + quadrics[10 * other + term]
            marks[one] = ti.cast(fixed | BUSY, ti.u8)
