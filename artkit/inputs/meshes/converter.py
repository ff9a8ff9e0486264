"""The child process of `converted.py`. It reads one file of its folder, and writes `converted`.

It is run as a script, with a library's name, the file's name and the bytes of memory that it may
take. It loads the library, gives up its rights, and only then lets the library see the file.
"""

import ctypes
import importlib
import os
import struct
import sys
from typing import Any

import numpy as np

_CREATE_RULESET, _ADD_RULE, _RESTRICT_SELF = 444, 445, 446  # Landlock's system calls.
_NO_NEW_PRIVILEGES = 38
_FILE_RIGHTS = (0, 13, 14, 15, 15, 16)  # How many each version of Landlock knows.
_READ, _WRITE, _LIST, _MAKE_FILE, _TRUNCATE = 1 << 2, 1 << 1, 1 << 3, 1 << 8, 1 << 14
_LINEAR, _ANGULAR = 0.01, 0.15  # Millimeters and radians by which facets may leave a STEP's faces.


def confine(memory: int) -> bool:
    """Bar this thread, and those that it starts, from TCP and from every file outside the current
    folder. False where the system has no way to."""
    if sys.platform != "linux":
        return False
    import resource

    with open("/proc/self/statm") as sizes:
        most = int(sizes.read().split()[0]) * resource.getpagesize() + memory
    allowed = resource.getrlimit(resource.RLIMIT_AS)[0]
    resource.setrlimit(resource.RLIMIT_AS, (most if allowed < 0 else min(most, allowed),) * 2)
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))

    library = ctypes.CDLL(None)

    def call(*words: Any) -> int:
        return int(library.syscall(*(ctypes.c_long(w) if isinstance(w, int) else w for w in words)))

    if (version := call(_CREATE_RULESET, None, 0, 1)) < 1:
        return False
    files = (1 << _FILE_RIGHTS[min(version, 5)]) - 1
    barred = struct.pack("=QQ", files, 0b11)[: 16 if version >= 4 else 8]
    rules = call(_CREATE_RULESET, barred, len(barred), 0)
    rights = (_READ | _WRITE | _LIST | _MAKE_FILE | _TRUNCATE) & files
    here = struct.pack("=Qi", rights, os.open(".", os.O_PATH))
    return not (
        call(_ADD_RULE, rules, 1, here, 0)
        or library.prctl(_NO_NEW_PRIVILEGES, *map(ctypes.c_ulong, (1, 0, 0, 0)))
        or call(_RESTRICT_SELF, rules, 0)
    )


def main(library: str, name: str, memory: str, is_coarse: str) -> None:
    try:
        module = importlib.import_module(library)
        meshes = module.MeshSet() if library == "pymeshlab" else None
    except ImportError:
        sys.exit(3)
    if meshes is not None and not hasattr(meshes, "meshing_decimation_quadric_edge_collapse"):
        sys.exit(3)  # Without OpenGL's libraries it imports, but has none of its plugins.
    confine(int(memory))
    with open("converted", "wb") as out:
        if meshes is None:
            with open(name, "rb") as file:
                linear, angular = (0.05, 0.5) if is_coarse == "True" else (_LINEAR, _ANGULAR)
                out.write(module.load(file.read(), tol_linear=linear, tol_angular=angular))
            return
        meshes.load_new_mesh(name)
        found = [_corners(mesh) for mesh in meshes if mesh.face_number()]
        np.save(out, np.concatenate([np.empty((0, 3, 5)), *found]))


def _corners(mesh: Any) -> np.ndarray:
    """Each has its place, and its (u, v) or two that are not numbers."""
    faces, uv = mesh.face_matrix(), np.full((mesh.face_number(), 3, 2), np.nan)
    if mesh.has_wedge_tex_coord():
        uv = mesh.wedge_tex_coord_matrix().reshape(uv.shape)
    elif mesh.has_vertex_tex_coord():
        uv = mesh.vertex_tex_coord_matrix()[faces]
    return np.dstack([mesh.transformed_vertex_matrix()[faces], uv if uv.any() else uv * np.nan])


if __name__ == "__main__":
    main(*sys.argv[1:])
