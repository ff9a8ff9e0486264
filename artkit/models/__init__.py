"""The models. Each is a package whose `MODEL` says what it is, and turns recipes into `Growth`s."""

import importlib
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from artkit.models.grids import blank_patterns
from artkit.models.growth import Film, Growth, Progress, silent
from artkit.models.model import Model
from artkit.models.run import Run
from artkit.recipe.schema.base import Recipe
from artkit.recipe.schema.models import MODELS


def model_named(name: str) -> Model:
    model: Model = importlib.import_module(f"artkit.models.{name.replace('-', '_')}").MODEL
    return model


def model_of(recipe: Recipe) -> Model:
    return model_named(recipe.model)


def start(recipe: Recipe, device: str = "auto") -> Run:
    return model_of(recipe).start(recipe, device)


def grow(recipe: Recipe, device: str = "auto", progress: Progress = silent) -> Growth:
    progress("Compiling kernels", 0, None)
    return with_map_warnings(start(recipe, device).finish(progress), recipe)


def with_map_warnings(growth: Growth, recipe: Recipe) -> Growth:
    """They come first, since they may explain a blank pattern."""
    warnings = recipe.map_warnings() + blank_patterns(recipe)
    return replace(growth, warnings=warnings + growth.warnings) if warnings else growth


def series(name: str) -> Callable[[Recipe], Growth]:
    """A `grow` for many recipes of one model in a row, on the CPU."""
    quicker = model_named(name).series
    return quicker() if quicker else lambda recipe: grow(recipe, "cpu")


def film(recipe: Recipe, grown: Growth, most: int | None, loop: bool) -> Film:
    """Grow it again, frame by frame. With `loop`, one round of its cycle or slide."""
    if own := model_of(recipe).film:
        return own(recipe, grown, most, loop)
    last = grown.facts["steps"]
    steps = np.linspace(0, last, min(last + 1, most or 60)).round().astype(int).tolist()
    frames = map(start(recipe, grown.facts["device"]).reach, steps)
    return Film(len(steps), frames, times=np.array(steps, float))


def shown_as(recipe: Recipe) -> tuple[str, ...]:
    """How it is meant to be seen: by `render`, by `mesh`, or by both in that order."""
    is_flat = len(recipe.grid) == 2 or (recipe.grid and recipe.look.motion == "slices")
    if is_flat and recipe.solid.shape is None:
        return ("render",)
    return ("render", "mesh") if model_of(recipe).picture_first else ("mesh",)


def headings() -> list[str]:
    """Those of all the models, in their order."""
    return [each for model in map(model_named, MODELS) for each in model.headings or [model.title]]


def heading_of(recipe: Recipe) -> str:
    model = model_of(recipe)
    return model.heading(recipe) or model.title
