"""Run a rule for a number of steps, and learn how it ends.

Equilibrium and two-cycles are seen by the steppers, cell for cell, and a symmetric rule can end
in no other way. For the other rules, the counts of cells nominate longer periods, which hold
whether or not the pattern moves, and only a comparison of cells confirms one.
"""

from dataclasses import dataclass

import numpy as np

from artkit.engine.rule import Rule, Stepper
from artkit.engine.shifts import Shift, find_shift, moved
from artkit.engine.timeline import Pausing, Timeline


@dataclass(frozen=True)
class Recurrence:
    """From step `onset` on, the state returns every `period` steps, moved by `shift`."""

    onset: int
    period: int
    shift: Shift


@dataclass(frozen=True, eq=False)
class Ending:
    """The cells after all the steps asked for, and what each update changed on the way."""

    cells: np.ndarray
    recurrence: Recurrence | None
    changes: tuple[int, ...]
    last_changed: int


class Automaton:
    """A run that is made a little at a time. `ending` is None until it is over."""

    def __init__(self, rule: Rule, stepper: Stepper, start: np.ndarray, steps: int) -> None:
        self._line, self._steps = Timeline(stepper, start), steps
        self._course = _course(self._line, rule, steps)
        self.ending: Ending | None = None
        self.now = 0  # It stays put while the run looks past its last step, or back.

    @property
    def in_order(self) -> bool:
        """Whether the stepper holds the cells of step `now`."""
        return not self._line.replaying and self._line.now == self.now

    def advance(self, pause_at: int = 0) -> None:
        """One call of the stepper, which does not run past `pause_at`."""
        self._line.pause_at = pause_at
        try:
            next(self._course)
        except StopIteration as stop:
            self.ending, self.now = stop.value, self._steps
        else:
            self.now = self.now if self._line.replaying else min(self._line.now, self._steps)

    def cells(self) -> np.ndarray:
        return self._line.cells()

    @property
    def changes(self) -> tuple[int, ...]:
        return tuple(self._line.changed[1 : self.now + 1])


def _course(line: Timeline, rule: Rule, steps: int) -> Pausing[Ending]:
    """A recurrence is reported exactly when its first period is complete within `steps`."""
    if rule.symmetric:
        yield from line.extend(steps)
        found = _short_recurrence(line, rule)
    else:
        found = yield from _search(line, rule, steps)
    if found is None or found.onset + found.period > steps:
        changes = tuple(line.changed[1 : steps + 1])
        return Ending((yield from line.replay(steps)), None, changes, line.changed[steps])

    onset, period = found.onset, found.period
    base = line.now if line.now >= onset and period <= line.spacing else onset
    same = base + (steps - base) % period  # A step near at hand, in phase with the last one.
    cells = moved((yield from line.replay(same)), found.shift, (steps - same) // period)
    last_changed = line.changed[onset + 1 + (steps - onset - 1) % period]
    return Ending(cells, found, tuple(line.changed[1 : onset + period + 1]), last_changed)


def _short_recurrence(line: Timeline, rule: Rule) -> Recurrence | None:
    if not (line.settled or line.blinks):
        return None
    period = 1 if line.settled else 2
    return Recurrence(line.now - period, period, (0,) * len(rule.shape))


def _match(rule: Rule, before: np.ndarray, after: np.ndarray) -> Shift | None:
    if rule.can_slide:
        return find_shift(before, after)
    return (0,) * before.ndim if np.array_equal(before, after) else None


def _search(line: Timeline, rule: Rule, steps: int) -> Pausing[Recurrence | None]:
    """Anchor on the present, and wait out each period that the past suggests.

    The last anchor is the final step, and the run goes past it while a period is still possible.
    """
    anchor, cells, periods = 0, line.cells(), np.empty(0, int)
    line.checkpoint()
    while line.now < steps or periods.size:
        goal = (line.now // line.spacing + 1) * line.spacing
        # Past the end the strides start small: most false periods fail on the very next count.
        goal = min(goal, steps if line.now < steps else 2 * line.now - steps + 1)
        yield from line.extend(min(goal, anchor + int(periods[0])) if periods.size else goal)

        if short := _short_recurrence(line, rule):
            if line.blinks and rule.can_slide:  # Two steps may be two halves of a slide.
                first = line.cells()
                if shift := find_shift(first, (yield from line.replay(line.now + 1))):
                    return Recurrence(short.onset, 1, shift)
            return short
        periods = _still_possible(line, anchor, periods)
        if periods.size and line.now == anchor + periods[0]:
            period, periods = int(periods[0]), periods[1:]
            if shift := _match(rule, cells, line.cells()):
                return Recurrence((yield from _onset(line, anchor, period, shift)), period, shift)
        due = line.now % line.spacing == 0 or line.now == steps
        if due:
            line.checkpoint()
        if line.now == steps or (due and line.now < steps and not periods.size):
            active = np.array(line.active)
            anchor, cells = line.now, line.cells()
            periods = np.flatnonzero(active[-2::-1] == active[-1]) + 1
    return None


def _still_possible(line: Timeline, anchor: int, periods: np.ndarray) -> np.ndarray:
    """The periods that the latest counts have kept to."""
    if not periods.size:
        return periods
    recent = np.arange(max(anchor + 1, line.now - 15), line.now + 1)
    for counts in (np.frombuffer(line.changed, np.intc), np.frombuffer(line.active, np.intc)):
        periods = periods[(counts[recent - periods[:, None]] == counts[recent]).all(axis=1)]
    return periods


def _onset(line: Timeline, anchor: int, period: int, shift: Shift) -> Pausing[int]:
    """The first step whose state returns. The counts bound it, and usually name it."""
    active, changed = np.array(line.active), np.array(line.changed)
    broken = active[:anchor] != active[period : anchor + period]
    broken |= changed[1 : anchor + 1] != changed[period + 1 : anchor + period + 1]
    earliest = int(np.flatnonzero(broken).max(initial=-1)) + 1

    low, high, step = earliest, anchor, earliest
    while low < high:
        before = moved((yield from line.replay(step)), shift)
        if np.array_equal(before, (yield from line.replay(step + period))):
            high = step
        else:
            low = step + 1
        step = (low + high) // 2
    return low
