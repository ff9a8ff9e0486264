"""Write a GLB. Things come in millimeters with z up, and glTF has them in meters with y up."""

import io
import json
import struct
from dataclasses import dataclass
from typing import IO, Any

import numpy as np

from artkit.machine import in_parallel
from artkit.picture.palettes import to_linear
from artkit.recipe.schema.base import Recipe
from artkit.recipe.schema.materials import MATERIALS, Substance
from artkit.recipe.stored import carriers
from artkit.version import __version__

_TYPES = {"<u2": 5123, "<u4": 5125, "<f4": 5126}
_OF_VERTICES, _OF_INDICES = 34962, 34963
_LINEAR, _TRILINEAR, _REPEAT, _CLAMP = 9729, 9987, 10497, 33071
_TRANSMISSION = "KHR_materials_transmission"
_MAGIC, _JSON, _BINARY = b"glTF", b"JSON", b"BIN\0"


@dataclass(frozen=True, eq=False)
class Material:
    """`color` is three bytes of sRGB, or a picture of them. `normals` is a picture in tangent space
    with green up. `finish` is one with occlusion in red, roughness in green and metal in blue."""

    name: str
    color: np.ndarray
    normals: np.ndarray | None = None
    finish: np.ndarray | None = None
    repeats: tuple[bool, bool] = (False, False)  # Across, and down.
    two_sided: bool = False
    substance: Substance = MATERIALS["plastic"]


@dataclass(frozen=True, eq=False)
class Primitive:
    """With a row for each vertex. `colors` are bytes of sRGB. `uv` starts at the top left."""

    material: Material
    faces: np.ndarray
    points: np.ndarray
    normals: np.ndarray
    colors: np.ndarray | None = None
    uv: np.ndarray | None = None
    tangents: np.ndarray | None = None


Objects = list[tuple[str, list[Primitive]]]


def write_glb(file: IO[bytes], objects: Objects, recipe: Recipe) -> None:
    # The recipe comes first, so that no name can be taken for it.
    asset = {"extras": {"artkit": carriers.token(recipe, "")}, "version": "2.0"}
    document = _Document({"asset": asset | {"generator": f"artkit {__version__}"}})
    materials = dict.fromkeys(each.material for _, primitives in objects for each in primitives)
    numbers = {each: document.material(each) for each in materials}
    for name, primitives in objects:
        listed = [
            document.primitive(each) | {"material": numbers[each.material]} for each in primitives
        ]
        mesh = document.add("meshes", {"name": name, "primitives": listed})
        document.add("nodes", {"name": name, "mesh": mesh})
    document.json["scene"] = document.add("scenes", {"nodes": list(range(len(objects)))})
    document.add("buffers", {"byteLength": document.length})
    text = json.dumps(document.json, separators=(",", ":")).encode()
    text += b" " * (-len(text) % 4)
    file.write(struct.pack("<4sII", _MAGIC, 2, 28 + len(text) + document.length))
    file.write(struct.pack("<I4s", len(text), _JSON) + text)
    file.write(struct.pack("<I4s", document.length, _BINARY))
    file.writelines(document.pieces)


def _upright(vectors: np.ndarray) -> np.ndarray:
    return np.column_stack([vectors[:, 0], vectors[:, 2], -vectors[:, 1], *vectors.T[3:]])


def _png(pixels: np.ndarray) -> bytes:
    from PIL import Image

    Image.fromarray(pixels).save(file := io.BytesIO(), "png", compress_level=4)
    return file.getvalue()


class _Document:
    def __init__(self, start: dict[str, Any]) -> None:
        self.json, self.pieces, self.length = start, list[bytes](), 0

    def add(self, kind: str, entry: dict[str, Any]) -> int:
        self.json.setdefault(kind, []).append(entry)
        return len(self.json[kind]) - 1

    def _view(self, data: bytes, **more: int) -> int:
        view = {"buffer": 0, "byteOffset": self.length, "byteLength": len(data)}
        self.pieces += [data, bytes(-len(data) % 4)]
        self.length += len(data) + -len(data) % 4
        return self.add("bufferViews", view | more)

    def _accessor(self, values: np.ndarray, kind: str = "<f4", **more: Any) -> int:
        is_scalar = values.ndim == 1
        target = _OF_INDICES if is_scalar else _OF_VERTICES
        entry = {"bufferView": self._view(values.astype(kind).tobytes(), target=target)}
        shape = {"count": len(values), "type": "SCALAR" if is_scalar else f"VEC{values.shape[1]}"}
        return self.add("accessors", entry | shape | {"componentType": _TYPES[kind]} | more)

    def primitive(self, given: Primitive) -> dict[str, Any]:
        points, normals = (_upright(given.points) / 1000).astype("<f4"), _upright(given.normals)
        normals[np.linalg.norm(normals, axis=1) < 0.99] = 0, 1, 0  # Of a face with no area.
        ends = {"min": points.min(axis=0).tolist(), "max": points.max(axis=0).tolist()}
        found = {
            "POSITION": self._accessor(points, "<f4", **ends),
            "NORMAL": self._accessor(normals),
        }
        if given.colors is not None:
            light = np.pad(to_linear(given.colors), ((0, 0), (0, 1)), constant_values=1)
            found["COLOR_0"] = self._accessor(np.rint(65535 * light), "<u2", normalized=True)
        if given.uv is not None and given.tangents is not None:
            found["TEXCOORD_0"] = self._accessor(given.uv)
            found["TANGENT"] = self._accessor(_upright(given.tangents))
        indices = self._accessor(given.faces.ravel(), "<u2" if len(points) < 2**16 else "<u4")
        return {"attributes": found, "indices": indices}

    def material(self, given: Material) -> int:
        pictures = {"color": given.color, "normals": given.normals, "finish": given.finish}
        used = {name: n for name, n in pictures.items() if n is not None and n.ndim == 3}
        textures = {}
        if used:
            across, down = (_REPEAT if each else _CLAMP for each in given.repeats)
            filters = {"magFilter": _LINEAR, "minFilter": _TRILINEAR}
            sampler = self.add("samplers", filters | {"wrapS": across, "wrapT": down})
            for name, data in zip(used, in_parallel(_png, used.values()), strict=True):
                image = {"name": name, "mimeType": "image/png", "bufferView": self._view(data)}
                texture = {"sampler": sampler, "source": self.add("images", image)}
                textures[name] = {"index": self.add("textures", texture)}
        substance = given.substance
        surface: dict[str, Any] = {
            "metallicFactor": int(substance.is_metal),
            "roughnessFactor": substance.roughness,
        }
        entry: dict[str, Any] = {
            "name": given.name,
            "pbrMetallicRoughness": surface,
            "doubleSided": given.two_sided,
        }
        if substance.clearness:
            entry["extensions"] = {_TRANSMISSION: {"transmissionFactor": substance.clearness}}
            self.json["extensionsUsed"] = [_TRANSMISSION]
        if "color" in textures:
            surface["baseColorTexture"] = textures["color"]
            entry |= {"alphaMode": "BLEND"} if given.color.shape[2] == 4 else {}
        else:
            surface["baseColorFactor"] = [*to_linear(given.color).tolist(), 1]
        if "normals" in textures:
            entry["normalTexture"] = textures["normals"]
        if "finish" in textures:
            smoother = min(substance.roughness / MATERIALS["plastic"].roughness, 1)
            surface |= {"roughnessFactor": smoother, "metallicRoughnessTexture": textures["finish"]}
            entry["occlusionTexture"] = textures["finish"]
        return self.add("materials", entry)


def as_normal_map(across: np.ndarray, up: np.ndarray) -> np.ndarray:
    """From the slopes of a height: to the right, and up the picture."""
    normals = np.stack([-across, -up, np.ones_like(up)], axis=-1)
    normals *= (127.5 / np.sqrt(1 + across**2 + up**2))[..., None]
    return np.asarray((normals + 128).astype(np.uint8))
