"""What goes with a recipe: its command, its kernel, and the map of patterns in its colors."""

import io
from typing import Any

import numpy as np
from PIL import Image

from artkit import models
from artkit.errors import ArtkitError, shell_words
from artkit.models.young.setup import set_up
from artkit.picture.raster import thumbnail
from artkit.picture.scene import Overlay
from artkit.recipe.loading.load import load, recipe_of
from artkit.recipe.loading.settings import command
from artkit.recipe.schema.base import Recipe, sources_in
from artkit.recipe.schema.look import Look
from artkit.recipe.schema.young import YoungRecipe
from artkit.studio.controls import MAP_BALANCES, MAP_RADII
from artkit.studio.messages import Head
from artkit.studio.work.edits import dotted
from artkit.studio.work.exports import file_stem
from artkit.studio.work.worker import Worker

_ACTIVATOR, _INHIBITOR = (240, 120, 70), (70, 130, 220)


def as_png(image: Image.Image) -> bytes:
    file = io.BytesIO()
    image.save(file, "png", compress_level=1)
    return file.getvalue()


def describe(worker: Worker, job: Head) -> None:
    current = worker.current(job)
    recipe = recipe_of(current.keys)
    verb = "mesh" if job["view"].get("solid") or not recipe.grid else "render"
    line = current.preset and _from_preset(verb, current.preset, recipe)
    saved = shell_words(["artkit", verb, f"{file_stem(current.name)}.toml"])
    worker.send({"is": "command", "text": line or saved, "needs_recipe": not line})
    if isinstance(recipe, YoungRecipe):
        worker.send({"is": "kernel"}, as_png(_kernel(recipe)))
    worker.go_on()
    look = Look().model_copy(
        update={key: getattr(recipe.look, key) for key in ("palette", "colors", "invert")}
    )
    if "map" not in worker.kept:
        worker.kept["map"] = models.grow(load(_map_keys()))
    worker.send({"is": "map"}, as_png(thumbnail([Overlay(worker.kept["map"], look)], 640).image()))


def _from_preset(verb: str, preset: str, recipe: Recipe) -> str | None:
    """If some settings on the preset give this very recipe."""
    try:
        before, now = dotted(load(preset)), dotted(recipe)
        changes = {key: item for key, item in now.items() if before.get(key) != item}
        if any(sources_in(changes)) or load(preset, **changes) != recipe:
            return None
    except ArtkitError:
        return None
    return command(verb, preset, changes)


def _kernel(recipe: YoungRecipe) -> Image.Image:
    setup = set_up(recipe)
    weights = recipe.w1 * setup.kernel.inner + setup.w2 * setup.kernel.ring
    weights = weights if weights.ndim == 2 else weights[len(weights) // 2]
    side = max(weights.shape) + 2
    weights = np.pad(weights, [((side - each) // 2,) * 2 for each in weights.shape])
    peaks = np.where(weights > 0, weights.max(), weights.min()) + 1e-12
    colors = np.where(weights[..., None] > 0, _ACTIVATOR, _INHIBITOR)
    return Image.fromarray(
        np.dstack([colors, 254 * np.abs(weights / peaks)]).clip(0, 255).astype(np.uint8)
    )


def _map_keys() -> dict[str, Any]:
    """One tile in which `balance` runs across and the size runs down."""

    def ramp(ends: tuple[float, float], direction: str) -> dict[str, Any]:
        return {
            "gradient": "linear",
            "from": ends[0],
            "to": ends[1],
            "direction": direction,
            "seamless": False,
        }

    ramps = {"balance": ramp(MAP_BALANCES, "x"), "scale": ramp(MAP_RADII, "y")}
    return {"size": [720, 400], "r1": 1, "steps": 60, "density": 0.02} | ramps
