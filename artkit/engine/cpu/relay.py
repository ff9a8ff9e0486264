"""For kernels too wide to slide: the FFT makes the busy steps, and stamps the quiet ones."""

from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from artkit.engine.cpu.cost import Costs
from artkit.engine.fourier import FourierStepper
from artkit.engine.rule import CHANGED, Rule

if TYPE_CHECKING:
    from artkit.engine.cpu.stepper import CpuStepper


class Relay:
    """Many such runs end while they are busy, so Taichi is not loaded until one falls quiet."""

    def __init__(self, rule: Rule, costs: Costs, can_compile: Callable[[], bool]) -> None:
        self._rule, self._costs, self._can_compile = rule, costs, can_compile
        self._fourier = FourierStepper(rule)

    @cached_property
    def _stamps(self) -> "CpuStepper":
        from artkit.engine.cpu.stepper import CpuStepper

        return CpuStepper(self._rule, self._costs)

    def load(self, cells: np.ndarray) -> None:
        self._fourier.load(cells)
        self._stamping, self._changed = False, 0

    def cells(self) -> np.ndarray:
        return (self._stamps if self._stamping else self._fourier).cells()

    def advance(self, most: int) -> np.ndarray:
        fourier, few = self._fourier, 0 < self._changed <= self._costs.most_flips
        if self._stamping and not self._stamps.quiet:
            fourier.load(self._stamps.cells(), self._stamps.flipped())
            self._stamping = False
        elif few and not self._stamping and self._can_compile():
            self._stamps.load(fourier.cells(), fourier.flipped, fourier.sums)
            self._stamping = self._stamps.quiet
        tally = (self._stamps if self._stamping else fourier).advance(most)
        self._changed = int(tally[-1, CHANGED])
        return tally
