from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from scipy import ndimage

import artkit
from artkit.models.steering import fields_of


def laid(value, size=(200, 100)):
    recipe = artkit.load({"threshold": value, "size": size})
    return np.broadcast_to(fields_of(recipe).values("threshold"), recipe.shape)


@pytest.mark.parametrize("size", [(300, 300), (601, 601)])
@pytest.mark.parametrize(
    ("region", "share"),
    [
        ({"shape": "rectangle", "size": [0.5, 0.2], "center": [0.9, 0]}, 0.1),
        ({"shape": "rectangle", "size": [0.5, 0.2], "center": [1, 0], "seamless": False}, 0.025),
        ({"shape": "disc", "radius": 0.3, "center": [0, 0.9]}, np.pi * 0.09),
        ({"shape": "ring", "radius": 0.4, "inner": 0.2}, np.pi * 0.12),
        ({"shape": "band", "direction": [3, 1], "width": 0.3}, 0.3),
        ({"shape": "checker", "count": "4x6"}, 0.5),
        ({"shape": "polygon", "points": [[0.8, -0.2], [1.4, -0.2], [0.8, 0.3]]}, 0.15),
    ],
)
def test_regions_have_their_area_at_any_size(region, share, size):
    assert laid([region | {"value": 1}], size).mean() == pytest.approx(share, abs=0.004)


def test_regions_wrap_and_later_ones_win():
    disc = {"shape": "disc", "radius": 0.3, "value": 1}
    assert np.array_equal(
        laid([disc | {"center": [0, 0]}]), np.roll(laid([disc]), (50, 100), (0, 1))
    )
    values = laid({"background": 5, "regions": [disc, disc | {"radius": 0.1, "value": 2}]})
    assert values[50, [0, 75, 100]].tolist() == [5, 1, 2]


def test_regions_in_a_volume():
    disc = {"shape": "disc", "radius": 0.4, "value": 1}
    assert laid([disc], (50, 50, 50)).mean() == pytest.approx(np.pi * 0.16, abs=0.01)
    ball = laid([disc | {"center": [0, 0, 0]}], (50, 50, 50))
    assert ball.mean() == pytest.approx(4 / 3 * np.pi * 0.064, abs=0.01)


@pytest.mark.parametrize(
    "keys",
    [
        {"gradient": "linear"},
        {"gradient": "linear", "direction": "diagonal"},
        {"gradient": "wave", "direction": [2, -1]},
        {"gradient": "radial", "center": [0.1, 0.2], "repeats": 2},
    ],
)
def test_gradients_span_their_range_without_a_seam(keys):
    values = laid(keys | {"from": 0, "to": 1})
    assert (values.min(), values.max()) == pytest.approx((0, 1), abs=0.04)
    assert max(abs(values - np.roll(values, 1, axis)).max() for axis in (0, 1)) < 0.045


def test_a_gradient_may_have_a_seam_if_asked():
    values = laid({"gradient": "linear", "from": 0, "to": 100, "direction": "y", "seamless": False})
    assert values[:, 7] == pytest.approx(np.arange(100) + 0.5)


def test_a_density_map():
    density = [{"shape": "band", "value": 0.9}]
    cells = artkit.grow({"size": 200, "density": density, "steps": 0}).cells
    assert (cells[:, 50:150].mean(), cells[:, :50].mean()) == pytest.approx((0.9, 0.15), abs=0.015)


def test_an_array_of_another_size_is_resampled():
    ramp = np.add.outer(np.arange(10) * 100 + 50, np.arange(20) * 10 + 5)
    expected = np.add.outer(np.arange(100) * 10 + 5, np.arange(200) + 0.5)
    assert laid(ramp)[5:-5, 5:-5] == pytest.approx(expected[5:-5, 5:-5])
    assert laid(expected, (20, 10)) == pytest.approx(ramp)
    corners = artkit.grow({"start": np.eye(2), "size": 8, "steps": 0}).cells
    assert np.array_equal(corners, np.kron(np.eye(2), np.ones((4, 4))))
    angles = fields_of(artkit.load({"angle": np.array([[5, 175]]), "size": 8})).values("angle")
    assert np.unique(angles).tolist() == [5, 175]


def test_outside_a_shells_regions_is_the_keys_own_default():
    keys = {"model": "shell", "size": 48, "steps": 3000}
    banded = artkit.grow(keys | {"mu": [{"shape": "band", "width": 0.2, "value": 0.01}]})
    assert np.array_equal(banded.cells, artkit.grow(keys).cells)


def test_from_and_to_stand_for_black_and_white():
    recipe = artkit.load({"balance": {"image": "sample-cat.png", "from": 0.7, "to": 1.3}})
    assert (recipe.balance.black, recipe.balance.white) == (0.7, 1.3)


def test_an_array_with_nan_is_refused():
    with pytest.raises(artkit.ArtkitError, match="NaN"):
        artkit.load({"w2": np.full((2, 3), np.nan)})


@pytest.mark.parametrize(("preset", "key"), [("portrait", "threshold"), ("cat", "balance")])
def test_a_portrait_reads_at_a_distance(preset, key):
    recipe = artkit.load(preset, size=700)
    tones = fields_of(recipe).values(key)
    far = [ndimage.gaussian_filter(a, 8).ravel() for a in (tones, 1.0 - artkit.grow(recipe).cells)]
    assert np.corrcoef(*far)[0, 1] > 0.85


@pytest.mark.parametrize("kind", ["png", "tif", "svg", "dxf", "gif", "webp", "3mf", "obj", "ply"])
def test_an_output_is_remade_without_its_source_files(kind):
    Path("a").mkdir(), Path("b").mkdir()
    Image.radial_gradient("L").resize((301, 200)).save("a/map.png")
    Image.linear_gradient("L").resize((20, 20)).save("b/map.png")
    np.save("a/start.npy", np.random.default_rng(0).random((30, 40)) < 0.3)
    keys = {
        "r1": 2,
        "start": "a/start.npy",
        "balance": {"image": "a/map.png", "levels": "auto", "black": 0.9, "white": 1.3},
        "threshold": {"image": "b/map.png", "black": -1, "white": 1},
        "look": {"pixels": 40, "frames": 2},
    }
    pattern = artkit.grow(keys)
    pattern.save(f"made.{kind}")
    for source in Path().glob("[ab]/*"):
        source.unlink()
    assert 0.2 < pattern.cells.mean() < 0.8
    assert np.array_equal(artkit.grow(f"made.{kind}").cells, pattern.cells)


def test_a_large_map_does_not_stop_pillow_opening_the_png():
    w2 = np.random.default_rng(0).uniform(-0.4, -0.2, (700, 700))
    artkit.grow({"w2": w2, "steps": 1}).save("made.png")
    with Image.open("made.png") as image:
        assert "r1 = 6" in image.text["artkit-recipe"]
    assert np.array_equal(artkit.load("made.png").w2.array.data, w2)
