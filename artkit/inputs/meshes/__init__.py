"""Read a mesh as the corners of its triangles, with the unit, up axis and layout that it states."""

import struct
import zipfile
import zlib
from pathlib import PurePath
from xml.etree.ElementTree import ParseError
from xml.parsers.expat import ExpatError

import numpy as np

from artkit.errors import ArtkitError
from artkit.inputs.meshes import texture
from artkit.inputs.meshes.converted import read_dae, read_fbx, read_off, read_step
from artkit.inputs.meshes.glb import read_glb
from artkit.inputs.meshes.plain import read_obj, read_ply, read_stl
from artkit.inputs.meshes.threemf import read_3mf
from artkit.machine import require_memory

_READERS = {
    ".stl": read_stl,
    ".obj": read_obj,
    ".ply": read_ply,
    ".3mf": read_3mf,
    ".glb": read_glb,
    ".step": read_step,
    ".stp": read_step,
    ".fbx": read_fbx,
    ".dae": read_dae,
    ".off": read_off,
}
_MARKS = {b"PK\3\4": ".3mf", b"glTF": ".glb", b"ply\n": ".ply", b"ply\r": ".ply"}
_DAMAGE = (
    *(ValueError, LookupError, TypeError, AttributeError, OverflowError, EOFError, OSError),
    *(RuntimeError, struct.error, zlib.error, zipfile.BadZipFile, ExpatError, ParseError),
)
_FIX = "Export it again as STL, OBJ, PLY, 3MF or GLB."
MESH_ENDINGS = tuple(_READERS)


def read_mesh(data: bytes, name: str) -> tuple[np.ndarray, dict[str, str]]:
    """The triangles as the file has them; and its `unit`, `up`, `layout` and `uv`, where it says.

    A reader may give each corner its (u, v) after its place.
    """
    ending = _MARKS.get(data[:4], PurePath(name).suffix.lower())
    if ending not in _READERS:
        raise ArtkitError(
            f"{name} is not a kind of mesh that artkit reads. Accepted: {', '.join(_READERS)}."
        )
    require_memory(12 * len(data), name, "Reduce its faces in your modeler.")
    try:
        with np.errstate(all="ignore"):
            triangles, stated = _READERS[ending](data, name)
            width = triangles.shape[2] if triangles.ndim == 3 else 3
            triangles = np.asarray(triangles, np.float32).reshape(-1, 3, width)
    except ArtkitError:
        raise
    except _DAMAGE as error:
        raise ArtkitError(f"{name} is damaged, or not a mesh. {_FIX}") from error
    triangles = triangles[np.isfinite(triangles[..., :3]).all(axis=(1, 2))]
    if not triangles.size:
        raise ArtkitError(f"{name} holds no triangles. {_FIX}")
    return np.ascontiguousarray(triangles[..., :3]), stated | texture.stored(triangles[..., 3:])
