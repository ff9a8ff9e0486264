"""Read a mesh as the corners of its triangles."""

from pathlib import Path

import numpy as np

from artkit.errors import ArtkitError


def read_triangles(path: Path) -> np.ndarray:
    import trimesh

    fix = "Export it again as STL, OBJ, PLY or 3MF."
    if path.suffix.lower() not in (".stl", ".obj", ".ply", ".3mf"):
        raise ArtkitError(f"{path} is not a kind of mesh that artkit reads. {fix}")
    try:
        with path.open("rb") as file:  # As a stream, so that it can pull in no other files.
            mesh = trimesh.load_mesh(file, path.suffix.lower()[1:], skip_materials=True)
        triangles = np.array(mesh.triangles, np.float32)
    except Exception as error:  # trimesh's readers raise every kind of error on a bad file.
        raise ArtkitError(f"{path} is damaged, or not a mesh. {fix}") from error
    if not triangles.size:
        raise ArtkitError(f"{path} holds no triangles. {fix}")
    return triangles
