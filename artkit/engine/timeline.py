"""A run that remembers enough of its past to go back to any step."""

from array import array
from collections.abc import Generator
from typing import TypeVar

import numpy as np

from artkit.engine.rule import BORN, CHANGED, REVERSED, Stepper

_CHECKPOINTS = 64  # At one bit a cell each.
_Result = TypeVar("_Result")
# Work that pauses after each call of the stepper, and returns its result at the end.
Pausing = Generator[None, None, _Result]


class Timeline:
    """Counts for every step, and evenly spaced checkpoints that thin out as the run grows.

    `changed[t]` and `active[t]` describe the state after t updates.
    """

    def __init__(self, stepper: Stepper, start: np.ndarray) -> None:
        self._stepper, self._shape = stepper, start.shape
        self._checkpoints: dict[int, np.ndarray] = {}
        self.spacing = 16
        self.now = 0
        self.pause_at = 0  # No call of the stepper runs past this step, if it lies ahead.
        self.replaying = False
        self.changed = array("i", [0])
        self.active = array("i", [int(np.count_nonzero(start))])
        self.blinks = False  # The newest state is, cell for cell, the one two steps before it.
        stepper.load(start)

    @property
    def settled(self) -> bool:
        return self.now > 0 and self.changed[self.now] == 0

    def cells(self) -> np.ndarray:
        return self._stepper.cells()

    def extend(self, goal: int) -> Pausing[None]:
        """Run on into new steps until `goal`, equilibrium or a two-cycle."""
        while self.now < goal and not (self.settled or self.blinks):
            stop = min(goal, self.pause_at) if self.pause_at > self.now else goal
            tally = self._stepper.advance(stop - self.now)
            for changed, born in tally[:, (CHANGED, BORN)].tolist():
                self.changed.append(changed)
                self.active.append(self.active[-1] + 2 * born - changed)
            self.now += len(tally)
            self.blinks = 0 < int(tally[-1, REVERSED]) == self.changed[-1] == self.changed[-2]
            yield

    def checkpoint(self) -> None:
        self._checkpoints[self.now] = np.packbits(self.cells())
        if len(self._checkpoints) > _CHECKPOINTS:
            self.spacing *= 2
            kept = self._checkpoints.items()
            self._checkpoints = {step: bits for step, bits in kept if step % self.spacing == 0}

    def replay(self, step: int) -> Pausing[np.ndarray]:
        """The cells after `step` updates. The run cannot be extended afterwards."""
        self.replaying = True
        nearest = max((known for known in self._checkpoints if known <= step), default=-1)
        if not nearest <= self.now <= step:
            bits = np.unpackbits(self._checkpoints[nearest], count=int(np.prod(self._shape)))
            self._stepper.load(bits.view(bool).reshape(self._shape))
            self.now = nearest
        while self.now < step:
            self.now += len(self._stepper.advance(step - self.now))
            yield
        return self.cells()
