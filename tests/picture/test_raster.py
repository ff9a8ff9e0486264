import struct
import zlib
from pathlib import Path

import numpy as np
import pytest
import tifffile
from PIL import Image
from scipy import ndimage
from skimage.measure import find_contours

import artkit
from artkit.picture import raster
from artkit.recipe.schema.palettes import PALETTES
from tests.picture.helpers import MAZE, assert_same, disc, grown, picture, pixels, still

STYLES = ["flat", "outline", "ramp", "bands", "relief", "height", "normal"]


@pytest.mark.parametrize("look", [{"pixels": 60}, {"pixels": 180, "edges": "crisp"}])
def test_crisp_pixels_are_the_cells(look):
    zoom = look["pixels"] // 60
    expected = np.kron(grown().cells, np.ones((zoom, zoom), bool))
    assert_same(picture(palette="mono", mode="L", **look), np.where(expected, 0, 255))


def test_the_default_is_a_whole_number_of_pixels_a_cell_and_agrees_with_them():
    gray = picture(palette="mono", mode="L")
    assert gray.shape == (44 * 18, 60 * 18)
    cells = grown().cells
    inner = ndimage.minimum_filter(cells, 3, mode="wrap") == ndimage.maximum_filter(
        cells, 3, mode="wrap"
    )
    assert np.array_equal((gray[9::18, 9::18] < 128)[inner], cells[inner])


def test_no_staircase_at_16_times():
    gray = picture(still(disc(64, 22.3)), "L", palette="mono", pixels=1024)
    [edge] = find_contours(gray, 127.5)
    radii = np.hypot(*(edge - 511.5).T) / 16
    assert abs(radii - 22.3).max() < 0.5  # The cells say no more than this.
    slopes = np.diff(radii[::8]) / np.hypot(*np.diff(edge[::8], axis=0).T) * 16
    assert np.degrees(abs(slopes).max()) < 6  # Steps would cross the circle at 45 and more.
    assert len(np.unique(gray)) > 100
    assert ((gray > 0) & (gray < 255)).sum() < 1.5 * 2 * np.pi * 22.3 * 16


@pytest.mark.parametrize("style", STYLES)
def test_every_style_is_seamless(style):
    """A pattern moved across its seams gives the same picture, moved."""
    cells = grown().cells
    look = {"style": style, "pixels": 240, "outline": 0.7, "bits": 8}
    moved = picture(still(np.roll(cells, (20, 31), (0, 1))), **look)
    assert_same(moved, np.roll(picture(still(cells), **look), (80, 124), (0, 1)), tolerance=1)


@pytest.mark.parametrize("width", [37, 60, 150])
def test_repeats(width):
    tile = picture(pixels=width, style="ramp")
    assert_same(picture(pixels=width, style="ramp", repeat="3x2"), np.tile(tile, (2, 3, 1)))
    mirrored = picture(pixels=width, style="ramp", repeat=[2, 2], mirror=True)
    assert_same(mirrored, np.pad(tile, ((0, len(tile)), (0, width), (0, 0)), "symmetric"), 1)


def test_strips_do_not_show(monkeypatch):
    whole = picture(pixels=200, style="relief")
    monkeypatch.setattr(raster, "_STRIP", 1)
    assert_same(picture(pixels=200, style="relief"), whole)


@pytest.mark.parametrize("name", ["a.png", "a.TIF"])
@pytest.mark.parametrize(
    ("look", "mode"),
    [({}, "RGB"), ({"bits": 1}, "1"), ({"clear": True}, "RGBA"), ({"style": "height"}, "I;16")],
)
def test_formats_carry_size_resolution_and_recipe(name, look, mode):
    pattern = grown(width="2in", dpi=150.5, **look)
    pattern.save(name, "other.png")
    with Image.open(name) as image:
        assert (image.mode, image.size) == (mode, (301, 221))
        assert image.info["dpi"] == pytest.approx((150.5, 150.5), abs=0.02)
        assert np.array_equal(image, Image.open("other.png"))
    assert artkit.load(name) == pattern.recipe


def test_one_bit_is_undithered_and_dark_where_the_ink_is():
    assert np.array_equal(
        picture(bits=1, pixels=60, palette="leopard", mode="L") == 0, grown().cells
    )


def test_a_clear_background_leaves_no_fringe():
    rgba = picture(clear=True, colors="red,blue", pixels=300, mode="RGBA")
    assert (rgba[rgba[..., 3] > 0, :3] == (0, 0, 255)).all()
    assert rgba[..., 3].mean() / 255 == pytest.approx(grown().cells.mean(), abs=0.01)


def test_height_and_normal_maps_have_16_bits_and_agree():
    for style in ("height", "normal"):
        grown(still(disc(64, 20)), style=style, pixels=256).save(f"{style}.tif", f"{style}.png")
    height, normals = tifffile.imread("height.tif"), tifffile.imread("normal.tif") / 32767.5 - 1
    assert len(np.unique(height)) > 3000
    assert height[128, 128] > 65000
    assert np.linalg.norm(normals, axis=2) == pytest.approx(1, abs=1e-3)
    down, right = np.gradient(height.astype(float))
    assert np.corrcoef(-right.ravel(), (normals[..., 0] / normals[..., 2]).ravel())[0, 1] > 0.999
    assert np.corrcoef(down.ravel(), (normals[..., 1] / normals[..., 2]).ravel())[0, 1] > 0.999
    assert_same(pixels("normal.png"), tifffile.imread("normal.tif") >> 8)


def test_bands_outlines_and_light():
    base = still(disc(64, 20))
    assert len(np.unique(picture(base, "L", style="bands", bands=7, edges="crisp"))) == 7
    ring = 1 - picture(base, "L", style="outline", outline=2, palette="mono", pixels=256) / 255
    assert ring.sum() / 16 == pytest.approx(2 * np.pi * 20 * 2, rel=0.04)
    lit = picture(base, "L", style="relief", colors="gray,gray", light=180, pixels=64 * 2)
    assert lit[64, 30] > lit[64, 98] + 30


@pytest.mark.parametrize("look", [{}, {"motion": "morph"}], ids=["still", "loop"])
def test_solid_letters_leave_the_pattern_its_whole_ramp(look):
    look |= {"style": "ramp", "palette": "gray", "pixels": 128}
    keys = {"size": 160, "r1": 4, "balance": 1.2, "density": 0.03, "look": look}
    word = {"text": "H", "fill": 0.5}
    plain, lettered = (
        np.quantile(np.array(artkit.grow(keys | more).image().convert("L"))[:, :24], (0.05, 0.95))
        for more in ({}, {"threshold": word})
    )
    assert np.ptp(lettered) > 0.85 * np.ptp(plain)


def test_a_loops_ramp_holds_still_while_a_word_comes_and_goes():
    keys = {"size": 128, "r1": 2, "threshold": {"cycle": [{"text": "H", "fill": 0.6}, 0]}}
    look = {"style": "ramp", "palette": "gray", "pixels": 128, "frames": 8}
    artkit.grow(keys | {"look": look}).save("frame-##.png")
    contrasts = [pixels(f"frame-{n:02}.png", "L")[:, :16].std() for n in range(1, 9)]
    assert min(contrasts) > 0.8 * max(contrasts)


@pytest.mark.parametrize("name", PALETTES)
def test_palettes_have_contrast_at_their_ends(name):
    ends = np.unique(picture(palette=name, pixels=60).reshape(-1, 3), axis=0)
    assert len(ends) == 2
    assert np.abs(ends[0] - ends[1]).sum() > 90


@pytest.mark.parametrize(
    ("blend", "mixed"),
    [
        ("normal", lambda a, b: b),
        ("multiply", lambda a, b: a * b / 255),
        ("screen", lambda a, b: a + b - a * b / 255),
        ("darken", np.minimum),
        ("lighten", np.maximum),
        ("difference", lambda a, b: abs(a - b)),
        ("xor", lambda a, b: np.array([250 + 20, 200 + 60, 150 + 100]) - a),
    ],
)
def test_layers(blend, mixed):
    look = {"colors": "rgb(250,200,150),rgb(20,60,100)", "pixels": 60}
    layer = {"blend": blend, "opacity": 0.6, "look": {"colors": "rgb(200,40,90)"}}
    under, on_top = picture(**look), grown(MAZE | {"seed": 1}).cells[..., None]
    expected = under + 0.6 * on_top * (mixed(under, np.array([200, 40, 90])) - under)
    layered = picture(MAZE | {"layers": [layer]}, **look)
    assert_same(layered, expected, tolerance=0.51)
    artkit.grow("picture.png").save("again.png")
    assert_same(pixels("again.png"), layered)


def test_a_layer_from_a_preset_is_spelled_out():
    recipe = artkit.load(MAZE, layers=[{"recipe": "zebra", "size": 64, "blend": "xor"}])
    assert recipe.layers[0].keys["r2"] == (30, 18)
    artkit.grow(recipe).save("layers.png")
    assert artkit.load("layers.png").layers[0].keys["size"] == (64, 64)


def test_a_picture_too_large_for_pillow_still_gives_its_recipe():
    pattern = grown(MAZE | {"size": [64, 64]}, pixels=64, repeat=[216, 216], bits=1)
    pattern.save("wall.png")
    with pytest.raises(Image.DecompressionBombError):
        Image.open("wall.png")
    assert artkit.load("wall.png") == pattern.recipe


@pytest.mark.parametrize(
    ("look", "words"),
    [
        ({"colors": ["white", "nevy"]}, "look.colors.*Accepted.*Did you mean 'navy'"),
        ({"width": "3 yards"}, "look.width.*mm, cm, m or in"),
        ({"width": "100m"}, "Accepted: up to 65,536"),
        ({"pixels": 10**6}, "look.pixels.*65,536"),
        ({"bits": 4}, "Accepted: 1, 8, 16"),
        ({"style": "scales"}, "multiscale"),
    ],
)
def test_bad_looks_list_what_is_accepted(look, words):
    with pytest.raises(artkit.ArtkitError, match=words):
        picture(**look)


def test_a_png_is_one_sound_stream_and_the_same_on_any_number_of_threads(monkeypatch):
    files = []
    for count in "13":
        monkeypatch.setenv("ARTKIT_THREADS", count)
        drawn = picture(style="relief", pixels=1200)
        files.append(Path("picture.png").read_bytes())
    assert files[0] == files[1]
    at, stream = 8, b""
    while at < len(files[0]):
        length, kind = struct.unpack_from(">I4s", files[0], at)
        stream += files[0][at + 8 : at + 8 + length] * (kind == b"IDAT")
        at += length + 12
    # Unlike Pillow, zlib checks the stream's end and its checksum.
    lines = np.frombuffer(zlib.decompress(stream), np.uint8).reshape(len(drawn), -1)
    assert np.array_equal(lines[:, 1:].cumsum(axis=0, dtype=np.uint8).reshape(drawn.shape), drawn)


@pytest.mark.parametrize("edges", ["smooth", "crisp"])
def test_level_ground_beside_a_relief_is_as_if_it_had_been_drawn(edges, monkeypatch):
    look = {"pixels": 700, "repeat": [2, 1], "edges": edges}
    pattern = artkit.grow(artkit.load("living-coral", size=160, steps=150, look=look))
    pattern.save("trimmed.png")
    monkeypatch.setattr("artkit.picture.styles.Brush.trim", lambda brush: (0, 0))
    pattern.save("whole.png")
    trimmed, whole = (np.asarray(Image.open(f"{name}.png"), int) for name in ("trimmed", "whole"))
    assert (np.abs(trimmed - whole).max(), whole.std() > 10) == (0, True)
