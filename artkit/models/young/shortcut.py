"""For sweeps: make a run's first step without an engine, and settle the many that go blank in it.

That step needs only the start's sums over two balls, and runs that differ in their radii or
weights share the start. So each ball is summed once, and most runs take a few comparisons.
"""

from collections import OrderedDict
from dataclasses import dataclass
from math import gcd, prod
from typing import cast

import numpy as np

from artkit.domains.randomness import random_cells
from artkit.engine.fourier import FixedCells
from artkit.engine.rule import Stencil, as_volume, lay_out
from artkit.engine.run import Ending, Recurrence
from artkit.fields.pattern import SHOWN_KEYS
from artkit.keys.values import PLACES
from artkit.models.young.kernel import flat_ball
from artkit.models.young.setup import level_w2, uniform_w2
from artkit.recipe.schema.young import YoungRecipe

_MOST_BYTES = 2**28
# This is a second copy of the rule. It steps aside if any key but these differs from its default.
_UNDERSTOOD = {"size", "seed", "steps", "ties", "inner_edge", "metric", "w1"}
_UNDERSTOOD_AS_NUMBERS = {"r1", "r2", "density", "threshold", "w2", "balance", "angle"}
_NO_PART_OF_THE_RULE = {"format", *SHOWN_KEYS}


@dataclass(frozen=True, eq=False)
class _BallSums:
    cells: int
    sums: np.ndarray
    least: int
    most: int


@dataclass(frozen=True)
class Blank:
    """How such a run ends, with its `w2` and the one that would balance it."""

    ending: Ending
    w2: float
    level: float | None


@dataclass(frozen=True, eq=False)
class Mixed:
    """The cells of a run that goes on, and how many of them changed."""

    cells: np.ndarray
    changed: int


def _is_plain(recipe: YoungRecipe) -> bool:
    for key, field in type(recipe).model_fields.items():
        value = getattr(recipe, key)
        known = key in _UNDERSTOOD_AS_NUMBERS and isinstance(value, float)
        if not (known or key in _UNDERSTOOD | _NO_PART_OF_THE_RULE or value in (field.default, {})):
            return False
    return bool(
        np.max(recipe.r1) < np.min(recipe.r2)
        and recipe.steps >= 3
        and 64 * prod(recipe.size) <= _MOST_BYTES
    )


class SharedStart:
    """Remembers the latest start, and its sums over as many balls as fit."""

    def __init__(self) -> None:
        self._key: object = None
        self._runs = 0
        self._start: np.ndarray | None = None
        self._balls: OrderedDict[object, _BallSums] = OrderedDict()

    def first_step(self, recipe: YoungRecipe) -> Blank | Mixed | None:
        if not _is_plain(recipe):
            return None
        key = (recipe.size, recipe.seed, recipe.density, recipe.metric, recipe.angle)
        if key != self._key:
            # If the last start served only one run, wait for a second before trusting this one.
            wasted, self._key, self._runs = self._runs == 1, key, 1
            self._start = None
            self._balls.clear()
            if wasted:
                return None
        else:
            self._runs += 1
        if self._start is None:
            self._start = random_cells(recipe.seed, recipe.shape, np.array(recipe.density))
            self._fixed = FixedCells(as_volume(self._start))
        start = self._start
        inner = self._sums(recipe, start, recipe.r1, recipe.inner_edge == "inclusive")
        outer = self._sums(recipe, start, recipe.r2, True)
        level = level_w2(recipe, inner.cells, outer.cells - inner.cells)
        w1, w2 = round(recipe.w1 * PLACES), uniform_w2(recipe, level)
        threshold = round(float(np.array(recipe.threshold)) * PLACES)
        keep = recipe.ties == "keep"

        corners = [
            (w1 - w2) * near + w2 * far
            for near in (inner.least, inner.most)
            for far in (outer.least, outer.most)
        ]
        if min(corners) > threshold or max(corners) < threshold:
            full = min(corners) > threshold
        else:
            common = gcd(w1, w2, threshold) or 1  # Narrow sums are quicker.
            near, far, limit = (each // common for each in (w1 - w2, w2, threshold))
            kind = np.int32 if (abs(near) + abs(far)) * outer.cells < 2**31 - 1 else np.int64
            cells = inner.sums * kind(near) + outer.sums * kind(far) + (start & keep) > limit
            if (full := bool(cells.all())) != cells.any():
                return Mixed(cells, int(np.count_nonzero(cells ^ start)))
        # A blank grid sends the same to every cell. It may turn over once more, or for ever.
        after = [threshold < 0, (w1 - w2) * inner.cells + w2 * outer.cells + keep > threshold]
        active = int(np.count_nonzero(start))
        changes = [start.size - active if full else active]
        if after[full] != full:
            full = not full
            changes.append(start.size)
        if after[full] != full or not changes[0]:
            return None
        found = Recurrence(len(changes), 1, (0,) * start.ndim)
        ending = Ending(np.full(start.shape, full), found, (*changes, 0), 0)
        return Blank(
            ending, w2 / PLACES, round(level) / PLACES if outer.cells > inner.cells else None
        )

    def _sums(
        self, recipe: YoungRecipe, start: np.ndarray, radius: object, closed: bool
    ) -> _BallSums:
        key = (radius, closed)
        if key not in self._balls:
            ball = flat_ball(
                (radius,) * start.ndim, recipe.metric, cast(float, recipe.angle), closed
            )
            volume = as_volume(start).shape
            laid = Stencil(*lay_out(as_volume(ball).astype(np.int32), volume), None)
            sums = self._fixed.sums(laid).astype(np.int32)
            extremes = int(sums.min()), int(sums.max())
            self._balls[key] = _BallSums(int(ball.sum()), sums.reshape(start.shape), *extremes)
            while sum(each.sums.nbytes for each in self._balls.values()) > _MOST_BYTES:
                self._balls.popitem(last=False)
        self._balls.move_to_end(key)
        return self._balls[key]
