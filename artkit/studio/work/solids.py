"""The solid: a rough mesh at once, then the real one with its print check, or its photograph."""

import numpy as np

from artkit import words
from artkit.errors import ArtkitError, figure
from artkit.geometry.mesh import Mesh, joined
from artkit.growth import Growth
from artkit.outputs.products import Products
from artkit.outputs.writing import check_format
from artkit.recipe.schema.base import Recipe
from artkit.solid.printing.check import SolidReport
from artkit.solid.shapes import plan_for
from artkit.solid.view.shading import SIDE, seen_from
from artkit.studio.messages import Head
from artkit.studio.work.about import as_png
from artkit.studio.work.meshes import mesh_message, sharp
from artkit.studio.work.objects import grown_name
from artkit.studio.work.pictures import course, digest
from artkit.studio.work.views import at_its_moment, from_its_side
from artkit.studio.work.worker import Worker

_ROUGH_CELLS, _ROUGH_FACES = 150_000, 80_000
_ROUGH_FEATURE = 3.5  # Cells.
_PREVIEW = 560  # Pixels, of a photograph.


def photograph(worker: Worker, job: Head) -> None:
    """Small, after the solid itself, which the artist turns to aim it."""
    recipe = worker.edited(job).state.recipe
    check_format(recipe, ".png", True, "photo")
    head = {"id": job["id"]} | course(worker, recipe, worker.grown(recipe), job["view"])
    recipe, growth = worker.as_seen(recipe, job["view"])
    products = Products(
        from_its_side(recipe, job["view"]), growth, worker.progress(job), worker.kept
    )
    _show_built(worker, job, products, head | {"is": "mesh"})
    side = products.view_side(SIDE)
    image = worker.kept.once(
        "photo", products.recipe, lambda: as_png(products.view(min(side, _PREVIEW)).image())
    )
    head = {"is": "photo", "id": job["id"], "finished": True}
    head |= {"size": f"{side:,} × {side:,} pixels", "warnings": products.facts["warnings"]}
    worker.send(head, image)


def show_a_sculpture_roughly(worker: Worker, job: Head, recipe: Recipe) -> None:
    """In the quick worker, which is never held up by the building of the one before."""
    view, runs = job["view"], worker.runs
    head = {"is": "mesh", "id": job["id"]} | course(worker, recipe, worker.grown(recipe), view)
    if worker.runs > runs or head["step"] is not None or not view.get("mesh"):
        from artkit.solid.sculpture import rough

        mesh = rough(worker.as_seen(recipe, view)[1], recipe.solid)
        head["finished"] = bool(view.get("playing"))
        worker.send(*mesh_message(head, mesh, None) if len(mesh.faces) else (head,))


def show(worker: Worker, job: Head) -> None:
    recipe, view, progress = worker.edited(job).state.recipe, job["view"], worker.progress(job)
    is_paused = at_its_moment(recipe, view) is not recipe
    is_playing = is_paused and view.get("playing")
    if (is_paused and recipe.domain == "surface") or (is_playing and not recipe.grid):
        return  # It is on the screen already.
    plan = plan_for(recipe.solid, recipe.grid, recipe.domain)
    progress("Growing", 0, None)
    head = {"is": "mesh", "id": job["id"], "from": plan.shape.seen_from}
    head |= course(worker, recipe, worker.grown(recipe), view)
    recipe, growth = worker.as_seen(recipe, view)
    head |= {"cells": digest(growth.cells), "warnings": growth.warnings}
    if is_playing:
        return _send(worker, head | {"finished": True}, _rough(recipe, growth), None)
    if recipe.grid and not worker.kept.has("solid", (growth, recipe.solid)):
        _send(worker, head, _rough(recipe, growth), None)
    products = Products(recipe, growth, progress, worker.kept)
    return _show_built(worker, job, products, head | {"finished": True})


def _show_built(worker: Worker, job: Head, products: Products, head: Head) -> None:
    recipe, view, built = products.recipe, job["view"], products.solid().on_the_floor()
    head |= {"warnings": products.facts["warnings"], "faults": built.report.faults}
    head |= {"check": words.solid_words(built.report), "from": seen_from(built, recipe.look)}
    head |= {"size": _size_words(built.report), "cells": digest(products.growth.cells)}
    head["process"] = built.report.process
    head["grown"] = grown_name(recipe)
    head["name"] = f"{head['cells']} {head['grown']} {hash(recipe.solid)}"
    if view.get("mesh") == head["name"]:
        return worker.send(head)
    if recipe.grid or not built.fits:
        worker.send({"is": "fits", "across": 0})
    else:
        samples, kept = built.fits.samples, built.fits.kept
        points = samples.lifted(np.flatnonzero(kept), 0.1).astype("<f4")
        worker.send({"is": "fits", "across": samples.pitch}, points.tobytes())
    mesh, shares = joined(built.parts), None
    if len(built.parts) > 1:
        shares = np.arange(len(mesh.vertices)) < len(built.parts[0].vertices)
    elif built.paint and built.shape.shows_paint:
        shares = built.paint(mesh.vertices)
    return _send(worker, head, mesh, shares)


def _size_words(report: SolidReport) -> str:
    size, plain = (" × ".join(map(figure, n or ())) for n in (report.size_mm, report.plain_size_mm))
    return f"{size} mm" + f"; {plain} without its pattern" * (plain not in ("", size))


def _rough(recipe: Recipe, growth: Growth) -> Mesh | None:
    """From fewer cells, with no remedy and no check."""
    fewer = (growth.cells.size / _ROUGH_CELLS) ** (1 / growth.cells.ndim)
    stride = max(1, min(int(np.ceil(fewer)), int(growth.feature / _ROUGH_FEATURE)))
    few = Growth(
        growth.cells[(slice(None, None, stride),) * growth.cells.ndim].copy(), growth.wraps
    )
    quick = {"smoothing": 3, "struts": 0.0, "two_color": False, "faces": _ROUGH_FACES}
    keys = recipe.solid.model_copy(update=quick)
    if few.cells.all() or not few.cells.any():
        return None
    try:
        plan = plan_for(keys, few.cells.shape[::-1])
        return plan.shape.build(few, plan).parts[0]
    except ArtkitError:  # The real one will say why, if it fails too.
        return None


def _send(worker: Worker, head: Head, mesh: Mesh | None, shares: np.ndarray | None) -> None:
    if mesh is None or not len(mesh.faces):
        return worker.send(head)
    mesh, origins = sharp(mesh)
    return worker.send(*mesh_message(head, mesh, None if shares is None else shares[origins]))
