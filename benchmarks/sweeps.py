"""Sweeps

Slices of the 2020 experiment, beside the FFT loop with early exit on the same cores. artkit is
timed as a whole process, with its classifier and its database, and the counts of cells agree. Each
has the best of three. Where structures grow, most steps are busy and go by FFT, as the loop's do.
"""

import json
import multiprocessing
import sqlite3
import tempfile
from contextlib import closing
from functools import partial
from pathlib import Path

import artkit
from artkit.machine import threads
from artkit.survey.axes import parse_axes
from benchmarks import baseline
from benchmarks.engine import start_of
from benchmarks.timing import in_turns, python, row, table

PAIRS = [(r1, r2) for r1 in range(1, 41) for r2 in range(r1 + 1, 41)]
GRID = ("--vary", "r1=1:40", "--vary", "r2=1:40", "--where", "r1<r2")


def plain_point(start, radii):
    parts = baseline.kernel_parts(3, *radii, exclusive=True)
    return int(
        baseline.loop(start, baseline.fft_sums(start.shape, *parts, -1, workers=1), 20)[0].sum()
    )


def plain_slice(start):
    with multiprocessing.get_context("spawn").Pool(threads()) as pool:
        return pool.map(partial(plain_point, start), PAIRS, 8)


def compare(x, folder):
    varied, path = f"density=sigmoid:{x}:{x}", Path(folder, f"{x}.sqlite")
    start = start_of(artkit.load("census", density=parse_axes([varied])[0].values[0]))

    def sweep():
        path.unlink(missing_ok=True)
        python("-m", "artkit", "sweep", "census", "--vary", varied, *GRID, "-o", path)

    (ours, _), (theirs, actives) = in_turns(sweep, lambda: plain_slice(start))
    with closing(sqlite3.connect(path)) as db:
        reports = db.execute("SELECT report FROM points ORDER BY number").fetchall()
    assert [json.loads(report)["active"] for (report,) in reports] == actives
    alive = sum(0 < active < start.size for active in actives) / len(actives)
    row(f"x = {x}", f"{alive:.0%}", ours, theirs, theirs / ours)


def main():
    table("Slice of 780 triples", "Not blank", "artkit, s", "FFT, s", "Times as fast")
    with tempfile.TemporaryDirectory() as folder:
        for x in (24, 60):
            compare(x, folder)
