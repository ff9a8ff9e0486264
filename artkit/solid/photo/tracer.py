"""The program that runs Mitsuba and its denoiser. It imports nothing of artkit's.

It reads pickled jobs on its standard input. For each it writes shares of the work done, and then
the picture. A scene is Mitsuba's dictionary, with NumPy arrays for its transforms, bitmaps and
grids, and with meshes of the type `arrays`.
"""

import os
import pickle
import sys
from collections.abc import Callable
from typing import Any

import drjit
import mitsuba as mi
import mitsuba_oidn
import numpy as np

_AT_ONCE = 2**23  # Samples, where Mitsuba holds them all in memory.
_MARGIN = 12  # Pixels, within which of its edge the denoiser leaves specks.
_TRACING = 0.85  # Of the time. The rest is for denoising.


def _loaded(entry: Any, key: str = "") -> Any:
    if isinstance(entry, np.ndarray):
        kinds = {"to_world": mi.ScalarTransform4f, "bitmap": mi.Bitmap, "grid": mi.VolumeGrid}
        return kinds[key](entry) if key in kinds else entry
    if not isinstance(entry, dict):
        return entry
    entry = {key: _loaded(each, key) for key, each in entry.items()}
    return _mesh(entry) if entry["type"] == "arrays" else entry


def _mesh(given: dict[str, Any]) -> Any:
    parts = mi.Properties()
    for key in given.keys() & {"bsdf", "emitter"}:
        parts[key] = mi.load_dict(given[key])
    counts = len(given["points"]), len(given["faces"])
    mesh = mi.Mesh("piece", *counts, parts, has_vertex_normals=True)
    values = mi.traverse(mesh)
    for name, key in (("vertex_positions", "points"), ("faces", "faces")):
        values[name] = given[key].ravel()
    values.update()
    values["vertex_normals"] = given["normals"].ravel()  # Moving the points makes these anew.
    values.update()
    for name in (key for key in given if key.startswith("vertex_")):
        mesh.add_attribute(name, given[name].shape[1], given[name].ravel())
    return mesh


def _traced(scene: Any, count: int, tell: Callable[[float], None]) -> Any:
    """In as few passes as memory allows, since samples are spread evenly only within one."""
    side, each = scene.sensors()[0].film().size()[0], count
    while each > 4 and each * side**2 > _AT_ONCE and not mi.variant().startswith("scalar"):
        each //= 4
    total, passes = np.float32(0), count // each

    class Listener(mi.Appender):
        def append(self, *_: Any) -> None:
            pass

        def log_progress(self, share: float, *_: Any) -> None:
            tell(share)

    mi.logger().clear_appenders()
    mi.logger().add_appender(Listener())
    for seed in range(passes):
        total = total + np.array(mi.render(scene, seed=seed, spp=each))
        tell((seed + 1) / passes)
    return np.nan_to_num(total / passes, posinf=0)


def _photograph(job: dict[str, Any], tell: Callable[[float], None]) -> Any:
    """The light at each pixel. Where nothing is seen, it is that of the `backdrop`."""
    scene = mi.load_dict(_loaded(job["scene"]))
    light = _traced(scene, job["samples"], lambda share: tell(_TRACING * share))
    color = light[..., :3].clip(0) + (1 - light[..., 3:]) * job["backdrop"]
    margin = ((_MARGIN,) * 2, (_MARGIN,) * 2, (0, 0))
    color, *guides = (np.pad(n.astype("f4"), margin, "reflect") for n in (color, *job["guides"]))
    beside = np.max([np.roll(color, by, axis) for by in (1, -1) for axis in (0, 1)], axis=0)
    color = np.minimum(color, 3 * beside + 0.1)  # A lone bright pixel would become a speck.
    denoised = mitsuba_oidn.denoise(color, *guides, hdr=True, clean_aux=True)
    return np.asarray(denoised[_MARGIN:-_MARGIN, _MARGIN:-_MARGIN])


def _serve(threads: int, variants: list[str]) -> None:
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # What the libraries print must not mix with them.

    def send(answer: Any) -> None:
        answers.write(pickle.dumps(answer))
        answers.flush()

    mi.set_variant(*(each for each in variants if each in mi.variants()))
    mi.set_log_level(mi.LogLevel.Info)  # Its progress comes at this level.
    drjit.set_thread_count(threads)
    send(mi.variant())
    while True:
        send(_photograph(pickle.load(sys.stdin.buffer), send))


if __name__ == "__main__":
    _serve(int(sys.argv[1]), sys.argv[2:])
