"""Recipes near the present one, each with a picture."""

from contextlib import suppress
from typing import Any

import numpy as np

from artkit import models
from artkit.errors import ArtkitError
from artkit.outputs.products import Products
from artkit.picture.raster import thumbnail
from artkit.recipe.loading.load import recipe_of
from artkit.recipe.schema.base import Recipe
from artkit.recipe.schema.groups import GROUPS
from artkit.recipe.schema.maps import Map
from artkit.recipe.schema.palettes import PALETTES
from artkit.recipe.schema.young import YoungRecipe
from artkit.studio.controls import FLOWS
from artkit.studio.messages import Head
from artkit.studio.work.about import as_png
from artkit.studio.work.brush import flowing
from artkit.studio.work.edits import resized, size_of
from artkit.studio.work.worker import Worker

_COUNT, _TRIES, _SIDE = 8, 40, 240


def offer(worker: Worker, job: Head) -> None:
    current, random, count = worker.current(job), np.random.default_rng(abs(int(job["seed"]))), 0
    recipe = recipe_of(current.keys)
    for _ in range(_TRIES):
        worker.go_on()
        ideas = _ideas(recipe, random)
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
                raster = Products(
                    recipe_of(
                        cleared.keys,
                        changes,
                        {"solid": {"finish": "paint", "two_color": False, "fitter": None}},
                    ),
                    growth,
                ).view(_SIDE)
            count += 1
            head = {
                "is": "variation",
                "of": job["seed"],
                "changes": changes,
            }
            worker.send(head, as_png(raster.image()))
        if count == _COUNT:
            return


def _ideas(recipe: Recipe, random: np.random.Generator) -> list[dict[str, Any]]:
    def one_of(*options: Any) -> Any:
        return options[random.integers(len(options))]

    def about(value: float, spread: float) -> float:
        return float(f"{value * spread ** random.uniform(-1, 1):.3g}")

    ideas: list[dict[str, Any]] = [{"look": {"palette": one_of(*PALETTES)}}]
    if size := size_of(recipe):
        ideas.append(resized(recipe, about(size, 1.5)))
    if recipe.model in ("young", "surface"):
        ideas += [{"balance": about(1.1, 1.25)}, {"stretch": one_of(1, 1.5, 2, 3, 4)}]
    if isinstance(recipe, YoungRecipe):
        ideas += [{"symmetry": one_of(*GROUPS)}, {"metric": one_of("taxicab", "supremum", 4)}]
        if not isinstance(recipe.tone, Map):
            ideas += [{"angle": {"flow": one_of(*FLOWS[1:])}} | flowing(recipe) for _ in range(2)]
            swell = {"gradient": one_of("radial", "noise", "wave"), "from": 0.6, "to": 1.7}
            ideas.append({"scale": swell, "steps": flowing(recipe)["steps"]})
    if recipe.model == "multiscale":
        ideas.append({"symmetry": one_of(1, 2, 3, 4, 5, 6)})
    for key in ("feature", "da", "mu", "rho", "nu", "sigma"):
        if isinstance(value := getattr(recipe, key, None), float) and value:
            ideas.append({key: about(value, 1.35)})
    return ideas
