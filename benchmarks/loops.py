"""Loops

Stripes that break into spots, at 512², from loading the recipe to the cells of 96 frames. Beside
it is a loop on SciPy's 32-bit FFT, with as many threads and steps: once for all 96 frames, and
once for only the 32 key frames that artkit grows. Memory is what growing adds to the peak. The
film is `metamorphosis`, 6 seconds at 1080p, as a whole process, beside ffmpeg on its frames.
"""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from scipy import fft

import artkit
from artkit import models
from artkit.machine import threads
from artkit.models.young.loop import KEYS, MOST_STEPS
from artkit.outputs.films import video_of_the_tile
from artkit.outputs.products import Products
from artkit.picture import video
from benchmarks.timing import apart, in_turns, peak_bytes, python, row, table

SIDE, FRAMES = 512, 96
RECIPE = {"size": SIDE, "density": 0.03, "balance": {"cycle": [1, 1.4]}}


def plain_loop(count):
    radii = np.hypot(*np.meshgrid(*[np.fft.fftfreq(SIDE, 1 / SIDE)] * 2))
    inner, ring = radii <= 6, (radii > 6) & (radii <= 12)
    balances = 1.2 - 0.2 * np.cos(2 * np.pi * np.arange(count) / count)
    kernels = [inner - each * ring * inner.sum() / ring.sum() for each in balances]
    spectra = fft.rfft2(np.array(kernels, np.float32))
    cells, sums = np.random.default_rng(0).random((count, SIDE, SIDE)) < 0.03, {}
    for _ in range(MOST_STEPS):
        for frame in range(count):
            waves = fft.rfft2(cells[frame].astype(np.float32), workers=threads()) * spectra[frame]
            sums[frame] = fft.irfft2(waves, workers=threads(), overwrite_x=True)
        for frame in range(count):
            before, after = (sums[(frame + way * count // KEYS) % count] for way in (-1, 1))
            cells[frame] = before + after + 2 * sums[frame] > 0
    return cells


def ours(side=SIDE):
    growth = models.grow(artkit.load(RECIPE, size=side), "cpu")
    return sum(np.count_nonzero(growth.at_time(n / FRAMES).cells) for n in range(FRAMES))


def added_bytes():
    ours(32)
    before = peak_bytes()
    ours()
    return peak_bytes() - before


def main():
    ours(32)
    table("Beside", "s", "Its time, s", "Ratio")
    works = ours, partial(plain_loop, FRAMES), partial(plain_loop, KEYS)
    (own, _), (every, _), (keys, _) = in_turns(*works, rounds=2)
    row("FFT, 96 frames", own, every, f"{every / own:.1f} times as fast")
    row("FFT, 32 key frames", own, keys, f"{keys / own:.1f} times as fast")
    recipe = artkit.load("metamorphosis")
    animation = video_of_the_tile(Products(recipe, models.grow(recipe)))[0]
    frames = [*video.frames_of(animation, 0, recipe.look)]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "a.mp4")
        (whole, _), (encoding, _) = in_turns(
            partial(python, "-m", "artkit", "render", "metamorphosis", "-o", path),
            partial(video.encode, frames, animation.size, recipe.look.fps, path),
            rounds=1,
        )
    row("Encoding the film", whole, encoding, f"{whole / encoding:.1f} times as long")
    table("Memory", "Bytes to a cell")
    row("96 frames", apart(added_bytes) / FRAMES / SIDE**2)
