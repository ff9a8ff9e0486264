"""Photographs and logos, as they come out on paper and under a laser."""

import subprocess
from pathlib import Path

import numpy as np
import pytest
import shapely
from PIL import Image

import artkit
from artkit import words
from artkit.recipe.schema.palettes import PALETTES
from tests.picture.helpers import grown, pixels
from tests.picture.test_curves import changes_of_bend, svg_rings
from tests.picture.test_machines import cuts

RAMP = np.linspace(10, 245, 160)[:, None] + np.zeros(160)


def engraved(gray, tone=None, **look):
    Image.fromarray(np.clip(gray, 0, 255).astype(np.uint8)).save("photo.png")
    tone = {"image": "photo.png"} | (tone or {})
    return artkit.grow(artkit.load("engraving", tone=tone, size=max(gray.shape), look=look))


def ink(pattern):
    return 1 - np.asarray(pattern.image().convert("L")) / 255


def test_grain_gives_no_teeth_and_no_specks():
    found = []
    for grain in (0, 25):
        engraved(RAMP + grain * np.random.default_rng(0).normal(size=RAMP.shape), width=160).save(
            "a.svg"
        )
        rings = svg_rings("a.svg")[0]
        found.append((changes_of_bend(rings, 160), len(rings)))
    assert found[1][0] < 1.15 * found[0][0]
    assert found[1][1] < 1.3 * found[0][1]


@pytest.mark.parametrize("palette", PALETTES)
def test_every_palette_gives_a_positive(palette):
    engraved(RAMP, pixels=320).save("first.png")
    for pattern in (
        engraved(RAMP, palette=palette, pixels=320),
        artkit.grow(artkit.load("first.png", look={"palette": palette})),
    ):
        dark = ink(pattern)
        assert dark[:80].mean() > dark[-80:].mean()
        assert pattern.report.warnings == []


def test_own_colors_that_give_a_negative_get_a_warning_that_works():
    [warning] = engraved(RAMP, colors=["black", "gold"]).report.warnings
    assert "look.invert=true" in warning
    mended = engraved(RAMP, colors=["black", "gold"], invert=True)
    assert mended.report.warnings == []
    assert ink(mended)[:80].mean() > ink(mended)[-80:].mean()


def test_a_photograph_does_not_wrap():
    dark = ink(engraved(255.0 * (RAMP > 128), {"white": 0}, palette="mono"))
    assert dark[-60:].max() == 0
    assert dark[0].mean() > 0.7


def test_a_clear_ground_has_no_ink_even_once_stored():
    inside = np.hypot(*(np.indices(RAMP.shape) - 80)) < 50
    engraved(np.dstack([RAMP, 255 * inside]), palette="mono", pixels=320).save("a.png")
    outside = np.hypot(*(np.indices((320, 320)) - 160.5)) > 103
    again = artkit.grow("a.png")
    assert ink(again)[outside].max() == 0
    assert ink(again)[~outside].mean() > 0.3
    Image.fromarray(RAMP.astype(np.uint8)).save("whole.png")
    assert ink(artkit.grow(artkit.load("a.png", tone="whole.png")))[outside].mean() > 0.3


@pytest.mark.parametrize(
    ("pen", "width"), [("concentric", 150), ("hatch", 150), ("concentric", 50)]
)
def test_a_plot_has_the_tones_of_the_picture(pen, width, program):
    steps = np.linspace(0, 255, 5).repeat(60) + np.zeros((120, 1))
    look = {"palette": "mono", "pen": pen, "spacing": 0.5, "width": width, "pixels": 3000}
    engraved(steps, **look).save("a.svg", "a.png")
    assert 'stroke-width="0.5"' in Path("a.svg").read_text()
    subprocess.run(
        [program("rsvg-convert"), "-b", "white", "-w", "3000", "-o", "b.png", "a.svg"], check=True
    )
    drawn, plotted = (
        1 - pixels(name, "L").mean(axis=0).reshape(5, -1)[:, 80:-80].mean(axis=1) / 255
        for name in ("a.png", "b.png")
    )
    assert drawn == pytest.approx(np.linspace(0.88, 0.1, 5), abs=0.04)
    assert plotted == pytest.approx(drawn, abs=0.04)


@pytest.mark.parametrize("piece", ["rectangle", "disc"])
def test_a_logo_fits_inside_the_border(piece):
    Path("logo.svg").write_text('<svg viewBox="0 0 10 10"><circle cx="5" cy="5" r="5"/></svg>')
    full = {"size": 100, "mask": "logo.svg", "density": 1, "steps": 2, "w2": 0}
    grown(full, cut=True, piece=piece, width=100).save("a.dxf")
    [(_, logo), _] = cuts("a.dxf")
    radii = np.hypot(*(shapely.get_coordinates(logo) - 50).T)
    assert 44 < radii.min() < radii.max() < min(46.5, radii.min() + 0.8)


def test_an_island_on_a_thread_gets_a_bridge():
    y, x = np.indices((160, 160)) - 79.5
    ring = (np.hypot(x, y) < 60) & (np.hypot(x, y) > 35) & ~((abs(y) < 1) & (x > 0))
    report = grown({"start": ring, "steps": 0}, cut=True, width=16, bridges=1.5).save("a.dxf")
    *openings, sheet = (shapely.Polygon(line) for _, line in cuts("a.dxf"))
    assert sum(each.area for each in openings) > 0.5 * ring.sum() / 100
    pared = sheet.difference(shapely.union_all(openings)).buffer(-0.35)
    assert (pared.geom_type, report.cutting.loose_pieces) == ("Polygon", 0)


def test_a_drawing_gets_one_line_about_cutting():
    cutting = grown().save("a.svg").cutting
    assert words.cutting_words(cutting) == ["This is a drawing. For a laser, set look.cut=true."]
    assert cutting.cutouts > 0


def test_invert_flips_the_normals_with_the_heights():
    plain, flipped = (
        np.asarray(grown(style="normal", invert=each).image(), int) for each in (False, True)
    )
    assert np.abs((plain + flipped)[..., :2] - 255).max() <= 1
    assert np.array_equal(plain[..., 2], flipped[..., 2])


def test_a_webp_keeps_its_recipe_when_it_is_tagged(program):
    (pattern := grown(frames=2, pixels=60)).save("a.webp")
    subprocess.run([program("exiftool"), "-q", "-XMP-dc:Creator=Someone", "a.webp"], check=True)
    assert b"Someone" in Path("a.webp").read_bytes()
    assert artkit.load("a.webp") == pattern.recipe


@pytest.mark.parametrize("look", [{"style": "ramp"}, {"style": "bands"}, {"pixels": 160}])
def test_a_clear_ground_is_even_in_every_style(look):
    inside = np.hypot(*(np.indices(RAMP.shape) - 80)) < 50
    assert np.ptp(ink(engraved(np.dstack([RAMP, 255 * inside]), **look))[:20]) == 0


def test_a_symmetry_that_cuts_up_a_logo_gets_a_warning():
    Path("logo.svg").write_text('<svg viewBox="0 0 10 10"><path d="M1 9h8L6 1z"/></svg>')
    keys = {"size": 40, "r1": 2, "mask": "logo.svg"}
    assert "symmetry=p1" in artkit.grow(keys | {"symmetry": "p4"}).report.warnings[0]
    assert artkit.grow(keys | {"symmetry": "none"}).report.warnings == []
