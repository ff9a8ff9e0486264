"""The models. Each turns its recipe into a `Growth`."""

import importlib
from collections.abc import Callable
from typing import Protocol, cast

from artkit.models.growth import Film, Growth, Progress, silent
from artkit.recipe.schema.base import Recipe


class Model(Protocol):
    """What the module named after a model offers."""

    def grow(self, recipe: Recipe, device: str, progress: Progress) -> Growth: ...

    def film(self, recipe: Recipe, grown: Growth, most: int | None, loop: bool) -> Film:
        """Grow it again, frame by frame. With `loop`, one round of its cycle or slide."""


def series(model: Model) -> Callable[[Recipe], Growth]:
    """A `grow` for many recipes in a row, on the CPU. A model may offer a quicker one."""
    if hasattr(model, "series"):
        return cast(Callable[[Recipe], Growth], model.series())
    return lambda recipe: model.grow(recipe, "cpu", silent)


def model_named(name: str) -> Model:
    return cast(Model, importlib.import_module(f"artkit.models.{name}"))
