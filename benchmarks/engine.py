"""The engine

All of `artkit.grow`, once its kernels are compiled, beside a loop over SciPy's float32 FFT on two
workers. The loop is timed over 30 steps, where the cells are compared, and scaled up. The two take
turns, and each has the best of five. artkit gains most where few cells change in a step, and least
on short runs, on patterns that never stop moving, and with wide kernels in a volume.
"""

import os
from unittest.mock import patch

import numpy as np

import artkit
from artkit.models.steering import fields_of
from benchmarks import baseline
from benchmarks.timing import in_turns, row, say, table, timed

TILE = {"size": [2048, 2048], "r1": 14, "r2": 20, "w2": -0.95, "steps": 5000}
CUBE = {"size": [128] * 3, "r1": 8, "r2": 10, "w2": -1, "density": 0.5, "steps": 5000}
WIDE = CUBE | {"size": [100] * 3, "r1": 15, "r2": 19, "steps": 1000}
HALF = {"size": [1024, 1024], "r1": 5, "r2": 10, "w2": -0.31, "neighborhood": "half", "steps": 400}
RAMP = TILE | {
    "r1": 8,
    "r2": 16,
    "w2": {"gradient": "linear", "from": -0.45, "to": -0.28},
    "steps": 500,
}
ROWS = {
    "2048², 14/20, to equilibrium": TILE,
    "2048², 14/20, ten steps": TILE | {"steps": 10},
    "2048², 13/19, w2 -0.8712": TILE | {"r1": 13, "r2": 19, "w2": -0.8712},
    "2025×1999, 15.5/22, w2 -0.97": TILE
    | {"size": [2025, 1999], "r1": 15.5, "r2": 22, "w2": -0.97},
    "128³, 8/10, to equilibrium": CUBE,
    "128³, 8/10, ten steps": CUBE | {"steps": 10},
    "125×135×105, 7/9, w2 -0.8571": CUBE
    | {"size": [125, 135, 105], "r1": 7, "r2": 9, "w2": -0.8571},
    "100³, 15/19, 1,000 steps": WIDE,
    "105³, 14/18, w2 -0.8999": WIDE | {"size": [105] * 3, "r1": 14, "r2": 18, "w2": -0.8999},
    "1024², half, 5/10, 400 steps": HALF,
    "1125×945, half, 6/11, w2 -0.3917": HALF
    | {"size": [1125, 945], "r1": 6, "r2": 11, "w2": -0.3917},
    "2048², w2 gradient, 8/16": RAMP,
    "2025², w2 gradient, 14/20": TILE
    | {"size": [2025, 2025], "w2": RAMP["w2"] | {"from": -1.15, "to": -0.9}, "steps": 500},
}


def start_of(recipe):
    return artkit.grow(artkit.load(recipe, steps=0), "cpu").cells


def compare(name, keys):
    recipe = artkit.load(keys)
    pattern = artkit.grow(recipe, "cpu")
    steps, start = pattern.report.steps, start_of(recipe)
    tried = min(30, steps)
    expected = artkit.grow(artkit.load(recipe, steps=tried), "cpu").cells
    parts = baseline.kernel_parts(start.ndim, recipe.r1, recipe.r2, recipe.neighborhood == "half")
    w2 = recipe.w2 if isinstance(recipe.w2, float) else fields_of(recipe).values("w2")
    sums = baseline.fft_sums(start.shape, *parts, w2)
    (ours, _), (theirs, (cells, made)) = in_turns(
        lambda: artkit.grow(recipe, "cpu"), lambda: baseline.loop(start, sums, tried), rounds=5
    )
    theirs *= steps / made
    if not np.array_equal(cells, expected):  # float32 cannot hold these sums.
        sums = baseline.fft_sums(start.shape, *parts, w2, np.float64)
        cells = baseline.loop(start, sums, tried)[0]
    assert np.array_equal(cells, expected), name
    row(name, f"{steps:,}", ours, theirs, theirs / ours)


def second_core():
    """The median of 15 pairs."""

    def on(threads):
        with patch.dict(os.environ, ARTKIT_THREADS=threads):
            artkit.grow(artkit.load(CUBE, steps=14), "cpu")  # Taichi starts again.
            return timed(lambda: artkit.grow(CUBE, "cpu"))[0]

    pairs = sorted(((on("1"), on("2")) for _ in range(15)), key=lambda pair: pair[0] / pair[1])
    seconds = pairs[len(pairs) // 2]
    say(f"\nAt 128³ a second core gives {seconds[0] / seconds[1]:.2f} times the speed of one.")


def main():
    table("Work", "Steps", "artkit, s", "FFT, s", "Times as fast")
    for name, keys in ROWS.items():
        compare(name, keys)
    second_core()
