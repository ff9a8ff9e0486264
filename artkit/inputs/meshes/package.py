"""A 3MF's archive, and the meshes and components in it."""

import zipfile
from array import array
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from xml.parsers import expat

import numpy as np

from artkit.errors import ArtkitError
from artkit.machine import require_memory

MOST_FACES = 50_000_000
MOST_PARTS = 100_000
_DEEPEST = 100
# Any archive may inflate to the first figure, and a large one to the second times its own size.
_INFLATED, _INFLATED_RATIO = 100 * 2**20, 50
_PAINTS = {
    **dict.fromkeys(("mmu_segmentation", "paint_color"), "painted colors"),
    **dict.fromkeys(("custom_supports", "paint_supports"), "painted supports"),
    **dict.fromkeys(("custom_seam", "paint_seam"), "painted seams"),
    **dict.fromkeys(("fuzzy_skin", "paint_fuzzy_skin"), "painted fuzzy skin"),
    **dict.fromkeys(("pid", "p1"), "its colors"),
}
_UNREAD_TAGS = {"beam": "a beam lattice", "disp2d": "a displacement", "booleanshape": "a boolean"}

Tags = dict[str, str]


@dataclass
class Resource:
    """An <object>: a mesh, or links to others."""

    tags: Tags
    points: "array[float]" = field(default_factory=lambda: array("d"))
    corners: "array[int]" = field(default_factory=lambda: array("q"))
    components: list[Tags] = field(default_factory=list)
    metadata: Tags = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Placed:
    """A mesh where the build puts it. `through` leads from the build's object down to its own."""

    through: tuple[Resource, ...]
    triangles: np.ndarray


class Package:
    """`unread` gathers the names of whatever is passed over."""

    def __init__(self, archive: zipfile.ZipFile, size: int, name: str) -> None:
        self._archive, self._name = archive, name
        self.members = {each.lower().replace("\\", "/"): each for each in archive.namelist()}
        self._bytes_left = self._most_inflated = max(_INFLATED, _INFLATED_RATIO * size)
        self._models: dict[str, dict[str, Resource]] = {}
        self._counts: dict[int, tuple[int, int]] = {}
        self.items: list[Tags] = []
        self.metadata: Tags = {}
        self.unread: dict[str, None] = {}
        self.unit = ""

    def _member(self, path: str) -> str | None:
        if (member := self.members.get(path.lower().lstrip("/"))) is None:
            return None
        size = self._archive.getinfo(member).file_size
        self._bytes_left -= size
        if self._bytes_left < 0:
            raise ArtkitError(
                f"{self._name} inflates past the limit of {self._most_inflated // 2**20:,} MB "
                "for a 3MF of its size. Export it again from your modeler."
            )
        require_memory(size, self._name, "Reduce its faces in your modeler.")
        return member

    def text(self, path: str) -> str:
        member = self._member(path)
        return self._archive.read(member).decode("utf-8-sig", "replace") if member else ""

    def parse(self, path: str, start: Callable[[str, Tags], Tags | None]) -> None:
        """Call `start` with each tag of a member, if there is such a member. If that returns a
        table, the tag's text goes into it, under its name or key."""
        if (member := self._member(path)) is None:
            return
        parser = expat.ParserCreate()

        def started(tag: str, given: Tags) -> None:
            if (table := start(tag.rpartition(":")[2], given)) is None:
                return
            words: list[str] = []

            def ended(_: str) -> None:
                table[given.get("name") or given.get("key", "")] = "".join(words).strip()
                parser.CharacterDataHandler = parser.EndElementHandler = None

            parser.CharacterDataHandler, parser.EndElementHandler = words.append, ended

        def refuse(*_: object) -> None:
            raise ValueError("a 3MF may not declare entities")

        parser.StartElementHandler, parser.EntityDeclHandler = started, refuse
        with self._archive.open(member) as file:
            parser.ParseFile(file)

    def model(self, path: str) -> dict[str, Resource]:
        if (path := path.lower().lstrip("/")) not in self._models:
            resources = self._models[path] = {}
            is_root = len(self._models) == 1
            current = Resource({}, metadata=self.metadata if is_root else {})

            def start(tag: str, given: Tags) -> Tags | None:
                nonlocal current
                if tag == "triangle":
                    current.corners.extend((int(given["v1"]), int(given["v2"]), int(given["v3"])))
                    if len(given) > 3:
                        self._pass_over(given)
                elif tag == "vertex":
                    current.points.extend((float(given["x"]), float(given["y"]), float(given["z"])))
                elif tag in ("metadata", "setting"):
                    return current.metadata
                elif tag == "component":
                    current.components.append(given)
                elif tag == "object":
                    current = resources[given["id"]] = Resource(given)
                    self._pass_over(given)
                elif tag == "item" and is_root:
                    current = Resource({})
                    self.items.append(given)
                elif tag == "model" and is_root:
                    self.unit = given.get("unit", "")
                elif tag in _UNREAD_TAGS:
                    self.unread[_UNREAD_TAGS[tag]] = None
                return None

            self.parse(path, start)
        return self._models[path]

    def _pass_over(self, given: Tags) -> None:
        for key, value in given.items():
            if value and (paint := _PAINTS.get(key.rpartition(":")[2])):
                self.unread[paint] = None

    def _linked(self, path: str, link: Tags) -> tuple[str, Resource]:
        path = next((value for key, value in link.items() if key.endswith(":path")), path)
        return path, self.model(path)[link["objectid"]]

    def require_room(self, path: str, links: list[Tags], depth: int = 0) -> tuple[int, int]:
        """Count the parts and the faces that some links stand for, without making any."""
        if depth > _DEEPEST:
            raise ArtkitError(
                f"{self._name} nests its components over {_DEEPEST} deep, or in a circle. Export "
                "it again with its groups dissolved."
            )
        parts = faces = 0
        for link in links:
            inner, found = self._linked(path, link)
            if id(found) not in self._counts:
                self._counts[id(found)] = self.require_room(inner, found.components, depth + 1)
            parts += self._counts[id(found)][0] + 1
            faces += self._counts[id(found)][1] + len(found.corners) // 3
        require_few_parts(parts, faces, self._name)
        return parts, faces

    def placed(self, path: str, link: Tags) -> Iterator[Placed]:
        """Each mesh that an item or a component stands for."""
        path, found = self._linked(path, link)
        matrix = np.array(link.get("transform", "1 0 0 0 1 0 0 0 1 0 0 0").split(), float)
        turn, shift = matrix[:9].reshape(3, 3), matrix[9:].reshape(3)
        corners = np.array(found.corners).reshape(-1, 3)
        if corners.min(initial=0) < 0:
            raise IndexError("a face names a vertex before the first")
        own = [Placed((), np.array(found.points).reshape(-1, 3)[corners])] if len(corners) else []
        for each in (
            *own,
            *(each for part in found.components for each in self.placed(path, part)),
        ):
            moved = (each.triangles @ turn + shift)[:, :: -1 if np.linalg.det(turn) < 0 else 1]
            yield Placed((found, *each.through), moved)


def require_few_parts(parts: int, faces: int, name: str) -> None:
    if parts > MOST_PARTS or faces > MOST_FACES:
        raise ArtkitError(
            f"{name} repeats its parts too often: the limits are {MOST_PARTS:,} parts and "
            f"{MOST_FACES:,} faces. Export one of them."
        )
    require_memory(150 * faces, name, "Export fewer of its parts.")
