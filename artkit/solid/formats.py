"""Write solids as STL, 3MF, OBJ and PLY."""

import struct
import zipfile
from collections.abc import Callable
from typing import IO
from xml.sax.saxutils import escape

import numpy as np

from artkit.picture.palettes import hex_color, two_tones
from artkit.recipe import carriers
from artkit.recipe.base import Recipe
from artkit.recipe.stored import to_toml
from artkit.solid.build import Built
from artkit.solid.mesh import Mesh, joined

_FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])
_ROWS = 2**15
_XML = '<?xml version="1.0" encoding="UTF-8"?>\n'
_PACKAGE = "http://schemas.openxmlformats.org/package/2006"
_CONTENT_TYPES = (
    f'{_XML}<Types xmlns="{_PACKAGE}/content-types">'
    '<Default Extension="rels" '
    'ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
    '<Default Extension="model" '
    'ContentType="application/vnd.ms-package.3dmanufacturing-3dmodel+xml"/>'
    '<Default Extension="toml" ContentType="application/toml"/></Types>'
)
_RELATIONS = (
    f'{_XML}<Relationships xmlns="{_PACKAGE}/relationships">'
    '<Relationship Id="model" Target="/3D/3dmodel.model" '
    'Type="http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel"/>'
    f'<Relationship Id="recipe" Target="/{carriers.ZIP_MEMBER}" '
    f'Type="{_PACKAGE}/relationships/mustpreserve"/></Relationships>'
)


def _lines(file: IO[bytes], line: str, rows: np.ndarray) -> None:
    """Nine digits are enough to give back each 32-bit coordinate exactly."""
    for first in range(0, len(rows), _ROWS):
        chunk = rows[first : first + _ROWS]
        file.write((line * len(chunk) % tuple(chunk.ravel().tolist())).encode())


def write_stl(file: IO[bytes], built: Built, recipe: Recipe) -> None:
    [mesh] = built.parts
    file.write(b"artkit, in millimeters".ljust(80) + struct.pack("<I", len(mesh.faces)))
    points, normals = mesh.vertices.astype("<f4"), mesh.normals
    for first in range(0, len(mesh.faces), _ROWS):
        faces = mesh.faces[first : first + _ROWS]
        facets = np.zeros(len(faces), _FACET)
        facets["normal"], facets["corners"] = normals[first : first + _ROWS], points[faces]
        file.write(facets.data)


def write_3mf(file: IO[bytes], built: Built, recipe: Recipe) -> None:
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive:
        archive.writestr("[Content_Types].xml", _CONTENT_TYPES)
        archive.writestr("_rels/.rels", _RELATIONS)
        archive.writestr(carriers.ZIP_MEMBER, "".join(to_toml(recipe)))
        huge = built.report.faces > 20_000_000  # Slicers stumble on ZIP64, so only if need be.
        with archive.open("3D/3dmodel.model", "w", force_zip64=huge) as model:
            _write_model(model, built, recipe)


def _write_model(model: IO[bytes], built: Built, recipe: Recipe) -> None:
    names = ("on", "off")[:: -1 if recipe.solid.phase == "off" else 1]
    colors = dict(zip(("off", "on"), map(hex_color, two_tones(recipe.look)), strict=True))
    bases = "".join(f'<base name="{name}" displaycolor="{colors[name]}"/>' for name in names)
    words = escape("".join(letter for letter in recipe.description if letter.isprintable()))
    model.write(
        f'{_XML}<model unit="millimeter" xml:lang="en-US" '
        'xmlns="http://schemas.microsoft.com/3dmanufacturing/core/2015/02">\n'
        '<metadata name="Application">artkit</metadata>\n'
        f'<metadata name="Description">{words}</metadata>\n'
        f'<resources>\n<basematerials id="1">{bases}</basematerials>\n'.encode()
    )
    for index, part in enumerate(built.parts):
        model.write(
            f'<object id="{index + 2}" name="{names[index]}" type="model" pid="1" '
            f'pindex="{index}"><mesh><vertices>\n'.encode()
        )
        _lines(model, '<vertex x="%.9g" y="%.9g" z="%.9g"/>\n', part.vertices)
        model.write(b"</vertices><triangles>\n")
        _lines(model, '<triangle v1="%d" v2="%d" v3="%d"/>\n', part.faces)
        model.write(b"</triangles></mesh></object>\n")
    item = 2
    if len(built.parts) > 1:  # As components of one object, so that a slicer keeps them in place.
        item = 4
        model.write(
            b'<object id="4" type="model"><components><component objectid="2"/>'
            b'<component objectid="3"/></components></object>\n'
        )
    model.write(f'</resources>\n<build><item objectid="{item}"/></build>\n</model>\n'.encode())


def _painted(built: Built, recipe: Recipe) -> tuple[Mesh, np.ndarray | None]:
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
    mesh, colors = _painted(built, recipe)
    note = carriers.token(recipe, "\n# ")
    file.write(f"# artkit, in millimeters\n# {note}\n".encode())
    if colors is None:
        _lines(file, "v %.9g %.9g %.9g\n", mesh.vertices)
    else:
        _lines(file, "v %.9g %.9g %.9g %.4f %.4f %.4f\n", np.hstack([mesh.vertices, colors / 255]))
    _lines(file, "f %d %d %d\n", mesh.faces + 1)


def write_ply(file: IO[bytes], built: Built, recipe: Recipe) -> None:
    mesh, colors = _painted(built, recipe)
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


WRITERS: dict[str, Callable[[IO[bytes], Built, Recipe], None]] = {
    ".stl": write_stl,
    ".3mf": write_3mf,
    ".obj": write_obj,
    ".ply": write_ply,
}
