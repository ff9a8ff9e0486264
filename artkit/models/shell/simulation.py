"""Run a shell recipe from event to event, keeping only the rows that are asked for."""

from collections.abc import Callable
from math import ceil, prod

import numpy as np

from artkit.compute.compiler import can_compile
from artkit.compute.devices import KERNEL_LOCK
from artkit.errors import ArtkitError
from artkit.machine import require_memory
from artkit.models.shell.stretch import Stretch
from artkit.models.shell.tissue import Tissue
from artkit.recipe.loading.nesting import earlier_recipe
from artkit.recipe.schema.shell import DIFFUSIONS, EQUATIONS, ShellRecipe

_METHODS = ("euler", "crank-nicolson", "splitting")
_WORK = 2**23  # Cell updates in one call, so that progress shows and Ctrl-C is heard.
_FLICKER_CELLS = 2**17


def _solver() -> Callable[[np.ndarray, Stretch], int]:
    if can_compile():
        from artkit.models.shell.kernels import advance
    else:
        from artkit.models.shell.plain import advance
    return advance


class Simulation:
    """`rows[i]` is the activator along the edge, or a sheet's middle row, after `marks[i]` steps.
    It is NaN where a widening edge has no cell yet."""

    def __init__(self, recipe: ShellRecipe, marks: np.ndarray) -> None:
        width, self.marks = recipe.size[0], np.unique(marks)
        cells = prod(recipe.size) if recipe.domain == "sheet" else width
        require_memory(500 * cells + 24 * width * len(self.marks), "size", "Use a smaller size.")
        self._recipe = recipe
        self.tissue = Tissue(recipe)
        self.tissue.check_time_step()
        earlier = earlier_recipe(recipe)
        self._before = (
            Simulation(earlier, np.empty(0, int)) if isinstance(earlier, ShellRecipe) else None
        )
        self.rows = np.full((len(self.marks), width), np.nan, np.float32)
        self.now, self.begun = 0, False
        self._solve = _solver()
        if self._before is None:
            self._begin()

    def _begin(self) -> None:
        activator, self._before, self.begun = self.tissue.activator, None, True
        self._keep(slice(0, int((self.marks == 0).sum())), activator[len(activator) // 2])

    def _keep(self, which: slice, rows: np.ndarray) -> None:
        spare = self.rows.shape[1] - rows.shape[-1]
        left = spare // 2 if self._recipe.widening == "random" else 0
        self.rows[which, left : left + rows.shape[-1]] = rows

    def _next_birth(self) -> float:
        """The step after which the edge gains its next cell. The last comes before the last row."""
        recipe, width = self._recipe, self.tissue.shape[1]
        if width == recipe.size[0]:
            return np.inf
        first = recipe.first_width or 0
        share = (width + 1 - first) / (recipe.size[0] + 1 - first)
        return recipe.skip + int(share * (recipe.steps - recipe.skip))

    def advance(self, goal: int) -> None:
        """One stretch toward `goal`; or of the earlier run, for as long as that lasts."""
        if before := self._before:
            before.advance(before._recipe.steps)
            if before.now >= before._recipe.steps:
                self.tissue.state = before.tissue.state
                self._begin()
        elif self.now < goal:
            self._stretch(goal)

    def _stretch(self, goal: int) -> None:
        recipe, tissue = self._recipe, self.tissue
        times = {name: getattr(recipe, f"stop_{name}") for name in DIFFUSIONS}
        stops = {name: round(time / recipe.dt) for name, time in times.items() if time is not None}
        hold = ceil(1 / recipe.dt - 1e-9) if any(recipe.flicker.values()) else None
        while self._next_birth() <= self.now:
            tissue.add_cell()
        cells = prod(tissue.shape)
        work = _WORK * (4 if recipe.method == "euler" and tissue.shape[0] > 1 else 1)
        longest = min(work // cells, hold * (_FLICKER_CELLS // cells) if hold else work) + 1
        events = (goal, self.now + longest, self._next_birth(), *stops.values())
        steps = int(min(event for event in events if event > self.now)) - self.now
        first, phase = divmod(self.now, hold) if hold else (0, 0)
        count = (phase + steps - 1) // hold + 1 if hold else 1
        stopped = [name for name, step in stops.items() if step <= self.now]
        which = slice(*np.searchsorted(self.marks, (self.now, self.now + steps), "right"))
        marks = self.marks[which] - self.now
        stretch = Stretch(
            EQUATIONS.index(recipe.equations), _METHODS.index(recipe.method), recipe.dt,
            recipe.eta, steps, tissue.frames(first, count, stopped), min(hold or steps, 2**30),
            phase, marks, np.empty((len(marks) + 1, tissue.shape[1]), np.float32),
        )  # fmt: skip
        with KERNEL_LOCK:
            made = self._solve(tissue.state, stretch)
        if made < steps:
            raise self._blown_up(self.now + made + 1)
        self._keep(which, stretch.record[:-1])
        self.now += steps

    def _blown_up(self, step: int) -> ArtkitError:
        recipe, state = self._recipe, self.tissue.state
        cause = f"dt is likely too large for these reactions. Try dt = {recipe.dt / 4:g}."
        if recipe.equations != "substrate" and step == 1 and not np.isfinite(state).all():
            cause = "The equations divide by the second substance, which is zero. Start h above 0."
        elif np.nanmin(state) >= 0:
            cause = (
                "The activator likely outruns its inhibitor. Raise kappa or sigma, or nu above mu."
            )
        return ArtkitError(
            f"steps: the run blew up at time {step * recipe.dt:g} (step {step:,}). {cause}"
        )
