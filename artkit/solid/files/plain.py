"""Write solids as STL, OBJ and PLY, or hand them to trimesh."""

import struct
from typing import IO, TYPE_CHECKING

import numpy as np

from artkit.geometry.mesh import Mesh, joined
from artkit.picture.palettes import two_tones
from artkit.recipe.schema.base import Recipe
from artkit.recipe.stored import carriers
from artkit.solid.build import Built
from artkit.solid.files.rows import ROWS, write_rows

if TYPE_CHECKING:
    from trimesh import Trimesh

_FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])


def write_stl(file: IO[bytes], built: Built, recipe: Recipe) -> None:
    [mesh] = built.parts
    file.write(b"artkit, in millimeters".ljust(80) + struct.pack("<I", len(mesh.faces)))
    points, normals = mesh.vertices.astype("<f4"), mesh.normals
    for first in range(0, len(mesh.faces), ROWS):
        faces = mesh.faces[first : first + ROWS]
        facets = np.zeros(len(faces), _FACET)
        facets["normal"] = normals[first : first + ROWS]
        facets["corners"] = points.take(faces, axis=0)
        file.write(facets.data)


def painted(built: Built, recipe: Recipe) -> tuple[Mesh, np.ndarray | None]:
    """The mesh, and its vertices' colors if it has any.

    A face has only one color, so an open surface becomes two, back to back and a hair apart.
    """
    [mesh] = built.parts
    off, on = two_tones(recipe.look)[:, :3]
    if not built.closed:
        hair = 2e-4 * np.ptp(mesh.bounds, axis=0).max() * mesh.vertex_normals()
        back = Mesh(np.clip(mesh.vertices - hair, *mesh.bounds), mesh.faces).flipped()
        return joined([mesh, back]), np.repeat([off, on], len(mesh.vertices), axis=0)
    if built.paint is None:
        return mesh, None
    share = built.paint(mesh.vertices)[:, None]
    return mesh, np.rint(off * (1 - share) + on * share).astype(np.uint8)


def write_obj(file: IO[bytes], built: Built, recipe: Recipe) -> None:
    mesh, colors = painted(built, recipe)
    note = carriers.token(recipe, "\n# ")
    file.write(f"# artkit, in millimeters\n# {note}\n".encode())
    if colors is None:
        write_rows(file, "v {} {} {}\n", mesh.vertices)
    else:
        write_rows(
            file, "v {} {} {} {} {} {}\n", np.hstack([mesh.vertices, (colors / 255).round(4)])
        )
    write_rows(file, "f {} {} {}\n", mesh.faces + 1)


def write_ply(file: IO[bytes], built: Built, recipe: Recipe) -> None:
    mesh, colors = painted(built, recipe)
    tints = () if colors is None else ("red", "green", "blue")
    header = [
        "ply",
        "format binary_little_endian 1.0",
        "comment " + carriers.token(recipe, "\ncomment "),
        f"element vertex {len(mesh.vertices)}",
        *(f"property float {axis}" for axis in "xyz"),
        *(f"property uchar {tint}" for tint in tints),
        f"element face {len(mesh.faces)}",
        "property list uchar int vertex_indices",
        "end_header\n",
    ]
    file.write("\n".join(header).encode())
    points = mesh.vertices.astype("<f4").view(np.uint8)
    file.write((points if colors is None else np.hstack([points, colors])).tobytes())
    corners = mesh.faces.astype("<i4", order="C").view(np.uint8)
    file.write(np.pad(corners, ((0, 0), (1, 0)), constant_values=3).tobytes())


def as_trimesh(built: Built, recipe: Recipe) -> "Trimesh":
    from trimesh import Trimesh

    if len(built.parts) == 1:
        mesh, colors = painted(built, recipe)
    else:
        tones = two_tones(recipe.look)[:: 1 if recipe.solid.phase == "off" else -1, :3]
        mesh = joined(built.parts)
        colors = np.repeat(tones, [len(part.vertices) for part in built.parts], axis=0)
    return Trimesh(mesh.vertices.copy(), mesh.faces.copy(), vertex_colors=colors, process=False)
