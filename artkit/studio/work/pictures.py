"""The live picture: grow the tile, and draw it on the way and at the end."""

import hashlib
import time
from contextlib import suppress
from typing import Any

import numpy as np

from artkit import models, words
from artkit.errors import ArtkitError
from artkit.growth import Growth
from artkit.models.run import Run
from artkit.outputs.products import Products
from artkit.pattern import Pattern
from artkit.picture.raster import Raster, draw
from artkit.picture.scene import Canvas, Overlay, Scene, canvas_for
from artkit.recipe.loading.load import load
from artkit.recipe.schema.base import Recipe
from artkit.studio.messages import Head
from artkit.studio.work.views import at_its_moment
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


def show(
    worker: Worker, job: Head, recipe: Recipe, began: float, is_final: bool, opened: bool
) -> None:
    """If it is not final, it stands in for a thing that takes longer."""
    view = job["view"]
    side, due = min(max(int(view.get("pixels", 1024)), 64), _MOST_SIDE), began + _FIRST_GLIMPSE
    shown, runs, is_lively = False, worker.runs, models.model_of(recipe).is_lively
    is_paused = view.get("step") is not None
    if getattr(recipe, "typed", None):  # Its sparse start would only flash by.
        due = began + _BETWEEN_GLIMPSES

    def plainly(growth: Growth, fate: str, **facts: Any) -> None:
        tile = growth.slice_at(recipe.look.slice)
        keys = {"edges": "crisp", "outline": None} | (
            {"style": "flat"} if tile.values is None else {}
        )
        raster = _drawn([Overlay(tile, recipe.look.model_copy(update=keys))], _GLIMPSE_SIDE)
        _send(worker, job, raster, {"finished": False, "fate": fate} | facts)

    def glimpse(run: Run) -> None:
        """A job is dropped only once it has shown something, so a drag always has a picture."""
        nonlocal due, shown
        if shown or is_paused:
            worker.go_on()
        if (start := time.perf_counter()) > due and not is_paused:
            plainly(run.look(), f"Growing: step {run.now:,}")
            now, shown = time.perf_counter(), True
            due = now + (now - start if is_lively else max(_BETWEEN_GLIMPSES, 6 * (now - start)))

    growth = worker.grown(recipe, glimpse)
    facts = course(worker, recipe, growth, view)
    if not is_final:
        worker.send({"is": "course", "id": job["id"]} | facts)
        is_new = worker.runs > runs or opened or view.get("thing") == "film"
        return plainly(growth, facts["fate"]) if is_new else None
    if worker.runs > runs and facts["step"] is None:  # Its curves take a moment.
        plainly(growth, facts["fate"])
        worker.go_on()
    recipe, growth = worker.as_seen(recipe, view)
    if is_lively and view.get("playing"):
        return plainly(growth, **facts, finished=True, warnings=[])
    products = Products(recipe, growth, kept=worker.kept)
    raster = _drawn(products.scene(), side)
    facts |= {
        "finished": True,
        "cells": digest(growth.cells),
        "warnings": products.facts["warnings"],
    }
    with suppress(ArtkitError):  # An export will say that it is too large.
        facts["size"] = _size_words(canvas_for(recipe.look, recipe.size, products.least_side()))
    facts |= {"reduced": raster.width < recipe.size[0], "repeat": recipe.look.repeat}
    return _send(worker, job, raster, facts)


def _size_words(canvas: Canvas) -> str:
    pixels = canvas.width, canvas.height
    on_paper = canvas.dpi and " × ".join(f"{25.4 * side / canvas.dpi:.0f}" for side in pixels)
    return f"{on_paper} mm · " * bool(on_paper) + "{:,} × {:,} pixels".format(*pixels)


def course(worker: Worker, recipe: Recipe, growth: Growth, view: dict[str, Any]) -> Head:
    report = Pattern(recipe, growth).report
    fate = f"{words.outcome_words(report)} · {report.active / growth.cells.size:.0%} on"
    step = None if recipe.morphs or at_its_moment(recipe, view) is recipe else view["step"]
    if step is not None:
        fate = f"Step {step:,} of {report.steps:,} · {fate.partition(' · ')[0]}"
    return {"fate": fate, "steps": report.steps, "step": step, "runs": worker.runs}


def _drawn(scene: Scene, side: int) -> Raster:
    """One tile. The page repeats it."""
    height, width = scene[0].growth.cells.shape
    zoom = side / max(width, height)
    return draw(scene, Canvas((max(1, round(width * zoom)), max(1, round(height * zoom)))), 8)


def _send(worker: Worker, job: Head, raster: Raster, facts: Head) -> None:
    head = {"is": "picture", "id": job["id"], "width": raster.width, "height": raster.height}
    worker.send(head | facts, raster.image().convert("RGBA").tobytes())
