"""Write a solid as 3MF, with its recipe.

Slicers disagree on what keeps two parts together, and no one layout suits them all.

- PrusaSlicer makes a separate object of each component. It wants one mesh, and a file of its own
  that gives each part as a range of triangles. Bambu Studio and OrcaSlicer open such a project too,
  if the name of its application has "PrusaSlicer" in it.
- Bambu Studio itself wants components, and finds their extruders in `model_settings.config`.
- Cura groups components, and finds each one's extruder in its metadata, counting from 0.
"""

import zipfile
from typing import IO
from xml.sax.saxutils import escape

from artkit.geometry.mesh import Mesh
from artkit.picture.palettes import hex_color, two_tones
from artkit.recipe.schema.base import Recipe
from artkit.recipe.stored import carriers
from artkit.solid.build import Built
from artkit.solid.files.rows import write_rows

_XML = '<?xml version="1.0" encoding="UTF-8"?>\n'
_PACKAGE = "http://schemas.openxmlformats.org/package/2006"
_CURA = "http://software.ultimaker.com/xml/cura/3mf/2015/10"
_CONTENT_TYPES = (
    f'{_XML}<Types xmlns="{_PACKAGE}/content-types">'
    '<Default Extension="rels" '
    'ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
    '<Default Extension="model" '
    'ContentType="application/vnd.ms-package.3dmanufacturing-3dmodel+xml"/>'
    '<Default Extension="config" ContentType="application/xml"/>'
    '<Default Extension="toml" ContentType="application/toml"/></Types>'
)
_RELATIONS = (
    f'{_XML}<Relationships xmlns="{_PACKAGE}/relationships">'
    '<Relationship Id="model" Target="/3D/3dmodel.model" '
    'Type="http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel"/>'
    f'<Relationship Id="recipe" Target="/{carriers.ZIP_MEMBER}" '
    f'Type="{_PACKAGE}/relationships/mustpreserve"/></Relationships>'
)
_FIRST, _GROUP = 2, 4  # The ids of the first mesh, and of the object that holds components.


def write_3mf(file: IO[bytes], built: Built, recipe: Recipe) -> None:
    names = ("on", "off")[:: -1 if recipe.solid.phase == "off" else 1]
    two = len(built.parts) > 1
    grouped = two and recipe.solid.slicer != "prusa"
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive:
        archive.writestr("[Content_Types].xml", _CONTENT_TYPES)
        archive.writestr("_rels/.rels", _RELATIONS)
        carriers.add_to_zip(archive, recipe)
        if grouped:
            archive.writestr("Metadata/model_settings.config", _bambu_parts(names))
        elif two:
            archive.writestr("Metadata/Slic3r_PE_model.config", _prusa_parts(built.parts, names))
        huge = built.report.faces > 20_000_000  # Slicers stumble on ZIP64, so only if need be.
        with archive.open("3D/3dmodel.model", "w", force_zip64=huge) as model:
            model.write(_head(recipe, names, two and not grouped).encode())
            if grouped:
                _write_components(model, built.parts, names)
            else:
                _write_object(model, 0, "pattern" if two else names[0], built.parts)
            item = f'<item objectid="{_GROUP if grouped else _FIRST}"/>'
            model.write(f"</resources>\n<build>{item}</build>\n</model>\n".encode())


def _head(recipe: Recipe, names: tuple[str, ...], for_prusa: bool) -> str:
    colors = dict(zip(("off", "on"), map(hex_color, two_tones(recipe.look)), strict=True))
    bases = "".join(f'<base name="{name}" displaycolor="{colors[name]}"/>' for name in names)
    words = escape("".join(letter for letter in recipe.description if letter.isprintable()))
    return (
        f'{_XML}<model unit="millimeter" xml:lang="en-US" xmlns:cura="{_CURA}" '
        'xmlns="http://schemas.microsoft.com/3dmanufacturing/core/2015/02">\n'
        f'<metadata name="Application">artkit{", with parts for PrusaSlicer" * for_prusa}'
        f'</metadata>\n<metadata name="Description">{words}</metadata>\n'
        f'<resources>\n<basematerials id="1">{bases}</basematerials>\n'
    )


def _write_object(
    model: IO[bytes], index: int, name: str, parts: tuple[Mesh, ...], metadata: str = ""
) -> None:
    """The parts as one mesh. The first has color `index`, and a second has the other."""
    model.write(
        f'<object id="{_FIRST + index}" name="{name}" type="model" pid="1" pindex="{index}">'
        f"{metadata}<mesh><vertices>\n".encode()
    )
    for part in parts:
        write_rows(model, '<vertex x="%.9g" y="%.9g" z="%.9g"/>\n', part.vertices)
    model.write(b"</vertices><triangles>\n")
    write_rows(model, '<triangle v1="%d" v2="%d" v3="%d"/>\n', parts[0].faces)
    for part in parts[1:]:
        line = '<triangle v1="%d" v2="%d" v3="%d" pid="1" p1="1"/>\n'
        write_rows(model, line, part.faces + len(parts[0].vertices))
    model.write(b"</triangles></mesh></object>\n")


def _write_components(model: IO[bytes], parts: tuple[Mesh, ...], names: tuple[str, ...]) -> None:
    for index, (part, name) in enumerate(zip(parts, names, strict=True)):
        extruder = f'<metadata name="cura:extruder_nr">{index}</metadata>'
        _write_object(model, index, name, (part,), f"<metadatagroup>{extruder}</metadatagroup>")
    model.write(
        f'<object id="{_GROUP}" name="pattern" type="model"><components>'
        f'<component objectid="{_FIRST}"/><component objectid="{_FIRST + 1}"/>'
        "</components></object>\n".encode()
    )


def _prusa_parts(parts: tuple[Mesh, ...], names: tuple[str, ...]) -> str:
    first, volumes = 0, ""
    for number, (part, name) in enumerate(zip(parts, names, strict=True), 1):
        settings = {"name": name, "volume_type": "ModelPart", "extruder": number}
        volumes += f'<volume firstid="{first}" lastid="{first + len(part.faces) - 1}">'
        for key, value in settings.items():
            volumes += f'<metadata type="volume" key="{key}" value="{value}"/>'
        first, volumes = first + len(part.faces), f"{volumes}</volume>\n"
    return (
        f'{_XML}<config><object id="{_FIRST}" instances_count="1">\n{volumes}</object></config>\n'
    )


def _bambu_parts(names: tuple[str, ...]) -> str:
    parts = "".join(
        f'<part id="{_FIRST + index}" subtype="normal_part"><metadata key="name" value="{name}"/>'
        f'<metadata key="extruder" value="{index + 1}"/></part>\n'
        for index, name in enumerate(names)
    )
    name = '<metadata key="name" value="pattern"/>'
    return f'{_XML}<config><object id="{_GROUP}">{name}\n{parts}</object></config>\n'
