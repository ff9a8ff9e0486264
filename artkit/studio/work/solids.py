"""The solid: a rough mesh at once, and then the real one with its print check."""

import numpy as np

from artkit import words
from artkit.errors import ArtkitError
from artkit.geometry.mesh import Mesh, joined
from artkit.growth import Growth
from artkit.outputs.products import Products
from artkit.recipe.loading.load import recipe_of
from artkit.recipe.schema.base import Recipe
from artkit.solid.shapes import plan_for
from artkit.studio.messages import Head
from artkit.studio.work.meshes import mesh_message, sharp
from artkit.studio.work.objects import grown_name
from artkit.studio.work.pictures import course, digest
from artkit.studio.work.worker import Worker

_ROUGH_CELLS, _ROUGH_FACES = 150_000, 80_000
_ROUGH_FEATURE = 3.5  # Cells.


def show(worker: Worker, job: Head) -> None:
    recipe, view, progress = recipe_of(worker.current(job).keys), job["view"], worker.progress(job)
    if view.get("step") is not None and recipe.domain == "surface":
        return  # Its color is on the screen already.
    plan = plan_for(recipe.solid, recipe.grid, recipe.domain)
    progress("Growing", 0, None)
    growth = worker.grown(recipe)
    head = {"is": "mesh", "id": job["id"], "from": plan.shape.seen_from}
    head |= course(worker, recipe, growth, view)
    head |= {"cells": digest(growth.cells), "warnings": growth.warnings}
    if view.get("step") is not None:
        earlier = worker.at_step(recipe, int(view["step"]))
        return _send(worker, head | {"finished": True}, _rough(recipe, earlier), None)
    if not growth.surface and worker.kept.get("solid", [None])[0] != (growth, recipe.solid):
        _send(worker, head, _rough(recipe, growth), None)
    products = Products(recipe, growth, progress, worker.kept)
    built = products.solid().on_the_floor()
    head |= {
        "finished": True,
        "warnings": products.facts["warnings"],
        "faults": built.report.faults,
    }
    head |= {"check": words.solid_words(built.report), "from": built.shape.seen_from}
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


def _rough(recipe: Recipe, growth: Growth) -> Mesh | None:
    """From fewer cells, with no remedy and no check."""
    if growth.interior:
        from artkit.solid.sculpture import rough

        return rough(growth, plan_for(recipe.solid, (), recipe.domain))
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
