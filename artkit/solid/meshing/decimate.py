"""Bring a mesh down to a budget of faces: with our kernels, or else with pymeshlab."""

import importlib
from typing import Any

import numpy as np

from artkit.compute.compiler import can_compile
from artkit.errors import ArtkitError
from artkit.geometry.mesh import Mesh
from artkit.solid.meshing.float32 import is_closed

_FILTER = "meshing_decimation_quadric_edge_collapse"


def load_pymeshlab() -> Any:
    """None if it is missing. It is slow to load and needs OpenGL's libraries, so it is loaded only
    to decimate."""
    try:
        pymeshlab = importlib.import_module("pymeshlab")
    except ImportError:
        return None
    return pymeshlab if hasattr(pymeshlab.MeshSet(), _FILTER) else None


def decimate(
    mesh: Mesh, budget: int, keep_sides: bool, exact: np.ndarray | None = None
) -> Mesh | None:
    """With `keep_sides`, faces in the sides of the bounding box stay, so opposite caps match. So do
    the faces that are listed as `exact`. None if this machine has nothing to do it with."""
    is_open, kept = not is_closed(mesh), mesh.on_box() & keep_sides
    if exact is not None:
        kept[exact] = True
    if not is_open and can_compile():
        from artkit.solid.meshing.collapse import collapsed

        fixed = np.zeros(len(mesh.vertices), bool)
        fixed[mesh.faces[kept]] = True
        return collapsed(mesh, budget, fixed)
    if (pymeshlab := load_pymeshlab()) is None:
        return None
    smaller = _by_pymeshlab(pymeshlab, mesh, budget, ~kept)
    holes = [2 * len(each.vertices) - len(each.faces) for each in (mesh, smaller)]
    shells = [np.sign(each.shell_volumes).sum() for each in (mesh, smaller)]
    if holes[0] != holes[1] or (not is_open and shells[0] != shells[1]):
        raise ArtkitError(
            f"solid.faces: {budget:,} faces are too few to keep this shape's bodies and holes. "
            "Raise it, or drop the specks with solid.drop."
        )
    return smaller


def _by_pymeshlab(pymeshlab: Any, mesh: Mesh, budget: int, free: np.ndarray) -> Mesh:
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
    return Mesh(vertices, made.face_matrix().astype(np.int32)).select()
