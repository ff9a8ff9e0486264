"""Recipes near the present one, each with a picture."""

from contextlib import suppress
from typing import Any

import numpy as np

from artkit import models
from artkit.errors import ArtkitError
from artkit.models.model import Dice
from artkit.outputs.products import Products
from artkit.picture.raster import thumbnail
from artkit.recipe.loading.load import recipe_of
from artkit.recipe.schema.base import Recipe
from artkit.recipe.schema.palettes import PALETTES
from artkit.studio.messages import Head
from artkit.studio.work.about import as_png
from artkit.studio.work.worker import Worker

_COUNT, _TRIES, _SIDE = 8, 40, 240
_PAINT = {"solid": {"finish": "paint", "two_color": False, "fitter": None}}  # The quickest.


def offer(worker: Worker, job: Head) -> None:
    current, random, count = worker.current(job), np.random.default_rng(abs(int(job["seed"]))), 0
    recipe = recipe_of(current.keys)
    for _ in range(_TRIES):
        worker.go_on()
        ideas = _ideas(recipe, Dice(random))
        changes: dict[str, Any] = {"seed": int(random.integers(1000))}
        for pick in random.permutation(len(ideas))[:2]:
            changes |= ideas[pick]
        with suppress(ArtkitError):  # Not every idea suits every recipe.
            cleared = current.with_keys({key: None for key in changes if key != "look"})
            near = recipe_of(cleared.keys, changes)
            growth = models.grow(near, progress=worker.go_on)
            if not 0.04 < growth.cells.mean() < 0.96:
                continue
            if near.grid:
                raster = thumbnail(Products(near, growth).scene(), _SIDE)
            else:
                raster = Products(recipe_of(cleared.keys, changes, _PAINT), growth).view(_SIDE)
            count += 1
            head = {"is": "variation", "of": job["seed"], "changes": changes}
            worker.send(head, as_png(raster.image()))
        if count == _COUNT:
            return


def _ideas(recipe: Recipe, dice: Dice) -> list[dict[str, Any]]:
    model = models.model_of(recipe)
    ideas: list[dict[str, Any]] = [{"look": {"palette": dice.one_of(*PALETTES)}}]
    if model.resized and (size := model.size(recipe)):
        ideas.append(model.resized(recipe, dice.about(size, 1.5)))
    return ideas + model.ideas(recipe, dice)
