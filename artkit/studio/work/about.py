"""What goes with a recipe: its command, its kernel, and the map of patterns in its colors."""

import io

import numpy as np
from PIL import Image

from artkit import models
from artkit.picture.raster import thumbnail
from artkit.picture.scene import Overlay
from artkit.recipe.loading.load import load
from artkit.recipe.schema.look import Look
from artkit.studio.messages import Head
from artkit.studio.things import THINGS
from artkit.studio.work.exports import commands
from artkit.studio.work.kernels import curves
from artkit.studio.work.worker import Worker

_ACTIVATOR, _INHIBITOR = (240, 120, 70), (70, 130, 220)


def as_png(image: Image.Image) -> bytes:
    file = io.BytesIO()
    image.save(file, "png", compress_level=1)
    return file.getvalue()


def describe(worker: Worker, job: Head) -> None:
    state = worker.edited(job).state
    recipe, endings = state.recipe, THINGS[state.thing].endings()
    worker.send({"is": "commands", "id": job["id"]} | commands(state, job["view"], endings))
    model = models.model_of(recipe)
    if model.kernel:
        if not getattr(recipe, "typed", None):  # The quick worker sends those.
            worker.send(curves(recipe))
        worker.send({"is": "kernel"}, as_png(kernel_picture(model.kernel(recipe)[0])))
    worker.go_on()
    if picker := model.picker:
        colors = {key: getattr(recipe.look, key) for key in ("palette", "colors", "invert")}
        growth = worker.kept.once(picker.label, None, lambda: models.grow(load(picker.picture)))
        scene = [Overlay(growth, Look().model_copy(update=colors))]
        image = worker.kept.once("map", scene, lambda: as_png(thumbnail(scene, 640).image()))
        worker.send({"is": "map"}, image)


def kernel_picture(weights: np.ndarray) -> Image.Image:
    weights = weights if weights.ndim == 2 else weights[len(weights) // 2]
    side = max(weights.shape) + 2
    weights = np.pad(weights, [((side - each) // 2,) * 2 for each in weights.shape])
    peaks = np.where(weights > 0, weights.max(), weights.min()) + 1e-12
    colors = np.where(weights[..., None] > 0, _ACTIVATOR, _INHIBITOR)
    return Image.fromarray(
        np.dstack([colors, 254 * np.abs(weights / peaks)]).clip(0, 255).astype(np.uint8)
    )
