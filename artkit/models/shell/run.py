"""A shell's run: the rows or the sheet that it draws, and its film."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from artkit.compute.devices import cpu_only
from artkit.growth import Film, Growth, History
from artkit.models.run import Run
from artkit.models.shell.simulation import Simulation
from artkit.recipe.schema.shell import ShellRecipe

_SAMPLES = 1000  # Rows kept to find the onset, and as many again to find a rhythm.
_TAIL_TIME = 4000
_FLAT = 0.15  # A picture whose range is under this share of its peak shows only the noise.


class ShellRun(Run):
    def __init__(self, recipe: ShellRecipe, device: str) -> None:
        self._recipe, self._warnings = recipe, cpu_only(device, "Shell patterns")
        self.steps = steps = recipe.steps
        rows = recipe.size[1] if recipe.domain == "edge" else 0
        drawn = recipe.skip + np.arange(1, rows + 1) * (steps - recipe.skip) // max(rows, 1)
        throughout = np.unique(np.arange(_SAMPLES + 1) * steps // _SAMPLES)
        window = min(steps // 2, int(_TAIL_TIME / recipe.dt))
        self._stride = window // _SAMPLES + 1
        self._marks = drawn, throughout, np.arange(steps, steps - window - 1, -self._stride)[::-1]
        self._simulation = Simulation(recipe, np.concatenate(self._marks))

    @property
    def now(self) -> int:
        return self._simulation.now

    @property
    def done(self) -> bool:
        return self._simulation.begun and self.now >= self.steps

    def advance(self, most: int | None = None) -> None:
        self._simulation.advance(min(self.steps, self.now + (most or self.steps)))

    def look(self) -> Growth:
        """The rows of an edge that are still to come are blank."""
        recipe, simulation = self._recipe, self._simulation
        picture, early, late = (
            simulation.rows[np.searchsorted(simulation.marks, marks)] for marks in self._marks
        )
        sheet = None if len(picture) else simulation.tissue.activator.astype(np.float32)
        activator = picture if sheet is None else sheet
        growth = _pigmented(activator, recipe, recipe.pigment)
        growth = replace(growth, facts={"steps": self.now, "outcome": "limit", "device": "cpu"})
        if not self.done:
            return growth
        times, tail_step = self._marks[1] * recipe.dt, self._stride * recipe.dt
        history = History(times, early, tail_step, late, sheet, recipe.tolerance)
        dull = _dull_warning(recipe, activator, growth.cells)
        return replace(growth, history=history, warnings=self._warnings + dull, blank="".join(dull))


def _level(activator: np.ndarray) -> float:
    """Midway through the range, but for its extremes; above it all, if the picture is flat."""
    if np.isnan(activator).all():
        return 1.0
    low, high = np.nanpercentile(activator, (2, 98))
    if high - low <= _FLAT * high:
        low, high = np.nanmin(activator), np.nanmax(activator)
    return float(high + 1 if high - low <= _FLAT * high + 1e-9 else (low + high) / 2)


def _pigmented(activator: np.ndarray, recipe: ShellRecipe, level: float | None) -> Growth:
    level = _level(activator) if level is None else level
    values = np.nan_to_num(activator - np.float32(level), nan=-level)
    wraps = recipe.ends == "wrap" and recipe.first_width in (None, recipe.size[0])
    return Growth(values > 0, (wraps and recipe.domain == "sheet", wraps), values)


def _dull_warning(recipe: ShellRecipe, activator: np.ndarray, cells: np.ndarray) -> tuple[str, ...]:
    across = np.nanmax(activator, axis=1) - np.nanmin(activator, axis=1)
    even = across.max() <= 1e-6 * np.nanmax(activator) and activator.shape[1] > 1
    if np.nanmax(activator[-1]) < 1e-6:
        return (
            "The activator died out, so the pattern ends blank. Raise rho or rho0, or lower mu.",
        )
    if even and not any((recipe.noise | recipe.flicker).values()):
        return ("The run stayed uniform: its cells are all alike. Add noise, as noise.rho=0.025.",)
    if cells.all() or not cells.any():
        fix = (
            "Move pigment" if recipe.pigment is not None else "Add noise, raise steps, or raise dh"
        )
        return (f"The run stayed nearly uniform, so the pattern is blank. {fix}.",)
    return ()


def film(recipe: ShellRecipe, grown: Growth, most: int | None, loop: bool) -> Film:
    """An edge lays down its rows; a sheet shows its snapshots."""
    last = recipe.size[1] if recipe.domain == "edge" else recipe.steps
    count = max(1, min(last, most or 60))
    moments = np.arange(1, count + 1) * last // count

    def frames() -> Iterator[Growth]:
        if recipe.domain == "edge":
            for rows in moments:
                values = grown.field.copy()
                values[rows:] = min(values.min(), -1e-6)
                yield Growth(values > 0, grown.wraps, values)
            return
        yield from map(ShellRun(recipe, "cpu").reach, moments.tolist())

    return Film(count, frames(), times=moments * 1.0)
