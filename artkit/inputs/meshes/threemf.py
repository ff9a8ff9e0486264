"""3MF, with what slicers add to it: parts in other files, modifiers and negative volumes."""

import io
import zipfile
from array import array
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from xml.parsers import expat

import numpy as np

from artkit.errors import ArtkitError
from artkit.inputs.meshes.plain import Found
from artkit.machine import require_memory

_UNITS = {"micron": "um", "centimeter": "cm", "meter": "m", "inch": "in", "foot": "ft"}
_MOST_FACES = 50_000_000
_MOST_PARTS = 100_000
_DEEPEST = 32
# What PrusaSlicer and Bambu Studio call a part, and a volume that is cut out of the parts.
_PARTS, _NEGATIVES = ("ModelPart", "normal_part"), ("NegativeVolume", "negative_part")

Tags = dict[str, str]


@dataclass
class _Object:
    points: "array[float]" = field(default_factory=lambda: array("d"))
    corners: "array[int]" = field(default_factory=lambda: array("q"))
    components: list[Tags] = field(default_factory=list)


class _Package:
    def __init__(self, archive: zipfile.ZipFile, name: str) -> None:
        self._archive, self._name = archive, name
        self._members = {each.lower().replace("\\", "/"): each for each in archive.namelist()}
        self._models: dict[str, dict[str, _Object]] = {}
        self.items: list[Tags] = []
        self.unit, self._placed, self._faces = "", 0, 0

    def parse(self, path: str, start: Callable[[str, Tags], None]) -> None:
        """Call `start` with each tag of a member, if there is such a member."""
        if (member := self._members.get(path.lower().lstrip("/"))) is None:
            return
        size = self._archive.getinfo(member).file_size
        require_memory(size, self._name, "Reduce its faces in your modeler.")
        parser = expat.ParserCreate()
        parser.StartElementHandler = lambda tag, given: start(tag.rpartition(":")[2], given)
        with self._archive.open(member) as file:
            parser.ParseFile(file)

    def model(self, path: str) -> dict[str, _Object]:
        if path not in self._models:
            objects = self._models[path] = {}
            current, is_root = _Object(), len(self._models) == 1

            def start(tag: str, given: Tags) -> None:
                nonlocal current
                if tag == "triangle":
                    current.corners.extend((int(given["v1"]), int(given["v2"]), int(given["v3"])))
                elif tag == "vertex":
                    current.points.extend((float(given["x"]), float(given["y"]), float(given["z"])))
                elif tag == "component":
                    current.components.append(given)
                elif tag == "object":
                    current = _Object()
                    is_support = "support" in given.get("type", "")
                    objects[given["id"]] = _Object() if is_support else current
                elif tag == "item" and is_root:
                    self.items.append(given)
                elif tag == "model" and is_root:
                    self.unit = given.get("unit", "")

            self.parse(path, start)
        return self._models[path]

    def placed(self, path: str, link: Tags, depth: int = 0) -> Iterator[tuple[str, np.ndarray]]:
        """The id and the triangles of each mesh that an item or a component stands for."""
        path = next((value for key, value in link.items() if key.endswith(":path")), path)
        found = self.model(path)[link["objectid"]]
        self._placed, self._faces = self._placed + 1, self._faces + len(found.corners) // 3
        if depth > _DEEPEST or self._placed > _MOST_PARTS or self._faces > _MOST_FACES:
            raise ArtkitError(f"{self._name} repeats its parts too often. Export one of them.")
        require_memory(150 * self._faces, self._name, "Export fewer of its parts.")
        matrix = np.array(link.get("transform", "1 0 0 0 1 0 0 0 1 0 0 0").split(), float)
        turn, shift = matrix[:9].reshape(3, 3), matrix[9:].reshape(3)
        corners = np.array(found.corners).reshape(-1, 3)
        if corners.min(initial=0) < 0:
            raise IndexError("a face names a vertex before the first")
        own = [(link["objectid"], np.array(found.points).reshape(-1, 3)[corners])]
        inner = (each for part in found.components for each in self.placed(path, part, depth + 1))
        for number, triangles in (*own, *inner):
            yield number, (triangles @ turn + shift)[:, :: -1 if np.linalg.det(turn) < 0 else 1]


def _roles(package: _Package) -> dict[str, list[tuple[slice, str]]]:
    """For a mesh's id: ranges of its triangles, and what a slicer's settings say that each is."""
    roles: dict[str, list[tuple[slice, str]]] = {}
    ranges: list[tuple[slice, str]] = []

    def start(tag: str, given: Tags) -> None:
        nonlocal ranges
        if tag == "object":
            ranges = roles.setdefault(given["id"], [])
        elif tag == "part":
            ranges = roles[given["id"]] = [(slice(None), given.get("subtype", _PARTS[1]))]
        elif tag == "volume":
            ranges.append((slice(int(given["firstid"]), int(given["lastid"]) + 1), _PARTS[0]))
        elif tag == "metadata" and ranges and given.get("key") == "volume_type":
            ranges[-1] = (ranges[-1][0], given["value"])
        elif (
            tag == "metadata"
            and ranges
            and (given.get("key"), given.get("value")) == ("modifier", "1")
        ):
            ranges[-1] = (ranges[-1][0], "modifier")

    for member in ("Metadata/Slic3r_PE_model.config", "Metadata/model_settings.config"):
        package.parse(member, start)
    return roles


def read_3mf(data: bytes, name: str) -> Found:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        package, links = _Package(archive, name), []
        package.parse("_rels/.rels", lambda tag, given: links.append(given))
        roots = (link["Target"] for link in links if link.get("Type", "").endswith("3dmodel"))
        root = next(roots, "3D/3dmodel.model")
        package.model(root)
        roles, found = _roles(package), [np.empty((0, 3, 3))]
        printed = [item for item in package.items if item.get("printable") not in ("0", "false")]
        for item in printed or package.items:
            parts, negatives = [found[0]], [found[0]]
            for number, triangles in package.placed(root, item):
                for which, role in roles.get(number) or [(slice(None), _PARTS[0])]:
                    parts += [triangles[which]] * (role in _PARTS)
                    negatives += [triangles[which]] * (role in _NEGATIVES)
            found.append(np.concatenate(parts))
            if len(cut_out := np.concatenate(negatives)) and len(found[-1]):
                from artkit.geometry.mending import mended_triangles

                found[-1] = mended_triangles(found[-1], cut_out, name)
    return np.concatenate(found), {"unit": _UNITS.get(package.unit, "mm"), "up": "z"}
