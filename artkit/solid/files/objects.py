"""A solid as the objects and parts of a 3MF: those of the artist's own file, if it had any."""

from dataclasses import dataclass, field
from pathlib import PurePath

import numpy as np
from manifold3d import Manifold

from artkit.domains.objects import OwnObject
from artkit.errors import ArtkitError, listed
from artkit.geometry.mending import mend
from artkit.geometry.mesh import Mesh, components, joined
from artkit.geometry.territories import divided
from artkit.inputs.meshes.layout import Layout
from artkit.recipe.schema.solid import Solid
from artkit.solid.build import Built
from artkit.solid.meshing.float32 import uncrossed


@dataclass(frozen=True, eq=False)
class Volume:
    """`color` is 0 for the solid's first part, and 1 for its second. An `extruder` of 0 is none."""

    mesh: Mesh
    name: str
    color: int
    extruder: int = 0
    settings: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Item:
    name: str
    volumes: list[Volume]
    plate: int = 0
    settings: dict[str, str] = field(default_factory=dict)


def color_names(keys: Solid) -> tuple[str, ...]:
    return ("on", "off")[:: -1 if keys.phase == "off" else 1]


def layout_of(built: Built) -> Layout:
    return built.own.layout if built.own else Layout()


def is_same_slicer(built: Built, keys: Solid) -> bool:
    """One slicer's settings mean nothing to another."""
    return layout_of(built).slicer == keys.slicer


def keeps_plates(built: Built, keys: Solid) -> bool:
    return bool(built.own and built.own.corner is not None and is_same_slicer(built, keys))


def items_of(built: Built, keys: Solid) -> list[Item]:
    own, layout, names, two = built.own, layout_of(built), color_names(keys), len(built.parts) > 1
    title = PurePath(own.source.name).stem if own and own.source else "pattern" if two else names[0]
    if not own or not layout.objects:
        volumes = [Volume(mesh, names[n], n, (n + 1) * two) for n, mesh in enumerate(built.parts)]
        return [Item(title, volumes)]

    pattern = _pieces(built.parts[0], own, built.shift, own.owners) if two else {}
    body = _pieces(built.parts[-1], own, built.shift, np.arange(len(own.owners)))
    same, spare, items = is_same_slicer(built, keys), _pattern_extruder(built), []
    for number, each in enumerate(layout.objects):
        rows, volumes = np.flatnonzero(own.owners == number).tolist(), []
        if number in pattern:
            volumes.append(Volume(pattern[number], names[0], 0, spare))
        for row, part in zip(rows, each.parts, strict=True):
            if row in body:
                name = part.name or (names[1] if two else each.name)
                extruder = 2 if two and spare == 1 else part.extruder or two
                volumes.append(
                    Volume(body[row], name, two, extruder, part.settings if same else {})
                )
        if volumes:
            name = each.name or (title if len(layout.objects) == 1 else f"{title} {number + 1}")
            plate = each.plate * keeps_plates(built, keys)
            items.append(Item(name, volumes, plate, each.settings if same else {}))
    return items


def _pattern_extruder(built: Built) -> int:
    """The first, unless the file has a use for that."""
    stated = max((part.extruder for part in layout_of(built).parts), default=0)
    return max(stated, 1) + 1 if stated or (built.own and not built.own.chosen.all()) else 1


def _pieces(made: Mesh, own: OwnObject, shift: np.ndarray, labels: np.ndarray) -> dict[int, Mesh]:
    """By the label of the parts that each came of."""
    if not labels.any():
        return {0: made}
    (parts, shells), here = own.clusters, made.moved(shift=-shift)
    count = len(made.shell_volumes)
    clusters = count + shells[own.shells_at(here.vertices[:, :3])]
    groups = components(count + max(parts.max(), shells.max()) + 1, made.shells, clusters)
    pieces: dict[int, list[Mesh]] = {}
    for group in np.unique(groups[:count]):
        faces, rows = groups[made.face_shells] == group, groups[count + parts] == group
        if len(found := np.unique(labels[rows]).tolist()) < 2:
            pieces.setdefault(max(found, default=0), []).append(made.select(faces))
            continue
        solids = {n: solid for n in found if (solid := _solid(own, rows & (labels == n)))}
        for label, piece in zip(
            solids, divided(here.select(faces), [*solids.values()]), strict=True
        ):
            if len(piece.faces):
                pieces.setdefault(label, []).append(uncrossed(piece.moved(shift=shift)))
    return {label: joined(meshes) for label, meshes in pieces.items()}


def _solid(own: OwnObject, parts: np.ndarray) -> Manifold | None:
    triangles = own.triangles_of(np.flatnonzero(parts))
    area = np.linalg.norm(np.cross(*np.diff(triangles, axis=1).swapaxes(0, 1)), axis=1).sum() / 2
    try:
        return mend(triangles, "", float(np.clip(area / own.mesh.sizes.sum(), 0.02, 1))).solid
    except ArtkitError:  # A flat sheet, which the object as a whole has left out too.
        return None


def losses(built: Built, keys: Solid, ending: str) -> list[str]:
    """Notes on what a file with that ending does not hold."""
    layout, notes = layout_of(built), []
    if ending == ".stl" and keys.finish == "paint":
        notes.append("An STL has no colors, so it holds the plain shape. Write .glb, .ply or .obj.")
    is_3mf = ending == ".3mf"
    has_settings = any(o.settings or any(p.settings for p in o.parts) for o in layout.objects)
    lost = {
        "names of objects": len(layout.objects) > 1 and ending not in (".3mf", ".glb"),
        "parts": len(layout.parts) > len(layout.objects) and not is_3mf,
        "extruders": any(part.extruder > 1 for part in layout.parts) and not is_3mf,
        "plates": len(layout.plates) > 1 and not (is_3mf and keeps_plates(built, keys)),
        "print settings": (layout.project or has_settings)
        and not (is_3mf and is_same_slicer(built, keys)),
    }
    if what := listed(name for name, is_lost in lost.items() if is_lost):
        fix = (
            "A .3mf keeps them."
            if not is_3mf
            else "They hold only for the same solid.slicer and size."
        )
        notes.append(f"The {ending[1:].upper()} leaves out the file's {what}. {fix}")
    if is_3mf and len(built.parts) > 1 and (spare := _pattern_extruder(built)) > 1:
        notes.append(f"The pattern is on extruder {spare}, so give the slicer that many filaments.")
    return notes
