"""Where a relief must give way: on thin walls, and under overhangs."""

import re
from itertools import pairwise

import numpy as np
import pytest
import shapely
from manifold3d import CrossSection, Manifold

import artkit
from artkit.geometry.nearness import Nearness
from tests.solid.helpers import as_mesh, sections
from tests.solid.parts import block, patterned


def cup(wall):
    outside = Manifold.cylinder(22, 13, quality=180)
    return outside - Manifold.cylinder(22, 13 - wall, quality=180).translate((0, 0, 2))


def test_a_thin_wall_gives_its_patterned_side_all_that_it_can_spare():
    box = block((0, 0, 0), (30, 30, 20)) - block((1.1, 1.1, 1.1), (28.9, 28.9, 21))
    report, made = patterned(box, finish="engrave", plain={"inside": True})
    x, y, z = as_mesh(made).vertices.T
    assert y[(y < 1) & (x > 3) & (x < 27) & (z > 3)].max() == pytest.approx(0.29, abs=0.02)
    assert report.solid.thin_share < 0.005
    assert re.search(r"\d+% of the engraving is shallow, about 0.28 mm", report.solid.notes[0])


@pytest.mark.parametrize(("edges", "feature"), [("rounded", 4), ("crisp", 3), ("rounded", 6)])
def test_an_engraved_cup_has_a_whole_rim_and_a_clean_wall(edges, feature):
    plain = cup(1.3)
    _, made = patterned(plain, finish="engrave", keys={"edges": edges}, feature=feature)
    assert made.genus() == 0
    assert made.slice(21.9).area() == pytest.approx(plain.slice(21.9).area(), rel=1e-3)
    turns, heights = np.meshgrid(np.arange(0, 6.28, 0.2 / 13), np.arange(3, 21, 0.2))
    ways = np.column_stack([np.cos(turns.ravel()), np.sin(turns.ravel()), 0 * turns.ravel()])
    starts = 14 * ways + heights.reshape(-1, 1) * (0, 0, 1)
    depths = Nearness(as_mesh(made)).first_hits(starts, -ways)[0].reshape(turns.shape) - 1
    assert 0.4 < depths.max() < 0.51
    # A scab is a step in a groove's floor, which a rounded profile does not have.
    bends = max(np.abs(np.diff(depths, 2, axis)).max() for axis in (0, 1))
    assert bends < (0.13 if edges == "rounded" else 0.4)


@pytest.mark.parametrize("wall", [0.9, 1.3, 4.2])
def test_each_fix_that_pierce_offers_works(wall, rough_checks):
    with pytest.raises(artkit.ArtkitError, match="nowhere thick enough") as refusal:
        patterned(cup(wall), finish="pierce", plain={"below": 5})
    fixes = re.findall(r"solid\.(\w+)=([\w.]*\w)", str(refusal.value))
    assert (("finish", "engrave") in fixes) == (wall > 1)
    assert (("thickness", "1mm") in fixes) == (wall > 4)
    for key, value in fixes:
        _, made = patterned(cup(wall), finish="pierce", keys={key: value}, plain={"below": 5})
        assert abs(made.volume() - cup(wall).volume()) > 50


def islands(path):
    """By the areas of neighboring layers."""
    layers = sections(path, 0.2)
    pairs = pairwise(layers)
    return sum(
        not piece.intersects(under) for under, over in pairs for piece in shapely.get_parts(over)
    )


ARCHES = {
    "flat": block((6, -1, -1), (28, 15, 15)),
    "round": Manifold.cylinder(30, 13, quality=96, center=True)
    .rotate((90, 0, 0))
    .translate((17, 7, 2)),
}


@pytest.mark.parametrize("finish", ["emboss", "engrave"])
@pytest.mark.parametrize("arch", ARCHES)
def test_a_ceiling_gets_no_islands(arch, finish):
    bridge = block((0, 0, 0), (34, 14, 20)) - ARCHES[arch]
    report, _ = patterned(bridge, finish=finish, feature=3)
    assert (islands("out.stl"), report.solid.islands, report.solid.fits) == (0, 0, [])


def test_in_powder_a_ceiling_keeps_its_pattern():
    patterned(
        block((0, 0, 0), (34, 14, 20)) - ARCHES["flat"], keys={"process": "powder"}, feature=3
    )
    assert islands("out.stl") > 0


def test_a_knurled_wall_is_engraved_like_any_other():
    turns = np.arange(160) * np.pi / 80
    teeth = (14.5 + 0.6 * (np.arange(160) % 2))[:, None] * np.column_stack(
        [np.cos(turns), np.sin(turns)]
    )
    cap = CrossSection([teeth]).extrude(16) - Manifold.cylinder(16, 12.6, quality=64).translate(
        (0, 0, 2)
    )
    report, made = patterned(cap, finish="engrave", plain={"inside": True})
    assert cap.volume() - made.volume() > 120
    assert not any("Little" in warning for warning in report.warnings)


def test_a_piercing_that_hardly_shows_gets_a_warning():
    plate = block((0, 0, 0), (60, 50, 2)) + block((20, 20, 0), (32, 32, 12))
    report, _ = patterned(plate, finish="pierce")
    assert any(warning.startswith("Little of the pattern shows") for warning in report.warnings)
