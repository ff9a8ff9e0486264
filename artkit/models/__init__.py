"""The models. Each is a package that turns recipes into `Growth`s, and none imports another.

Its `MODELS` has a descriptor for each of its domains. The other files here serve them all.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from artkit.growth import Film, Growth, Progress, silent
from artkit.models.between import is_static
from artkit.models.registry import model_named, model_of, start
from artkit.models.steering import recipe_warnings
from artkit.recipe.schema.base import Recipe
from artkit.recipe.schema.models import ON_OBJECTS, PAIRS


def grow(recipe: Recipe, device: str = "auto", progress: Progress = silent) -> Growth:
    progress("Compiling kernels", 0, None)
    return with_recipe_warnings(start(recipe, device).finish(progress), recipe)


def with_recipe_warnings(growth: Growth, recipe: Recipe) -> Growth:
    """They come first, since they may explain a blank pattern."""
    warnings = recipe_warnings(recipe)
    return replace(growth, warnings=warnings + growth.warnings) if warnings else growth


def series(name: str, domain: str) -> Callable[[Recipe], Growth]:
    """A `grow` for many recipes of one model in a row, on the CPU."""
    quicker = model_named(name, domain).series
    return quicker() if quicker else lambda recipe: grow(recipe, "cpu")


def film(recipe: Recipe, grown: Growth, most: int | None, loop: bool) -> Film:
    """Grow it again, frame by frame. With `loop`, one round of its cycle or slide."""
    if (own := model_of(recipe).film) and not recipe.morphs:
        return own(recipe, grown, most, loop)
    last = grown.facts["steps"]
    run = start(recipe, grown.facts["device"])
    while run.now < last // 4 and is_static(run.look().cells):
        run.advance_to(run.now + 1 + last // 200)
    count = min(last - run.now + 1, most or 60)
    steps = np.linspace(run.now, last, count).round().astype(int).tolist()
    frames = map(run.reach, steps)
    return Film(len(steps), frames, times=np.array(steps, float))


def shown_as(recipe: Recipe) -> tuple[str, ...]:
    """How it is meant to be seen: by `render`, by `mesh`, or by both in that order."""
    is_flat = len(recipe.grid) == 2 or (recipe.grid and recipe.look.motion == "slices")
    if is_flat and recipe.solid.shape is None:
        return ("render",)
    return ("render", "mesh") if model_of(recipe).picture_first else ("mesh",)


def headings() -> list[str]:
    """Those of all the models, in their order."""
    found = (model_named(*pair) for pair in sorted(PAIRS, key=lambda pair: pair[1] in ON_OBJECTS))
    return list(dict.fromkeys(each for model in found for each in model.headings or [model.title]))


def heading_of(recipe: Recipe) -> str:
    model = model_of(recipe)
    return model.heading(recipe) or model.title
