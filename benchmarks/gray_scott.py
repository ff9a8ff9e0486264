"""Gray-Scott

Nanoseconds for each cell and step, beside a float32 NumPy loop of the same rule; the best of three.
Memory is the rise in a fresh process's peak from 256² to 2048².
"""

from functools import partial

import numpy as np

import artkit
from artkit import models
from benchmarks.timing import apart, in_turns, peak_bytes, row, say, table

PLAIN = {"model": "gray-scott"}
STEERED = PLAIN | {"stretch": 2, "angle": {"flow": "waves"}}
STEERED |= {"kill": {"gradient": "wave", "from": 0.06, "to": 0.064}}


def numpy_loop(a, b, steps, feed=0.0545, kill=0.062):
    def spread(values):
        wide = np.pad(values, 1, "wrap")
        sides = wide[:-2, 1:-1] + wide[2:, 1:-1] + wide[1:-1, :-2] + wide[1:-1, 2:]
        corners = wide[:-2, :-2] + wide[:-2, 2:] + wide[2:, :-2] + wide[2:, 2:]
        return 0.2 * sides + 0.05 * corners - values

    for _ in range(steps):
        eaten = a * b * b
        a, b = a + spread(a) - eaten + feed * (1 - a), b + spread(b) / 2 + eaten - (feed + kill) * b


def onward(run, steps):
    run.advance_to(run.now + steps)


def peak(side):
    artkit.grow(PLAIN | {"size": side, "steps": 16})
    return peak_bytes()


def main():
    table("Size", "NumPy", "artkit", "Times as fast", "With maps and flow", "Times as long")
    for side, steps in ((512, 1600), (2048, 96)):
        runs = [
            models.start(artkit.load(keys, size=side, steps=10**6)) for keys in (PLAIN, STEERED)
        ]
        a, b = np.random.default_rng(0).uniform(0.2, 0.5, (2, side, side)).astype(np.float32)
        works = partial(numpy_loop, a, b, steps // 8), *(partial(onward, n, steps) for n in runs)
        theirs, ours, steered = (1e9 * each / side**2 / steps for each, _ in in_turns(*works))
        row(f"{side}²", 8 * theirs, ours, 8 * theirs / ours, steered, steered / ours)
    rise = (apart(peak, 2048) - apart(peak, 256)) / (2048**2 - 256**2)
    say(f"\nWith plain numbers it takes {rise:.0f} bytes a cell.")
