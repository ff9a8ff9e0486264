"""GLB: glTF in one file. It is in meters, with y up. Its scene is read as it stands at rest."""

import base64
import json
import re
import struct
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np
import scipy

from artkit.errors import ArtkitError
from artkit.inputs.meshes.layout import dropping
from artkit.inputs.meshes.package import require_few_parts
from artkit.inputs.meshes.plain import Found
from artkit.machine import require_memory

_COMPRESSIONS = {"KHR_draco_mesh_compression": "Draco", "meshopt_compression": "meshopt"}
# What CAD programs call a part's place in an assembly, or a solid that has no name.
_NO_NAME = re.compile(r"(NAUO)?\d*|=>.*|SOLID|COMPOUND|SHELL|Open CASCADE STEP .*")
_INSTANCING = "EXT_mesh_gpu_instancing"
# An extension that a file requires is refused, unless it is read here or leaves the shape alone.
_KNOWN = (_INSTANCING, "quantization", "material", "texture", "light", "animation", "visibility")
_TYPES = {5120: "i1", 5121: "u1", 5122: "<i2", 5123: "<u2", 5125: "<u4", 5126: "<f4"}
_WIDTHS = {"SCALAR": 1, "VEC2": 2, "VEC3": 3, "VEC4": 4, "MAT4": 16}
_TRIANGLES, _FAN = 4, 6  # Modes of a primitive. Between them is the strip.
_POSE = {"translation": (0, 0, 0), "rotation": (0, 0, 0, 1), "scale": (1, 1, 1)}

Json = dict[str, Any]


def read_glb(data: bytes, name: str) -> Found:
    scene = Scene(data, name)
    triangles = np.concatenate([np.empty((0, 3, 5)), *(each for _, each in scene.meshes())])
    about = scene.about
    lost = dropping(
        colors=about.get("materials") or '"COLOR_0"' in json.dumps(about.get("meshes")),
        textures=about.get("textures"),
        animation=about.get("animations") or about.get("skins"),
    )
    return triangles, {"unit": "m", "up": "y"} | lost


class Scene:
    def __init__(self, data: bytes, name: str) -> None:
        mark, version, _, length = struct.unpack_from("<4sIII", data)
        if (mark, version) == (b"glTF", 1):
            raise ArtkitError(f"{name} is glTF 1, which is obsolete. Export it as glTF 2.")
        self.about: Json = json.loads(data[20 : 20 + length].rstrip(b"\0"))
        self._binary, self._name = memoryview(data)[28 + length :], name
        for extension in self.about.get("extensionsRequired", ()):
            if way := next((v for k, v in _COMPRESSIONS.items() if k in extension), None):
                raise ArtkitError(
                    f"{name} is compressed with {way}. Export it without compression."
                )
            if not any(word in extension for word in _KNOWN):
                raise ArtkitError(
                    f"{name} needs the extension {extension[:60]}, which artkit does not read. "
                    "Export it without that."
                )

    def meshes(self) -> Iterator[tuple[str, np.ndarray]]:
        """The name and the triangles of each mesh in the scene, in its place. Each corner has its
        (u, v) too, or two that are not numbers."""
        about = self.about
        nodes = [(about["nodes"][n], place) for n, place in self._places.items()]
        nodes = [(node, place) for node, place in nodes if "mesh" in node]
        if not about.get("nodes"):
            nodes = [({"mesh": n}, np.eye(4)) for n in range(len(about.get("meshes", ())))]
        parts = faces = 0
        for node, _ in nodes:
            copies = max(
                (about["accessors"][n]["count"] for n in _instancing(node).values()), default=1
            )
            for each in about["meshes"][node["mesh"]]["primitives"]:
                corners = each.get("indices", each["attributes"].get("POSITION"))
                faces += (
                    0 if corners is None else copies * about["accessors"][corners]["count"] // 3
                )
            parts += copies
        require_few_parts(parts, faces, self._name)
        parents = {
            id(about["nodes"][n]): e for e in about.get("nodes", ()) for n in e.get("children", ())
        }
        for node, place in nodes:
            mesh, parent = about["meshes"][node["mesh"]], parents.get(id(node), {})
            names = (str(each.get("name", "")) for each in (node, mesh, parent))
            name = next((each for each in names if not _NO_NAME.fullmatch(each)), "")
            for primitive in mesh["primitives"]:
                if "POSITION" in primitive["attributes"] and primitive.get("mode", 4) >= _TRIANGLES:
                    for triangles in self._placed(node, place, mesh, primitive):
                        yield name, triangles

    @cached_property
    def _places(self) -> dict[int, np.ndarray]:
        """The matrix of each node in the scene."""
        nodes = self.about.get("nodes", [])
        if scenes := self.about.get("scenes"):
            roots = scenes[self.about.get("scene", 0)].get("nodes", [])
        else:
            roots = sorted({*range(len(nodes))} - {n for e in nodes for n in e.get("children", ())})
        places: dict[int, np.ndarray] = {}
        waiting = [(number, np.eye(4)) for number in reversed(roots)]
        while waiting:
            number, above = waiting.pop()
            if number in places:
                raise ValueError("a node has two parents")
            node = nodes[number]
            if "matrix" in node:
                own = np.array(node["matrix"], float).reshape(4, 4).T
            else:
                own = _matrices(*(np.array([node.get(*each)], float) for each in _POSE.items()))[0]
            places[number] = above @ own
            waiting += [(child, places[number]) for child in reversed(node.get("children", ()))]
        return places

    def _placed(
        self, node: Json, place: np.ndarray, mesh: Json, primitive: Json
    ) -> Iterator[np.ndarray]:
        attributes = primitive["attributes"]
        points = self._values(attributes["POSITION"]).astype(float)
        weights = node.get("weights") or mesh.get("weights") or ()
        for weight, target in zip(weights, primitive.get("targets", ()), strict=False):
            if weight and "POSITION" in target:
                points += weight * self._values(target["POSITION"])
        is_listed = "indices" in primitive
        corners = self._values(primitive["indices"]) if is_listed else np.arange(len(points))
        faces = _faces(corners.ravel().astype(np.int64), primitive.get("mode", _TRIANGLES))
        uv = np.full((len(points), 2), np.nan)
        with suppress(LookupError, ValueError):
            uv[:] = self._values(attributes["TEXCOORD_0"])
        if "skin" in node:  # Only its joints move it.
            if "JOINTS_0" in attributes:
                points = self._skinned(points, self.about["skins"][node["skin"]], attributes)
            yield np.hstack([points, uv])[faces]
            return
        given = {key.lower(): self._values(number) for key, number in _instancing(node).items()}
        for copy in _matrices(*(given.get(key, np.array([rest])) for key, rest in _POSE.items())):
            matrix = place @ copy
            moved = points @ matrix[:3, :3].T + matrix[:3, 3]
            yield np.hstack([moved, uv])[faces[:, :: -1 if np.linalg.det(matrix) < 0 else 1]]

    def _skinned(self, points: np.ndarray, skin: Json, attributes: Json) -> np.ndarray:
        joints = np.array([self._places.get(joint, np.eye(4)) for joint in skin["joints"]])
        if "inverseBindMatrices" in skin:
            bound = self._values(skin["inverseBindMatrices"]).reshape(-1, 4, 4)[: len(joints)]
            joints = joints @ bound.transpose(0, 2, 1)
        sets = [key.removeprefix("JOINTS") for key in attributes if key.startswith("JOINTS_")]
        which, weights = (
            np.hstack([self._values(attributes[kind + each]) for each in sets])
            for kind in ("JOINTS", "WEIGHTS")
        )
        moved, total = np.zeros_like(points), weights.sum(axis=1, keepdims=True)
        for joint, weight in zip(which.T, weights.T, strict=True):
            own = np.einsum("ijk,ik->ij", joints[joint, :3, :3], points) + joints[joint, :3, 3]
            moved += weight[:, None] * own
        return np.where(total > 0, moved / total, points)

    def _values(self, number: int) -> np.ndarray:
        """An accessor's rows."""
        accessor = self.about["accessors"][number]
        kind, shape = np.dtype(_TYPES[accessor["componentType"]]), _WIDTHS[accessor["type"]]
        if "bufferView" in accessor:
            values = self._rows(accessor, kind, accessor["count"], shape)
        else:
            require_memory(16 * accessor["count"] * shape, self._name, "Reduce its faces.")
            values = np.zeros((accessor["count"], shape), kind)
        if sparse := accessor.get("sparse"):
            listed, count, values = sparse["indices"], sparse["count"], values.copy()
            rows = self._rows(listed, np.dtype(_TYPES[listed["componentType"]]), count, 1)
            values[rows[:, 0]] = self._rows(sparse["values"], kind, count, shape)
        if accessor.get("normalized") and kind.kind != "f":
            return np.asarray(np.maximum(values / np.iinfo(kind.type).max, -1))
        return values

    def _rows(self, where: Json, kind: np.dtype, count: int, width: int) -> np.ndarray:
        view = self.about["bufferViews"][where["bufferView"]]
        data, address = self._binary, self.about["buffers"][view["buffer"]].get("uri")
        if address and not address.startswith("data:"):
            raise ArtkitError(f"{self._name} keeps its mesh in another file. Export it as one GLB.")
        if address:
            data = memoryview(base64.b64decode(address.partition(",")[2]))
        start = view.get("byteOffset", 0) + where.get("byteOffset", 0)
        stride = view.get("byteStride") or width * kind.itemsize
        if start < 0 or stride < 0:
            raise ValueError("it points before its data")
        return np.ndarray((count, width), kind, data, start, (stride, kind.itemsize))


def _instancing(node: Json) -> dict[str, int]:
    given = node.get("extensions", {}).get(_INSTANCING, {}).get("attributes", {})
    return {key: number for key, number in given.items() if key.lower() in _POSE}


def _matrices(shifts: np.ndarray, turns: np.ndarray, scales: np.ndarray) -> np.ndarray:
    matrices = np.tile(np.eye(4), (max(map(len, (shifts, turns, scales))), 1, 1))
    rotations = scipy.spatial.transform.Rotation.from_quat(np.array(turns, float))
    matrices[:, :3, :3] = rotations.as_matrix() * scales[:, None]
    matrices[:, :3, 3] = shifts
    return matrices


def _faces(corners: np.ndarray, mode: int) -> np.ndarray:
    if mode == _TRIANGLES:
        return corners[: len(corners) // 3 * 3].reshape(-1, 3)
    faces = np.column_stack([corners[:-2], corners[1:-1], corners[2:]])
    if mode == _FAN:
        faces[:, 0] = corners[:1]
    else:
        faces[1::2] = faces[1::2, ::-1]
    return faces
