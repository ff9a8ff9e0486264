"""The live picture: check the changes, grow the tile, and draw it on the way and at the end."""

import hashlib
import time
from typing import Any

import numpy as np

from artkit import models, words
from artkit.errors import ArtkitError
from artkit.models.growth import Growth
from artkit.models.run import Run
from artkit.outputs.products import Products
from artkit.pattern import Pattern
from artkit.picture.palettes import two_tones
from artkit.picture.raster import Raster, draw
from artkit.picture.scene import Canvas, Overlay, Scene
from artkit.recipe.loading.load import load, recipe_of
from artkit.recipe.loading.settings import as_text
from artkit.recipe.schema.base import Recipe
from artkit.studio.messages import Head
from artkit.studio.work.brush import brushes_for
from artkit.studio.work.edits import dotted, flow_of
from artkit.studio.work.worker import Worker

_FIRST_GLIMPSE, _BETWEEN_GLIMPSES = 0.03, 0.12  # Seconds.
_GLIMPSE_SIDE, _MOST_SIDE = 512, 4096


def warm_up(worker: Worker, job: Head) -> None:
    """Load the usual kernels, so that the first drag does not wait for them."""
    for keys in ({"w2": -0.3}, {}, {"stretch": 2, "angle": {"flow": "waves"}}):
        recipe = load({"size": 256, "steps": 12} | keys)
        _drawn(Products(recipe, models.grow(recipe)).scene(), 300).whole()


def digest(cells: np.ndarray) -> str:
    return hashlib.sha256(np.packbits(cells).tobytes()).hexdigest()[:16]


def show(worker: Worker, job: Head) -> None:
    began, view = time.perf_counter(), job["view"]
    try:
        current = worker.current(job)
        recipe = recipe_of(current.keys)
    except ArtkitError as error:
        worker.send({"is": "refused", "id": job["id"], "text": str(error)})
        return
    opened = any(change["key"] in ("@preset", "@open") for change in job["changes"])
    model, meant_solid = models.model_of(recipe), models.shown_as(recipe)[0] == "mesh"
    chosen = meant_solid if opened or "solid" not in view else bool(view["solid"])
    head = {"is": "checked", "id": job["id"], "name": current.name, "model": recipe.model}
    head |= {"as_solid": chosen or not recipe.grid, "grid": recipe.grid, "opened": opened}
    picker = model.picker and {"label": model.picker.label, "place": model.picker.place(recipe)}
    head |= {"picker": picker, "has_kernel": bool(model.kernel), "brushes": brushes_for(recipe)}
    done = all(change.get("done", True) for change in job["changes"])
    head |= {"values": _values(worker, recipe, done), "tones": two_tones(recipe.look).tolist()}
    if done:
        keys = worker.store.tagged(current.keys)
        head["entry"] = {"name": current.name, "preset": current.preset, "keys": keys}
    worker.send(head)
    if head["as_solid"]:
        return
    side, due = min(max(int(view.get("pixels", 1024)), 64), _MOST_SIDE), began + _FIRST_GLIMPSE
    shown, runs = False, worker.runs

    def plainly(growth: Growth, fate: str) -> None:
        tile = growth.slice_at(recipe.look.slice)
        keys = {"edges": "crisp", "outline": None} | (
            {"style": "flat"} if tile.values is None else {}
        )
        raster = _drawn([Overlay(tile, recipe.look.model_copy(update=keys))], _GLIMPSE_SIDE)
        _send(worker, job, raster, {"finished": False, "fate": fate})

    def glimpse(run: Run) -> None:
        """A job is dropped only once it has shown something, so a drag always has a picture."""
        nonlocal due, shown
        if shown:
            worker.go_on()
        if (start := time.perf_counter()) > due:
            plainly(run.look(), f"Growing: step {run.now:,}")
            now, shown = time.perf_counter(), True
            due = now + max(_BETWEEN_GLIMPSES, 6 * (now - start))

    growth = worker.grown(recipe, glimpse)
    facts = course(worker, recipe, growth, view)
    if worker.runs > runs and not shown and view.get("step") is None:  # Its curves take a moment.
        plainly(growth, facts["fate"])
        worker.go_on()
    if view.get("step") is not None:
        growth = worker.at_step(recipe, int(view["step"]))
    products = Products(recipe, growth, kept=worker.kept)
    raster = _drawn(products.scene(), side)
    facts |= {
        "finished": True,
        "cells": digest(growth.cells),
        "warnings": products.facts["warnings"],
    }
    _send(worker, job, raster, facts | {"reduced": raster.width < recipe.size[0]})


def course(worker: Worker, recipe: Recipe, growth: Growth, view: dict[str, Any]) -> Head:
    report = Pattern(recipe, growth).report
    fate = f"{words.outcome_words(report)} · {report.active / growth.cells.size:.0%} on"
    if (step := view.get("step")) is not None:
        fate = f"Step {int(step):,} of {report.steps:,} · {fate.partition(' · ')[0]}"
    return {"fate": fate, "steps": report.steps, "step": step, "runs": worker.runs}


def _drawn(scene: Scene, side: int) -> Raster:
    """One tile. The page repeats it."""
    height, width = scene[0].growth.cells.shape
    zoom = side / max(width, height)
    return draw(scene, Canvas((max(1, round(width * zoom)), max(1, round(height * zoom)))), 8)


def _send(worker: Worker, job: Head, raster: Raster, facts: Head) -> None:
    head = {"is": "picture", "id": job["id"], "width": raster.width, "height": raster.height}
    worker.send(head | facts, raster.image().convert("RGBA").tobytes())


def _values(worker: Worker, recipe: Recipe, keep: bool) -> dict[str, Any]:
    """Each key as its field shows it, with a tag for a file."""
    shown = {key: as_text(worker.store.tagged(item, keep)) for key, item in dotted(recipe).items()}
    size = models.model_of(recipe).size(recipe)
    return shown | {"@size": f"{size or 0:.3g}", "@flow": flow_of(recipe)}
