"""Faces that touch or pass each other: teeth, seats and clips, tried by moving the parts."""

import numpy as np
import pytest
from manifold3d import CrossSection, Manifold

from tests.solid.parts import block, box_and_lid, gear, patterned


def left_and_right(solid):
    return sorted(solid.decompose(), key=lambda each: each.bounding_box()[0])


def kinds(report):
    return [fit["kind"] for fit in report.solid.fits]


@pytest.mark.parametrize("apart", [0, 30])
def test_gears_turn_whether_they_lie_in_mesh_or_apart(apart):
    wheel, pinion = gear(20), gear(13)
    report, made = patterned(wheel + pinion.translate((33 + apart, 0, 0)), feature=3)
    assert kinds(report).count("teeth") == 2

    def clash(one, other):
        return max(
            (
                one.rotate((0, 0, n * 13)) ^ other.rotate((0, 0, -n * 20)).translate((33, 0, 0))
            ).volume()
            for n in np.arange(0, 28, 1.1)
        )

    one, other = left_and_right(made)
    assert clash(one, other.translate((-33 - apart, 0, 0))) < clash(wheel, pinion) + 0.01
    assert made.bounding_box()[5] > 8.5


def rack():
    teeth = [block((x, 0, 0), (x + 2, 15, 8)) for x in range(0, 41, 5)]
    return sum(teeth, block((0, 0, 0), (42, 12, 8)))


@pytest.mark.parametrize("part", [gear(17, 1.5, 10, twist=20), rack()], ids=["helical", "rack"])
def test_teeth_that_come_alone_are_kept(part):
    report, made = patterned(part, feature=3)
    top = part.bounding_box()[5]
    beside = block((-40, -40, 0), (50, 40, top))
    if part.bounding_box()[0] == 0:
        beside = block((0, 12, 0), (42, 20, top))
    assert "teeth" in kinds(report)
    assert ((made - part) ^ beside).volume() < 0.01 < (made - part).volume()


@pytest.mark.parametrize(
    "section", [CrossSection.square((40, 30), True), CrossSection.circle(18, 48)]
)
def test_a_stepped_lid_sits_as_before_and_the_outside_is_patterned(section):
    box, lid = box_and_lid(section)
    report, made = patterned(box + lid.translate((50, 0, 0)))
    made_box, made_lid = left_and_right(made)
    closed = made_lid.translate((-50, 0, 0)).rotate((180, 0, 0)).translate((0, 0, 23))
    assert max((made_box ^ closed.translate((0, 0, up))).volume() for up in (0, 1, 3)) < 0.01
    facing_the_lid = block((15, -15, 0), (25, 15, 10)) - section.extrude(20)
    assert (made_box ^ facing_the_lid).volume() > 20
    assert kinds(report) == ["seat", "seat"]
    assert not report.solid.notes


def test_a_lid_that_comes_alone_is_named_and_engraving_adds_nothing():
    lid = box_and_lid(CrossSection.circle(18, 24))[1]
    assert "solid.finish=engrave" in " ".join(patterned(lid)[0].solid.notes)
    report, made = patterned(lid, finish="engrave")
    assert (made - lid).volume() < 0.01 < 50 < (lid - made).volume()
    assert not report.solid.notes


def test_a_clip_keeps_its_barb_and_its_arm():
    outline = [(0, 0), (2, 0), (2, 14), (3.5, 14), (1.2, 19), (0, 19)]
    clip = CrossSection([outline]).extrude(8).rotate((90, 0, 0)).translate((12, 19, 3))
    report, made = patterned(block((0, 0, 0), (30, 30, 4)) + clip, feature=3)
    above = block((0, 0, 5.5), (30, 30, 30))
    assert "clip" in kinds(report)
    assert ((made - clip) ^ above).volume() + ((clip - made) ^ above).volume() < 0.01


def test_a_pocket_that_is_too_wide_is_named_with_the_value_that_keeps_it():
    pocket = block((8, 8, 4), (20.7, 20.7, 13))
    part = block((0, 0, 0), (29, 29, 12)) - pocket
    [note] = patterned(part)[0].solid.notes
    assert "12.7 mm" in note
    assert "plain.fits=13mm" in note
    assert (patterned(part, plain={"fits": 13})[1] ^ pocket).volume() < 0.01


def test_a_warning_says_whether_the_plain_part_had_the_fault():
    part = block((0, 0, 0), (20, 20, 15)) + block((0, 0, 12), (45, 20, 15))
    [warning] = (each for each in patterned(part)[0].warnings if "support" in each)
    assert "The plain part already had this" in warning


@pytest.mark.parametrize(
    ("part", "words"),
    [
        (
            Manifold.cylinder(9, 24, quality=48)
            - Manifold.cylinder(9, 18, quality=48).translate((0, 0, 2)),
            "up to 35.9 mm",
        ),
        (
            Manifold.cylinder(14, 21, quality=48) - Manifold.cylinder(14, 17, quality=48),
            "up to 33.9 mm",
        ),
        (block((-12, -12, 0), (12, 12, 3)) + Manifold.cylinder(12, 2.6, quality=32), "round pin"),
        (
            block((0, 0, 0), (20, 20, 13))
            - block((4, -1, 3), (16.5, 21, 10))
            + block((40, 0, 0), (48, 30, 6.5)),
            "suits a slot",
        ),
    ],
    ids=["bearing", "bore", "pin", "slider"],
)
def test_what_looks_functional_and_is_covered_is_named(part, words):
    assert words in " ".join(patterned(part)[0].solid.notes)


@pytest.mark.parametrize("floor", [-1, 3], ids=["through", "blind"])
def test_a_row_of_holes_is_not_a_rack(floor):
    part = block((0, 0, 0), (42, 9, 10))
    for x in (6, 16, 26, 36):
        part -= Manifold.cylinder(12, 2.6, quality=32).translate((x, 4.5, floor))
    assert kinds(patterned(part)[0]) == ["hole"] * 4


def test_a_flush_lid_with_room_for_a_gasket_is_kept():
    box = block((0, 0, 0), (84, 78, 5)) - block((4, 4, 2), (80, 74, 6))
    report, _ = patterned(box + block((95, 0, 0), (169, 68, 3)), feature=8)
    assert kinds(report).count("seat") == 2
