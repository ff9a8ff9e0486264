"""The models. Each turns its recipe into a `Growth`."""

import importlib
from typing import Protocol, cast

from artkit.models.growth import Film, Growth, Progress
from artkit.recipe.base import Recipe


class Model(Protocol):
    """What the module named after a model offers."""

    def grow(self, recipe: Recipe, device: str, progress: Progress) -> Growth: ...

    def film(self, recipe: Recipe, grown: Growth, most: int | None, loop: bool) -> Film:
        """Grow it again, frame by frame. With `loop`, one round of its cycle or slide."""


def model_of(recipe: Recipe) -> Model:
    return cast(Model, importlib.import_module(f"artkit.models.{recipe.model}"))
