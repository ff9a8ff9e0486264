"""Films

Ten seconds of 1080 by 1080 at 30 frames a second, as a whole command, beside the same encoder on
those frames alone. Memory is the peak of artkit's own process, at that length and at a tenth of it.
"""

import tempfile
from functools import partial
from pathlib import Path

import artkit
from artkit import models
from artkit.machine import tune_process
from artkit.outputs.formats import CONTENTS, content_of
from artkit.outputs.products import Products
from artkit.picture import video
from benchmarks.timing import apart, peak_bytes, python, row, table, timed

FILMS = {
    "maze": "Young's growth",
    "living-coral": "Gray-Scott, in relief",
    "sliding": "A loop",
    "morph": "Slices",
    "skin": "A turn",
    "labyrinth": "A turn of 400,000 faces",
}


def words(preset, frames, path):
    keys = (f"--set=look.{each}" for each in (f"frames={frames}", "fps=30", "pixels=1080"))
    return [models.shown_as(artkit.load(preset))[0], preset, *keys, "-o", str(path)]


def encoding(preset, path):
    recipe = artkit.load(preset, look={"frames": 300, "fps": 30, "pixels": 1080})
    content = CONTENTS[content_of(recipe, ".mp4", models.shown_as(recipe)[0] == "mesh")]
    animation, held = content(Products(recipe, models.grow(recipe)))
    frames = list(video.frames_of(animation, held, recipe.look))
    return timed(partial(video.encode, frames, animation.size, 30, path))[0]


def peak(preset, frames, path):
    tune_process()
    pattern = artkit.grow(artkit.load(preset, look={"frames": frames, "fps": 30, "pixels": 1080}))
    pattern.save(path, view=models.shown_as(pattern.recipe)[0] == "mesh")
    return peak_bytes() / 1e6


def main():
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "a.mp4")
        table("Film", "Preset", "s", "Encoding alone, s", "Times as long")
        for preset, what in FILMS.items():
            alone = apart(encoding, preset, path)
            whole = timed(partial(python, "-m", "artkit", *words(preset, 300, path)))[0]
            row(what, f"`{preset}`", whole, alone, whole / alone)
        table("Preset", "MB, 30 frames", "MB, 300 frames")
        for preset in ("maze", "skin"):
            row(f"`{preset}`", *(apart(peak, preset, frames, path) for frames in (30, 300)))
