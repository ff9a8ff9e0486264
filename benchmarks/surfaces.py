"""Surfaces

A lobed ball in 82,000 faces, with 3 mm features, from its file to a checked solid. First at 60 mm,
as a whole process, the best of five; then embossed at two sizes, with every face kept. Last, only
growing, in a process that has grown on it before. The strokes are 20 mm long and 6 mm wide.
"""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import tomli_w
import trimesh
from scipy.spatial import KDTree

import artkit
from benchmarks.timing import apart, in_turns, peak_bytes, python, row, table, timed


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


def strokes(path, count):
    ball, random = trimesh.load(path), np.random.default_rng(0)
    tree, points = KDTree(ball.vertices), [random.choice(ball.vertices, count)]
    ways = random.normal(size=(count, 3))
    for _ in range(10):
        steps = np.cross(ways, points[-1])
        steps *= 2 / np.linalg.norm(steps, axis=1, keepdims=True)
        points.append(ball.vertices[tree.query(points[-1] + steps)[1]])
    kinds = {"balance": 1.4}, {"stretch": 2}, {"feature": 3.5}, {"balance": 0.9}, {"plain": False}
    paths = np.stack(points, axis=1).round(2).tolist()
    return [{"path": path, "radius": 3} | kinds[n % 5] for n, path in enumerate(paths)]


def main():
    with tempfile.TemporaryDirectory() as folder:
        mesh, out = str(Path(folder, "lumpy.stl")), str(Path(folder, "out.3mf"))
        stl = str(Path(folder, "out.stl"))

        lumpy(mesh, 60)
        marks, marked = strokes(mesh, 2000), Path(folder, "marked.toml")
        keys = {"model": "surface", "feature": 3, "solid": {"mesh": mesh}, "marks": marks}
        marked.write_text(tomli_w.dumps(keys))
        commands = {"`emboss`, with 2,000 strokes": (marked, "-o", stl)}
        for finish in ("emboss", "engrave", "pierce", "inlay"):
            keys = ("-s", f"solid.mesh={mesh}", "-s", f"solid.finish={finish}")
            commands[f"`{finish}`"] = ("skin", *keys, "-o", out if finish == "inlay" else stl)
        commands["`emboss`, by Gray-Scott"] = (*commands["`emboss`"], "-s", "model=gray-scott")
        works = [partial(python, "-m", "artkit", "mesh", *words) for words in commands.values()]
        table("Finish", "s")
        for name, (seconds, _) in zip(commands, in_turns(*works, rounds=5), strict=True):
            row(name, seconds)
        table("Length, mm", "Area, cm²", "s", "Peak, GB")
        for length in (60, 60 * 10**0.5):
            area = lumpy(mesh, length)
            row(
                round(length),
                round(area / 100),
                *apart(measure, {"mesh": mesh, "faces": 10**7}, stl),
            )
        lumpy(mesh, 60)
        table("Growing again", "s")
        base = artkit.grow(artkit.load("skin", solid={"mesh": mesh})).recipe
        for name, keys in {
            "A new seed": {"seed": 1},
            "A new stroke": {"marks": marks[:1]},
            "2,000 strokes": {"marks": marks},
        }.items():
            row(name, timed(partial(artkit.grow, artkit.load(base, **keys)), 3)[0])
