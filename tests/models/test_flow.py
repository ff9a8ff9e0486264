"""Kernels that vary over the grid, against brute force; and what flows and tones look like."""

import math
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageSequence
from scipy import ndimage

import artkit
from artkit.recipe.schema.groups import GROUPS
from tests import reference


def brute_force(start, steps, angles, scales, keys, w2=None, threshold=0, mask=True):
    """Each pair of levels has the kernel of those plain numbers, and its own balanced w2."""
    turns = np.broadcast_to(np.floor(angles / 7.5 + 0.5), start.shape)
    sizes = np.broadcast_to(np.floor(8 * np.log2(scales) + 0.5), start.shape)
    sends = []
    for turn, size in set(zip(turns.flat, sizes.flat, strict=True)):
        radii = {
            r: np.round(np.multiply(keys[r], 2 ** (size / 8)), 4).tolist() for r in ("r1", "r2")
        }
        inner, ring = reference.neighbors(start.ndim, **keys | radii, angle=7.5 * turn)
        own = round(Fraction(-10_000 * len(inner), len(ring) or 1)) if w2 is None else w2
        here = (turns == turn) & (sizes == size)
        sends += [(offset, 10_000 * here) for offset in inner]
        sends += [(offset, own * here) for offset in ring]
    cells = start & mask
    for _ in range(steps):
        cells = reference.update(cells, sends, threshold, "keep", mask)
    return cells


def random_case(seed):
    random = np.random.default_rng(seed)
    shape = [(19, 23), (70, 9), (6, 41), (5, 9, 11)][seed % 4]
    keys = {"r1": [2.2, 1.3, 1.5][: len(shape)], "r2": [2.9, 3.6, 2.6][: len(shape)]}
    keys["metric"] = ["euclidean", "taxicab", "supremum", 3][seed // 2 % 4]
    keys["neighborhood"] = "half" if seed % 4 == 3 and seed > 4 else "full"
    start = random.random(shape) < 0.4
    angles = random.choice(random.uniform(-400, 400, 4), shape) * (len(shape) == 2)
    scales = random.choice([0.7, 1.02, 1.3], shape)
    recipe = keys | {"start": start, "scale": scales, "steps": 4}
    recipe |= {"angle": angles} if len(shape) == 2 else {}
    more = {}
    if seed % 3 == 0:
        more = {"w2": random.integers(-6000, -2000, shape), "mask": random.random(shape) < 0.9}
        more["threshold"] = random.integers(-9000, 9000, shape)
        recipe |= {key: item if key == "mask" else item / 10_000 for key, item in more.items()}
    return artkit.load(recipe), brute_force(start, 4, angles, scales, keys, **more)


@pytest.mark.parametrize("seed", range(12))
def test_every_engine_gives_the_brute_force_cells(seed, monkeypatch):
    recipe, expected = random_case(seed)
    assert 0 < expected.mean() < 1
    assert np.array_equal(artkit.grow(recipe, "cpu").cells, expected)
    monkeypatch.setattr("artkit.engine.choose.can_compile", lambda: False)
    assert np.array_equal(artkit.grow(recipe, "cpu").cells, expected)


def test_the_gpu_gives_them_too(vulkan):
    for seed in (0, 1, 3, 7):
        recipe, expected = random_case(seed)
        assert np.array_equal(artkit.grow(recipe, "vulkan").cells, expected)


@pytest.mark.parametrize(
    "keys",
    [
        {"profile": "gaussian", "r1": [3, 2], "r2": [4, 6]},
        {"neighborhood": "half", "direction": 20},
        {"neighborhood": "quadrant", "stretch": 2},
        {"kernel": [[0, -1, -2], [1, 3, 1], [-1, -1, 0]]},
        {"stretch": 2, "balance": {"gradient": "wave", "from": 0.9, "to": 1.3}},
        {"stretch": 2, "w2": [{"shape": "disc", "radius": 0.3, "value": -0.5}]},
    ],
)
def test_each_level_has_the_kernel_of_its_plain_numbers(keys):
    """A start on the left alone, which never meets the other level in one step."""
    start = np.random.default_rng(1).random((60, 120)) < 0.4
    start[:, 60:] = False
    left = [{"shape": "rectangle", "center": [0.25, 0.5], "size": [0.5, 1]}]
    keys = {"start": start, "steps": 1, "r1": 3} | keys
    mapped = {"angle": [left[0] | {"value": 206.25}], "scale": [left[0] | {"value": 1.3}]}
    plain = {"angle": 210, "scale": 2 ** (3 / 8)}
    assert np.array_equal(artkit.grow(keys | mapped).cells, artkit.grow(keys | plain).cells)


def test_a_map_of_stretch_sends_the_kernel_of_each_level(vulkan):
    random = np.random.default_rng(2)
    start, stretches = random.random((30, 41)) < 0.4, random.choice([1.05, 1.9, 2.7], (30, 41))
    sends = []
    for given, level in ((1.05, 1), (1.9, 2), (2.7, 2**1.5)):
        r1 = [round(2.3 * level**power, 4) for power in (0.5, -0.25)]
        r2 = [round(4.6 * level**power, 4) for power in (-0.25, 0.125)]
        inner, ring = reference.neighbors(2, r1=r1, r2=r2, angle=30)
        w2, here = round(Fraction(-10_000 * len(inner), len(ring))), stretches == given
        sends += [(n, 10_000 * here) for n in inner] + [(n, w2 * here) for n in ring]
    expected = reference.update(
        reference.update(start, sends, 0, "keep", True), sends, 0, "keep", True
    )
    recipe = artkit.load({"start": start, "stretch": stretches, "angle": 30, "r1": 2.3, "steps": 2})
    for device in ("cpu", "vulkan"):
        assert np.array_equal(artkit.grow(recipe, device).cells, expected)


def directions(cells):
    """Of the stripes, in degrees clockwise."""
    down, across = (
        ndimage.gaussian_filter(cells * 1.0, 1.5, order, mode="wrap") for order in ((1, 0), (0, 1))
    )
    cos, sin = (
        ndimage.gaussian_filter(p, 4, mode="wrap")
        for p in (down**2 - across**2, -2 * down * across)
    )
    return np.degrees(np.arctan2(sin, cos)) / 2


def stray(cells, angles, where=...):
    return np.median(np.abs((directions(cells) - angles + 90) % 180 - 90)[where])


Y, X = np.mgrid[:256, :256] - 127.5
RAYS = np.degrees(np.arctan2(Y, X))
FLOWING = {"size": 256, "r1": 4, "stretch": 2, "steps": 60}


@pytest.mark.parametrize(
    ("flow", "angles"),
    [
        ({"flow": "waves", "repeats": 1}, 35 * np.sin(2 * np.pi * (X + 128) / 256)),
        ({"flow": "rays"}, RAYS),
        ({"flow": "circles"}, RAYS + 90),
        ({"flow": "spiral", "turn": 10}, RAYS + 60),
    ],
)
def test_stripes_follow_a_flow(flow, angles):
    assert stray(artkit.grow(FLOWING | {"angle": flow}).cells, angles) < 10


@pytest.mark.parametrize(
    "flow", [{"flow": "waves"}, {"flow": "noise"}, {"flow": "rays", "seamless": True}]
)
def test_flows_that_tile(flow):
    from artkit.models.steering import fields_of

    angles = np.broadcast_to(
        fields_of(artkit.load({"size": [300, 200], "angle": flow})).values("angle"), (200, 300)
    )
    assert np.ptp(angles) > 60
    for lines in (angles, angles.T):
        steps = np.median(np.abs((lines - np.roll(lines, 1, 0) + 90) % 180 - 90), axis=1)
        assert steps[0] <= 1.1 * steps[1:].max()


def test_stripes_follow_a_picture_or_an_outline():
    Image.fromarray((np.hypot(X, Y) * 1.4).astype(np.uint8)).save("cone.png")
    pattern = artkit.grow(FLOWING | {"angle": {"follow": "cone.png"}})
    assert stray(pattern.cells, RAYS + 90) < 10
    pattern.save("followed.png")
    Path("cone.png").unlink()
    assert np.array_equal(artkit.grow("followed.png").cells, pattern.cells)
    disc = np.hypot(X, Y) < 110
    hugging = artkit.grow(FLOWING | {"mask": disc, "angle": {"follow": "mask"}})
    assert stray(hugging.cells, RAYS + 90, disc) < 8
    with pytest.raises(artkit.ArtkitError, match="angle: it follows mask, which is not set"):
        artkit.grow(FLOWING | {"angle": {"follow": "mask"}})


@pytest.mark.parametrize("size", [[384, 192], [96, 48, 48]])
def test_features_grow_with_scale(size):
    scale = [{"shape": "band", "at": 0.25, "value": 2}]
    cells = artkit.grow(
        {"size": size, "r1": 3, "r2": 5, "density": 0.02, "scale": scale, "steps": 20}
    ).cells
    edges = (cells != np.roll(cells, 1, 0)).reshape(-1, 8, size[0] // 8).mean(axis=(0, 2))
    assert edges[5:7].mean() / edges[1:3].mean() == pytest.approx(2, rel=0.25)


@pytest.mark.parametrize("group", GROUPS)
@pytest.mark.parametrize("more", [{}, {"neighborhood": "half"}, {"tone": 0.3}])
def test_a_symmetry_is_kept(group, more):
    keys = {"size": 64, "r1": 3, "stretch": 2, "steps": 8, "symmetry": group} | more
    keys |= {"angle": {"flow": "noise"}, "scale": {"gradient": "noise", "from": 0.7, "to": 1.4}}
    cells = artkit.grow(keys).cells
    assert 0.1 < cells.mean() < 0.9
    for move in GROUPS[group]:
        copy = (cells.T if move.swap else cells)[:: 1 - 2 * move.flip_y, :: 1 - 2 * move.flip_x]
        assert np.array_equal(np.roll(copy, (32 * move.half_y, 32 * move.half_x), (0, 1)), cells)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"size": 63, "symmetry": "p4"}, "symmetry: p4 turns about the middle of a cell"),
        ({"symmetry": "pm", "neighborhood": "quadrant"}, "symmetry: pm has mirrors.*neighborhood"),
        ({"stretch": 0.5}, "stretch: 0.5 is out of range on a tile"),
        (
            {"r1": 600, "scale": {"gradient": "wave", "from": 1, "to": 2}},
            "scale: it takes a radius",
        ),
        ({"scale": {"flow": "rays"}}, "scale: `flow` gives directions"),
        ({"scale": 0}, "scale: 0 is out of range"),
        (
            {"r1": 800, "scale": {"gradient": "noise", "from": 0.1, "to": 1}},
            "angle and scale: .*kernels",
        ),
    ],
)
def test_refusals(keys, words):
    with pytest.raises(artkit.ArtkitError, match=words):
        artkit.grow({"size": 200, "stretch": 2, "angle": {"flow": "rays"}} | keys)


def test_a_round_kernel_says_that_it_cannot_turn():
    turned = artkit.grow({"size": 64, "angle": {"flow": "rays"}})
    assert np.array_equal(turned.cells, artkit.grow({"size": 64}).cells)
    assert "Set stretch=2" in turned.report.warnings[0]


@pytest.mark.parametrize(("size", "r1"), [(400, 3.4), (1200, 7), (700, 3)])
def test_an_engravings_ink_follows_the_tones_at_any_size(size, r1):
    steps = Image.new("L", (800, 400))
    for step in range(8):
        ImageDraw.Draw(steps).rectangle((100 * step, 0, 800, 400), round(255 * step / 7))
    steps.save("steps.png")
    pattern = artkit.grow(artkit.load("engraving", tone="steps.png", size=size, r1=r1))
    shares = [part[:, 5:-5].mean() for part in np.array_split(pattern.cells, 8, axis=1)]
    assert shares == pytest.approx(np.linspace(0.88, 0.1, 8), abs=0.035)
    for phase in (pattern.cells, ~pattern.cells):  # Nowhere is blank, and nowhere clogged.
        assert ndimage.distance_transform_edt(phase)[8:-8, 8:-8].max() < 4 * r1
    assert len(pattern.image().convert("L").getcolors()) > 30  # Its edges are smooth.


def test_an_engraving_for_a_plotter(cli):
    words = ("--size", 160, "-s", "look.pen=concentric", "-s", "look.width=30mm")
    cli("render", "engraving", *words, "-o", "plot.svg")
    assert Path("plot.svg").read_text().count("M") > 30
    again = artkit.grow("plot.svg").cells
    assert np.array_equal(again, artkit.grow(artkit.load("engraving", size=160)).cells)


COARSE = {"r1": 14, "balance": 1.2}


def test_a_pattern_as_a_map():
    coarse = artkit.grow({"size": 160, "seed": 5} | COARSE).cells
    depth = ndimage.distance_transform_edt(np.tile(coarse, (3, 3)))[160:320, 160:320]
    depth -= ndimage.distance_transform_edt(np.tile(~coarse, (3, 3)))[160:320, 160:320]

    def start(**keys):
        return artkit.grow(
            {"size": 160, "seed": 5, "steps": 0, "start": {"pattern": COARSE} | keys}
        )

    assert np.array_equal(start().cells, coarse)
    assert np.array_equal(start(on=0, off=1).cells, ~coarse)
    assert np.array_equal(start(by="rim", width=6).cells, np.abs(depth) <= 3.5)
    cores = start(by="tone", on=0.6, off=0).cells
    assert depth[cores].min() > 0.5 * depth.max() > 3


def test_large_spots_as_a_mask_need_no_tuning():
    pattern = artkit.grow({"size": 256, "r1": 3, "mask": {"pattern": {"r1": 26, "balance": 1.5}}})
    assert (pattern.report.warnings, 0.05 < pattern.cells.mean() < 0.3) == ([], True)
    blank = artkit.grow({"size": 64, "balance": {"pattern": {"density": 0}}})
    assert "balance.pattern: it is blank" in blank.report.warnings[0]


def test_patterns_are_stored_and_nest_to_a_limit(monkeypatch):
    Image.radial_gradient("L").save("glow.png")
    Path("inner.toml").write_text("size = 48\nr1 = 6\nbalance = 'glow.png'")
    Path("middle.toml").write_text("size = 96\nr1 = 4\nmask.pattern = 'inner.toml'")
    floating = {"model": "multiscale", "steps": 12}
    keys = {
        "size": 96,
        "r1": 2,
        "mask": {"pattern": "middle.toml"},
        "balance": {"pattern": floating},
    }
    pattern = artkit.grow(keys)
    pattern.save("nested.png")
    for name in ("glow.png", "inner.toml", "middle.toml"):
        Path(name).unlink()
    changed = artkit.grow(artkit.load("nested.png", balance={"pattern": {"steps": 3}}))
    assert not np.array_equal(changed.cells, pattern.cells)
    monkeypatch.setattr("artkit.models.steering._kept", [])
    monkeypatch.setattr(
        "artkit.models.multiscale.run.MultiscaleRun", None
    )  # As on a machine that differs.
    assert np.array_equal(artkit.grow("nested.png").cells, pattern.cells)

    Path("itself.toml").write_text("mask.pattern = 'itself.toml'")
    deep = {"size": 8}
    for _ in range(3):
        deep = {"size": 8, "mask": {"pattern": deep}}
    assert artkit.load(deep).mask
    for recipe in ("itself.toml", {"mask": {"pattern": deep}}):
        with pytest.raises(artkit.ArtkitError, match="at most 3 deep"):
            artkit.load(recipe)


def test_slices_loop_through_a_volume():
    look = {"motion": "slices", "pixels": 40, "palette": "gray"}
    keys = {"size": [40, 40, 12], "r1": 3, "r2": 5, "density": 0.5, "steps": 8, "look": look}
    pattern = artkit.grow(keys)
    pattern.save("slices.gif")
    frames = [
        np.array(each.convert("L")) > 128
        for each in ImageSequence.Iterator(Image.open("slices.gif"))
    ]
    assert np.array_equal(frames, pattern.cells)
    assert artkit.grow(artkit.load(keys, look={"frames": 30})).save("finer.gif").frames == 30
    with pytest.raises(artkit.ArtkitError, match=r"look\.motion: only a volume"):
        artkit.grow(keys | {"size": [40, 40]}).save("flat.gif")


def test_stretch_keeps_the_width_of_stripes():
    def period(stretch):
        cells = artkit.grow({"size": 384, "r1": 5, "stretch": stretch, "steps": 60}).cells
        power = np.abs(np.fft.fft2(cells - cells.mean())) ** 4
        return 1 / np.average(np.hypot(*np.meshgrid(*[np.fft.fftfreq(384)] * 2)), weights=power)

    assert math.isclose(period(2), period(1), rel_tol=0.12)
