from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageSequence

import artkit
from tests import reference
from tests.picture.helpers import MAZE, grown, pixels, still

RULE = {"r1": 2, "r2": 4, "w2": -0.3, "neighborhood": "half"}


def frames(path):
    with Image.open(path) as film:
        return [np.asarray(frame.convert("L")) < 128 for frame in ImageSequence.Iterator(film)]


@pytest.mark.parametrize("name", ["a.gif", "a.webp"])
def test_growth_runs_from_after_the_static_to_the_end(name):
    pattern = grown(MAZE | {"steps": 6}, pixels=60)
    assert pattern.save(name).frames == 6
    expected = [grown(MAZE | {"steps": steps}).cells for steps in range(1, 7)]
    assert np.array_equal(frames(name), expected)
    assert artkit.load(name) == pattern.recipe


@pytest.mark.parametrize("name", ["a.gif", "a.webp"])
@pytest.mark.parametrize("seed", [0, 1, 2])
def test_a_slide_is_a_perfect_loop(name, seed):
    pattern = grown(RULE | {"size": [24, 20], "seed": seed, "steps": 10**9}, pixels=24)
    assert pattern.report.outcome == "sliding"
    pattern.save(name)
    loop = frames(name)
    assert np.array_equal(reference.states(pattern.cells, len(loop), **RULE), [*loop, loop[0]])


def test_a_cycle_is_its_period_long():
    stripes = np.indices((8, 8))[1] % 2 == 0
    pattern = grown(still(stripes, kernel=[[1, -2, 1]], steps=100), pixels=8)
    assert pattern.save("a.gif").frames == pattern.report.period == 2


def test_numbered_frames_each_carry_the_recipe():
    report = grown(pixels=60, frames=5).save("frame-###.png")
    assert report.files == [f"frame-00{number}.png" for number in range(1, 6)]
    assert np.array_equal(pixels("frame-005.png", "L") < 128, grown().cells)
    assert artkit.load("frame-002.png").steps == 30


def test_a_clear_gif_keeps_no_ghosts():
    grown(pixels=60, frames=4, clear=True).save("a.gif")
    with Image.open("a.gif") as film:
        film.seek(3)
        assert np.array_equal(np.asarray(film.convert("RGBA"))[..., 3] > 0, grown().cells)


def test_a_long_recipe_survives_a_gifs_comment_blocks():
    start = np.random.default_rng(0).random((90, 90)) < 0.5
    for length in range(0, 300, 23):
        pattern = grown(still(start, description="x" * length), pixels=90)
        pattern.save("a.gif")
        assert artkit.load("a.gif") == pattern.recipe


@pytest.mark.parametrize(
    ("look", "words"),
    [({"pixels": 16000}, "Accepted.*frame-####"), ({"motion": "loop"}, "no loop")],
)
def test_what_cannot_be_filmed_is_refused(look, words):
    with pytest.raises(artkit.ArtkitError, match=words):
        grown(**look).save("a.gif")
    assert list(Path().iterdir()) == []


@pytest.mark.parametrize("name", ["a.gif", "a.webp"])
@pytest.mark.parametrize("fps", [7, 24, 30, 40])
def test_the_mean_rate_is_the_one_asked_for(name, fps):
    pattern = grown(RULE | {"size": [24, 20], "steps": 10**9}, pixels=24, fps=fps)
    count = pattern.save(name).frames
    with Image.open(name) as film:
        times = [(each.load(), each.info["duration"])[1] for each in ImageSequence.Iterator(film)]
    assert sum(times) == pytest.approx(1000 * count / fps, abs=5)


def test_frames_left_from_a_longer_film_are_named():
    assert grown(pixels=60, frames=10).save("f-%02d.png").warnings == []
    [warning] = grown(pixels=60, frames=5).save("f-%02d.png").warnings
    assert warning.startswith("f-06.png to f-10.png are left over")


@pytest.mark.parametrize(
    ("name", "first"),
    [
        ("grey-50%dark.png", "grey-50%dark.png"),
        ("my%20dog.png", "my%20dog.png"),
        ("100%3dprint.png", "100%3dprint.png"),
        ("f%d.png", "f1.png"),
        ("f%3d_a.png", "f001_a.png"),
        ("50%dark%04dx.png", "50%dark0001x.png"),
    ],
)
def test_a_percent_sign_in_a_name(name, first):
    assert grown(pixels=60, frames=2).save(name).files[0] == first
