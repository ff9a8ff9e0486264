"""Recipes near the present one, each with a picture."""

from contextlib import suppress

import numpy as np

from artkit import models
from artkit.errors import ArtkitError
from artkit.models.model import Dice
from artkit.outputs.products import Products
from artkit.picture.raster import thumbnail
from artkit.recipe.loading.load import recipe_of
from artkit.recipe.loading.reading import Keys
from artkit.recipe.schema.base import Recipe
from artkit.studio.messages import Head
from artkit.studio.work.about import as_png
from artkit.studio.work.edits import edited
from artkit.studio.work.worker import Worker

_COUNT, _TRIES, _SIDE = 8, 40, 240
_PAINT = {"solid": {"finish": "paint", "two_color": False, "fitter": None}}  # The quickest.
_SHADED = {"look": {"photo": None}}


def offer(worker: Worker, job: Head) -> None:
    state, random, count = worker.edited(job).state, np.random.default_rng(abs(int(job["seed"]))), 0
    entry = state.entry(worker.store)
    for _ in range(_TRIES):
        worker.go_on()
        changes = near_by(state.recipe, Dice(random))
        varied = edited(entry, [{"key": "@set", "value": changes}], worker.store)
        if varied.refusals:  # Not every idea suits every recipe.
            continue
        with suppress(ArtkitError):
            near = varied.state.recipe
            growth = models.grow(near, progress=worker.go_on)
            if not 0.04 < growth.cells.mean() < 0.96:
                continue
            if near.grid:
                raster = thumbnail(Products(near, growth).scene(), _SIDE)
            else:
                raster = Products(
                    recipe_of(varied.state.keys, _PAINT if growth.surface else {}, _SHADED), growth
                ).view(_SIDE)
            count += 1
            head = {"is": "variation", "of": job["seed"], "changes": changes}
            worker.send(head, as_png(raster.image()))
        if count == _COUNT:
            return


def near_by(recipe: Recipe, dice: Dice) -> Keys:
    """Another seed, and two of the model's ideas. Colors, symmetry and maps stay as they are."""
    model = models.model_of(recipe)
    ideas = [each for each in model.ideas(recipe, dice) if not each.keys() & recipe.maps().keys()]
    if model.resized and (size := model.size(recipe)):
        ideas.append(model.resized(recipe, dice.about(size, 1.5)))
    numbers = {name: n for name, n in recipe.params.items() if isinstance(n, float)}
    ideas += [{f"params.{name}": dice.about(n, 1.25)} for name, n in numbers.items()]
    changes: Keys = {"seed": int(dice.random.integers(1000))}
    for pick in dice.random.permutation(len(ideas))[:2]:
        changes |= ideas[pick]
    return changes
