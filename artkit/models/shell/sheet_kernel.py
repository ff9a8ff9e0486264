"""Euler's method on a large sheet: a call for each step, on all threads and in whole vectors.

Every sum is in the order of `kernels.py`, so the bits are the same.
"""

import numpy as np

from artkit.compute.runtime import Array, Static, read_lanes, ti, write_lanes
from artkit.models.shell.equations import LEAST, MOST, OLIVA, react
from artkit.models.shell.stretch import LINKS, VALUES, Stretch

_react = ti.func(react)
_LANES, _BAND = 8, 64  # Cells, and rows.
_SPARE = 136  # Numbers after the cells, so that the two states use different parts of the cache.
_WORTH_THREADS = 4096  # Cells.


@ti.func
def _update(
    u: Static, p: Static, old: int, new: int, firsts, varies, kind: Static, dt: float, c: float,
    n: int, i: int, west: int, east: int, north: int, south: int, lanes: Static,
):  # fmt: skip
    """Writes the cells from `i` on, and returns a positive number for each that blew up."""
    a, h = [read_lanes(u, at, lanes, ti.f64) for at in (old + i, old + n + i)]
    rho, rho0, mu, nu, sigma, kappa = [
        read_lanes(p, firsts[k] + i * varies[k], lanes, ti.f64) for k in range(LINKS)
    ]
    gain_a, gain_h = _react(kind, a, h, c, rho, rho0, mu, nu, sigma, kappa)
    excess = ti.Vector.zero(ti.f64, lanes)
    for substance, gain, own in ti.static(((0, gain_a, a), (1, gain_h, h))):
        at, rate = substance * n + i, gain
        for k, back, on in ti.static(
            ((LINKS + substance, west, east), (LINKS + 2 + substance, north, south))
        ):
            behind, ahead = [read_lanes(u, old + at + to, lanes, ti.f64) for to in (back, on)]
            inward, outward = [
                read_lanes(p, firsts[k] + (i + to) * varies[k], lanes, ti.f64) for to in (back, 0)
            ]
            rate = rate + inward * (behind - own) - outward * (own - ahead)
        value = own + dt * rate
        write_lanes(u, new + at, value, lanes)
        sound = ti.select(value > LEAST, value, LEAST)
        beyond = value - ti.select(sound < MOST, sound, MOST)
        excess += beyond * beyond
    return excess


@ti.kernel
def _step(
    u: Array, p: Array, kind: Static, dt: float, eta: float, uneven: int, frame: int, turn: int,
    rows: int, width: int,
):  # fmt: skip
    # `u` has two states, which take turns. After the one that is written comes a flag for a fault.
    ti.loop_config(block_dim=1)
    for band in range((rows + _BAND - 1) // _BAND + 1):
        n, faults = rows * width, ti.Vector.zero(ti.f64, _LANES)
        old, new = turn * (2 * n + _SPARE), (1 - turn) * (2 * n + _SPARE)
        c = u[old + 2 * n]
        # A value that is the same all over is read from its first cells, which stay in cache.
        varies = ti.Vector([uneven >> k & 1 for k in range(VALUES)])
        firsts = ti.Vector([frame + k * n + (1 - varies[k]) * _LANES * k for k in range(VALUES)])
        if band == 0:
            total = 0.0
            for i in range(n * ti.static(int(kind == OLIVA))):
                total += u[old + i]
            hormone = c + dt * ti.select(kind == OLIVA, eta * (total / n - c), 0.0)
            u[new + 2 * n] = hormone
            faults += ti.select((hormone > LEAST) & (hormone < MOST), 0.0, 1.0)
        for y in range(ti.max(band - 1, 0) * _BAND, ti.min(band * _BAND, rows)):
            first = y * width
            north, south = (y - 1) % rows * width - first, (y + 1) % rows * width - first
            for end in range(2):  # Their neighbors lie round the back.
                i = first + end * (width - 1)
                west, east = ti.select(end, -1, width - 1), ti.select(end, 1 - width, 1)
                faults += _update(
                    u, p, old, new, firsts, varies, kind, dt, c, n, i, west, east, north, south, 1
                )[0]
            for vector in range((width - 2 + _LANES - 1) // _LANES):
                i = first + ti.min(1 + vector * _LANES, width - 1 - _LANES)
                faults += _update(
                    u, p, old, new, firsts, varies, kind, dt, c, n, i, -1, 1, north, south, _LANES
                )
        if faults.sum() != 0:  # Or not a number.
            u[new + 2 * n + 1] = 1


def suits(rows: int, width: int) -> bool:
    return rows > 1 and width >= _LANES + 2 and rows * width >= _WORTH_THREADS


def advance(state: np.ndarray, stretch: Stretch) -> int:
    rows, width = stretch.frames.shape[2:]
    states = np.zeros((2, 2 * rows * width + _SPARE))
    states[0, : len(state)] = state
    marked = {mark: row for row, mark in enumerate(stretch.marks.tolist())}
    varies = (stretch.frames != stretch.frames[..., :1, :1]).any(axis=(0, 2, 3))
    same = states.reshape(-1), stretch.frames.reshape(-1), stretch.kind, stretch.dt, stretch.eta
    uneven, made = int(varies @ 2 ** np.arange(VALUES)), 0
    for step in range(stretch.steps):
        frame = (step + stretch.phase) // stretch.hold * VALUES * rows * width
        _step(*same, uneven, frame, step % 2, rows, width)
        new = states[1 - step % 2]
        if new[len(state)]:
            break
        made += 1
        if made in marked:
            stretch.record[marked[made]] = new[rows // 2 * width :][:width]
    state[:] = new[: len(state)]
    return made
