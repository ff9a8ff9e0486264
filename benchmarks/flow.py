"""Kernels that vary

At 1536² and 100 steps, beside one fixed angle, or the largest scale. Memory is the peak past
start-up.
"""

import artkit
from benchmarks.timing import apart, in_turns, peak_bytes, row, table

BASE = {"size": 1536, "steps": 100, "r1": 5}
STRIPES = BASE | {"stretch": 2}
WAVE = {"gradient": "wave", "from": 0.5, "to": 2}
FOLLOW = {"follow": "sample-astronaut.png"}
ROWS = {
    "`angle`: a spiral": (STRIPES | {"angle": {"flow": "spiral"}}, STRIPES | {"angle": 30}),
    "`angle`: noise": (STRIPES | {"angle": {"flow": "noise"}}, STRIPES | {"angle": 30}),
    "`angle`: a photograph": (
        STRIPES | {"angle": FOLLOW, "size": [1536] * 2},
        STRIPES | {"angle": 30},
    ),
    "`scale`: 0.5 to 2": (BASE | {"scale": WAVE}, BASE | {"scale": 2}),
    "Both": (
        STRIPES | {"angle": {"flow": "noise"}, "scale": WAVE},
        STRIPES | {"angle": 30, "scale": 2},
    ),
}


def measure(keys, fixed):
    artkit.grow(keys | {"size": [64, 64]}, "cpu")
    before = peak_bytes()
    artkit.grow(keys, "cpu")
    held = (peak_bytes() - before) / 1536**2
    (mapped, _), (plain, _) = in_turns(
        lambda: artkit.grow(keys, "cpu"), lambda: artkit.grow(fixed, "cpu"), rounds=5
    )
    return mapped, plain, held


def main():
    table("Map", "s", "Fixed kernel, s", "Times as long", "Bytes a cell")
    for name, pair in ROWS.items():
        mapped, fixed, held = apart(measure, *pair)
        row(name, mapped, fixed, mapped / fixed, held)
