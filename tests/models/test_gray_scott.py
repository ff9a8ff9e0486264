"""Gray-Scott against a plain reference and the linear theory."""

import re

import numpy as np
import pytest
from scipy import ndimage

import artkit
from artkit import models
from artkit.domains.grid.symmetry import fold_tile
from artkit.models.gray_scott.living import LIVING
from artkit.recipe.loading.load import Loader, recipe_of
from artkit.recipe.schema.groups import SYMMETRIES
from artkit.studio.work.brush import painted
from tests.models.test_flow import stray

FLAT = np.array([[0.05, 0.2, 0.05], [0.2, -1, 0.2], [0.05, 0.2, 0.05]])
SOLID = np.choose(np.abs(np.indices((3, 3, 3)) - 1).sum(axis=0), [-1.2, 0.1, 0.05, 0])


def recipe(**keys):
    return artkit.load({"model": "gray-scott"} | keys)


def reference(a, b, feed, kill, steps):
    weights = FLAT if a.ndim == 2 else SOLID
    for _ in range(steps):
        da, db = (ndimage.convolve(each, weights, mode="wrap") for each in (a, b))
        eaten = a * b * b
        a, b = a + da - eaten + feed * (1 - a), b + db / 2 + eaten - (feed + kill) * b
    return b


@pytest.mark.parametrize("device", ["cpu", "numpy", "vulkan"])
@pytest.mark.parametrize(
    ("shape", "mapped"), [((150, 43), False), ((13, 70), True), ((21, 23, 27), False)]
)
def test_the_rule(shape, mapped, device, monkeypatch, request):
    if device == "vulkan":
        request.getfixturevalue("vulkan")
    if device == "numpy":
        monkeypatch.setattr("artkit.models.gray_scott.run.can_compile", lambda: False)
    random = np.random.default_rng(0)
    feed, kill = (random.uniform(n, n + 0.004, shape) if mapped else n for n in (0.04, 0.06))
    keys = {"size": shape[::-1], "feed": feed, "kill": kill, "density": 0.5, "steps": 61}
    run = models.start(recipe(**keys), device.replace("numpy", "cpu"))
    expected = reference(*(n.astype(float) for n in run._sheet.substances), feed, kill, 61)
    assert np.ptp(expected) > 0.1
    assert run.finish().values == pytest.approx(
        expected - (expected.min() + expected.max()) / 2, abs=2e-5
    )


@pytest.mark.parametrize("keys", [{}, {"scale": 1.5}, {"symmetry": "p3"}])
def test_the_wavelength_of_the_linear_theory(keys):
    """Just inside Turing's instability, the fastest wave of the full state sets the pattern."""
    feed, kill = 0.03, 0.0555
    b = (feed + np.sqrt(feed**2 - 4 * feed * (feed + kill) ** 2)) / (2 * (feed + kill))
    jacobian = np.array([[-b * b - feed, -2 * (feed + kill)], [b * b, feed + kill]])
    numbers = np.linspace(0.25, 1.2, 400)  # Longer waves only make the whole tile beat.
    rates = [np.linalg.eigvals(jacobian - k * k * np.diag([0.3, 0.15])).real.max() for k in numbers]
    assert max(rates) > 0
    pattern = artkit.grow(recipe(feed=feed, kill=kill, size=144, steps=3000, density=0.4, **keys))
    expected = 2 * np.pi / numbers[np.argmax(rates)] * keys.get("scale", 1)
    assert pattern.report.wavelength == pytest.approx(expected, rel=0.1)


@pytest.mark.parametrize(
    ("feed", "kill"),
    [(f, k) for f, *ends in LIVING[::2].tolist() for k in ends]
    + [(0.0367, 0.0649), (0.078, 0.061), (0.01, 0.047), (0.014, 0.047), (0.09, 0.059)],
)
def test_the_default_start_lives(feed, kill):
    assert artkit.grow(recipe(feed=feed, kill=kill, size=176, steps=2500)).report.warnings == []


@pytest.mark.parametrize(("feed", "kill"), [(0.05, 0.08), (0.05, 0.04), (0.2, 0.06), (0, 0.06)])
def test_a_blank_pattern_offers_rates_that_live(feed, kill):
    dead = recipe(feed=feed, kill=kill, size=128, steps=2500)
    [warning] = artkit.grow(dead).report.warnings
    fixes = {key: float(n) for key, n in re.findall(r"(\w+)=(0\.\d+)", warning)}
    assert artkit.grow(artkit.load(dead, **fixes)).report.warnings == []


@pytest.mark.parametrize("seed", range(8))
def test_nothing_blows_up(seed):
    pick = np.random.default_rng(seed).choice
    keys = {"feed": pick([0, 0.04, 0.3]), "kill": pick([0, 0.06, 0.3]), "scale": pick([0.4, 1, 6])}
    keys |= {
        "stretch": pick([1, 8]),
        "density": pick([0.3, 1]),
        "symmetry": str(pick(["p1", "p6"])),
    }
    keys |= {"size": [24, 24, 3]} if seed % 2 else {"size": 24, "angle": 40}
    assert np.abs(artkit.grow(recipe(steps=30, **keys)).field).max() <= 1


@pytest.mark.parametrize("symmetry", ["p1", "p3m1"])
def test_stripes_follow_their_angle(symmetry):
    """Without a mirror, the circles would be spirals of three arms."""
    keys = {"feed": 0.035, "kill": 0.06, "size": 160, "steps": 3000, "stretch": 3}
    if symmetry == "p1":
        assert stray(artkit.grow(recipe(angle=30, **keys)).cells, np.array(30)) < 12
    else:
        cells = artkit.grow(recipe(angle={"flow": "circles"}, symmetry=symmetry, **keys)).cells
        y, x = np.indices(cells.shape) - (np.array(cells.shape)[:, None, None] - 1) / 2
        assert (
            stray(cells, np.degrees(np.arctan2(y, x)) + 90, np.abs(np.hypot(x, y) - 45) < 20) < 12
        )


@pytest.mark.parametrize("group", SYMMETRIES[1:])
def test_it_keeps_the_group_that_young_keeps(group):
    keys = recipe(symmetry=group, size=96, steps=700, density=0.25, feed=0.04, kill=0.06)
    cells = artkit.grow(keys).cells
    assert 0.1 < cells.mean() < 0.9
    assert (fold_tile(cells * 1.0, keys).round() == cells).mean() > (
        0.93 if keys.is_hexagonal else 0.9999
    )


def test_a_start_and_a_mask():
    disc = [{"shape": "disc", "radius": 0.3}]
    away = np.hypot(*(np.indices((100, 100)) - 49.5))
    held = artkit.grow(recipe(size=100, mask=disc, steps=2000)).cells
    assert not held[away > 30].any()
    assert held[away < 28].mean() > 0.25
    seeded = artkit.grow(recipe(size=100, start=[disc[0] | {"radius": 0.08}], steps=800)).cells
    assert 9 < away[seeded].max() < 25


def test_the_brush_drops_seeds_in_their_own_place():
    keys = Loader().keys("living-coral", {"size": 200, "steps": 2500})
    run = models.start(recipe_of(keys))
    before = run.finish().cells
    seeded = recipe_of(painted(keys, {"tool": "seeds", "radius": 0.05, "points": [[0.1, 0.1, 1]]}))
    after = run.repainted(seeded).finish().cells
    assert np.array_equal(after, artkit.grow(seeded).cells)
    assert after[:40, :40].sum() > 100 > before[:40, :40].sum()
    assert (after == before)[70:170, 70:170].mean() > 0.97


@pytest.mark.parametrize(
    ("preset", "keys", "said"),
    [
        ("mitosis", {"symmetry": "p4m"}, []),
        ("mitosis", {"symmetry": "p6m", "size": 200}, []),
        ("living-coral", {"symmetry": "p4g"}, ["symmetry"]),
        (
            "living-coral",
            {"mask": [{"shape": "disc", "center": [0.2, 0.2], "radius": 0.2}]},
            ["mask"],
        ),
    ],
)
def test_a_symmetry_or_a_mask_leaves_it_seeds(preset, keys, said):
    pattern = artkit.grow(artkit.load(preset, steps=800, **keys))
    assert pattern.cells.mean() > 0.005
    assert re.findall("symmetry|mask", " ".join(pattern.report.warnings)) == said


def test_a_start_that_dies_is_offered_one_that_lives(cli):
    words = ["render", "living-coral", "-s", "feed=0.0367", "-s", "kill=0.0649", "-s", "steps=900"]
    [fix] = re.findall(r"\w+=\w+", cli(*words).err)
    assert cli(*words, "-s", fix).err == ""
