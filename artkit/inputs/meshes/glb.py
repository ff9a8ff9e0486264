"""GLB: glTF in one file. It is in meters, with y up."""

import io
import json

import numpy as np

from artkit.errors import ArtkitError
from artkit.inputs.meshes.plain import Found

_SQUEEZED = {"KHR_draco_mesh_compression": "Draco", "EXT_meshopt_compression": "meshopt"}


def read_glb(data: bytes, name: str) -> Found:
    import trimesh

    about = json.loads(data[20 : 20 + int.from_bytes(data[12:16], "little")])
    try:
        methods = [
            _SQUEEZED[each] for each in about.get("extensionsRequired", ()) if each in _SQUEEZED
        ]
        if not methods:  # From a stream, so that it can pull in no other file.
            scene = trimesh.load_scene(io.BytesIO(data), "glb", skip_materials=True, process=False)
            meshes = [each for each in scene.dump() if isinstance(each, trimesh.Trimesh)]
    except Exception as error:  # trimesh's readers raise every kind of error on a bad file.
        raise ValueError(error) from error
    if methods:
        raise ArtkitError(f"{name} is compressed with {methods[0]}. Export it without compression.")
    triangles = [np.empty((0, 3, 3)), *(mesh.triangles for mesh in meshes)]
    return np.concatenate(triangles), {"unit": "m", "up": "y"}
