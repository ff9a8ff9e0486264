"""A run that remembers enough of its past to go back to any step."""

from array import array
from collections.abc import Callable

import numpy as np

from artkit.engine.rule import BORN, CHANGED, REVERSED, Stepper

_CHECKPOINTS = 64  # At one bit a cell each.


class Timeline:
    """Counts for every step, and evenly spaced checkpoints that thin out as the run grows.

    `changed[t]` and `active[t]` describe the state after t updates.
    """

    def __init__(self, stepper: Stepper, start: np.ndarray, watch: Callable[[int], None]) -> None:
        self._stepper, self._watch, self._shape = stepper, watch, start.shape
        self._checkpoints: dict[int, np.ndarray] = {}
        self.spacing = 16
        self.now = 0
        self.changed = array("i", [0])
        self.active = array("i", [int(np.count_nonzero(start))])
        self.blinks = False  # The newest state is, cell for cell, the one two steps before it.
        stepper.load(start)

    @property
    def settled(self) -> bool:
        return self.now > 0 and self.changed[self.now] == 0

    def cells(self) -> np.ndarray:
        return self._stepper.cells()

    def extend(self, goal: int) -> None:
        """Run on into new steps until `goal`, equilibrium or a two-cycle."""
        while self.now < goal and not (self.settled or self.blinks):
            tally = self._stepper.advance(goal - self.now)
            for changed, born in tally[:, (CHANGED, BORN)].tolist():
                self.changed.append(changed)
                self.active.append(self.active[-1] + 2 * born - changed)
            self.now += len(tally)
            self.blinks = 0 < int(tally[-1, REVERSED]) == self.changed[-1] == self.changed[-2]
            self._watch(self.now)

    def checkpoint(self) -> None:
        self._checkpoints[self.now] = np.packbits(self.cells())
        if len(self._checkpoints) > _CHECKPOINTS:
            self.spacing *= 2
            kept = self._checkpoints.items()
            self._checkpoints = {step: bits for step, bits in kept if step % self.spacing == 0}

    def replay(self, step: int) -> np.ndarray:
        """The cells after `step` updates. The run cannot be extended afterwards."""
        nearest = max((known for known in self._checkpoints if known <= step), default=-1)
        if not nearest <= self.now <= step:
            bits = np.unpackbits(self._checkpoints[nearest], count=int(np.prod(self._shape)))
            self._stepper.load(bits.view(bool).reshape(self._shape))
            self.now = nearest
        while self.now < step:
            self.now += len(self._stepper.advance(step - self.now))
        return self.cells()
