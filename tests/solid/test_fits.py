"""A working part goes on working: measured with gauges, on the files."""

import numpy as np
import pytest
import trimesh
from manifold3d import Manifold

import artkit
from artkit import words
from tests.sizes import seeds
from tests.solid.helpers import as_manifold, as_mesh, sound
from tests.solid.parts import PLAY, block, export, patterned, prism, random_part, thread

FINISHES = [
    {"finish": "emboss"},
    {"finish": "emboss", "edges": "crisp", "depth": 1.5},
    {"finish": "engrave"},
    {"finish": "pierce", "thickness": 1.5},
]


def bodies(solid):
    return sorted((each for each in solid.decompose() if each.volume() > 0), key=Manifold.volume)


def least_gap(solid):
    each = bodies(solid)
    return min(a.min_gap(b, 5) for n, a in enumerate(each) for b in each[:n])


@pytest.mark.parametrize("seed", seeds(4, 8))
def test_every_gauge_still_fits_a_random_part(seed, rough_checks):
    part, gauges, lining = random_part(seed)
    report, made = patterned(part, keys=FINISHES[seed % 4], feature=3 + seed % 3, seed=seed)
    assert [(gauge ^ made).volume() for gauge in gauges] == pytest.approx([0, 0], abs=1e-3)
    assert (lining - made).volume() < 0.002 * lining.volume()
    assert len(bodies(made)) == len(bodies(part)) == report.solid.bodies
    assert least_gap(made) == pytest.approx(least_gap(part), abs=PLAY)
    assert abs(made.volume() - part.volume()) > 100
    assert not any("loose" in warning for warning in report.warnings)
    sound("out.stl")


def hinge():
    """A leaf that turns on a pin, 0.4 mm clear of the other."""
    pin = Manifold.cylinder(16, 2, quality=32)
    knuckle = Manifold.cylinder(16, 5, quality=48)
    middle, wide = block((-40, -40, 5), (40, 40, 11)), block((-40, -40, 4.6), (40, 40, 11.4))
    room = Manifold.cylinder(16, 5.4, quality=48)
    fixed = ((knuckle + block((-26, -3, 0), (0, 3, 16))) - (room ^ wide)) + pin
    leaf = (block((0, -3, 0), (26, 3, 16)) - room) + (
        (knuckle + block((0, -3, 0), (9, 3, 16))) ^ middle
    )
    return fixed + (leaf - Manifold.cylinder(16, 2.4, quality=32))


def test_a_hinge_still_turns():
    report, made = patterned(hinge())
    fixed, leaf = sorted(bodies(made), key=lambda each: each.bounding_box()[0])
    assert max((fixed ^ leaf.rotate((0, 0, turn))).volume() for turn in range(-60, 61, 15)) < 0.01
    assert made.volume() > hinge().volume() + 100
    assert "gap" in {fit["kind"] for fit in report.solid.fits}
    assert not any("solid." in warning for warning in report.warnings)


def test_a_slider_still_runs_along_its_rail():
    rail = block((0, 0, 0), (45, 8, 6))
    slider = block((4, -5, 0), (16, 13, 11)) - block((0, -0.4, -1), (45, 8.4, 6.4))
    _, made = patterned(rail + slider)
    rail, slider = sorted(bodies(made), key=lambda each: each.bounding_box()[0])
    assert max((rail ^ slider.translate((by, 0, 0))).volume() for by in range(0, 30, 5)) < 1e-3


def test_a_nut_still_turns_on_a_bolt():
    shank = thread(5, 2, 12).translate((0, 0, 13.9))
    _, made = patterned(shank + block((-10, -10, 0), (10, 10, 8)), feature=3)
    nut = block((-9, -9, 10), (9, 9, 19.5)) - thread(5, 2, 12, -PLAY).translate((0, 0, 13.9))
    assert (made ^ nut).volume() < 1e-3
    assert made.bounding_box()[3] > 10.5


def drilled(width=4):
    return block((0, 0, 0), (26, 22, 12)) - prism("bore", width).translate((9, 11, 0))


def test_the_report_and_the_view_show_what_was_kept():
    report, _ = patterned(drilled())
    [fit] = report.solid.fits
    assert (fit["kind"], fit["width_mm"]) == ("hole", pytest.approx(4, abs=0.03))
    assert fit["at"] == pytest.approx([9, 11, 6], abs=0.2)
    assert report.solid.kept_share == pytest.approx(48 * np.pi / drilled().surface_area(), rel=0.1)
    said = " ".join(words.solid_words(report.solid))
    assert "Kept 1 hole" in said
    assert "from 26 x 22 x 12 mm to 28 x 24 x 13 mm" in said

    def green(**look):
        recipe = artkit.load("skin", solid={"mesh": "part.stl"}, look={"pixels": 200} | look)
        red, green, _ = np.asarray(artkit.grow(recipe).image(), int)[..., :3].T
        return np.count_nonzero(green > red + 40)

    assert green() == 0 < 50 < green(fits=True) < 1000


def test_plain_fits_is_the_widest_and_leaves_the_cells_alone():
    gauge, cells = prism("bore", 13, PLAY).translate((9, 11, 0)), []
    for fits, is_kept in ((12, False), (14, True), (0, False)):
        report, made = patterned(drilled(13), plain={"fits": fits})
        assert ((gauge ^ made).volume() < 1e-3) == is_kept
        assert any("plain.fits=14mm" in note for note in report.solid.notes) == (fits == 12)
        recipe = artkit.load("skin", solid={"mesh": "part.stl"}, plain={"fits": fits})
        cells.append(artkit.grow(recipe).cells)
    assert (cells[0] == cells[1:]).all()


def test_welding_is_warned_of():
    pair = block((0, 0, 0), (15, 15, 15)) + block((15.4, 0, 0), (30, 15, 15))
    report, made = patterned(pair, plain={"fits": 0})
    assert len(bodies(made)) == 1
    assert "welded them into 1" in report.warnings[0]


@pytest.mark.parametrize("keys", [{"keep": "largest"}, {"struts": 1.5}, {"faces": 1500}])
def test_no_remedy_spoils_a_part(keys):
    pair = drilled() + block((26.4, 0, 0), (34, 22, 12))
    _, made = patterned(pair, keys=keys)
    assert least_gap(made) == pytest.approx(0.4, abs=PLAY)
    assert (prism("bore", 4, PLAY).translate((9, 11, 0)) ^ made).volume() < 1e-3


def test_a_strut_stands_outside_only_where_no_fit_needs_the_room():
    """Two spikes hang from a bridge, and one of them is in line with a bore."""
    spike = Manifold.cylinder(7, 0.01, 3, quality=16)
    part = block((0, 0, 0), (9, 16, 30)) + block((0, 0, 22), (46, 16, 30))
    part += spike.translate((22, 8, 15.5)) + spike.translate((41, 8, 15.5))
    bore = Manifold.cylinder(60, 2.5, quality=32).rotate((90, 0, 0)).translate((22, 40, 5))
    part += block((0, 0, 0), (28, 2, 9)) - bore
    report, made = patterned(part, keys={"struts": 1.4, "finish": "engrave"})
    assert (bore ^ made).volume() < 1e-3
    assert (block((38, 5, 0), (44, 11, 10)) ^ made).volume() > 10
    assert [round(x) for x, *_ in report.solid.faults["islands"] if x > 15] == [22]


def test_a_volume_fills_each_of_several_bodies_and_leaves_them_apart(rough_checks):
    pair = block((50, 0, 0), (70, 20, 20)) + block((70.5, 0, 0), (90, 20, 20))
    keys = {"mesh": export(pair, "pair.stl"), "struts": 1.5, "keep": "largest", "feature": 3}
    recipe = {"size": [24] * 3, "r1": 3, "r2": 5, "density": 0.5, "steps": 10, "solid": keys}
    report = artkit.grow(recipe).save("out.stl")
    made = as_manifold("out.stl")
    assert (len(bodies(made)), (made - pair).volume()) == (2, pytest.approx(0, abs=0.01))
    assert not any("loose" in warning for warning in report.warnings)


def test_an_inlay_keeps_out_of_a_bore():
    keys = {"mesh": export(drilled(), "part.stl"), "finish": "inlay", "slicer": "cura"}
    artkit.grow(artkit.load("skin", solid=keys)).save("out.3mf")
    inlay = min(trimesh.load("out.3mf").geometry.values(), key=lambda part: part.volume)
    assert np.hypot(*(inlay.vertices[:, :2] - (9, 11)).T).min() > 2.3
    assert inlay.volume > 300


def test_a_figure_has_no_fits():
    """Its folds face each other, as a hole's walls do."""
    random = np.random.default_rng(1)
    figure = Manifold.sphere(13, 64)
    for way in random.normal(size=(14, 3)):
        lump = Manifold.sphere(random.uniform(4, 7), 48).scale(tuple(random.uniform(0.7, 1.3, 3)))
        figure += lump.translate(tuple(13 * way / np.linalg.norm(way)))
    mesh = as_mesh(figure.refine_to_length(1))
    smooth = trimesh.smoothing.filter_taubin(
        trimesh.Trimesh(mesh.vertices, mesh.faces), iterations=20
    )
    smooth.export("figure.stl")
    keys = {"mesh": "figure.stl", "finish": "paint"}
    assert artkit.grow(artkit.load("skin", solid=keys)).save("out.ply").solid.kept_share < 0.01


@pytest.mark.parametrize(
    "opening",
    [block((13, -1, 5), (19, 5, 30)), block((6, -1, 6), (24, 5, 14))],
    ids=["slot", "port"],
)
def test_the_inside_of_an_opened_box_stays_plain(opening):
    hollow = block((2, 2, 2), (30, 28, 30))
    report, made = patterned(
        block((0, 0, 0), (32, 30, 20)) - hollow - opening, plain={"inside": True}
    )
    assert (made ^ block((2 + PLAY,) * 3, (30 - PLAY, 28 - PLAY, 19))).volume() < 1e-3
    assert made.bounding_box()[4] > 30.8
    assert not any("inside" in warning for warning in report.warnings)


def test_an_object_with_no_inside_is_warned_of():
    report, _ = patterned(block((0, 0, 0), (16, 16, 16)), plain={"inside": True})
    assert "found no inside" in report.warnings[0]


def test_a_post_still_goes_into_the_eye_beside_it():
    post = Manifold.cylinder(12, 5, quality=48) - Manifold.cylinder(12, 2, quality=24)
    arm = block((20, -9, 0), (38, 9, 4)) - Manifold.cylinder(4, 5.15, quality=48).translate(
        (29, 0, 0)
    )
    report, made = patterned(block((-12, -12, 0), (12, 12, 3)) + post + arm)
    sleeve = Manifold.cylinder(7, 8, quality=48) - Manifold.cylinder(7, 5 + PLAY, quality=48)
    assert (made ^ sleeve.translate((0, 0, 4.5))).volume() < 1e-3
    assert "peg" in {fit["kind"] for fit in report.solid.fits}


def test_a_cover_with_two_walls_missing_has_a_plain_inside():
    cover = (
        block((0, 0, 0), (60, 24, 24))
        - block((2, 2, 2), (58, 30, 30))
        - block((30, 2, 9), (70, 30, 30))
    )
    _, made = patterned(cover, plain={"inside": True})
    assert (made ^ block((2.05, 2.05, 2.05), (52, 20, 20))).volume() < 0.05
    assert made.volume() > cover.volume() + 300
