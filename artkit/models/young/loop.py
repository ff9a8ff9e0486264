"""Young's automaton as a loop with no seam: its key frames grow together, and any moment is drawn
from the four nearest."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache, lru_cache, partial
from math import floor, prod
from typing import Any, cast

import numpy as np

from artkit.compute.compiler import can_compile
from artkit.domains.grid.hexagonal import NEIGHBORS, TILE_SCALE, to_tile
from artkit.domains.grid.symmetry import fold
from artkit.domains.grid.toning import toning_for
from artkit.domains.randomness import uniform
from artkit.engine.loop import MASS, Loop, scaled
from artkit.engine.rule import Rule
from artkit.fields.formula import FormulaMap
from artkit.growth import Drawn, Growth
from artkit.machine import require_memory
from artkit.models.between import Blend
from artkit.models.run import Run
from artkit.models.steering import fields_of
from artkit.models.tile_edges import drawn
from artkit.models.young.painting import retouch_of
from artkit.models.young.run import YoungRun, forced_cells
from artkit.models.young.setup import Setup, set_up, start_cells
from artkit.recipe.loading.nesting import at_time
from artkit.recipe.schema.young import YoungRecipe

# Stored loops depend on these three.
KEYS = 32  # Frames, however many a film shows.
MOST_STEPS = 30  # More would even the motion away.
_STARTS = 2  # Random starts, which the loop passes through.


def start(recipe: YoungRecipe, device: str) -> Run:
    return LoopRun(recipe) if recipe.morphs else YoungRun(recipe, device)


class LoopRun(Run):
    def __init__(self, recipe: YoungRecipe) -> None:
        self._recipe, self._changing = recipe, recipe.changing
        self.steps, self._changes = min(recipe.steps, MOST_STEPS), list[int]()
        self._at = lru_cache(maxsize=2 * KEYS)(self._recipe_at)
        self._set_up, self._noise = lru_cache(maxsize=1)(self._rule_at), lru_cache(1)(self._words)
        self._warnings: dict[str, None] = {}
        # At any time, so that the tones elsewhere hold still while letters come and go.
        self._forced = cache(lambda: forced_cells(self._at(self._time_of(n)) for n in range(KEYS)))
        each = 5 + 2 * len({"angle", "scale", "stretch", "balance", "w2"} & recipe.maps().keys())
        fix = "A loop holds all of its frames at once. Use a smaller size."
        require_memory(
            min(each, 9) * KEYS * prod(recipe.size) * (1 if can_compile() else 3), "size", fix
        )
        self._loop = Loop(KEYS, self.rule_of, self.start_of)
        self._w2 = self._set_up(0.0)[0].w2
        self._noise.cache_clear()
        for key in self._jumping():
            text = "it does not end as it began, so the loop will lurch. For t, use sin(pi * t)^2."
            self._warnings[f"{key}: {text}"] = None

    def _jumping(self) -> Iterator[str]:
        """The maps whose formulas have other values at the end than at the start."""
        for key, value in self._recipe.maps().items():
            if key in self._changing and isinstance(value, FormulaMap):
                first, middle, last = (
                    fields_of(self._at(t)).values(key) for t in (0, 0.3, 1 - 1e-6)
                )
                gap = (last - first + 90) % 180 - 90 if key == "angle" else last - first
                if np.abs(gap).mean() > 0.1 * np.abs(middle - first).mean() + 1e-3:
                    yield key

    def _recipe_at(self, time: float) -> YoungRecipe:
        recipe = cast(YoungRecipe, at_time(self._recipe, time)) if self._changing else self._recipe
        return retouch_of(recipe).recipe if recipe.painted else recipe

    def _rule_at(self, time: float) -> tuple[Setup, Rule]:
        setup = set_up(self._at(time))
        self._warnings |= dict.fromkeys(setup.warnings)
        return setup, scaled(setup.rule)

    def _time_of(self, key: int) -> float:
        return key / KEYS if self._changing else 0.0

    def rule_of(self, key: int) -> Rule:
        return self._set_up(self._time_of(key))[1]

    def _words(self) -> tuple[np.ndarray, np.ndarray]:
        """The noise of each start; and for each cell, how far ahead it is in passing them."""
        noise = [uniform(self._recipe.seed, self._recipe.shape, n) for n in range(_STARTS + 1)]
        ahead = np.floor((noise.pop() + 1) / 2 * (KEYS // _STARTS)).astype(np.int8)
        return np.floor((np.array(noise) + 1) * 2**15).astype(np.uint16), ahead

    def start_of(self, key: int) -> np.ndarray:
        recipe, rule = self._at(self._time_of(key)), self.rule_of(key)
        if recipe.start is not None:
            return start_cells(recipe, rule)
        (noise, ahead), (going, gone) = self._noise(), divmod(key, KEYS // _STARTS)
        limits = np.ceil(fields_of(recipe).values("density") * 2**16).astype(np.int32)
        has_moved_on = ahead >= KEYS // _STARTS - gone
        cells = has_moved_on & (noise[(going + 1) % _STARTS] < limits)
        cells = fold(cells | (~has_moved_on & (noise[going] < limits)), recipe)
        return cells if rule.allowed is None else cells & rule.allowed

    @property
    def now(self) -> int:
        return len(self._changes)

    def advance(self, most: int | None = None) -> None:
        if not self.done:
            self._changes.append(round(self._loop.advance() / KEYS))

    def look(self) -> Growth:
        frame = partial(self._frame, lru_cache(maxsize=6)(self._key), lru_cache(1)(self._stencil))
        still = frame(self._recipe.look.time)
        facts = {"device": "cpu", "w2": self._w2, "outcome": "morph", "steps": self.now}
        facts |= {"changed": self._changes[-1] if self.now else 0, "changes": (*self._changes,)}
        return replace(
            still, facts=facts, at_time=frame if self.done else None,
            **self._doubts(),
        )  # fmt: skip

    def _doubts(self) -> dict[str, Any]:
        warnings, ends = tuple(self._warnings), range(0, KEYS, 4) if self.done else ()
        size = prod(self._recipe.lattice)
        blank = [
            n / KEYS for n in ends if not 0 < np.count_nonzero(self._loop.excess(n) > 0) < size
        ]
        if blank and len(blank) == len(ends):
            text = "The loop is blank. Set balance nearer to 1, or lower density."
            return {"warnings": (*warnings, text), "blank": text}
        text = f"The loop is blank at t = {[*blank, 0][0]:.2f}. Narrow its cycle, or lower density."
        return {"warnings": warnings + (text,) * bool(blank)}

    def _key(self, key: int) -> tuple[np.ndarray, Growth]:
        """Values that rise by about 1 a cell across its edges; and its pattern."""
        recipe, values = self._at(self._time_of(key)), self._loop.excess(key)
        values, wraps = _blurred(values, recipe.is_hexagonal), (True,) * values.ndim
        if recipe.is_hexagonal:
            values = to_tile(values.astype(np.int64), recipe.size[1]) // TILE_SCALE
        values = (values - 1).astype(np.float32) * np.float32(round(recipe.period) / 1.2 / MASS)
        if recipe.tone is not None:
            fields = fields_of(recipe)
            allowed = None if recipe.mask is None else fold(fields.dark("mask"), recipe)
            toning = toning_for(fields, allowed)
            assert toning is not None
            exact = toning.engraved(self._within(values, self._stencil(self._time_of(key))) > 0)[0]
            values = exact * np.float32(round(recipe.period) / 6)
        shown = self._within(values, self._stencil(self._time_of(key)))
        to_draw = partial(Drawn, shown > 0, wraps, shown)
        return values, Growth(shown > 0, wraps, to_draw=to_draw, forced=self._forced)

    def _stencil(self, time: float) -> np.ndarray | None:
        """Positive where cells may be on."""
        recipe = self._at(time)
        if len(recipe.size) == 3:
            shares = None if recipe.mask is None else fold(fields_of(recipe).dark("mask"), recipe)
        else:
            shares = drawn(fields_of(recipe), np.zeros(recipe.shape, bool), None).stencil
        return None if shares is None else np.asarray(4 * (shares - 0.5), np.float32)

    @staticmethod
    def _within(values: np.ndarray, stencil: np.ndarray | None) -> np.ndarray:
        return values if stencil is None else np.minimum(values, stencil)

    def _frame(self, key: Any, stencil: Any, time: float) -> Growth:
        """A cubic B-spline through time, so that no edge ever jerks."""
        before = floor(time * KEYS)
        b = round(time * KEYS - before, 6)
        a = 1 - b
        weights = a * a * a, 4 - 3 * b * b * (1 + a), 4 - 3 * a * a * (1 + b), b * b * b
        keys: list[Any] = [
            (*key((before + n - 1) % KEYS), each / 6) for n, each in enumerate(weights) if each
        ]
        values = np.float32(keys[0][2]) * keys[0][0]
        for own, _, weight in keys[1:]:
            values += np.float32(weight) * own
        values = self._within(values, stencil(time % 1 if "mask" in self._changing else 0.0))
        parts = tuple((growth, weight, np.zeros(2)) for _, growth, weight in keys)
        return Blend(values > 0, parts[0][0].wraps, values, is_passing=True, parts=parts)


def _blurred(values: np.ndarray, is_hexagonal: bool) -> np.ndarray:
    """By about a cell, which takes the lattice's grain out of the edges."""
    if is_hexagonal:
        return np.asarray(
            sum((np.roll(values, way, (-1, -2)) for way in NEIGHBORS), 2 * values) >> 3
        )
    values = np.pad(values, [(0, 0)] * (values.ndim - 2) + [(2, 2)] * 2, "wrap")
    for _ in range(4):
        values = values[..., 1:, :] + values[..., :-1, :]
        values = values[..., 1:] + values[..., :-1]
        values >>= 2
    return values
