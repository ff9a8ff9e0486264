"""Memory and time for each cell, as the grid grows."""

from math import prod

import artkit
from benchmarks.engine import CUBE, TILE
from benchmarks.timing import apart, peak_bytes, row, table, timed


def measure(keys):
    artkit.grow(keys | {"size": [64] * len(keys["size"]), "steps": 2}, "cpu")
    before = peak_bytes()
    seconds, pattern = timed(
        lambda: artkit.grow(keys, "cpu"), 2 if prod(keys["size"]) < 10**8 else 1
    )
    return seconds, pattern.report.steps, peak_bytes() - before, peak_bytes()


def main():
    table("Grid", "Steps", "s", "ns a cell and step", "Bytes a cell, past start-up", "Peak, GB")
    for keys, sides in ((TILE, (2048, 6476, 16384)), (CUBE, (128, 276, 512))):
        for side in sides:
            size = [side] * len(keys["size"])
            seconds, steps, grown, peak = apart(measure, keys | {"size": size, "steps": 50})
            each = 1e9 * seconds / steps / prod(size)
            row(
                f"{side}{'²³'[len(size) - 2]}", steps, seconds, each, grown / prod(size), peak / 1e9
            )
