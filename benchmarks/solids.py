"""From cells to a checked STL, beside the usual script."""

import tempfile
from pathlib import Path

import numpy as np
import trimesh
from skimage.measure import marching_cubes

import artkit
from artkit.geometry.mesh import Mesh
from artkit.growth import silent
from artkit.solid.build import build
from artkit.solid.printing.check import check
from benchmarks.engine import CUBE
from benchmarks.timing import apart, peak_bytes, row, table, timed


def usual(cells, path):
    vertices, faces, _, _ = marching_cubes(np.pad(cells, 1).astype(np.float32), 0.49)
    mesh = trimesh.Trimesh(vertices, faces)
    trimesh.smoothing.filter_taubin(mesh, iterations=20)
    mesh.export(path)
    return len(faces) if trimesh.load_mesh(path).is_watertight else 0


def measure(side, budget, ours):
    cells = artkit.grow(CUBE | {"size": [side] * 3, "steps": 10}, "cpu").cells
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "solid.stl")

        def work(cells):
            keys = {"start": cells, "steps": 0, "solid": {"faces": budget}}
            return artkit.grow(keys, "cpu").save(path).solid.faces if ours else usual(cells, path)

        work(cells[:20, :20, :20])
        return (*timed(lambda: work(cells), 2 if side <= 128 else 1), peak_bytes())


def check_beside_building(preset):
    """Building is all the way from the cells to the finished mesh, less the check."""

    def built():
        pattern = artkit.grow(preset, "cpu")
        return timed(lambda: build(pattern._growth, pattern.recipe.solid, silent))

    whole, solid = min((built() for _ in range(3)), key=lambda each: each[0])
    [part], report = solid.parts, solid.report

    def checked():
        mesh = Mesh(part.vertices, part.faces)
        assert mesh.volume > 0  # Building has measured its faces already.
        return timed(lambda: check(mesh, report.shape, report.process, report.faces, ()))[0]

    seconds = min(checked() for _ in range(3))
    return report.faces, whole - seconds, seconds, seconds / (whole - seconds)


def main():
    table("Work", "Faces", "s", "µs a face", "Peak, GB")
    for name, *how in (
        ("128³, the usual script", 128, 0, False),
        ("128³, artkit", 128, 10**6, True),
        ("256³, artkit, every face kept", 256, 10**8, True),
        ("256³, artkit, decimated", 256, 10**6, True),
    ):
        seconds, faces, peak = apart(measure, *how)
        row(name, faces, seconds, 1e6 * seconds / max(faces, 1), peak / 1e9)
    table("Preset", "Faces", "Building, s", "Check, s", "Ratio")
    for preset in ("labyrinth", "sponge", "coral-ball", "lampshade", "vase", "scallops", "roller"):
        row(preset, *check_beside_building(preset))
