"""The same three methods in NumPy and SciPy, for a machine that cannot compile kernels."""

from functools import lru_cache
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import factorized

from artkit.models.shell.equations import LEAST, MOST, OLIVA, react
from artkit.models.shell.stretch import EULER, SPLITTING, Stretch


def _diffusion(links: np.ndarray, axis: int) -> Any:
    """The matrix that moves the whole state along one axis."""
    here = np.arange(links.size).reshape(links.shape)
    unit = sparse.eye_array(links.size + 1, format="csr")
    gaps = unit[here.ravel()] - unit[np.roll(here, -1, axis).ravel()]
    return -gaps.T @ sparse.diags_array(links.ravel()) @ gaps


def advance(state: np.ndarray, stretch: Stretch) -> int:
    dt, (rows, width) = stretch.dt, stretch.frames.shape[2:]
    span = dt / 2 if stretch.method == SPLITTING else dt

    @lru_cache(maxsize=1)
    def operators(frame: int) -> tuple[Any, list[Any]]:
        parts = [
            _diffusion(stretch.frames[frame, at : at + 2], axis) for at, axis in ((6, 2), (8, 1))
        ]
        unit = sparse.eye_array(len(state))
        implicit = [] if stretch.method == EULER else parts
        return sum(parts), [factorized((unit - span / 2 * part).tocsc()) for part in implicit]

    def reaction(u: np.ndarray, frame: int) -> np.ndarray:
        a, h = u[:-1].reshape(2, rows, width)
        da, dh = react(stretch.kind, a, h, u[-1], *stretch.frames[frame, :6])
        dc = stretch.eta * (a.mean() - u[-1]) * (stretch.kind == OLIVA)
        return np.concatenate([da.ravel(), dh.ravel(), [dc]])

    def change(frame: int, sources: np.ndarray | float) -> np.ndarray:
        flows, solves = operators(frame)
        rate = flows @ state + sources
        for solve in solves:
            rate = solve(rate)
        return np.asarray(span * rate)

    marks = {mark: index for index, mark in enumerate(stretch.marks.tolist())}
    for made in range(stretch.steps):
        frame = (made + stretch.phase) // stretch.hold
        with np.errstate(all="ignore"):
            if stretch.method == SPLITTING:
                state += change(frame, 0.0)
                slopes = [reaction(state, frame)]
                for ahead in (dt / 2, dt / 2, dt):
                    slopes.append(reaction(state + ahead * slopes[-1], frame))
                state += dt / 6 * (np.array([1, 2, 2, 1]) @ slopes)
                state += change(frame, 0.0)
            else:
                state += change(frame, reaction(state, frame))
        if not LEAST < state.min() <= state.max() < MOST:
            return made
        if made + 1 in marks:
            stretch.record[marks[made + 1]] = state[rows // 2 * width :][:width]
    return stretch.steps
