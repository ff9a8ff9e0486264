"""3MF: the objects of its build, each in its parts, without a slicer's helper meshes."""

import io
import zipfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from artkit.errors import counted
from artkit.inputs.meshes.layout import Layout, Object, Part
from artkit.inputs.meshes.package import Package, Placed, Tags
from artkit.inputs.meshes.plain import Found
from artkit.inputs.meshes.slicers import Entry, Settings, read_settings

_UNITS = {"micron": "um", "centimeter": "cm", "meter": "m", "inch": "in", "foot": "ft"}
_CURA_HELPERS = ("anti_overhang_mesh", "cutting_mesh", "infill_mesh", "support_mesh")
_METADATA = ("Application", "Title", "Designer", "Copyright", "LicenseTerms", "License")


@dataclass(frozen=True, eq=False)
class _Volume:
    triangles: np.ndarray
    role: str
    name: str
    extruder: int
    settings: Tags


def read_3mf(data: bytes, name: str) -> Found:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        package, links = Package(archive, len(data), name), []
        package.parse("_rels/.rels", lambda tag, given: links.append(given))
        roots = (link["Target"] for link in links if link.get("Type", "").endswith("3dmodel"))
        root = next(roots, "3D/3dmodel.model")
        package.model(root)
        package.require_room(root, package.items)
        settings = read_settings(package)
        items = [(item, list(package.placed(root, item))) for item in package.items]

    any_printed = any(map(_is_printed, package.items))
    copies: Counter[str] = Counter()
    found, left_out = [], Counter[str]()
    for item, meshes in items:
        plate = settings.plate_of(item["objectid"], copies[item["objectid"]])
        copies[item["objectid"]] += 1
        if any_printed and not _is_printed(item):
            left_out["unprintable object"] += 1
        elif meshes:
            entry = _object_entry(meshes[0], settings)
            volumes = [
                each
                for each in _volumes(meshes, entry, settings.slicer == "prusa")
                if len(each.triangles)
            ]
            left_out["modifier or support volume"] += sum(v.role == "helper" for v in volumes)
            title = entry.settings.get("name") or meshes[0].through[0].tags.get("name", "")
            found.append((title, plate, entry.carried("name", "extruder"), volumes))

    triangles, objects, faces = _laid_end_to_end(found, name)
    from_cura = any("cura:" in key for _, meshes in items for m in meshes for key in _metadata(m))
    layout = Layout.model_validate(
        {
            "faces": faces if faces < len(triangles) else None,
            "objects": objects,
            "plates": [plate.carried("plater_id") for plate in settings.plates],
            "slicer": settings.slicer or ("cura" if from_cura else None),
            "project": settings.project,
            "metadata": {k: v for k, v in package.metadata.items() if k in _METADATA and v},
            "dropped": [*package.unread, *(counted(n, what) for what, n in left_out.items() if n)],
        }
    )
    return triangles, {"unit": _UNITS.get(package.unit, "mm"), "up": "z"} | layout.stored()


def _is_printed(item: Tags) -> bool:
    return item.get("printable") not in ("0", "false")


def _metadata(mesh: Placed) -> Tags:
    """A mesh has what its groups have, unless it says otherwise."""
    return {key: value for each in mesh.through for key, value in each.metadata.items()}


def _object_entry(mesh: Placed, settings: Settings) -> Entry:
    """PrusaSlicer writes a second copy as a link to the first, which has the settings."""
    entries = (settings.objects.get(each.tags["id"]) for each in mesh.through)
    return next(filter(None, entries), Entry())


def _volumes(meshes: list[Placed], entry: Entry, is_wrapped: bool) -> Iterator[_Volume]:
    """Bambu Studio lists parts by their meshes' ids, which several may share. PrusaSlicer lists
    ranges of one mesh's triangles."""
    ranges = [each for each in entry.inner if "firstid" in each.tags]
    listed = [each for each in entry.inner if "id" in each.tags]
    for mesh in meshes:
        own = mesh.through[-1].tags
        cura = {key.removeprefix("cura:"): value for key, value in _metadata(mesh).items()}
        is_helper = any(cura.get(key, "").lower() in ("true", "1") for key in _CURA_HELPERS)
        is_helper |= any("support" in each.tags.get("type", "") for each in mesh.through)
        # PrusaSlicer 3 gives a volume an object of its own, between its mesh and the whole.
        ids = {own["id"], *(each.tags["id"] for each in mesh.through[1:-1] if is_wrapped)}
        match = next((n for n, each in enumerate(listed) if each.tags["id"] in ids), None)
        names = [each.tags.get("name", "") for each in mesh.through[1:]] * is_wrapped
        for part in ranges or [Entry() if match is None else listed.pop(match)]:
            rows = slice(None)
            if ranges:
                rows = slice(int(part.tags["firstid"]), int(part.tags["lastid"]) + 1)
            stated = (int(each.settings.get("extruder") or 0) for each in (part, entry))
            triangles = mesh.triangles[rows]
            yield _Volume(
                triangles[np.isfinite(triangles.astype(np.float32)).all(axis=(1, 2))],
                "helper" if is_helper else part.role,
                part.settings.get("name") or next(filter(None, names), own.get("name", "")),
                next(filter(None, stated), int(cura.pop("extruder_nr", -1)) + 1),
                part.carried("name", "extruder")
                | {k: v for k, v in _metadata(mesh).items() if k.removeprefix("cura:") in cura},
            )


def _laid_end_to_end(
    found: list[tuple[str, int, Tags, list[_Volume]]], name: str
) -> tuple[np.ndarray, list[Object], int]:
    """All the triangles, the objects, and how many triangles are the model. An object with negative
    volumes is cut as a whole, so its several parts follow the model, uncut."""
    from artkit.geometry.mending import mended_triangles

    wholes = []
    for *_, volumes in found:
        whole, cut_out = (
            np.concatenate([np.empty((0, 3, 3)), *(v.triangles for v in volumes if v.role == role)])
            for role in ("part", "negative")
        )
        is_cut = bool(len(cut_out) and len(whole))
        wholes.append((mended_triangles(whole, cut_out, name) if is_cut else whole, is_cut))
    rows = [np.empty((0, 3, 3)), *(whole for whole, _ in wholes)]
    starts, objects = np.cumsum([*map(len, rows)]).tolist(), []
    end = starts[-1]
    for number, (title, plate, settings, volumes) in enumerate(found):
        whole, is_cut = wholes[number]
        parts = [volume for volume in volumes if volume.role == "part"]
        sizes = [len(part.triangles) for part in parts] if len(parts) > 1 else [len(whole)]
        first = starts[number]
        if is_cut and len(parts) > 1:
            rows += [part.triangles for part in parts]
            first, end = end, end + sum(sizes)
        bounds = np.cumsum([first, *sizes]).tolist()
        listed = tuple(
            Part(first=low, last=high, name=v.name, extruder=v.extruder, settings=v.settings)
            for v, low, high in zip(parts, bounds, bounds[1:], strict=False)
        )
        if len(whole):
            objects.append(Object(parts=listed, name=title, plate=plate, settings=settings))
    return np.concatenate(rows), objects, starts[-1]
