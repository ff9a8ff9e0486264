"""Surfaces

A lobed ball in 82,000 faces, with 3 mm features, from its file to a checked solid. First at 60 mm,
as a whole process; then embossed at two sizes, with every face kept.
"""

import tempfile
from pathlib import Path

import numpy as np
import trimesh

import artkit
from benchmarks.timing import apart, peak_bytes, python, row, table, timed


def lumpy(path, length):
    """A ball with lobes, in 82,000 faces."""
    ball = trimesh.creation.icosphere(6)
    x, y, z = ball.vertices.T
    ball.vertices *= (1 + 0.2 * np.sin(3 * x) * np.cos(4 * y + 2 * z))[:, None] * (1, 0.72, 0.72)
    ball.apply_scale(length / ball.extents[0]).export(path)
    return ball.area


def measure(solid, out):
    seconds = timed(lambda: artkit.grow(artkit.load("skin", solid=solid)).save(out))[0]
    return seconds, peak_bytes() / 1e9


def main():
    with tempfile.TemporaryDirectory() as folder:
        mesh, out = str(Path(folder, "lumpy.stl")), str(Path(folder, "out.3mf"))
        stl = str(Path(folder, "out.stl"))

        def command(*words):
            return timed(lambda: python("-m", "artkit", "mesh", *words), 1)[0]

        command("skin", "-s", "solid.width=20mm", "-o", stl)  # Compiles the kernels.
        table("Finish", "s")
        lumpy(mesh, 60)
        for finish in ("emboss", "engrave", "pierce", "inlay"):
            keys = ("-s", f"solid.mesh={mesh}", "-s", f"solid.finish={finish}")
            seconds = command("skin", *keys, "-o", out if finish == "inlay" else stl)
            row(f"`{finish}`", seconds)
        table("Length, mm", "Area, cm²", "s", "Peak, GB")
        for length in (60, 60 * 10**0.5):
            area = lumpy(mesh, length)
            row(
                round(length),
                round(area / 100),
                *apart(measure, {"mesh": mesh, "faces": 10**7}, stl),
            )
