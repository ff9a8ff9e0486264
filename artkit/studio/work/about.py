"""What goes with a recipe: its command, its kernel, and the map of patterns in its colors."""

import io

import numpy as np
from PIL import Image

from artkit import models
from artkit.errors import ArtkitError, shell_words
from artkit.picture.raster import thumbnail
from artkit.picture.scene import Overlay
from artkit.recipe.loading.load import load, recipe_of
from artkit.recipe.loading.settings import command
from artkit.recipe.schema.base import Recipe, sources_in
from artkit.recipe.schema.look import Look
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
    model = models.model_of(recipe)
    if model.kernel:
        worker.send({"is": "kernel"}, as_png(kernel_picture(model.kernel(recipe)[0])))
    worker.go_on()
    if model.picker is None:
        return
    look = Look().model_copy(
        update={key: getattr(recipe.look, key) for key in ("palette", "colors", "invert")}
    )
    if (name := ("map", recipe.model)) not in worker.kept:
        worker.kept[name] = models.grow(load(model.picker.picture))
    worker.send({"is": "map"}, as_png(thumbnail([Overlay(worker.kept[name], look)], 640).image()))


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


def kernel_picture(weights: np.ndarray) -> Image.Image:
    weights = weights if weights.ndim == 2 else weights[len(weights) // 2]
    side = max(weights.shape) + 2
    weights = np.pad(weights, [((side - each) // 2,) * 2 for each in weights.shape])
    peaks = np.where(weights > 0, weights.max(), weights.min()) + 1e-12
    colors = np.where(weights[..., None] > 0, _ACTIVATOR, _INHIBITOR)
    return Image.fromarray(
        np.dstack([colors, 254 * np.abs(weights / peaks)]).clip(0, 255).astype(np.uint8)
    )
