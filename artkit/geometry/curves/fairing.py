"""Smooth the staircase along the edge of a tile's cells into a fair curve: one whose curvature
changes as gently as it can, while it stays near the points that were traced.

This is a smoothing spline with a penalty on the third derivative (Whittaker, 1923), whose stiffness
is lowered wherever the line would stray too far.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from artkit.geometry.curves.tracing import following

_ROUNDS = 8
_SHORTEST = 8  # Points in a loop. A shorter one has too few to fair.
_LIMP = 0.35  # Cells: a span at which the line passes through its points.
_YIELD = 1.5  # How fast a span shortens, with how far the line strays there.
_RISE = 0.3  # How fast the span may grow along the line.


@dataclass(frozen=True, eq=False)
class Loops:
    """The rows before and after each point of some loops, and the loop that it is in."""

    starts: np.ndarray
    ahead: np.ndarray
    behind: np.ndarray
    owners: np.ndarray

    @classmethod
    def of(cls, starts: np.ndarray) -> "Loops":
        ahead = following(starts)
        behind = np.empty_like(ahead)
        behind[ahead] = np.arange(len(ahead))
        return cls(starts, ahead, behind, np.repeat(np.arange(len(starts) - 1), np.diff(starts)))

    def totals(self, values: np.ndarray) -> np.ndarray:
        return np.asarray(np.add.reduceat(values, self.starts[:-1])[self.owners])

    def blurred(self, values: np.ndarray, passes: int) -> np.ndarray:
        for _ in range(passes):
            values = (values[self.behind] + values[self.ahead]) / 4 + values / 2
        return values


def cross(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    return np.asarray(one.real * other.imag - one.imag * other.real)


def unit(vectors: np.ndarray) -> np.ndarray:
    return np.asarray(vectors / (np.abs(vectors) + 1e-12))


class _Spline:
    """Each row of the penalty is a third difference, over a point, the one before and two after."""

    def __init__(self, loops: Loops, steps: np.ndarray, gaps: np.ndarray, breaks: np.ndarray):
        ahead, behind, counts = loops.ahead, loops.behind, np.diff(loops.starts)[loops.owners]
        a, b, c = gaps[behind], gaps, gaps[ahead]
        whole = ~(breaks | breaks[ahead] | breaks[behind]) & (counts >= _SHORTEST)
        scale = 6 * np.sqrt(b) * whole / (a + b + c)
        first, last = scale / (a * (a + b)), scale / (c * (b + c))
        middle = scale / b * (1 / (a + b) + 1 / (b + c))
        self._taps = -first, first + middle, -middle - last, last
        self._thirds = first * steps[behind] - middle * steps + last * steps[ahead]
        self._weights, self._loops = (a + b) / 2, loops
        # Going out and back in turns, a loop's two ends are neighbors, and its matrix is banded.
        along = np.arange(len(steps)) - loops.starts[loops.owners]
        self._order = np.minimum(2 * along, 2 * (counts - along) - 1) + loops.starts[loops.owners]
        other, self._entries = self._order, []
        for _ in range(3):
            other, spare = other[ahead], 7 * len(steps)
            entries = 7 * np.minimum(other, self._order) + np.abs(other - self._order)
            self._entries.append(np.where(counts >= _SHORTEST, entries, spare))

    def _gathered(self, parts: list[np.ndarray]) -> np.ndarray:
        """For each point, the sum of what the rows that it is the first, second... of have."""
        behind, total = self._loops.behind, parts[-1]
        for part in parts[-2::-1]:
            total = total[behind] + part
        return np.asarray(total[self._loops.ahead])

    def moves(self, spans: np.ndarray, holds: np.ndarray) -> np.ndarray:
        """A wave is halved if its length is 2π spans. A point that `holds` more is moved less."""
        stiffness = (spans * spans[self._loops.ahead]) ** 3
        stiff = [stiffness * tap for tap in self._taps]
        bands, wanted = np.zeros(7 * len(spans) + 1), np.empty((len(spans), 2), order="F")
        for apart, entries in enumerate([7 * self._order, *self._entries]):
            sums = self._gathered([a * b for a, b in zip(stiff, self._taps[apart:], strict=False)])
            bands[entries] = sums if apart else sums + holds * self._weights
        pulls = self._gathered([each * self._thirds for each in stiff])
        wanted[self._order, 0], wanted[self._order, 1] = -pulls.real, -pulls.imag
        found = scipy.linalg.solveh_banded(
            bands[:-1].reshape(-1, 7).T, wanted, True, True, True, False
        )
        return np.asarray((found[:, 0] + 1j * found[:, 1])[self._order])


def _tapered(spans: np.ndarray, loops: Loops) -> np.ndarray:
    """So that a limp place is limp for some way round."""
    ahead, behind = loops.ahead, loops.behind
    for jump in (1, 2, 4, 8, 16):
        spans = np.minimum(spans, np.minimum(spans[ahead], spans[behind]) + _RISE * jump)
        ahead, behind = ahead[ahead], behind[behind]
    return spans


def fair(
    loops: Loops,
    lattice: np.ndarray,
    offsets: np.ndarray,
    sides: np.ndarray,
    spans: np.ndarray,
    slack: np.ndarray,
    breaks: np.ndarray,
) -> np.ndarray:
    """How far to move each point of some loops, which the `lattice` has the steps between.

    The true edge lies at `offsets` from those points, and runs on from there by `sides` both ways.
    The line stays within `slack` of it, and each loop keeps its area. It is smooth over up to
    `spans` cells, but has a corner in each step that `breaks`.
    """
    ahead, behind = loops.ahead, loops.behind
    gentle = loops.blurred(lattice, 5)
    gaps, steps = np.maximum(np.abs(gentle), 0.3), lattice + offsets[ahead] - offsets
    near_a_break = loops.blurred(breaks * 1.0, 4) > 0
    gaps = np.where(near_a_break, np.abs(lattice), gaps)
    spline, lengths = _Spline(loops, steps, gaps, breaks), loops.totals(gaps)

    # A tight bend will need a short span. Starting from there saves rounds.
    bends = np.abs(cross(gentle[behind[behind]], gentle[ahead])) / (gaps * gaps[behind])
    bends = loops.blurred(bends * ~(near_a_break | near_a_break[behind]), 2)
    spans = np.minimum(spans, 1.2 / np.maximum(bends - 0.25, 1e-3))
    spans = _tapered(np.minimum(spans, lengths / 12), loops)
    holds = np.ones(len(spans))
    rounds = _ROUNDS if spans.max() > 2 else 1  # A line so limp strays only at its tips.
    for _ in range(rounds):
        moves = spline.moves(spans, holds)
        made = steps + moves[ahead] - moves
        gained = loops.totals(cross(steps + made, moves + moves[ahead])) / 4
        made *= ~breaks
        heading = unit(made + made[behind])
        moves -= 1j * heading * gained / lengths
        along = moves * heading.conj()
        room = np.maximum(slack - np.abs(cross(heading, sides)) / 2, 0.45 * slack)
        excess = np.maximum(np.abs(along.imag) / room, np.abs(along.real) / (2 * slack + 0.5))
        if excess.max() <= 1:
            break
        limper = np.clip(1 - _YIELD * (excess - 0.88), 0.45, 1)
        holds *= np.clip(excess / 0.85, 1, 1.6) ** 5
        spans = _tapered(np.maximum(spans * limper, _LIMP), loops)
    if rounds == 1:  # Eased back, since a sudden limit would notch them.
        excess = loops.blurred(np.maximum(excess / 1.5, 1), 3)
    return offsets + _with_corners(loops, steps, moves / np.maximum(excess, 1), breaks, slack)


def _with_corners(
    loops: Loops, steps: np.ndarray, moves: np.ndarray, breaks: np.ndarray, slack: np.ndarray
) -> np.ndarray:
    """Both ends of a broken step go to where the lines on each side of it meet. Exact lines
    may run on further than rough ones, to a sharp tip."""
    made, rows = steps + moves[loops.ahead] - moves, np.flatnonzero(breaks)
    gap, before, after = made[rows], unit(made[loops.behind[rows]]), unit(made[loops.ahead[rows]])
    sine = cross(before, after)
    onward = cross(gap, after) / np.where(np.abs(sine) > 1e-6, sine, 1e-6) * before
    meet = (np.abs(sine) > 0.25) & (
        np.abs(moves[rows] + onward - steps[rows] / 2) < np.where(slack[rows] < 0.21, 2, 1)
    )
    meet &= np.minimum((onward / before).real, ((gap - onward) / after).real) > -0.45
    moves[rows[meet]] += onward[meet]
    moves[loops.ahead[rows[meet]]] += (onward - gap)[meet]
    return moves
