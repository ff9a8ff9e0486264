"""The three methods, with the whole time loop in one Taichi kernel.

A step on an edge takes about a microsecond, far less than calling a kernel or waking a thread. So
one thread runs thousands of steps in each call, on the CPU, where there are 64-bit floats.

All three share one update, in Douglas's delta form. Euler's change is dt times the rates.
Crank-Nicolson passes that change through one implicit solve for each axis. Splitting does so for
half a step of diffusion alone, on both sides of a Runge-Kutta step of the reaction.
"""

import numpy as np

from artkit.compute import runtime
from artkit.compute.runtime import Array, Static, ti
from artkit.models.shell import sheet_kernel
from artkit.models.shell.equations import LEAST, MOST, OLIVA, react
from artkit.models.shell.stretch import EULER, LINKS, SPLITTING, VALUES, Stretch

_react = ti.func(react)


@ti.func
def _reaction(
    u: Static, at: int, out: Static, p: Static, frame: int, n: int, kind: int, eta: float
):
    c, total = u[at + 2 * n], 0.0
    for i in range(n):
        j = frame + i
        da, dh = _react(
            kind, u[at + i], u[at + n + i], c,
            p[j], p[j + n], p[j + 2 * n], p[j + 3 * n], p[j + 4 * n], p[j + 5 * n],
        )  # fmt: skip
        out[i], out[n + i] = da, dh
        total += u[at + i]
    out[2 * n] = ti.select(kind == OLIVA, eta * (total / n - c), 0.0)


@ti.func
def _add_flows(u: Static, out: Static, p: Static, at: int, links: int, count: int, stride: int):
    """Along one line of cells."""
    last = (count - 1) * stride
    inflow = p[links + last] * (u[at + last] - u[at])
    around = inflow
    for k in range(count - 1):
        i = k * stride
        outflow = p[links + i] * (u[at + i] - u[at + i + stride])
        out[at + i] = out[at + i] + inflow - outflow
        inflow = outflow
    out[at + last] = out[at + last] + inflow - around


@ti.func
def _solve(
    x: Static, work: Static, p: Static, at: int, links: int, count: int, stride: int, s: float
):
    """Solve (1 - s L) x = x along one line. Thomas's algorithm takes the open line; the link that
    closes a ring changes its matrix by rank one, which Sherman and Morrison's formula adds."""
    below, ratio, value, other = 0.0, 0.0, 0.0, 0.0
    for k in range(count):
        above = ti.select(k < count - 1, s * p[links + k * stride], 0.0)
        pivot = 1 / (1 + above + below - below * ratio)
        ratio = above * pivot
        value = (x[at + k * stride] + below * value) * pivot
        other = (float(ti.i32(k == 0) - ti.i32(k == count - 1)) + below * other) * pivot
        x[at + k * stride], work[2 * k], work[2 * k + 1] = value, ratio, other
        below = above
    for back in range(2, count + 1):
        k = count - back
        value = x[at + k * stride] + work[2 * k] * value
        other = work[2 * k + 1] + work[2 * k] * other
        x[at + k * stride], work[2 * k + 1] = value, other
    ring = s * p[links + (count - 1) * stride]
    if ring > 0:
        gap = x[at] - x[at + (count - 1) * stride]
        share = ring * gap / (1 + ring * (work[1] - work[2 * count - 1]))
        for k in range(count):
            x[at + k * stride] = x[at + k * stride] - share * work[2 * k + 1]


@ti.kernel
def _advance(
    u: Array, rate: Array, work: Array, p: Array, marks: Array, record: Array,
    kind: Static, method: Static, dt: float, eta: float, steps: int, hold: int, phase: int,
    rows: int, width: int,
) -> int:  # fmt: skip
    made = 0
    ti.loop_config(serialize=True)
    for _ in range(1):
        n, marked, sound = rows * width, 0, True
        size = 2 * n + 1
        while made < steps and sound:
            frame = (made + phase) // hold * VALUES * n
            splits = ti.static(int(method == SPLITTING))
            span = ti.select(splits, dt / 2, dt)
            for half in range(1 + splits):
                # Euler and Crank-Nicolson need one rate; the middle of a split step needs four.
                # u holds three states: the present, a trial, and the Runge-Kutta sum.
                for stage in range(ti.select(splits, 4 * half, 1)):
                    _reaction(u, ti.select(stage, size, 0), rate, p, frame, n, kind, eta)
                    if ti.static(splits):
                        weight = ti.select(stage == 0 or stage == 3, dt / 6, dt / 3)
                        ahead = ti.select(stage == 2, dt, dt / 2)
                        for i in range(size):
                            total = u[ti.select(stage, 2 * size, 0) + i] + weight * rate[i]
                            u[size + i] = u[i] + ahead * rate[i]
                            u[ti.select(stage == 3, 0, 2 * size) + i] = total
                for i in range(size * splits):
                    rate[i] = 0
                for solving in range(1 + ti.i32(method != EULER)):
                    for axis in range(1 + ti.i32(rows > 1)):
                        count, stride = ti.select(axis, rows, width), ti.select(axis, width, 1)
                        for substance in range(2):
                            for line in range(ti.select(axis, width, rows)):
                                first = line * ti.select(axis, 1, width)
                                at = substance * n + first
                                links = frame + (LINKS + 2 * axis + substance) * n + first
                                if solving:
                                    _solve(rate, work, p, at, links, count, stride, span / 2)
                                else:
                                    _add_flows(u, rate, p, at, links, count, stride)
                for i in range(size):
                    value = u[i] + span * rate[i]
                    u[i] = value
                    sound = sound & (value > LEAST) & (value < MOST)
            made += ti.i32(sound)
            if made == marks[marked]:
                for x in range(width):
                    record[marked * width + x] = ti.f32(u[rows // 2 * width + x])
                marked += 1
    return made


def advance(state: np.ndarray, stretch: Stretch) -> int:
    runtime.start("cpu")
    rows, width = stretch.frames.shape[2:]
    if stretch.method == EULER and sheet_kernel.suits(rows, width):
        return sheet_kernel.advance(state, stretch)
    states = np.tile(state, 3)
    made = _advance(
        states, np.zeros_like(state), np.zeros(2 * max(rows, width)), stretch.frames.reshape(-1),
        np.append(stretch.marks, -1).astype(np.int32), stretch.record.reshape(-1),
        stretch.kind, stretch.method, stretch.dt, stretch.eta,
        stretch.steps, stretch.hold, stretch.phase, rows, width,
    )  # fmt: skip
    state[:] = states[: len(state)]
    return int(made)
