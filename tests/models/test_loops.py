"""Loops: the exact rule, the seam, the smoothness, and the character of each frame."""

from itertools import pairwise

import numpy as np
import pytest
from PIL import Image, ImageSequence
from scipy import ndimage

import artkit
from artkit import models
from artkit.engine import loop as engine
from artkit.engine.rule import Rule, Term
from artkit.inputs.images.exact import feature_width
from tests.sizes import only_in_full

SMALL = {"size": 64, "r1": 3, "density": 0.1}
MORPH = {"look": {"motion": "morph"}}
WORDS = {"cycle": [{"text": "H"}, {"text": "O"}]}
RECIPES = {
    "drift": MORPH,
    "balance": {"balance": {"cycle": [1, 1.35]}},
    "scale": {"scale": {"cycle": [0.9, 1.5]}},
    "turn": {"stretch": 2, "angle": "180 * t"},
    "wave": {"balance": "1.1 + 0.2 * sin(2 * pi * t + pi * x)"},
    "typed": {"r1": None, "kernel": "cos(r / k) * exp(-r / 5)", "params.k": {"cycle": [1.3, 2]}},
    "words": {"threshold": WORDS},
    "mask": {"mask": WORDS},
    "tone": {"tone": {"cycle": [0.3, 0.7]}},
    "hexagonal": MORPH | {"symmetry": "p6m"},
    "volume": MORPH | {"size": [20, 18, 16], "r1": 2},
}


def frames_of(name, count=96):
    growth = models.grow(artkit.load(SMALL, **RECIPES[name]))
    assert growth.warnings == ()
    return [growth.at_time(number / count) for number in range(count)]


def random_rule(random, shape):
    """With levels, a gain, thresholds and a mask, each or not; its kernel may outreach the grid."""

    def maybe(values):
        return values if random.random() < 0.6 else None

    levels, sides = (
        maybe(random.integers(0, 2, shape).astype("u2")),
        2 * random.integers(0, 4, len(shape)) + 1,
    )
    weights = [random.integers(-9, 10, (2,) * (levels is not None) + (*sides,)) for _ in range(2)]
    terms = (Term(weights[0]), Term(weights[1], random.integers(-2, 1, shape)))[
        : random.integers(1, 3)
    ]
    threshold = random.integers(-5, 6, shape if random.random() < 0.5 else (1,) * len(shape))
    return engine.scaled(
        Rule(shape, terms, threshold, True, maybe(random.random(shape) < 0.9), levels)
    )


def by_brute_force(rule, cells):
    total = np.zeros(rule.shape, np.int64) - rule.threshold
    for term in rule.terms:
        sent = cells * (1 if term.gain is None else term.gain.astype(np.int64))
        for level, weights in enumerate([term.weights] if rule.levels is None else term.weights):
            own = sent if rule.levels is None else sent * (rule.levels == level)
            for place in np.ndindex(weights.shape):
                move = np.subtract(place, np.floor_divide(weights.shape, 2))
                total += weights[place] * np.roll(own, move, range(cells.ndim))
    return total


@pytest.mark.parametrize("has_kernels", [True, False])
@pytest.mark.parametrize("shape", [(9, 37), (4, 3), (20, 16), (5, 6, 18)])
def test_the_engine_follows_the_rule(shape, has_kernels, monkeypatch):
    monkeypatch.setattr(engine, "can_compile", lambda: has_kernels)
    random = np.random.default_rng(shape)
    rules, cells = [random_rule(random, shape) for _ in range(5)], random.random((5, *shape)) < 0.6
    loop = engine.Loop(5, rules.__getitem__, cells.copy().__getitem__)
    for _ in range(3):
        sums = np.array([*map(by_brute_force, rules, cells)])
        votes = 2 * sums + np.roll(sums, 1, 0) + np.roll(sums, -1, 0)
        assert np.array_equal([loop.excess(frame) for frame in range(5)], votes >> 2)
        allowed = [np.broadcast_to(True if n.allowed is None else n.allowed, shape) for n in rules]
        after = np.where(votes == 0, cells, votes > 0) & allowed
        assert loop.advance() == np.count_nonzero(after != cells)
        cells = after


@pytest.mark.parametrize("name", RECIPES)
def test_the_seam_cannot_be_found_and_nothing_flickers_or_pops(name):
    cells = np.array([each.cells for each in frames_of(name)])
    flips = cells != np.roll(cells, -1, 0)
    changes = flips.reshape(len(cells), -1).mean(axis=1)
    assert changes[:-1].min() <= changes[-1] <= changes[:-1].max() < 0.09
    assert np.mean(cells[0] != cells[48]) > 0.15
    assert (flips & np.roll(flips, 1, 0)).sum() < 0.02 * flips.sum()
    # What changes in one frame is a sliver along an edge, and never a blob.
    assert (
        np.mean([ndimage.minimum_filter(each, 3).sum() for each in flips])
        < 0.02 * changes.mean() * cells[0].size
    )


@pytest.mark.parametrize(("key", "values"), [("balance", (0.85, 1.35)), ("scale", (1, 1.6))])
def test_each_frame_is_like_a_still_with_its_values(key, values):
    for time, value in zip((0, 0.5), values, strict=True):
        keys = SMALL | {"size": 128, "density": 0.05}
        frame = artkit.grow(keys | {key: {"cycle": values}, "look": {"time": time}}).cells
        still = artkit.grow(keys | {key: value}).cells
        assert frame.mean() == pytest.approx(still.mean(), abs=0.04)
        assert feature_width(frame) == pytest.approx(feature_width(still), rel=0.1)


def test_curves_are_fair_in_every_frame():
    """An outline that followed the cells' stairs would turn by a right angle at each."""
    for time in (0, 0.11, 0.3):
        pattern = artkit.grow(artkit.load(SMALL, **MORPH, **{"look.time": time}))
        steps = [np.diff(each @ (1, 1j)) for each in pattern.outlines if len(each) > 8]
        turns = np.concatenate([np.abs(np.angle(each[1:] / each[:-1])) for each in steps])
        assert np.quantile(turns, 0.9) < 0.5


def test_words_come_in_turn_and_a_symmetry_holds():
    words = frames_of("words", 2)
    for frame, word in zip(words, WORDS["cycle"], strict=True):
        letter = artkit.grow({"size": 64, "steps": 0, "start": word}).cells
        assert frame.cells[ndimage.binary_erosion(letter)].mean() > 0.99
    growth = models.grow(artkit.load(SMALL, **MORPH, symmetry="p4m"))
    cells = growth.at_time(0.37).cells
    assert np.array_equal(cells, cells.T) & np.array_equal(cells, cells[::-1])


def test_a_cycle_of_images_is_stored():
    for name, side in (("a.png", np.s_[:20]), ("b.png", np.s_[20:])):
        pixels = np.full((40, 40), 255, np.uint8)
        pixels[side] = 0
        Image.fromarray(pixels).save(name)
    pattern = artkit.grow(
        artkit.load(SMALL, mask={"cycle": ["a.png", "b.png"]}, look={"time": 0.5})
    )
    assert pattern.cells[:31].sum() == 0 < pattern.cells[33:].sum()
    pattern.save("out.png")
    assert np.array_equal(artkit.grow("out.png").cells, pattern.cells)


def film(name, **look):
    artkit.grow(artkit.load(SMALL, **{"look": look})).save(name)
    frames = [
        (np.asarray(n.convert("L"), int), n.info["duration"])
        for n in ImageSequence.Iterator(Image.open(name))
    ]
    return [each for each, _ in frames], sum(each for _, each in frames) / 1000


def test_a_still_is_its_frame_at_any_rate():
    look = {"motion": "morph", "pixels": 192, "seconds": 1}
    slow, quick = (film("a.webp", **look, fps=fps)[0] for fps in (4, 8))
    assert np.array_equal(slow, quick[::2])
    still = artkit.grow(artkit.load(SMALL, look=look | {"time": 0.25})).image().convert("L")
    assert np.abs(slow[1] - still).max() == 0 < 20 < np.abs(slow[0] - still).mean()


@pytest.mark.parametrize(("motion", "aspect"), [("growth", "wide"), ("morph", "tall")])
def test_any_film_has_its_length_and_its_shape(motion, aspect):
    frames, seconds = film("a.gif", motion=motion, seconds=2.5, fps=10, aspect=aspect, pixels=72)
    assert (seconds, frames[0].shape) == (2.5, (72, 128)[:: 1 if aspect == "wide" else -1])


def test_growth_does_not_begin_with_static():
    first = film("a.gif", pixels=64)[0][0] > 128
    assert feature_width(first) > 2.5


def test_layers_move_along():
    keys = {"layers": [{"model": "young", "size": 64, "look": {"colors": ["red"]}}], "size": 64}
    look = {"motion": "morph", "frames": 2, "pixels": 64}
    artkit.grow(keys | {"look": look}).save("a.webp")
    one, other = (
        np.asarray(n.convert("RGB")) == (255, 0, 0)
        for n in ImageSequence.Iterator(Image.open("a.webp"))
    )
    assert np.mean(one.all(axis=2) != other.all(axis=2)) > 0.2


def test_a_volume_is_filmed_as_a_solid_that_changes():
    look = {"motion": "morph", "frames": 4, "pixels": 36, "aspect": "wide"}
    artkit.grow(artkit.load(SMALL, size=[16] * 3, r1=2, look=look)).save("a.webp", view=True)
    frames = [np.asarray(n.convert("L"), int) for n in ImageSequence.Iterator(Image.open("a.webp"))]
    assert frames[0].shape == (36, 64)
    assert all(np.abs(a - b).max() > 30 for a, b in pairwise(frames))
    assert all(np.abs(each - frames[0])[:, :8].max() < 8 for each in frames)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"model": "gray-scott"} | MORPH, "look.motion: gray-scott.*model=young"),
        ({"domain": "surface", "balance": {"cycle": [1, 2]}}, "balance: young on a surface"),
        ({"model": "multiscale", "mask": "x > t"}, "mask: multiscale"),
        ({"scale": {"cycle": [1]}}, "scale: a cycle takes 2 to"),
        ({"scale": {"cycle": [1, 99]}}, "scale: 99 is out of range"),
        ({"scale": "1 - 2 * t"}, "scale: .* t = 0.5"),
        ({"size": [900] * 3} | MORPH, "size: .*all of its frames"),
    ],
)
def test_what_cannot_loop_says_why(keys, words):
    with pytest.raises(artkit.ArtkitError, match=words):
        artkit.grow(keys)


def test_a_formula_that_does_not_come_back_is_warned_of():
    [warning] = artkit.grow(artkit.load(SMALL, scale="1 + t")).report.warnings
    assert "scale: it does not end as it began" in warning


def test_a_new_word_keeps_the_cycle_and_a_crop_of_it_is_warned_of():
    recipe = artkit.load("marquee", size=[96, 54], **{"threshold.text": "Hi"})
    assert [getattr(each, "text", each) for each in recipe.threshold.cycle] == ["Hi", 0, "Hi", 0]
    look = {"aspect": "tall", "pixels": 18, "seconds": 0.1}
    [warning] = artkit.grow(artkit.load(recipe, look=look)).save("a.gif").warnings
    assert warning.startswith("look.aspect: it crops 68%")


@only_in_full
def test_the_kernels_stay_within_their_arrays(process):
    """Taichi checks every index in its mode for debugging."""
    test = f"{__file__}::test_the_engine_follows_the_rule"
    result = process("-m", "pytest", test, TI_DEBUG=1, TI_OFFLINE_CACHE=0)
    assert result.code == 0, result.out
