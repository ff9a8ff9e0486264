"""How runs end, against a search through every state and every shift."""

import numpy as np
import pytest

import artkit
from artkit.engine import timeline
from artkit.engine.shifts import find_shift
from tests import reference
from tests.sizes import seeds


def lopsided(seed):
    random = np.random.default_rng(seed)
    shape = tuple(random.integers(5, 13, 2)) if seed % 4 else tuple(random.integers(3, 6, 3))
    keys = {
        "r1": float(random.choice([1, 1.5, 2])),
        "r2": float(random.choice([2.3, 3, 3.5])),
        "neighborhood": str(random.choice(["half", "quadrant"])),
        "ties": str(random.choice(["keep", "off"])),
        "w2": -round(random.uniform(0.2, 0.9), 2),
    }
    if seed % 5 == 0:
        keys["w2"] = np.round(keys["w2"] + random.uniform(-0.1, 0.1, shape), 2)
    return random.random(shape) < 0.4, keys


def compare(cases, device, steps=150):
    outcomes = set()
    for seed in cases:
        start, keys = lopsided(seed)
        found = reference.states(start, steps, **keys)
        fate = reference.fate(found, may_slide=np.ndim(keys["w2"]) == 0)
        known = fate[0] + fate[1] if fate else steps
        for limit in {steps, known, max(known - 1, 0), min(known + 1, steps)}:
            pattern = artkit.grow(keys | {"start": start, "steps": limit}, device)
            report = pattern.report
            assert np.array_equal(pattern.cells, found[limit]), seed
            assert report.changed == (found[limit] ^ found[max(limit - 1, 0)]).sum()
            assert report.steps == min(limit, known)
            assert list(report.changes) == [
                (found[t] ^ found[t + 1]).sum() for t in range(report.steps)
            ]
            if fate and limit >= known:
                assert (report.onset, report.period) == fate[:2], seed
                shift = report.shift or [0] * start.ndim
                assert np.dot(shift, shift) == np.dot(fate[2], fate[2])
                assert np.array_equal(
                    np.roll(found[fate[0]], shift[::-1], range(start.ndim)), found[known]
                )
            else:
                assert (report.outcome, report.period) == ("limit", None), seed
            outcomes.add((report.outcome, (report.period or 0) > 2))
    return outcomes


def test_every_kind_of_ending():
    outcomes = compare(range(70), "cpu")
    assert {
        ("equilibrium", False),
        ("cycle", True),
        ("sliding", False),
        ("sliding", True),
    } <= outcomes


def test_endings_with_few_checkpoints(monkeypatch):
    monkeypatch.setattr(timeline, "_CHECKPOINTS", 2)
    assert compare(range(70, 90), "cpu")


def test_endings_on_vulkan(vulkan):
    assert len(compare(seeds(8, 14), vulkan, 60)) > 2


@pytest.mark.parametrize("seed", range(40))
def test_symmetric_rules_end_in_period_one_or_two(seed):
    """Goles and Olivos (1980), confirmed on the brute-force states and not taken on trust."""
    random = np.random.default_rng(seed)
    start = random.random(random.integers(3, 24 if seed % 3 else 9, 2 if seed % 3 else 3)) < 0.5
    keys = {
        "r1": round(random.uniform(0.5, 2.5), 1),
        "r2": round(random.uniform(2, 3.6), 1),
        "w1": float(random.choice([1, 1, -1, 0.2])),
        "w2": round(random.uniform(-1, 0.3), 2),
        "metric": ["euclidean", "taxicab", "supremum", 3][seed % 4],
        "threshold": int(random.integers(-3, 2)),
    }
    report = artkit.grow(keys | {"start": start}).report
    assert report.outcome in ("equilibrium", "cycle")
    fate = reference.fate(reference.states(start, report.steps, **keys), may_slide=False)
    assert fate[:2] == (report.onset, report.period)
    assert report.period <= 2


@pytest.mark.parametrize("extra", [0, 1, 5])
def test_a_billion_steps_land_on_the_right_cells(extra):
    for seed in range(12):
        start, keys = lopsided(seed)
        found = reference.states(start, 400, **keys)
        if fate := reference.fate(found, may_slide=np.ndim(keys["w2"]) == 0):
            onset, period, shift = fate
            laps, phase = divmod(10**9 + extra - onset, period)
            expected = np.roll(
                found[onset + phase], [laps * s for s in shift[::-1]], range(start.ndim)
            )
            assert np.array_equal(
                artkit.grow(keys | {"start": start, "steps": 10**9 + extra}).cells, expected
            )


def test_counts_that_repeat_do_not_fool_it():
    """A dot circles past a fixed pair: the counts never change, but the period is the width."""
    start = np.zeros((5, 61), bool)
    start[0, 0] = start[2, 10] = start[3, 10] = True
    kernel = np.zeros((3, 3))
    kernel[1, 2] = 1
    threshold = np.zeros(start.shape)
    threshold[2:4] = 5
    threshold[2:4, 10] = -1
    report = artkit.grow(
        {"start": start, "kernel": kernel, "threshold": threshold, "ties": "off"}
    ).report
    assert (report.outcome, report.period, report.onset) == ("cycle", 61, 0)


def test_the_shortest_of_many_shifts():
    checks = np.indices((12, 16)).sum(axis=0) // 2 % 2 == 0
    assert find_shift(checks, np.roll(checks, (3, 6), (0, 1))) == (0, 1)
    assert find_shift(checks, checks[::-1]) is None


def test_checkpoints_stay_bounded():
    class Counter:
        def load(self, cells):
            pass

        def cells(self):
            return np.zeros((2, 2), bool)

        def advance(self, most):
            return np.tile([2, 1, 0], (most, 1))

    line = timeline.Timeline(Counter(), np.zeros((2, 2), bool))
    while line.now < 100_000:
        line.checkpoint()
        list(line.extend((line.now // line.spacing + 1) * line.spacing))
    assert 32 <= len(line._checkpoints) <= 64
