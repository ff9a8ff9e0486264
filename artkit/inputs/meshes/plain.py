"""STL, OBJ and PLY. Their words are ASCII, so names and comments may be in any encoding."""

import codecs
import re
import struct
from typing import Any

import numpy as np

from artkit.geometry.polygons import triangulated
from artkit.inputs.meshes.layout import dropping
from artkit.inputs.meshes.texture import with_uv

Found = tuple[np.ndarray, dict[str, str]]

_FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])
_PLY_TYPES = {
    **dict.fromkeys(("char", "int8"), "i1"),
    **dict.fromkeys(("uchar", "uint8"), "u1"),
    **dict.fromkeys(("short", "int16"), "i2"),
    **dict.fromkeys(("ushort", "uint16"), "u2"),
    **dict.fromkeys(("int", "int32"), "i4"),
    **dict.fromkeys(("uint", "uint32"), "u4"),
    **dict.fromkeys(("float", "float32"), "f4"),
    **dict.fromkeys(("double", "float64"), "f8"),
}


def as_bytes(data: bytes) -> bytes:
    """Text with one byte to an ASCII letter, and \\n at the ends of its lines."""
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        data = data.decode("utf-32", "replace").encode()
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        data = data.decode("utf-16", "replace").encode()
    elif data[:8].count(0) >= 3:
        data = data.decode("utf-16-le" if data[0] else "utf-16-be", "replace").encode()
    return data.removeprefix(codecs.BOM_UTF8).replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def _numbers(text: bytes) -> np.ndarray:
    """A decimal comma will do, and so will Windows' words for no number: -nan(ind), 1.#QNAN."""
    text = text.replace(b",", b".")
    if b"(" in text or b"#" in text:
        text = re.sub(rb"(?i)[-+]?(nan\(\w*\)|1\.#(ind|inf|[qs]nan)\w*)", b"nan", text)
    return np.array(text.split(), "<f8")


def _points(text: bytes, word: bytes) -> np.ndarray:
    """The first three numbers after each `word` that begins a line."""
    found = re.findall(rb"(?im)^[ \t]*" + word + rb"[ \t]+(\S+[ \t]+\S+[ \t]+\S+)", text)
    return _numbers(b" ".join(found)).reshape(-1, 3)


def _triangles(
    vertices: np.ndarray, corners: np.ndarray, counts: np.ndarray, uv: np.ndarray | None
) -> np.ndarray:
    """`uv` has a row for each of the `corners`."""
    if corners.min(initial=0) < 0 or counts.min(initial=0) < 0:
        raise IndexError("a face names a vertex before the first")
    rows = triangulated(vertices, corners, counts)
    return with_uv(vertices[corners[rows]], None if uv is None else uv[rows])


def read_stl(data: bytes, name: str) -> Found:
    """A binary one may begin with "solid" too, and its count of faces may be wrong."""
    count, spare = divmod(len(data) - 84, _FACET.itemsize)
    stated = int.from_bytes(data[80:84], "little")
    if spare or stated != count:
        if re.search(rb"(?i)facet\s+normal|outer\s+loop", as_bytes(data[:8192])):
            text = re.sub(rb"(?i)[ \t]vertex(?=[ \t]+[-+.\d])", b"\nvertex", as_bytes(data))
            if not re.search(rb"(?i)end\s*(facet|solid)[^\n]*\s*$", text[-4096:].rstrip(b"\0\x1a")):
                raise EOFError("it is cut short")
            return _points(text, b"vertex"), {}
        if count < 1 or (spare and not 0 < stated <= count):
            raise EOFError("it is cut short")
        count = stated if spare else count
    facets = np.frombuffer(data, _FACET, count, 84)
    return facets["corners"], dropping(colors=(facets["spare"] != facets["spare"][:1]).any())


def read_obj(data: bytes, name: str) -> Found:
    text = re.sub(rb"(?<!1\.)#.*", b"", as_bytes(data)).replace(b"\\\n", b" ")
    vertices, corners, counts, before = _points(text, b"v"), [], [], 0
    for is_vertex, face in re.findall(
        rb"(?im)^[ \t]*(?:(v)[ \t]|f[ \t](.*))", re.sub(rb"/\S*", b"", text)
    ):
        if is_vertex:
            before += 1
        elif words := face.split():
            # A negative number counts back from the last vertex so far.
            corners += [n - 1 if n >= 0 else before + n for n in map(int, words)]
            counts.append(len(words))
    lost = dropping(
        colors=re.search(rb"(?im)^[ \t]*(v([ \t]+\S+){6}|usemtl[ \t]+(?!none|\(null))", text),
        textures=re.search(rb"(?im)^[ \t]*mtllib", text) and re.search(rb"(?im)^[ \t]*vt", text),
    )
    faces = np.array(corners, np.int64), np.array(counts, np.int64)
    return _triangles(vertices, *faces, _obj_uv(text, len(corners))), lost


def _obj_uv(text: bytes, count: int) -> np.ndarray | None:
    """For each corner. A file is none the worse for faults in these."""
    places, corners = list[bytes](), list[int]()
    if not re.search(rb"(?im)^[ \t]*vt[ \t]", text):
        return None
    try:
        for place, face in re.findall(rb"(?im)^[ \t]*(?:vt[ \t]+(\S+[ \t]+\S+)|f[ \t](.*))", text):
            if place:
                places.append(place)
            else:
                numbers = (int(word.split(b"/")[1]) for word in face.split())
                corners += [n - 1 if n >= 0 else len(places) + n for n in numbers]
        return _numbers(b" ".join(places)).reshape(-1, 2)[corners].reshape(count, 2)
    except (ValueError, IndexError):
        return None


def read_ply(data: bytes, name: str) -> Found:
    data = data if b"format binary" in data[:4096] else as_bytes(data)
    end = re.search(rb"(?m)^end_header[ \t]*\r?\n", data)
    if end is None:
        raise EOFError("its header does not end")
    elements: list[tuple[str, int, list[list[str]]]] = []
    order = ""
    for word, *rest in filter(
        None, map(str.split, data[: end.start()].decode("latin-1").split("\n"))
    ):
        if word == "format":
            order = {"ascii": "", "binary_little_endian": "<", "binary_big_endian": ">"}[rest[0]]
        elif word == "element":
            elements.append((rest[0], int(rest[1]), []))
        elif word == "property":
            elements[-1][2].append(rest)
    body = data[end.end() :]
    if not order:  # As doubles, text reads just like a binary file.
        body = _numbers(body).tobytes()
    found, at = {}, 0
    for element, count, properties in elements:
        kinds = [
            [np.dtype(order + _PLY_TYPES[word] if order else "<f8") for word in each[-3:-1]]
            for each in properties
        ]
        columns, at = _ply_rows(body, at, count, kinds)
        found[element] = dict(zip((each[-1] for each in properties), columns, strict=True))
        if {"vertex", "face"} <= found.keys():
            break
    vertices = np.column_stack([found["vertex"][axis][0] for axis in "xyz"]).astype(float)
    faces = found.get("face", {})
    listed = faces.get("vertex_indices") or faces.get("vertex_index") or np.empty((2, 0))
    lost = dropping(colors=any(key.endswith("red") for key in (*found["vertex"], *faces)))
    corners, counts = (np.asarray(each, np.int64) for each in listed)
    return _triangles(vertices, corners, counts, _ply_uv(found["vertex"], faces, corners)), lost


def _ply_uv(vertices: dict[str, Any], faces: dict[str, Any], corners: np.ndarray) -> Any:
    if "texcoord" in faces and len(uv := faces["texcoord"][0]) == 2 * len(corners):
        return uv.reshape(-1, 2)
    for names in (("s", "t"), ("u", "v"), ("texture_u", "texture_v")):
        if set(names) <= vertices.keys():
            return np.column_stack([vertices[name][0] for name in names])[corners]
    return None


def _ply_rows(
    body: bytes, at: int, count: int, kinds: list[list[np.dtype]]
) -> tuple[list[tuple[np.ndarray, np.ndarray]], int]:
    """Each property's values and how many each row has; and where the rows end. A property has one
    type, or a list's two."""
    if not 0 <= count * len(kinds) <= len(body) - at:
        raise EOFError("it is cut short")

    def row(at: int) -> tuple[list[tuple[int | float, ...]], int]:
        values = []
        for *length, kind in kinds:
            many = int(struct.unpack_from(_code(length[0], 1), body, at)[0]) if length else 1
            at += length[0].itemsize if length else 0
            if not 0 <= many <= len(body):
                raise EOFError("it is cut short")
            values.append(struct.unpack_from(_code(kind, many), body, at))
            at += many * kind.itemsize
        return values, at

    # Most files have lists of one length all through, and can be read at a stroke.
    lengths = [len(values) for values in row(at)[0]] if count else [0] * len(kinds)
    layout: list[tuple[str, np.dtype, tuple[int]]] = []
    for number, (*length, kind) in enumerate(kinds):
        layout += [(f"n{number}", each, (1,)) for each in length]
        layout.append((f"v{number}", kind, (lengths[number],)))
    size = np.dtype(layout).itemsize
    if not size or at + count * size <= len(body):
        rows = np.frombuffer(body, layout, count, at) if size else np.empty(0, layout)
        if all((rows[f"n{n}"] == lengths[n]).all() for n, k in enumerate(kinds) if len(k) > 1):
            even = [(rows[f"v{n}"].ravel(), np.full(count, each)) for n, each in enumerate(lengths)]
            return even, at + count * size
    uneven = []
    for _ in range(count):
        values, at = row(at)
        uneven.append(values)
    columns = zip(*uneven, strict=True)
    return [(np.concatenate(each), np.array([*map(len, each)])) for each in columns], at


def _code(kind: np.dtype, many: int) -> str:
    """For `struct`, in whose standard sizes NumPy's letters mean the same."""
    return f"{'>' if kind.byteorder == '>' else '<'}{many}{kind.char}"
