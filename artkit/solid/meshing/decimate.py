"""Bring a mesh down to a budget of faces, with pymeshlab."""

import importlib
from typing import Any

import numpy as np

from artkit.errors import ArtkitError
from artkit.geometry.mesh import Mesh

_FILTER = "meshing_decimation_quadric_edge_collapse"


def load_pymeshlab() -> Any:
    """It is slow to load and needs OpenGL's libraries, so it is loaded only to decimate."""
    try:
        pymeshlab = importlib.import_module("pymeshlab")
    except ImportError:
        pymeshlab = None
    if pymeshlab is None or not hasattr(pymeshlab.MeshSet(), _FILTER):
        raise ArtkitError(
            "solid.faces: decimation needs pymeshlab, which did not load. On Linux, install the "
            "system packages libgl1 and libopengl0. Or raise solid.faces, so as not to need it."
        )
    return pymeshlab


def decimate(mesh: Mesh, budget: int, keep_sides: bool) -> Mesh:
    """With `keep_sides`, faces in the sides of the bounding box stay, so opposite caps match."""
    pymeshlab = load_pymeshlab()
    free = ~(mesh.on_box() & keep_sides)
    meshes = pymeshlab.MeshSet()
    meshes.add_mesh(
        pymeshlab.Mesh(
            mesh.vertices, np.ascontiguousarray(mesh.faces), f_scalar_array=free.astype(float)
        )
    )
    meshes.compute_selection_by_condition_per_face(condselect="fq > 0")
    getattr(meshes, _FILTER)(
        targetfacenum=max(budget - int((~free).sum()), 4),
        selected=True,
        preservetopology=True,
        preservenormal=True,
        preserveboundary=True,
        planarquadric=True,
        qualitythr=0.4,
        autoclean=False,
    )
    made = meshes.current_mesh()
    made.compact()
    vertices = np.clip(made.vertex_matrix(), *mesh.bounds)
    smaller = Mesh(vertices, made.face_matrix().astype(np.int32)).select()
    same_holes = 2 * len(mesh.vertices) - len(mesh.faces) == 2 * len(vertices) - len(smaller.faces)
    same_shells = [np.sign(m.shell_volumes).sum() for m in (mesh, smaller)]
    is_open = bool(len(smaller.border()))
    if not same_holes or (not is_open and same_shells[0] != same_shells[1]):
        raise ArtkitError(
            f"solid.faces: {budget:,} faces are too few to keep this shape's bodies and holes. "
            "Raise it, or drop the specks with solid.drop."
        )
    return smaller
