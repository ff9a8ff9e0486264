"""Write a solid as 3MF, with its recipe.

Slicers disagree on what keeps two parts together, and no one layout suits them all.

- PrusaSlicer makes a separate object of each component. It wants one mesh, and a file of its own
  that gives each part as a range of triangles. Bambu Studio and OrcaSlicer open such a project too,
  if the name of its application has "PrusaSlicer" in it. PrusaSlicer 3 reads that file only if the
  name is "PrusaSlicer-" and a version below 3.
- Bambu Studio itself wants components, and finds their extruders in `model_settings.config`.
- Cura groups components, and finds each one's extruder in its metadata, counting from 0.
"""

import re
import zipfile
from collections.abc import Iterator
from typing import IO
from xml.sax.saxutils import escape

import numpy as np

from artkit.inputs.meshes.layout import Layout
from artkit.inputs.meshes.slicers import OBJECT_SETTINGS, PRINT_SETTINGS
from artkit.picture.palettes import hex_color, two_tones
from artkit.recipe.schema.base import Recipe
from artkit.recipe.stored import carriers
from artkit.solid.build import Built
from artkit.solid.files.objects import (
    Item,
    Volume,
    color_names,
    is_same_slicer,
    items_of,
    keeps_plates,
    layout_of,
)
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
_WELL_KNOWN = ("Title", "Designer", "Copyright")
_MIDDLE, _EDGE = (
    100,
    5,
)  # Millimeters from the bed's corner: a spot that every bed has, and a margin.


def write_3mf(file: IO[bytes], built: Built, recipe: Recipe) -> None:
    keys, layout = recipe.solid, layout_of(built)
    items = items_of(built, keys)
    has_parts = any(
        len(item.volumes) > 1 or item.plate or item.settings or each.extruder or each.settings
        for item in items
        for each in item.volumes
    )
    grouped = has_parts and keys.slicer != "prusa"
    # An item's own id comes after those of its components. The first id is the colors'.
    ids = (1 + np.cumsum([len(item.volumes) * grouped + 1 for item in items])).tolist()
    about = _metadata(layout, is_same_slicer(built, keys), has_parts and not grouped)
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive:
        archive.writestr("[Content_Types].xml", _CONTENT_TYPES)
        archive.writestr("_rels/.rels", _RELATIONS)
        carriers.add_to_zip(archive, recipe)
        if grouped:
            plates = layout.plates if keeps_plates(built, keys) else ()
            archive.writestr(OBJECT_SETTINGS["bambu"], _config(_bambu(items, ids, plates)))
        elif has_parts:
            archive.writestr(OBJECT_SETTINGS["prusa"], _config(_prusa(items, ids)))
            about["slic3rpe:Version3mf"] = "1"  # Without it, only the first part is put in place.
        if is_same_slicer(built, keys) and keys.slicer in PRINT_SETTINGS and layout.project:
            archive.writestr(PRINT_SETTINGS[keys.slicer], layout.project + "\n")
        huge = built.report.faces > 20_000_000  # Slicers stumble on ZIP64, so only if need be.
        with archive.open("3D/3dmodel.model", "w", force_zip64=huge) as model:
            model.write(_head(recipe, about).encode())
            for item, number in zip(items, ids, strict=True):
                if grouped:
                    _write_components(model, item, number)
                else:
                    _write_object(model, number, item.name, item.volumes)
            place = _onto_the_bed(built)
            listed = "".join(f'<item objectid="{number}"{place}/>' for number in ids)
            model.write(f"</resources>\n<build>{listed}</build>\n</model>\n".encode())


def _metadata(layout: Layout, is_same_slicer: bool, is_for_prusa: bool) -> dict[str, str]:
    """Under the names that 3MF knows. A slicer reads plates and settings only from files that name
    it as their application."""
    about = {key: value for key, value in layout.metadata.items() if key in _WELL_KNOWN}
    terms = filter(None, (layout.metadata.get(key) for key in ("License", "LicenseTerms")))
    about |= {"LicenseTerms": joined} if (joined := "; ".join(dict.fromkeys(terms))) else {}
    theirs = layout.metadata.get("Application", "") * is_same_slicer
    if (layout.slicer == "bambu" and theirs) or re.match(r"PrusaSlicer-[12]\.", theirs):
        return {"Application": theirs} | about
    return {"Application": "PrusaSlicer-2.5.0+artkit" if is_for_prusa else "artkit"} | about


def _text(words: str) -> str:
    kept = "".join(letter for letter in words if letter.isprintable() or letter == "\n")
    return escape(kept, {'"': "&quot;", "\n": "&#10;"})


def _onto_the_bed(built: Built) -> str:
    """Cura leaves an object where the file has it. The artist's own stays where it was."""
    if built.own and built.own.corner is not None:
        return ""
    corners = np.vstack([part.bounds[:, :2] for part in built.parts])
    low, high = corners.min(axis=0), corners.max(axis=0)
    x, y = np.ceil(np.maximum(_MIDDLE - (low + high) / 2, _EDGE - low))
    return f' transform="1 0 0 0 1 0 0 0 1 {x:.0f} {y:.0f} 0"'


def _head(recipe: Recipe, about: dict[str, str]) -> str:
    colors = dict(zip(("off", "on"), map(hex_color, two_tones(recipe.look)), strict=True))
    bases = (f'<base name="{n}" displaycolor="{colors[n]}"/>' for n in color_names(recipe.solid))
    entries = (about | {"Description": recipe.description}).items()
    return (
        f'{_XML}<model unit="millimeter" xml:lang="en-US" xmlns:cura="{_CURA}" '
        'xmlns:slic3rpe="http://schemas.slic3r.org/3mf/2017/06" '
        'xmlns="http://schemas.microsoft.com/3dmanufacturing/core/2015/02">\n'
        + "".join(f'<metadata name="{_text(k)}">{_text(v)}</metadata>\n' for k, v in entries)
        + f'<resources>\n<basematerials id="1">{"".join(bases)}</basematerials>\n'
    )


def _write_object(
    model: IO[bytes], number: int, name: str, volumes: list[Volume], metadata: str = ""
) -> None:
    """The volumes as one mesh."""
    color, first = volumes[0].color, 0
    model.write(
        f'<object id="{number}" name="{_text(name)}" type="model" pid="1" pindex="{color:d}">'
        f"{metadata}<mesh><vertices>\n".encode()
    )
    for each in volumes:
        write_rows(model, '<vertex x="{}" y="{}" z="{}"/>\n', each.mesh.vertices)
    model.write(b"</vertices><triangles>\n")
    for each in volumes:
        tint = f' pid="1" p1="{each.color:d}"' * (each.color != color)
        write_rows(
            model, f'<triangle v1="{{}}" v2="{{}}" v3="{{}}"{tint}/>\n', each.mesh.faces + first
        )
        first += len(each.mesh.vertices)
    model.write(b"</triangles></mesh></object>\n")


def _numbered(item: Item, number: int) -> Iterator[tuple[int, Volume]]:
    return enumerate(item.volumes, number - len(item.volumes))


def _write_components(model: IO[bytes], item: Item, number: int) -> None:
    for own, each in _numbered(item, number):
        cura = {key: value for key, value in each.settings.items() if key.startswith("cura:")}
        cura |= {"cura:extruder_nr": str(each.extruder - 1)} if each.extruder else {}
        group = "".join(
            f'<metadata name="{_text(k)}">{_text(v)}</metadata>' for k, v in cura.items()
        )
        group = group and f"<metadatagroup>{group}</metadatagroup>"
        _write_object(model, own, each.name, [each], group)
    listed = "".join(f'<component objectid="{own}"/>' for own, _ in _numbered(item, number))
    model.write(
        f'<object id="{number}" name="{_text(item.name)}" type="model"><components>{listed}'
        "</components></object>\n".encode()
    )


def _config(lines: Iterator[str]) -> str:
    return f"{_XML}<config>\n" + "\n".join(lines) + "\n</config>\n"


def _entries(settings: dict[str, str], kind: str = "", **more: object) -> str:
    stated = settings | {key: str(value) for key, value in more.items() if value}
    kind = kind and f' type="{kind}"'
    return "".join(
        f'<metadata{kind} key="{_text(k)}" value="{_text(v)}"/>' for k, v in stated.items()
    )


def _prusa(items: list[Item], ids: list[int]) -> Iterator[str]:
    for item, number in zip(items, ids, strict=True):
        first, extruder = 0, item.volumes[0].extruder * (len(item.volumes) == 1)
        yield f'<object id="{number}" instances_count="1">'
        yield _entries(item.settings, "object", name=item.name, extruder=extruder)
        for each in item.volumes:
            own = {"name": each.name, "volume_type": "ModelPart", "extruder": each.extruder}
            yield f'<volume firstid="{first}" lastid="{first + len(each.mesh.faces) - 1}">'
            first += len(each.mesh.faces)
            yield _entries(each.settings, "volume", **own) + "</volume>"
        yield "</object>"


def _bambu(items: list[Item], ids: list[int], plates: tuple[dict[str, str], ...]) -> Iterator[str]:
    for item, number in zip(items, ids, strict=True):
        yield f'<object id="{number}">'
        yield _entries(item.settings, name=item.name, extruder=item.volumes[0].extruder)
        for own, each in _numbered(item, number):
            yield f'<part id="{own}" subtype="normal_part">'
            yield _entries(each.settings, name=each.name, extruder=each.extruder) + "</part>"
        yield "</object>"
    for count, settings in enumerate(plates, 1):
        yield "<plate>" + _entries({"plater_id": str(count)} | settings)
        for item, number in zip(items, ids, strict=True):
            if item.plate == count:
                entries = _entries({}, object_id=number, instance_id="0")
                yield f"<model_instance>{entries}</model_instance>"
        yield "</plate>"
