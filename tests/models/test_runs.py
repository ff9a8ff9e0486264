"""Every model's run can be advanced, looked at and dropped."""

import threading
import weakref

import numpy as np
import pytest

import artkit
from artkit import models
from artkit.compute.devices import KERNEL_LOCK
from artkit.recipe.schema.models import PAIRS
from tests.samples import SMALL

RECIPES = {" ".join(pair): SMALL[pair] for pair in PAIRS} | {
    "sliding": {"size": [24, 20], "r1": 2, "w2": -0.3, "neighborhood": "half", "steps": 10**9},
    "unfinished": {"size": 64, "r1": 3, "neighborhood": "half", "steps": 21},
    "volume": {"size": [12, 13, 14], "r1": 2, "r2": 3, "density": 0.5, "steps": 9},
    "nothing": {"size": 8, "steps": 0},
}


@pytest.mark.parametrize("name", RECIPES)
def test_a_watched_run_ends_like_any_other(name):
    recipe, random = artkit.load(RECIPES[name]), np.random.default_rng(0)
    run, seen, whole = models.start(recipe, "cpu"), [], models.grow(recipe, "cpu")
    while not run.done:
        assert run.look().cells.shape == whole.cells.shape
        seen.append(run.now)
        run.advance(int(random.integers(1, 2 + min(recipe.steps, 900) // 20)))
    assert seen == sorted(seen)
    assert np.array_equal(run.look().cells, whole.cells)
    assert run.look().facts == whole.facts
    assert run.now == recipe.steps or whole.facts["outcome"] == "equilibrium"


@pytest.mark.parametrize("name", sorted(RECIPES.keys() - {"shell edge", "nothing"}))
def test_a_look_shows_the_step_that_was_reached(name):
    run = models.start(artkit.load(RECIPES[name]), "cpu")
    for step in (0, 1, 2, 5):
        expected = artkit.grow(artkit.load(RECIPES[name], steps=step)).cells
        assert np.array_equal(run.reach(step).cells, expected)
        assert run.now == step


@pytest.mark.parametrize("name", RECIPES)
def test_a_dropped_run_holds_nothing(name):
    run = models.start(artkit.load(RECIPES[name]), "cpu")
    run.advance(1)
    assert not KERNEL_LOCK._held.locked()
    gone = weakref.ref(run)
    del run
    assert gone() is None


def test_a_small_pattern_does_not_wait_for_an_endless_one():
    endless = {"size": 512, "r1": 5, "neighborhood": "half", "steps": 10**9}
    begun, stop = threading.Event(), threading.Event()

    def watch(stage, done, total):
        if done:
            begun.set()
        if stop.is_set():
            raise KeyboardInterrupt

    def grow_until_stopped():
        with pytest.raises(KeyboardInterrupt):
            artkit.grow(endless, "cpu", watch)

    thread = threading.Thread(target=grow_until_stopped, daemon=True)
    thread.start()
    begun.wait()
    assert artkit.grow(RECIPES["young grid"]).report.outcome == "equilibrium"
    assert thread.is_alive()
    stop.set()
    thread.join()


def test_an_array_from_an_earlier_start_frees_no_other(vulkan):
    from artkit.compute import runtime

    runtime.start(vulkan)
    stale = runtime.DeviceArray(runtime.ti.i32, 4)
    runtime.start("cpu")
    fresh = runtime.DeviceArray(runtime.ti.i32, 4)
    fresh.fill(9)
    stale.arr = fresh.arr  # As when the new one happens to get the old one's address.
    del stale
    runtime.DeviceArray(runtime.ti.i32, 7).fill(1)
    assert fresh.to_numpy().tolist() == [9] * 4


def test_runs_on_two_devices_take_turns(vulkan):
    recipe = artkit.load(RECIPES["young grid"])
    runs = [models.start(recipe, device) for device in (vulkan, "cpu")]
    for step in (2, 3):
        assert np.array_equal(*(run.reach(step).cells for run in runs))
    assert np.array_equal(*(run.finish().cells for run in runs))
    assert runs[0].look().facts["changes"] == runs[1].look().facts["changes"]
