"""Grow a recipe into a pattern."""

import os
from dataclasses import replace
from pathlib import Path

import numpy as np

from artkit.models import model_named
from artkit.models.growth import Growth, Progress, silent
from artkit.outputs import Outputs, check_outputs
from artkit.recipe.loading.load import load
from artkit.recipe.loading.reading import Origin
from artkit.recipe.schema.base import Recipe
from artkit.report import Report


class Pattern:
    """A grown pattern. Make one with `artkit.grow`."""

    def __init__(self, recipe: Recipe, growth: Growth) -> None:
        growth.cells.flags.writeable = False  # Its pictures must stay true to its recipe.
        self._recipe, self._growth = recipe, growth
        self._report = Report(
            growth,
            model=recipe.model,
            size=list(growth.cells.shape[::-1]),
            active=int(np.count_nonzero(growth.cells)),
            warnings=list(growth.warnings),
            **growth.facts,
        )

    @property
    def recipe(self) -> Recipe:
        return self._recipe

    @property
    def cells(self) -> np.ndarray:
        """True where a cell is on, indexed [y, x] or [z, y, x]."""
        return self._growth.cells

    @property
    def field(self) -> np.ndarray:
        """Smooth values of the same shape, positive exactly on the on cells."""
        return self._growth.field

    @property
    def wraps(self) -> tuple[bool, ...]:
        """For each axis of `cells`, whether the pattern runs on across its ends."""
        return self._growth.wraps

    @property
    def report(self) -> Report:
        """How the run ended, and the figures of whatever has been saved."""
        return self._report

    def save(
        self,
        *paths: str | os.PathLike[str],
        view: bool = False,
        strict: bool = False,
        progress: Progress = silent,
    ) -> Report:
        """Write files, each in the format of its extension: all of them, or none.

        With `view`, a PNG shows the solid and not the tile. With `strict`, a warning is an error.
        """
        targets = [Path(path).expanduser() for path in paths]
        check_outputs(self._recipe, targets, view)
        learned = Outputs(self._recipe, self._growth, progress).write(targets, view, strict)
        for key in ("files", "warnings"):
            learned[key] = list(dict.fromkeys(getattr(self._report, key) + learned[key]))
        self._report = replace(self._report, **learned)
        return self._report


def grow(recipe: Origin, device: str = "auto", progress: Progress = silent) -> Pattern:
    """Run a recipe, or anything that `artkit.load` takes.

    `device` is auto, cpu, gpu, cuda, metal or vulkan. `progress` is called now and then with the
    stage of the work, how much of it is done, and its total or None.
    """
    recipe = recipe if isinstance(recipe, Recipe) else load(recipe)
    return Pattern(recipe, model_named(recipe.model).grow(recipe, device, progress))
