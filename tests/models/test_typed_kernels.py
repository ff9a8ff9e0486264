"""Typed kernels: their rule, their spectra, and the kernels that are fitted to pictures."""

from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from scipy import ndimage

import artkit
from artkit.models.young.setup import set_up
from tests import reference

RIDGES = "cos(r / 1.6) * exp(-r / 5)"


def grown(formula=RIDGES, **keys):
    return artkit.grow({"size": 128, "steps": 30, "kernel": {"formula": formula}} | keys)


def wave_of(cells):
    """By the strongest waves alone: their length, and the direction of their crests."""
    power = np.abs(np.fft.fft2(cells - cells.mean())) ** 4
    rates = np.fft.fftfreq(cells.shape[1]) + 1j * np.fft.fftfreq(len(cells))[:, None]
    turn = np.angle(np.sum(power * np.exp(2j * np.angle(rates))), deg=True) / 2
    return 1 / np.average(np.abs(rates), weights=power), (turn + 90) % 180


def apart(one, other):
    return abs((one - other + 90) % 180 - 90)


@pytest.mark.parametrize("size", [[40, 33], [12, 14, 13]])
def test_the_weights_are_the_formula_and_the_cells_follow_them_by_brute_force(size):
    keys = {
        "size": size,
        "balance": 1.2,
        "kernel": {"formula": "cos(r + y/4) / (1 + r)", "reach": 5},
    }
    weights = set_up(artkit.load(keys)).rule.terms[0].weights
    *_, down, _ = steps = np.indices(weights.shape) - 5
    radii = np.sqrt((steps**2).sum(axis=0))
    wanted = np.cos(radii - down / 4) / (1 + radii) * (radii <= 5)
    wanted[wanted < 0] *= 1.2 * wanted.clip(0).sum() / -wanted.clip(max=0).sum()
    assert weights / weights.max() == pytest.approx(wanted, abs=0.003)
    sends = [(tuple(at[::-1] - 5), weights[tuple(at)]) for at in np.argwhere(weights)]
    cells = artkit.grow(keys | {"steps": 0}).cells
    for _ in range(5):
        cells = reference.update(cells, sends)
    assert 0.1 < cells.mean() < 0.5
    assert (artkit.grow(keys | {"steps": 5}).cells == cells).all()


def test_the_cells_are_the_same_on_a_gpu(vulkan):
    recipe = artkit.load({"size": 64, "steps": 12, "kernel": RIDGES, "stretch": 1.5, "angle": 20})
    assert (artkit.grow(recipe, vulkan).cells == artkit.grow(recipe, "cpu").cells).all()


@pytest.mark.parametrize(
    "formula",
    [
        "1e-6 * cos(r / 2.2) * exp(-r / 14)",
        "1e6 * (gauss(r, 3) - 0.01 * gauss(r, 7))",
        "gauss(r, 1.5) - gauss(r, 20) / 500",
        "gauss(r - 4, 2) - gauss(r - 9, 1.5)",
        "cos(r / 3)",
        "sin(r) / r",
        "j0(r / 3)",
        "(r < 5) - (r < 10) / 9",
        "(1 - r^2 / 18) * exp(-r^2 / 18)",
        "cos(x * y / 40) * exp(-(r / 22)^2)",
        "x * exp(-r / 3)",
    ],
)
def test_a_typed_kernel_grows_on_the_first_try(formula):
    pattern = grown(formula)
    assert (pattern.report.warnings, pattern.cells.mean()) == ([], pytest.approx(0.5, abs=0.07))


def test_a_kernel_that_swaps_every_cell_is_warned_of():
    pattern = grown("gauss(r - 9, 1.5) - gauss(r - 4, 2)")
    assert pattern.report.changed > 0.9 * pattern.cells.size
    assert "Reverse its sign" in pattern.report.warnings[0]


@pytest.mark.parametrize(
    ("formula", "why"),
    [
        ("exp(-r / 5)", "no negative part"),
        ("-exp(-r / 5)", "no positive part"),
        ("0 * r", "zero at every cell"),
        ("cos(r / 60) * exp(-r / 60)", "none fits in this grid"),
        ("1 / r - 0.2", "infinite.* at r = 0"),
    ],
)
def test_what_cannot_grow_is_refused_before_it_is_tried(formula, why):
    with pytest.raises(artkit.ArtkitError, match=f"^kernel.*{why}"):
        artkit.load({"size": 64, "kernel": {"formula": formula}})


def test_balance_scale_angle_and_stretch_apply():
    assert [grown(balance=n).report.motif for n in (0.86, 1, 1.5)] == [
        "holes",
        "labyrinth",
        "spots",
    ]
    length, _ = wave_of(grown().cells)
    assert wave_of(grown(scale=2, balance=1.6).cells)[0] == pytest.approx(2 * length, rel=0.1)
    lined, way = wave_of(grown(stretch=2, angle=30).cells)
    assert (lined, way) == (pytest.approx(length, rel=0.05), pytest.approx(30, abs=5))
    assert apart(wave_of(grown("cos(x / 2) * gauss(r, 6)", angle=40).cells)[1], 130) < 5
    graded = grown(balance="1.3 + 0.4 * x", scale="1.2 + 0.2 * y").cells
    assert graded[:, :30].mean() > graded[:, -30:].mean() + 0.1 > 0.2


@pytest.mark.parametrize("group", ["p4m", "p6m"])
def test_a_formula_keeps_a_group_that_it_has(group):
    cells = grown(f"{RIDGES} * (1 + cos({group[1]} * theta) / 2)", symmetry=group, size=64).cells
    assert 0.3 < cells.mean() < 0.7
    assert (cells == cells[:, ::-1]).mean() > 0.99


def test_a_file_can_ask_for_the_same(cli):
    radii = np.hypot(*np.indices((61, 61)) - 30)
    np.save("k.npy", 1e-5 * np.cos(radii / 1.6) * np.exp(-radii / 5))
    Path("k.toml").write_text('size = 128\nsteps = 30\nkernel = "k.npy"')
    assert "kernel.balanced=true" in cli("render", "k.toml").err
    cli("render", "k.toml", "-s", "kernel.balanced=true", "-o", "a.png")
    assert (artkit.grow("a.png").cells == grown().cells).all()
    assert apart(wave_of(artkit.grow(artkit.load("a.png", stretch=2, angle=60)).cells)[1], 60) < 5


def test_a_formula_takes_the_place_of_a_presets_radii():
    pattern = artkit.grow(artkit.load("leopard", size=96, kernel={"formula": RIDGES}))
    assert pattern.report.warnings == []
    assert pattern.report.wavelength == pytest.approx(grown().report.wavelength, rel=0.1)


@pytest.mark.parametrize(
    ("words", "direction"),
    [
        (("maze",), None),
        (("zebra", "-s", "angle=40", "-s", "scale=0.5"), 130),
        ((RIDGES, "-s", "scale=1.5"), None),
        (("cos((x + y) / 3) * gauss(r, 7)",), 45),
        (("cos(r / 1.3) * exp(-r / 3)", "--size", "32x32x32"), None),
    ],
)
def test_the_spectrum_predicts_the_pattern(words, direction, cli):
    common = "--size", 192, "-s", "steps=40", "-o", "k.toml", "--json"
    found = cli("kernel", *common, *words).json
    predicted, measured = found["predicted"], found["measured"]
    assert predicted["wavelength"] == pytest.approx(measured["wavelength"], rel=0.15)
    if (cells := artkit.grow("k.toml").cells).ndim == 2:
        assert measured["wavelength"] == pytest.approx(wave_of(cells)[0], rel=0.07)
    if direction is None:
        assert predicted["direction"] is None
    else:
        assert max(apart(each["direction"], direction) for each in (predicted, measured)) < 10
    least, most = found["living_balance"]
    shares = [
        artkit.grow(artkit.load("k.toml", balance=n)).cells.mean()
        for n in (0.8 * least, least, most)
    ]
    assert shares[0] > 0.9 > shares[1] > 0.5 > shares[2] > 0.05


@pytest.mark.parametrize(
    ("keys", "key"),
    [
        ("size = 64\nr1 = 3", "balance"),
        ('domain = "surface"\nsteps = 8\nfeature = 3\nsolid.width = 14', "balance"),
        ('model = "gray-scott"\nsize = 64\nsteps = 2000', "kill"),
    ],
)
def test_a_key_without_values_takes_those_that_live(keys, key, cli, monkeypatch):
    monkeypatch.setattr("artkit.survey.axes._LIVING_COUNT", 3)
    monkeypatch.setattr("artkit.showcase.sheet.side_for", lambda count: 48)
    Path("a.toml").write_text(keys)
    tiles = cli("explore", "a.toml", "--vary", key, "--json").json["tiles"]
    assert not any(each["blank"] for each in tiles)
    assert tiles[0]["active"] > tiles[1]["active"] > tiles[2]["active"] > 0
    assert "has no values" in cli("explore", "a.toml", "--vary", "seed", code=2).err


@pytest.mark.parametrize(
    "keys",
    [
        {"r1": 6, "balance": 1.3, "density": 0.02},
        {"r1": 5, "balance": 0.85},
        {"r1": 7, "stretch": 3, "angle": 55},
        {"kernel": "cos(x / 1.7) * gauss(r, 5)", "angle": 70, "balance": 1.15},
    ],
    ids=["spots", "holes", "stripes", "fine"],
)
def test_a_kernel_from_a_picture_grows_more_of_its_kind(keys, cli, monkeypatch):
    monkeypatch.setattr("artkit.models.young.living._HALVINGS", 0)
    monkeypatch.setattr("artkit.showcase.likeness._TRIAL", 256)
    whole = artkit.grow({"size": 384, "steps": 60} | keys).cells
    y, x = np.indices((280, 320)) / 320
    gray = (210 - 130 * ndimage.gaussian_filter(whole[:280, :320] * 1.0, 1)) * (
        0.5 + x * (1 - y) / 2
    )
    gray += np.random.default_rng(0).normal(0, 8, gray.shape)
    Image.fromarray(gray.clip(0, 255).astype(np.uint8)).save("scan.jpg")
    cli("kernel", "--like", "scan.jpg", "-o", "like.toml")
    Path("scan.jpg").unlink()
    cells = artkit.grow(artkit.load("like.toml", seed=3)).cells
    (length, way), (wanted, true_way) = wave_of(cells), wave_of(whole)
    assert length == pytest.approx(wanted, rel=0.1)
    assert cells.mean() == pytest.approx(whole.mean(), abs=0.05)
    assert "angle" not in keys or apart(way, true_way) < 10


def test_a_picture_without_a_pattern_is_refused(cli):
    Image.new("L", (99, 99), 90).save("flat.png")
    assert "shows no pattern" in cli("kernel", "--like", "flat.png", code=2).err
    assert "Give one of the two" in cli("kernel", code=2).err
    assert "no kernel to draw" in cli("kernel", "mitosis", code=2).err
