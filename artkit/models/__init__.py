"""The models. Each turns its recipe into a `Growth`."""

import importlib
from collections.abc import Callable
from dataclasses import replace
from typing import Protocol, cast

from artkit.models.grids import blank_patterns
from artkit.models.growth import Film, Growth, Progress, silent
from artkit.models.run import Run
from artkit.recipe.schema.base import Recipe


class Model(Protocol):
    """What the package named after a model offers."""

    def start(self, recipe: Recipe, device: str) -> Run: ...

    def film(self, recipe: Recipe, grown: Growth, most: int | None, loop: bool) -> Film:
        """Grow it again, frame by frame. With `loop`, one round of its cycle or slide."""


def model_named(name: str) -> Model:
    return cast(Model, importlib.import_module(f"artkit.models.{name}"))


def start(recipe: Recipe, device: str = "auto") -> Run:
    return model_named(recipe.model).start(recipe, device)


def grow(recipe: Recipe, device: str = "auto", progress: Progress = silent) -> Growth:
    progress("Compiling kernels", 0, None)
    return with_map_warnings(start(recipe, device).finish(progress), recipe)


def with_map_warnings(growth: Growth, recipe: Recipe) -> Growth:
    """They come first, since they may explain a blank pattern."""
    warnings = recipe.map_warnings() + blank_patterns(recipe)
    return replace(growth, warnings=warnings + growth.warnings) if warnings else growth


def series(name: str) -> Callable[[Recipe], Growth]:
    """A `grow` for many recipes of one model in a row, on the CPU. It may offer a quicker one."""
    if hasattr(model := model_named(name), "series"):
        return cast(Callable[[Recipe], Growth], model.series())
    return lambda recipe: grow(recipe, "cpu")
