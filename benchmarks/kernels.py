"""Typed kernels and editions

`cos(r/2.2) * exp(-r/14)` with a reach of 48, at 1024², from loading the recipe to its cells. Beside
it is a loop of the same rule on SciPy's 32-bit FFT, with as many threads, for as many steps as
the pattern changes. An edition of twenty is one command, with its contact sheet.
"""

import tempfile
from functools import partial

import numpy as np
from scipy import fft

import artkit
from artkit.machine import threads
from benchmarks.timing import in_turns, python, row, table, timed

SIDE, REACH = 1024, 48


def plain_loop(start, steps):
    radii = np.hypot(*np.meshgrid(*[np.fft.fftfreq(SIDE, 1 / SIDE)] * 2))
    weights = np.cos(radii / 2.2) * np.exp(-radii / 14) * (radii <= REACH)
    weights[weights < 0] *= weights.clip(0).sum() / -weights.clip(max=0).sum()
    spectrum, cells = fft.rfft2(weights.astype(np.float32)), start
    for _ in range(steps):
        waves = fft.rfft2(cells.astype(np.float32), workers=threads()) * spectrum
        cells = fft.irfft2(waves, cells.shape, workers=threads(), overwrite_x=True) > 0
    return cells


def main():
    keys = {"size": SIDE, "kernel": {"formula": "cos(r/2.2) * exp(-r/14)", "reach": REACH}}
    start = artkit.grow(keys | {"steps": 0}).cells
    table("Steps", "artkit, s", "FFT loop, s", "Times as fast")
    for most in (30, 100, 1000):
        grow = partial(artkit.grow, keys | {"steps": most}, "cpu")
        steps = grow().report.steps
        (ours, _), (loop, _) = in_turns(grow, partial(plain_loop, start, steps))
        row(f"{steps}" + ", to its end" * (steps < most), ours, loop, loop / ours)

    with tempfile.TemporaryDirectory() as folder:

        def render(seed):
            python("-m", "artkit", "render", "leopard", "--seed", seed, "-o", "a.png", cwd=folder)

        render(0)
        one, _ = timed(partial(render, "1:20"))
        many, _ = timed(lambda: [*map(render, range(1, 21))])
    table("`leopard`", "An edition, s", "A command each, s", "Share")
    row("Twenty seeds", one, many, one / many)
