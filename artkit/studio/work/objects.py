"""The object that a pattern grows on: bare at once, and then with the pattern as color."""

import hashlib
from typing import TYPE_CHECKING

import numpy as np

from artkit.domains.objects import own_object, scale_of, upright_corners
from artkit.geometry.booleans import from_manifold
from artkit.geometry.mesh import Mesh
from artkit.keys.sources import Source
from artkit.recipe.schema.base import Recipe
from artkit.recipe.schema.solid import Solid
from artkit.solid.page import as_bytes
from artkit.studio.messages import Head
from artkit.studio.work.meshes import mesh_message, sharp
from artkit.studio.work.pictures import course, digest
from artkit.studio.work.worker import Worker

if TYPE_CHECKING:
    from artkit.domains.surface.cells import Cells


def show(worker: Worker, job: Head, recipe: Recipe) -> None:
    """The page says which object it has. It gets a mesh only if that is another."""
    view, keys = job["view"], recipe.what_grows().solid
    name = str(hash(keys))
    head = {"id": job["id"], "of": name}
    if str(view.get("object")).partition(" ")[0] != name:
        worker.send(*mesh_message(head | {"is": "object", "name": name}, _bare(keys), None))
    growth = worker.grown(recipe)
    head |= course(worker, recipe, growth, view) | {"cells": digest(growth.cells)}
    head["grown"] = grown_name(recipe)
    head |= {"warnings": growth.warnings, "finished": head["step"] is not None}
    growth = worker.as_seen(recipe, view)[1]
    assert growth.surface is not None
    cells, name = growth.surface, f"{name} {growth.surface.pitch} {hash(growth.surface.sites.keys)}"
    mesh = worker.kept.once("object", name, lambda: _refined(cells))
    means = worker.kept.once(
        "means", name, lambda: cells.close_by.means_at(mesh.vertices, mesh.vertex_normals())
    )
    shares = means(cells.areas, growth.cells & _patterned(cells))
    if view.get("painting") and cells.marks:
        rows = np.flatnonzero(cells.marks.touched)[::3]
        dots = (cells.places[rows] + 0.1 * cells.normals[rows]).astype("<f4")
        worker.send({"is": "marked", "across": cells.pitch}, dots.tobytes())
    if view.get("object") == name:
        worker.send(head | {"is": "coat"}, as_bytes(shares))
    else:
        worker.send(*mesh_message(head | {"is": "object", "name": name}, mesh, shares))


def grown_name(recipe: Recipe) -> str:
    """The same in every worker."""
    return hashlib.sha256(repr(recipe.what_grows()).encode()).hexdigest()[:16]


def _refined(cells: "Cells") -> Mesh:
    return sharp(from_manifold(cells.solid.refine_to_length(2.2 * cells.pitch)))[0]


def _patterned(cells: "Cells") -> np.ndarray:
    shown = cells.clear > 0
    if marks := cells.marks:
        shown = (shown & ~marks.plain) | (marks.held > 0)
    return np.asarray(shown)


def _bare(keys: Solid) -> Mesh:
    """Before it is mended."""
    if not isinstance(keys.mesh, Source):
        return sharp(own_object(keys).mesh)[0]
    corners = upright_corners(keys)
    corners = (corners - corners.min(axis=0)) * scale_of(keys)
    return Mesh(corners, np.arange(len(corners)).reshape(-1, 3))
