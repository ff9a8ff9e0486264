"""A stretch of a run: what a solver is handed, and what it must do."""

from dataclasses import dataclass

import numpy as np

EULER, CRANK_NICOLSON, SPLITTING = range(3)
VALUES, LINKS = 10, 6  # In a frame; and where its diffusions begin.


@dataclass(frozen=True, eq=False)
class Stretch:
    """Steps over which the grid keeps its size. A solver advances the state in place, and returns
    the steps that it made: fewer than `steps` if the run blew up.

    The state is every cell's activator, then its second substance, then the one hormone.
    `frames` is indexed [frame, value, row, cell]. Its values are the six rates; then, for x and for
    y, the diffusion of each substance toward the next cell, which is zero at a reflecting end.
    Step `i` uses frame `(i + phase) // hold`. After `marks[j]` steps, the activator of the middle
    row is copied to row `j` of `record`.
    """

    kind: int
    method: int
    dt: float
    eta: float
    steps: int
    frames: np.ndarray
    hold: int
    phase: int
    marks: np.ndarray
    record: np.ndarray
