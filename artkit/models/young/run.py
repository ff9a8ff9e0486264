"""A run of Young's automaton, and what it reports."""

import time
from collections.abc import Iterable
from copy import copy
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, cast

import numpy as np
import scipy

from artkit.compute.devices import KERNEL_LOCK
from artkit.domains.grid.hexagonal import tile_values
from artkit.domains.grid.symmetry import fold_tile
from artkit.domains.grid.toning import Toning
from artkit.engine.choose import open_engine
from artkit.engine.run import Automaton, Ending
from artkit.fields import Map
from artkit.growth import Drawn, Growth
from artkit.models.run import Run
from artkit.models.steering import fields_of
from artkit.models.tile_edges import drawn
from artkit.models.young.painting import STEPS, Retouch, erased, retouch_of
from artkit.models.young.setup import Setup, set_up, start_cells
from artkit.recipe.schema.base import Recipe
from artkit.recipe.schema.young import YoungRecipe

_ADVANCE_SECONDS = 0.04  # Long enough for a small pattern to grow while a large one waits.


class YoungRun(Run):
    def __init__(self, recipe: YoungRecipe, device: str, start: np.ndarray | None = None) -> None:
        self.steps, self._setup = recipe.steps, set_up(recipe, device)
        self._recipe, self._device, rule = recipe, device, self._setup.rule
        start = start_cells(recipe, rule, device) if start is None else start
        with KERNEL_LOCK:
            self._engine = open_engine(rule, device)
            self._automaton = Automaton(rule, self._engine.stepper, start, recipe.steps)

    @property
    def now(self) -> int:
        return self._automaton.now

    @property
    def done(self) -> bool:
        return self._automaton.ending is not None

    def advance(self, most: int | None = None) -> None:
        goal = 0 if most is None else self.now + most
        with KERNEL_LOCK:
            until = time.perf_counter() + _ADVANCE_SECONDS
            while not self.done:
                self._automaton.advance(goal)
                if 0 < goal <= self.now or time.perf_counter() > until:
                    break

    def look(self) -> Growth:
        return self.toned(self.as_grown(), self.steps if self.done else self.now)

    def repainted(self, recipe: Recipe) -> Run | None:
        if (
            recipe.model_copy(update={"painted": self._recipe.painted}).what_grows()
            != self._recipe.what_grows()
        ):
            return None
        run = copy(self)
        run._recipe = cast(YoungRecipe, recipe)
        vars(run).pop("_retouch", None)
        return run

    @cached_property
    def _retouch(self) -> tuple[Retouch, Setup]:
        retouch = retouch_of(self._recipe)
        return retouch, set_up(retouch.recipe, self._device)

    def _retouched(self, cells: np.ndarray, steps: int) -> np.ndarray:
        """A threshold that no sum reaches holds a cell as it is."""
        retouch, rule = self._retouch[0], self._retouch[1].rule
        far = 2 * sum(term.reach(rule.levels is not None) for term in rule.terms) or 1
        held = np.where(retouch.free, rule.threshold, np.where(cells, -far, far))
        rule = replace(rule, threshold=held)
        start = np.where(retouch.anew, retouch.start, cells)
        start = start if rule.allowed is None else start & rule.allowed
        with KERNEL_LOCK:
            automaton = Automaton(rule, open_engine(rule, self._device).stepper, start, steps)
            while automaton.ending is None:
                automaton.advance(0)
        return automaton.ending.cells

    def toned(self, growth: Growth, step: int) -> Growth:
        """As it is at that `step`: painted, on its tile, with its `tone`, and with what its edge is
        drawn from."""
        recipe, toning = self._recipe, self._setup.toning
        if not recipe.painted:
            return self._on_its_tile(growth, recipe, toning)
        plain = self._on_its_tile(growth, recipe.model_copy(update={"painted": None}), None)
        cells = self._retouched(growth.cells, min(step, STEPS))
        has_measures = not growth.blank and toning is None
        growth = replace(growth, cells=cells, slid=None, unpainted=plain if has_measures else None)
        if growth.blank and cells.any() and not cells.all():
            warnings = tuple(each for each in growth.warnings if each != growth.blank)
            growth = replace(growth, warnings=warnings, blank="")
        return self._on_its_tile(growth, recipe, self._retouch[1].toning)

    @staticmethod
    def _on_its_tile(growth: Growth, recipe: YoungRecipe, toning: Toning | None) -> Growth:
        engraved, between = None, None
        if recipe.is_hexagonal:
            passes = 1 + int(np.min(recipe.radii(1)) >= 4 and not isinstance(recipe.scale, Map))
            between = tile_values(growth.cells, recipe.size[1], passes)
            growth = replace(growth, cells=between > 0)
        if toning is not None:
            values, engraved = toning.engraved(growth.cells)
            growth = replace(growth, cells=values > 0, values=values, slid=None, is_engraving=True)
        if growth.cells.ndim > 2:
            return growth
        to_draw = partial(_drawn, recipe, growth.cells, engraved, between)
        return replace(growth, to_draw=to_draw, forced=partial(forced_cells, [recipe]))

    def as_grown(self) -> Growth:
        """The automaton's own cells, on its lattice and before `tone`."""
        automaton, setup, engine = self._automaton, self._setup, self._engine
        while not (self.done or automaton.in_order):  # It is confirming how it ends.
            self.advance()
        if (ending := automaton.ending) is None:
            changes = automaton.changes
            with KERNEL_LOCK:
                ending = Ending(automaton.cells(), None, changes, changes[-1] if changes else 0)
        level = setup.level if setup.kernel.ring.any() else None
        warnings = engine.warnings + setup.warnings
        is_own = self._recipe.kernel is not None
        return growth_of(ending, engine.device, setup.w2, level, warnings, is_own)


def _drawn(recipe: YoungRecipe, cells: np.ndarray, engraved: Any, between: Any) -> Drawn:
    # A round kernel soon wears away any corner that it starts with.
    is_round = recipe.metric == "euclidean" and recipe.kernel is None
    is_round |= bool(recipe.typed and (recipe.kernel.is_round or recipe.kernel.array))
    has_corners = not is_round or (recipe.start is not None and recipe.steps < 2)
    return drawn(fields_of(recipe), cells, engraved, between, erased(recipe), has_corners)


def forced_cells(recipes: Iterable[YoungRecipe]) -> np.ndarray:
    """Within a stripe of where a map of `threshold`, in any of these, has most of the say."""
    forced, reach = np.zeros((), bool), 0
    for recipe in (each for each in recipes if "threshold" in each.maps()):
        is_high = np.abs(fields_of(recipe).values("threshold")) > recipe.decisive_threshold / 2
        forced = forced | (fold_tile(np.broadcast_to(is_high, recipe.shape) * 1.0, recipe) > 0.5)
        reach = round(recipe.period)
    return scipy.ndimage.maximum_filter(forced, reach, mode="wrap") if reach else forced


def growth_of(
    ending: Ending, device: str, w2: float, level: float | None, warnings: tuple[str, ...] = (),
    is_own_kernel: bool = False,
) -> Growth:  # fmt: skip
    facts: dict[str, Any] = {"device": device, "w2": w2, "outcome": "limit"}
    facts |= {
        "steps": len(ending.changes),
        "changed": ending.last_changed,
        "changes": ending.changes,
    }
    if found := ending.recurrence:
        facts |= {"period": found.period, "onset": found.onset}
        facts["outcome"] = "cycle" if found.period > 1 else "equilibrium"
        if any(found.shift):
            facts |= {"outcome": "sliding", "shift": list(found.shift[::-1])}
    blank = _blank_warning(ending, w2, level, is_own_kernel)
    wraps = (True,) * ending.cells.ndim
    return Growth(ending.cells, wraps, facts=facts, warnings=warnings + blank, blank="".join(blank))


def _blank_warning(
    ending: Ending, w2: float, level: float | None, is_own_kernel: bool
) -> tuple[str, ...]:
    """`level` is the `w2` that balances the kernel, or None if it has no ring."""
    full = bool(ending.cells.all())
    if ending.cells.any() and not full:
        return ()
    if not any(ending.changes) and (not full or not ending.changes):
        advice = (
            "So was the start. Check density, start and mask; w2 acts only on cells that are on."
        )
    elif is_own_kernel and level is None:
        advice = "The kernel has no negative part, so nothing holds growth back. Give it one."
    elif is_own_kernel:
        side = "positive" if full else "negative"
        advice = (
            f"The kernel's {side} part is too strong. Set balance=1; `artkit kernel` gives the "
            "range that lives."
        )
    elif level is None:
        advice = "The ring is empty, so w2 has no effect. Make r2 larger than r1."
    else:
        advice = (
            f"Lower w2 from {w2:g} (more negative), or raise balance."
            if full
            else f"Raise w2 from {w2:g} toward zero, or lower balance."
        )
        if abs(w2 - level) > 0.1 * abs(level):
            advice += f" Labyrinths lie near w2 = {level:g}, which is balance = 1."
        else:
            advice += " Check also threshold and density, and that the grid is wider than r2."
    return (f"The pattern is blank: all {'on' if full else 'off'}. {advice}",)
