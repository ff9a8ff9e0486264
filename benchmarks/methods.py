"""What each CPU method is worth

Work that suits a method, with it and without it; the best of three. A method that cannot save
about a fifth of the time on any work does not stay.
"""

import os
from dataclasses import replace
from math import exp, inf
from unittest.mock import patch

import numpy as np

import artkit
from artkit import models
from artkit.engine.cpu import cost
from artkit.engine.fourier import FourierStepper
from benchmarks.engine import CUBE, HALF, TILE, WIDE
from benchmarks.sweeps import PAIRS
from benchmarks.timing import in_turns, row, table

HUGE = CUBE | {"size": [70] * 3, "r1": 24, "r2": 30, "steps": 20}


def costing(**costs):
    estimate = cost.estimate
    return patch.object(cost, "estimate", lambda rule: replace(estimate(rule), **costs))


def growing(keys):
    return lambda: artkit.grow(keys, "cpu").cells


def sweeping():
    """As one of a sweep's workers does it, at x = 24."""
    grow, keys = models.series("young", "grid"), {"density": 1 / (1 + exp(12 - 24 / 5))}
    with patch.dict(os.environ, ARTKIT_THREADS="1"):
        return [grow(artkit.load("census", r1=a, r2=b, **keys)).cells for a, b in PAIRS[::4]]


def methods():
    """Each one's name, its work, and a patch that takes it away."""
    no_slide = patch("artkit.engine.cpu.stepper.slides", lambda rule: False)
    yield "Sliding", "1024², half", growing(HALF), no_slide
    yield "Running sums", "128³, ten steps", growing(CUBE | {"steps": 10}), costing(running=inf)
    yield "Stamps", "2048², 14/20", growing(TILE), costing(flip=inf)
    yield "Packed stamps", "100³, 15/19", growing(WIDE), costing(packed_flip=inf)
    yield "The FFT", "70³, 24/30", growing(HUGE), costing(fourier=inf)
    no_single = patch("artkit.engine.fourier.most_changes", lambda rule: 0)
    yield "The FFT in 32 bits", "A quarter of a sweep's slice", sweeping, no_single
    no_relay = patch("artkit.engine.cpu.relay.Relay", lambda rule, *_: FourierStepper(rule))
    yield "From the FFT to stamps", "100³, 15/19", growing(WIDE), no_relay
    no_start = patch("artkit.models.young.shortcut.SharedStart.first_step", lambda *_: None)
    yield "A sweep's shared start", "A quarter of a sweep's slice", sweeping, no_start


def main():
    table("Method", "Work", "s", "Without, s", "Time saved")
    for name, what, work, taken_away in methods():

        def without(work=work, taken_away=taken_away):
            with taken_away:
                return work()

        (ours, cells), (other, same) = in_turns(work, without)
        assert np.array_equal(cells, same)
        row(name, what, ours, other, f"{1 - ours / other:.0%}")
