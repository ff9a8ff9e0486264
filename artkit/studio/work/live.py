"""Check the page's changes, tell it what the recipe now is, and show whatever is quick to show."""

import time
from typing import Any

import numpy as np
from PIL import Image

from artkit import models
from artkit.errors import ArtkitError, figure
from artkit.models.lettering import words_of
from artkit.models.painting import amounts
from artkit.picture.outlines import piece_size
from artkit.picture.video import SECONDS
from artkit.recipe.loading.settings import as_text
from artkit.recipe.schema.base import Recipe
from artkit.solid.materials import coats_of, main_tone
from artkit.studio.messages import Head
from artkit.studio.things import IN_THE_ROUND, choices, idle_settings, things_for
from artkit.studio.work import kernels, objects, pictures, solids
from artkit.studio.work.about import as_png
from artkit.studio.work.colors import unseen, wells
from artkit.studio.work.edits import flow_of
from artkit.studio.work.opening import units_of
from artkit.studio.work.sliders import positions
from artkit.studio.work.state import dotted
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
        edited = worker.edited(job)
        state, recipe, thing = edited.state, edited.state.recipe, edited.state.thing
    except ArtkitError as error:
        text = f"This work could not be opened: {error} Undo, or start from a preset."
        worker.send({"is": "broken", "id": job["id"], "text": text})
        return
    place = {key: view[key] for key in ("step", "time", "camera") if key in view}
    if edited.opened:
        view = job["view"] = {key: item for key, item in view.items() if key not in place}
        place = {}
    if opened := edited.opened or job["is_new"]:  # The page lets go of what it had.
        view |= {"object": None, "mesh": None}
    taken = [change for change in job["changes"] if change["key"] not in edited.refusals]
    done = all(change.get("done", True) for change in taken)
    head = {"is": "checked", "id": job["id"], "name": state.name, "opened": opened}
    head |= {"view": place | {"thing": thing}, "refusals": edited.refusals, "remark": edited.remark}
    if taken and done:
        head["entry"] = state.entry(worker.store)
    worker.send(head | _described(recipe, thing) | {"values": _values(worker, recipe, done)})
    if getattr(recipe, "typed", None) and not view.get("playing"):
        worker.send(kernels.curves(recipe))
    if thing == "print" and view.get("painting") and (painted := getattr(recipe, "painted", None)):
        worker.send({"is": "painting"}, as_png(_tinted(amounts(painted))))
    if recipe.domain == "surface" and thing == "object":
        objects.show(worker, job, recipe)
    elif recipe.domain == "interior" and thing == "object":
        solids.show_a_sculpture_roughly(worker, job, recipe)
    elif recipe.grid and thing not in IN_THE_ROUND:
        pictures.show(worker, job, recipe, began, thing == "print", opened)
    worker.send({"is": "shown", "id": job["id"], "thing": thing, "more": thing != "print"})


def _described(recipe: Recipe, thing: str) -> Head:
    model, look = models.model_of(recipe), recipe.look
    can_paint = thing == ("print" if recipe.grid else "object")
    strokes = [mark for mark in getattr(recipe, "marks", ()) if not mark.is_stamp]
    return units_of(recipe.solid) | {
        "model": f"{recipe.rule} {recipe.domain}",
        "grid": recipe.grid,
        "on_surface": recipe.domain == "surface",
        "thing": thing,
        "things": things_for(recipe),
        "idle": idle_settings(recipe),
        "options": choices(recipe, thing),
        "sliders": positions(recipe),
        "params": recipe.params,
        "picker": model.picker
        and {"label": model.picker.label, "place": model.picker.place(recipe)},
        "has_kernel": bool(model.kernel),
        "loop": recipe.morphs and {"from": look.time, "seconds": look.seconds or SECONDS},
        "brushes": model.brushes(recipe) if can_paint else (),
        "is_painted": bool(getattr(recipe, "painted", None) or strokes),
        "tones": [coat.color.tolist() for coat in coats_of(look)],
        "main_tone": main_tone(look),
        "camera": {"zoom": look.zoom, "section": look.section},
        "wells": wells(recipe, thing),
        "unseen": unseen(recipe, thing),
    }


def _values(worker: Worker, recipe: Recipe, keep: bool) -> dict[str, Any]:
    """Each key as its field shows it, with a tag for a file."""
    keys = dotted(recipe) | {"model": recipe.rule, "params": recipe.params}
    shown = {key: as_text(worker.store.tagged(item, keep)) for key, item in keys.items()}
    return shown | {
        "look.repeat": "{}x{}".format(*recipe.look.repeat),
        "@size": f"{models.model_of(recipe).size(recipe) or 0:.3g}",
        "@width": figure(piece_size(recipe.look, recipe.size)[0], 4) + "mm",
        "@flow": flow_of(recipe),
        "@words": words_of(recipe).replace("\n", "\\n"),
        "@formula": kernels.formula_of(recipe),
    }


def _tinted(layers: np.ndarray) -> Image.Image:
    strengths = (6 * layers).clip(0, 1)
    colors = np.array(_TINTS[: len(layers)], float).T @ strengths.reshape(len(layers), -1)
    colors = colors.T.reshape(*layers.shape[1:], 3) / (strengths.sum(axis=0)[..., None] + 1e-9)
    return Image.fromarray(np.dstack([colors, 140 * strengths.max(axis=0)]).astype(np.uint8))
