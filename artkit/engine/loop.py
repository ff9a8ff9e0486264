"""Threshold rules for the frames of a loop, which grow together.

Each frame has a rule of its own. A cell's excess is its sum less its threshold. It is on where the
excesses of its own frame and of those on each side, weighed 1 2 1, add up to more than
nothing. Time wraps as space does, so no frame is the first. All of it is in whole numbers.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from artkit.compute.compiler import can_compile
from artkit.engine.rule import Rule, Term

MASS = 2**24  # Each frame's weights are scaled to add up to this, so that frames weigh alike.
_GAINS = 256


def scaled(rule: Rule) -> Rule:
    """With weights of that `MASS`, a byte for each gain, and a threshold in the same units."""
    axes = tuple(range(-len(rule.shape), 0))
    parts = [term.weights * float(term.largest_gain) for term in rule.terms]
    mass = max(
        float((way * each).clip(0).sum(axis=axes).max()) for each in parts for way in (1, -1)
    )
    factor, terms = MASS / (mass or 1), []
    for term, part in zip(rule.terms, parts, strict=True):
        steps = 1 if term.gain is None else _GAINS
        weights, gain = np.rint(part * (factor / steps)).astype(np.int64), None
        if term.gain is not None:  # It makes up for what the rounding of faint weights lost.
            lost = np.abs(part).sum() * (factor / steps) / max(int(np.abs(weights).sum()), 1)
            gain = np.rint(term.gain * (float(f"{lost:.5g}") * steps / (term.largest_gain or 1)))
        terms.append(Term(weights, None if gain is None else gain.astype(np.int16)))
    threshold = np.rint(rule.threshold * factor).clip(-3 * MASS, 3 * MASS).astype(np.int32)
    return replace(rule, terms=tuple(terms), threshold=threshold)


class Loop:
    """`rule_of` and `start_of` take the number of a frame. Frames may share one `scaled` rule."""

    def __init__(
        self, count: int, rule_of: Callable[[int], Rule], start_of: Callable[[int], np.ndarray]
    ) -> None:
        self._count, self._frames = count, _frames(count, rule_of, start_of)

    def advance(self) -> int:
        """One update of every frame. Returns how many cells it changed."""
        return int(self._frames.advance())

    def excess(self, frame: int) -> np.ndarray:
        """What the next update would decide that frame by, over 4."""
        return _votes(self._frames.excess, frame, self._count) >> 2


def _votes(excess: Callable[[int], np.ndarray], frame: int, count: int) -> np.ndarray:
    total = excess((frame - 1) % count) + excess((frame + 1) % count)
    total += excess(frame)
    total += excess(frame)
    return np.asarray(total)


def _frames(
    count: int, rule_of: Callable[[int], Rule], start_of: Callable[[int], np.ndarray]
) -> Any:
    if not can_compile():
        return PlainFrames(count, rule_of, start_of)
    from artkit.engine.cpu.loop import StampedFrames

    return StampedFrames(count, rule_of, start_of)


class PlainFrames:
    """In NumPy and SciPy alone."""

    def __init__(
        self, count: int, rule_of: Callable[[int], Rule], start_of: Callable[[int], np.ndarray]
    ) -> None:
        from artkit.engine.fourier import FourierStepper

        self._rules, self._cells = [*map(rule_of, range(count))], [*map(start_of, range(count))]
        self._steppers = {each: FourierStepper(each) for each in {*self._rules}}
        self._excess = [*map(self._summed, self._rules, self._cells)]

    def _summed(self, rule: Rule, cells: np.ndarray) -> np.ndarray:
        (stepper := self._steppers[rule]).load(cells)
        stepper.advance(1)
        sums = stepper.sums.reshape(rule.shape).astype(np.int64) * rule.unit
        return np.asarray(sums - rule.threshold, np.int32)

    def excess(self, frame: int) -> np.ndarray:
        return self._excess[frame]

    def advance(self) -> int:
        changed, count = 0, len(self._rules)
        for frame, (rule, before) in enumerate(zip(self._rules, self._cells, strict=True)):
            votes = _votes(self.excess, frame, count)
            cells = votes + (before & rule.keep_ties) > 0
            self._cells[frame] = cells if rule.allowed is None else cells & rule.allowed
            changed += int(np.count_nonzero(self._cells[frame] != before))
        self._excess = [*map(self._summed, self._rules, self._cells)]
        return changed
