"""Check the page's changes, tell it what the recipe now is, and show whatever is quick to show."""

import time
from typing import Any

import numpy as np
from PIL import Image

from artkit import models
from artkit.errors import ArtkitError
from artkit.models.painting import amounts
from artkit.picture.palettes import two_tones
from artkit.recipe.loading.load import recipe_of
from artkit.recipe.loading.settings import as_text
from artkit.recipe.schema.base import Recipe
from artkit.recipe.schema.solid import SHAPES
from artkit.studio.messages import Head
from artkit.studio.things import idle_settings, thing_of, things_for
from artkit.studio.work import objects, pictures
from artkit.studio.work.about import as_png
from artkit.studio.work.colors import unseen, wells
from artkit.studio.work.edits import dotted, flow_of, words_of
from artkit.studio.work.sliders import positions
from artkit.studio.work.worker import Worker

# Of the painting's layers, in their order.
_TINTS = (
    (255, 60, 160),
    (255, 200, 0),
    (0, 200, 255),
    (0, 200, 255),
    (0, 200, 255),
    (130, 90, 255),
)


def show(worker: Worker, job: Head) -> None:
    began, view = time.perf_counter(), job["view"]
    try:
        current = worker.current(job)
        recipe = recipe_of(current.keys)
    except ArtkitError as error:
        worker.send({"is": "refused", "id": job["id"], "text": str(error)})
        return
    thing = thing_of(recipe, None if job["opened"] else view.get("thing"))
    done = all(change.get("done", True) for change in job["changes"])
    head = {"is": "checked", "id": job["id"], "name": current.name, "opened": job["opened"]}
    if done:
        keys = worker.store.tagged(current.keys)
        head["entry"] = {"name": current.name, "preset": current.preset, "keys": keys}
    if job["opened"]:  # The page lets go of what it had.
        view.pop("object", None)
    worker.send(head | _described(recipe, thing) | {"values": _values(worker, recipe, done)})
    if thing == "print" and view.get("painting") and (painted := getattr(recipe, "painted", None)):
        worker.send({"is": "painting"}, as_png(_tinted(amounts(painted))))
    if recipe.domain == "surface" and thing == "object":
        objects.show(worker, job, recipe)
    elif recipe.grid and thing != "object":
        pictures.show(worker, job, recipe, began, thing == "print")
    worker.send({"is": "shown", "id": job["id"], "thing": thing, "more": thing != "print"})


def _described(recipe: Recipe, thing: str) -> Head:
    model, options = models.model_of(recipe), {}
    if thing == "object" and recipe.grid:
        from artkit.solid.shapes import shape_named

        options["solid.shape"] = [n for n in SHAPES if shape_named(n).axes == len(recipe.grid)]
    can_paint = thing == ("print" if recipe.grid else "object")
    return {
        "model": f"{recipe.rule} {recipe.domain}",
        "grid": recipe.grid,
        "on_surface": recipe.domain == "surface",
        "thing": thing,
        "things": things_for(recipe),
        "idle": idle_settings(recipe),
        "options": options,
        "sliders": positions(recipe),
        "picker": model.picker
        and {"label": model.picker.label, "place": model.picker.place(recipe)},
        "has_kernel": bool(model.kernel),
        "brushes": model.brushes(recipe) if can_paint else (),
        "is_painted": bool(getattr(recipe, "painted", None) or getattr(recipe, "marks", None)),
        "tones": two_tones(recipe.look).tolist(),
        "wells": wells(recipe.look, thing),
        "unseen": unseen(recipe, thing),
    }


def _values(worker: Worker, recipe: Recipe, keep: bool) -> dict[str, Any]:
    """Each key as its field shows it, with a tag for a file."""
    shown = {key: as_text(worker.store.tagged(item, keep)) for key, item in dotted(recipe).items()}
    size, words = models.model_of(recipe).size(recipe), words_of(recipe).replace("\n", "\\n")
    shown["look.repeat"] = "{}x{}".format(*recipe.look.repeat)
    return shown | {"@size": f"{size or 0:.3g}", "@flow": flow_of(recipe), "@words": words}


def _tinted(layers: np.ndarray) -> Image.Image:
    strengths = (6 * layers).clip(0, 1)
    colors = np.array(_TINTS[: len(layers)], float).T @ strengths.reshape(len(layers), -1)
    colors = colors.T.reshape(*layers.shape[1:], 3) / (strengths.sum(axis=0)[..., None] + 1e-9)
    return Image.fromarray(np.dstack([colors, 140 * strengths.max(axis=0)]).astype(np.uint8))
