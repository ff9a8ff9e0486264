"""The solid: a rough mesh at once, and then the real one with its print check."""

import numpy as np

from artkit import words
from artkit.errors import ArtkitError
from artkit.geometry.booleans import from_manifold
from artkit.geometry.mesh import Mesh, joined
from artkit.models.growth import Growth
from artkit.outputs.products import Products
from artkit.recipe.schema.base import Recipe
from artkit.solid.meshing.float32 import is_closed
from artkit.solid.shapes import plan_for
from artkit.studio.messages import Head
from artkit.studio.work.pictures import course, digest
from artkit.studio.work.worker import Worker

_ROUGH_CELLS, _ROUGH_FACES = 150_000, 80_000
_MOST_CREASED = 1_200_000
_ROUGH_FEATURE = 3.5  # Cells.


def show(worker: Worker, job: Head) -> None:
    recipe, view = worker.recipe(job), job["view"]
    plan = plan_for(recipe.solid, recipe.grid)

    def progress(stage: str, done: int, total: int | None) -> None:
        worker.go_on()
        worker.send({"is": "working", "id": job["id"], "text": stage})

    progress("Growing", 0, None)
    growth = worker.grown(recipe)
    head = {
        "is": "mesh",
        "id": job["id"],
        "from": plan.shape.seen_from,
        "cells": digest(growth.cells),
    }
    head |= course(worker, recipe, growth, view) | {"warnings": growth.warnings}
    if view.get("step") is not None:
        _send(
            worker,
            head | {"finished": True},
            *_rough(recipe, worker.at_step(recipe, int(view["step"]))),
        )
        return
    if "solid" not in worker.kept or worker.kept["solid"][0] != (growth, recipe.solid):
        _send(worker, head, *_rough(recipe, growth))
    products = Products(recipe, growth, progress, worker.kept)
    built = products.solid().on_the_floor()
    head |= {
        "finished": True,
        "warnings": products.facts["warnings"],
        "faults": built.report.faults,
    }
    head |= {
        "check": words.solid_words(built.report),
        "mesh": f"{head['cells']} {hash(repr(recipe.solid))}",
    }
    if view.get("mesh") == head["mesh"]:
        worker.send(head)
        return
    mesh, shares = joined(built.parts), None
    if len(built.parts) > 1:
        shares = np.arange(len(mesh.vertices)) < len(built.parts[0].vertices)
    elif built.paint and built.shape.shows_paint:
        shares = built.paint(mesh.vertices)
    _send(worker, head, mesh, shares)


def _rough(recipe: Recipe, growth: Growth) -> tuple[Mesh | None, np.ndarray | None]:
    """With no remedy and no check: from fewer cells, or as paint on the bare object."""
    if cells := growth.surface:
        mesh = from_manifold(cells.solid.refine_to_length(2.2 * cells.pitch))
        on = np.column_stack([cells.areas, cells.areas * growth.cells * (cells.clear > 0)])
        sums = cells.close_by.blend(on, mesh.vertices, mesh.vertex_normals())[0]
        return mesh, sums[:, 1] / np.maximum(sums[:, 0], 1e-12)
    fewer = (growth.cells.size / _ROUGH_CELLS) ** (1 / growth.cells.ndim)
    stride = max(1, min(int(np.ceil(fewer)), int(growth.feature / _ROUGH_FEATURE)))
    few = Growth(
        growth.cells[(slice(None, None, stride),) * growth.cells.ndim].copy(), growth.wraps
    )
    quick = {"smoothing": 3, "struts": 0.0, "two_color": False, "faces": _ROUGH_FACES}
    keys = recipe.solid.model_copy(update=quick)
    if few.cells.all() or not few.cells.any():
        return None, None
    try:
        plan = plan_for(keys, few.cells.shape[::-1])
        return plan.shape.build(few, plan).parts[0], None
    except ArtkitError:  # The real one will say why, if it fails too.
        return None, None


def _send(worker: Worker, head: Head, mesh: Mesh | None, shares: np.ndarray | None) -> None:
    """The vertices; for each its normal and its share of the on color, in 4 bytes; the faces."""
    if mesh is None or not len(mesh.faces):
        worker.send(head)
        return
    if mesh.vertices.shape[1] == 3 and len(mesh.faces) <= _MOST_CREASED and is_closed(mesh):
        mesh, origins = mesh.creased(35)
        shares = None if shares is None else shares[origins]
    rest = np.column_stack(
        [mesh.vertex_normals(), np.zeros(len(mesh.vertices)) if shares is None else shares]
    )
    counts = {
        "vertices": len(mesh.vertices),
        "faces": len(mesh.faces),
        "two_tones": shares is not None,
    }
    arrays = (
        mesh.vertices[:, :3].astype("<f4"),
        np.rint(127 * rest).astype("i1"),
        mesh.faces.astype("<u4"),
    )
    worker.send(
        head | counts | {"bounds": mesh.bounds.tolist()}, *(each.tobytes() for each in arrays)
    )
