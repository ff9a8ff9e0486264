"""STEP, FBX, DAE and OFF, which other people's libraries read for us in a child process.

The child gets a copy of the file with every reference to another file taken out. On Linux the
kernel also bars it from all other files, and from the network: see `converter.py`.
"""

import io
import re
import struct
import subprocess
import sys
import tempfile
from collections import Counter
from importlib.util import find_spec
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from artkit.errors import ArtkitError
from artkit.geometry.stitching import welded
from artkit.inputs.meshes.glb import Scene
from artkit.inputs.meshes.layout import Layout, Object, Part, dropping
from artkit.inputs.meshes.plain import Found, as_bytes
from artkit.inputs.meshes.texture import with_uv
from artkit.machine import free_memory

_MOST_SECONDS = 300
_DID_NOT_LOAD = 3  # The child's exit status.
_METERS = {"um": 1e-6, "mm": 0.001, "cm": 0.01, "m": 1.0, "in": 0.0254, "ft": 0.3048}
_NOT_FOR_MESHLAB = ("image", "bind_material", "library_effects", "library_materials")
_EXTRAS = {"cascadio": "step", "pymeshlab": "decimate"}


def _converted(data: bytes, ending: str, library: str, name: str, is_coarse: bool = False) -> bytes:
    kind = ending[1:].upper()
    if find_spec(library) is None:
        raise ArtkitError(
            f"{name}: to read {kind} takes {library}. In artkit's folder, run `pip install "
            f'".[{_EXTRAS[library]}]"`; or export the model as 3MF or STL.'
        )
    with tempfile.TemporaryDirectory(prefix="artkit-") as folder:
        Path(folder, f"model{ending}").write_bytes(data)
        script = str(Path(__file__).with_name("converter.py"))
        words = [sys.executable, "-P", script, library, f"model{ending}", str(free_memory())]
        words.append(str(is_coarse))
        try:
            done = subprocess.run(
                words, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True,
                timeout=_MOST_SECONDS,
            )  # fmt: skip
        except subprocess.TimeoutExpired:
            raise ArtkitError(
                f"{name} was not read within the limit of {_MOST_SECONDS} seconds. Export it as "
                "3MF or STL."
            ) from None
        if done.returncode == _DID_NOT_LOAD:
            needs = " On Linux it needs libgl1 and libopengl0." * (library == "pymeshlab")
            raise ArtkitError(
                f"{name}: to read {kind} takes {library}, which did not load.{needs} Or export "
                "the model as 3MF or STL."
            )
        if done.returncode:
            raise ArtkitError(
                f"{name} is damaged, or of a kind of {kind} that {library} cannot read. Export it "
                "again as 3MF, STL or GLB."
            )
        return Path(folder, "converted").read_bytes()


def _by_pymeshlab(data: bytes, ending: str, name: str) -> np.ndarray:
    found = np.load(io.BytesIO(_converted(data, ending, "pymeshlab", name)))
    return with_uv(found[..., :3], found[..., 3:])


def _in_a_named_unit(triangles: np.ndarray, meters: float, about: dict[str, str]) -> Found:
    for unit, length in _METERS.items():
        if abs(meters / length - 1) < 1e-4:
            return triangles, about | {"unit": unit}
    return triangles * (*[1000 * meters] * 3, 1, 1), about | {"unit": "mm"}


def _is_open(triangles: np.ndarray) -> bool:
    return bool(len(triangles) and len(welded(triangles[..., :3], Counter()).border()))


def read_step(data: bytes, name: str) -> Found:
    """Each solid of an assembly is an object."""
    if b"ISO-10303-21" not in as_bytes(data[:4096]):
        raise ValueError("it has no header")
    if b"DOCUMENT_FILE" in data and b"EXTERNAL_IDENTIFICATION_ASSIGNMENT" in data:
        raise ArtkitError(f"{name} keeps its parts in other files. Export it as one STEP file.")
    meshes = list(Scene(_converted(data, ".step", "cascadio", name), name).meshes())
    if any(_is_open(each) for _, each in meshes):
        # Where a wall is a hair thick, fine facets can cross and be dropped. Coarser ones may not.
        again = list(Scene(_converted(data, ".step", "cascadio", name, True), name).meshes())
        if len(again) == len(meshes):
            pairs = zip(meshes, again, strict=True)
            meshes = [b if _is_open(a[1]) and not _is_open(b[1]) else a for a, b in pairs]
    bounds = np.cumsum([0, *(len(triangles) for _, triangles in meshes)]).tolist()
    objects = tuple(
        Object(name=title, parts=(Part(first=first, last=last),))
        for (title, _), first, last in zip(meshes, bounds, bounds[1:], strict=False)
        if last > first
    )
    layout = Layout(objects=objects, dropped=("its colors",) * (b"COLOUR_RGB" in data))
    triangles = np.concatenate([np.empty((0, 3, 3)), *(each[..., :3] for _, each in meshes)])
    return 1000 * triangles, {"unit": "mm", "up": "z"} | layout.stored()


def read_off(data: bytes, name: str) -> Found:
    """MeshLab stumbles on comments and loose spacing, and trusts the counts."""
    lines = (b" ".join(line.partition(b"#")[0].split()) for line in as_bytes(data).split(b"\n"))
    text = b"\n".join(filter(None, lines))
    head = re.match(rb"(\w*OFF)\s*(\d+)\s(\d+)[^\n]*\n", text)
    if head is None or int(head[2]) + int(head[3]) > text.count(b"\n"):
        raise EOFError("it is cut short")
    tidy = b"%s\n%s %s 0\n%s\n" % (*head.groups(), text[head.end() :])
    return _by_pymeshlab(tidy, ".off", name), dropping(colors=b"C" in head[1])


def read_dae(data: bytes, name: str) -> Found:
    if b"<!ENTITY" in as_bytes(data):
        raise ValueError("it declares entities")
    root = ElementTree.fromstring(data)
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    lost = dropping(
        colors=root.find(".//material") is not None,
        textures=root.find(".//image") is not None,
        animation=root.find(".//animation") is not None,
    )
    if root.find(".//tristrips") is not None or root.find(".//trifans") is not None:
        raise ArtkitError(f"{name} has strips of triangles, which are not read. Export it as GLB.")
    _simplify_dae(root)
    unit = root.find("asset/unit")
    meters = float(("1" if unit is None else unit.get("meter", "1")).replace(",", "."))
    up = {"X_UP": "x", "Z_UP": "z"}.get(root.findtext("asset/up_axis", "").strip(), "y")
    triangles = _by_pymeshlab(ElementTree.tostring(root), ".dae", name)
    return _in_a_named_unit(triangles, meters, {"up": up} | lost)


def _simplify_dae(root: ElementTree.Element) -> None:
    """Take out what names other files; and what MeshLab misreads: rigs, separate polygons and
    decimal commas."""
    rigs = {f"#{rig.get('id')}": rig.find("*[@source]") for rig in root.iter("controller")}
    for element in list(root.iter()):
        element[:] = [child for child in element if child.tag not in _NOT_FOR_MESHLAB]
        if element.tag in ("float_array", "matrix", "translate", "rotate", "scale"):
            element.text = (element.text or "").replace(",", ".")
        elif element.tag == "polygons" and element.find("ph") is None:
            _as_polylist(element)
        elif element.tag == "instance_controller":
            rig = rigs[element.attrib["url"]]
            element.tag, element[:] = "instance_geometry", []
            element.set("url", "" if rig is None else rig.attrib["source"])


def _as_polylist(element: ElementTree.Element) -> None:
    inputs, rows = element.findall("input"), [row.text or "" for row in element.findall("p")]
    width = 1 + max(int(each.get("offset", 0)) for each in inputs)
    element.tag, element[:] = "polylist", inputs
    counts = (str(len(row.split()) // width) for row in rows)
    ElementTree.SubElement(element, "vcount").text = " ".join(counts)
    ElementTree.SubElement(element, "p").text = " ".join(rows)


def read_fbx(data: bytes, name: str) -> Found:
    """Its unit is so many centimeters."""
    lost = dropping(
        colors=b"LayerElementColor" in data or b"DiffuseColor" in data,
        textures=b"RelativeFilename" in data,
        animation=b"KeyValueFloat" in data,
    )
    # Hide the names of textures; and rigs, since MeshLab leaves out a mesh that has one. Words of
    # the same length keep a binary file's offsets true.
    alone = re.sub(rb"(?<=File)[Nn]ame", b"none", data).replace(b"Deformer", b"Unheeded")
    up = "-" * (_fbx_number(data, b"UpAxisSign") < 0) + "xyz"[int(_fbx_number(data, b"UpAxis"))]
    meters = _fbx_number(data, b"UnitScaleFactor") / 100
    return _in_a_named_unit(_by_pymeshlab(alone, ".fbx", name), meters, {"up": up} | lost)


def _fbx_number(data: bytes, key: bytes) -> float:
    """One of the global settings, each of which is 1 by default."""
    if written := re.search(rb'"%s",[^\n]*,\s*([-+\d.e]+)\s*\n' % key, data):
        return float(written[1])
    if (at := data.find(b"S" + struct.pack("<I", len(key)) + key)) < 0:
        return 1.0
    while data[at] == ord("S"):  # The key and its types come before the number.
        at += 5 + struct.unpack_from("<I", data, at + 1)[0]
    return float(
        struct.unpack_from({"I": "<i", "D": "<d", "F": "<f"}[chr(data[at])], data, at + 1)[0]
    )
