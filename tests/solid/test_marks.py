"""Marks, measured on the cells and on the files, against the geometry of simple objects."""

import re

import numpy as np
import pytest
import shapely
import trimesh
from PIL import Image
from scipy.spatial import KDTree

import artkit
from artkit import models
from artkit.domains.surface.marks import flooding
from artkit.geometry.nearness import Nearness
from tests.models.test_surface import stripe_width
from tests.solid.helpers import as_manifold, crossing_faces, sound
from tests.solid.test_skin import box, distances_to

PLATE = box(60, 44, 3)
TUBE = trimesh.creation.annulus(15, 16, 30, 96).apply_translation((100, 50, 15))


def recipe(mesh, *marks, solid=None, **keys):
    mesh.export("object.stl")
    solid = {"mesh": "object.stl"} | (solid or {})
    return artkit.load({"model": "surface", "feature": 3, "solid": solid, "marks": marks} | keys)


def grown(*arguments, **keys):
    growth = models.grow(recipe(*arguments, **keys))
    return growth.cells, growth.surface


def made(*arguments, **keys):
    report = artkit.grow(recipe(*arguments, **keys)).save("made.stl")
    return sound("made.stl"), report


def logo(name="logo.png"):
    """An L, 4 wide and 2 tall, with arms of 1."""
    pixels = np.full((240, 440), 255, np.uint8)
    pixels[20:220, 20:120] = pixels[120:220, 20:420] = 0
    Image.fromarray(pixels).save(name)
    return name


@pytest.mark.parametrize("compiled", [True, False])
def test_a_stroke_covers_what_is_within_its_radius_on_its_own_side(compiled, monkeypatch):
    monkeypatch.setattr("artkit.domains.surface.marks.flooding.can_compile", lambda: compiled)
    path = [[5, 10, 3], [30, 30, 3], [90, 30, 3]]
    _, cells = grown(PLATE, {"path": path, "radius": 4, "plain": True}, steps=0)
    away = shapely.distance(shapely.LineString(path), shapely.points(cells.places[:, :2]))
    top, plain = cells.normals[:, 2] > 0.9, cells.marks.plain
    assert plain[top & (away < 3.9)].all()
    assert not plain[top & (away > 4.1)].any()
    assert not plain[cells.normals[:, 2] < -0.9].any()


@pytest.mark.parametrize("cores", [1, 3])
def test_strokes_flooded_in_batches_are_as_they_are_one_by_one(cores, monkeypatch):
    random = np.random.default_rng(cores)
    marks = [
        {"path": random.uniform((0, 0, 3), (60, 44, 3), (3, 3)).tolist(), "radius": radius}
        | {key: random.uniform(1, 2)}
        for radius in random.uniform(0.5, 6, 12)
        for key in ("balance", "stretch")
    ]
    marks[5:5] = [{"face": [9, 9, 0], "plain": True}, {"path": [9, 9, 90], "plain": True}]
    monkeypatch.setattr(flooding, "threads", lambda: cores)
    monkeypatch.setattr(flooding, "_AHEAD", 11)
    monkeypatch.setattr(flooding, "_SPARE", 4000)
    together = grown(PLATE, *marks, steps=0, feature=6)[1].marks
    monkeypatch.setattr(flooding, "can_compile", lambda: False)
    alone = grown(PLATE, *marks, steps=0, feature=6)[1].marks
    assert 0.3 < alone.touched.mean() < 0.99
    assert np.array_equal(together.touched, alone.touched)
    assert together.balance == pytest.approx(alone.balance, abs=1e-4)
    assert together.stretch == pytest.approx(alone.stretch, abs=1e-4)


def test_a_stroke_goes_round_a_vessel_and_never_through_it():
    """Its chord runs through the hollow, and its radius reaches the far wall."""
    ends = [[100 - 11.3, 50 - 11.3, 15], [100 + 11.3, 50 - 11.3, 15]]
    for radius in (3, 40):
        _, cells = grown(TUBE, {"path": ends, "radius": radius, "plain": True}, steps=0)
        out = cells.places[:, :2] - 16
        inner = (out * cells.normals[:, :2]).sum(axis=1) < -1
        assert not cells.marks.plain[inner].any()
        assert cells.marks.plain[np.linalg.norm(cells.places - (16, 0, 15), axis=1).argmin()]


def test_a_dab_on_a_thin_wall_spares_the_floor_behind_it():
    tray = box(40, 40, 20).difference(box(39.2, 39.2, 30).apply_translation((0.4, 0.4, 5)))
    _, cells = grown(tray, {"path": [20, 0, 5], "radius": 8, "plain": True}, steps=0, feature=4)
    assert cells.marks.plain.any()
    assert not cells.marks.plain[cells.normals[:, 2] > 0.9].any()


def test_strokes_set_the_rule_in_their_place_and_leave_the_rest():
    plate, line = box(120, 70, 1), [[5, 5, 1], [45, 45, 1]]
    marks = (
        {"path": line, "radius": 11, "stretch": 2.5},
        {"path": [62, 18, 1], "radius": 15, "balance": 1.5},
        {"path": [60, 54, 1], "radius": 15, "feature": 1.9},
    )
    (before, _), (on, cells) = grown(plate), grown(plate, *marks)
    top, flat = cells.normals[:, 2] > 0.9, cells.places[:, :2]

    def near(*point):
        return top & (np.linalg.norm(flat - point, axis=1) < 11)

    assert on[near(62, 18)].mean() < 0.33 < 0.42 < before[near(62, 18)].mean()
    assert stripe_width(on, cells, near(60, 54)) == pytest.approx(1.9, rel=0.15)
    rows = np.flatnonzero(
        top & (shapely.distance(shapely.LineString(line), shapely.points(flat)) < 6)
    )
    along, across = (
        (on[KDTree(cells.places).query(cells.places[rows] + way)[1]] != on[rows]).mean()
        for way in ((1, 1, 0), (1, -1, 0))
    )
    assert along < 0.35 * across
    far = top & (flat[:, 0] > 92)
    assert (on[far] == before[far]).mean() > 0.9


def test_later_marks_cover_earlier_ones():
    dab = {"path": [30, 22, 3], "radius": 8}
    changed = dab | {"radius": 4, "balance": 2, "feature": 5, "stretch": 3}
    assert np.array_equal(grown(PLATE, changed, dab | {"plain": False})[0], grown(PLATE)[0])
    assert not grown(PLATE, dab | {"plain": True}, dab | {"balance": 1})[1].marks.plain.any()
    word = {"text": "I", "path": [30, 22, 3], "width": 2}
    mesh, _ = made(PLATE, word, dab | {"radius": 12, "plain": True})
    assert (
        mesh.vertices[np.hypot(*(mesh.vertices[:, :2] - (30, 22)).T) < 11, 2].max(initial=0) < 3.001
    )


@pytest.mark.parametrize(
    "changes",
    [
        {"solid": {"width": 90}},
        {"solid": {"up": "-y"}},
        {"feature": 5},
        {"solid": {"unit": "cm", "width": 50}},
    ],
)
def test_a_mark_stays_put(changes):
    moved = PLATE.copy().apply_translation((7, -20, 2))
    _, cells = grown(moved, {"path": [47, -5, 5], "radius": 4, "plain": True}, steps=0, **changes)
    scale, turned = cells.mesh.bounds[1, 0] / 60, changes.get("solid", {}).get("up")
    expected = np.multiply((40, 3, 29) if turned else (40, 15, 3), scale)
    assert cells.places[cells.marks.plain].mean(axis=0) == pytest.approx(expected, abs=0.2)


@pytest.mark.parametrize(("bend", "sides"), [(30, 1), (50, 8)])
def test_a_face_is_filled_up_to_its_edges(bend, sides):
    prism = trimesh.creation.cylinder(15, 20, 8)
    point = prism.triangles_center[np.abs(prism.face_normals[:, 2]).argmin()].tolist()
    _, cells = grown(prism, {"face": point, "bend": bend, "plain": True}, solid={"crease": 0})
    assert not cells.marks.plain[np.abs(cells.normals[:, 2]) > 0.9].any()
    side = 20 * 30 * np.sin(np.pi / 8)
    assert cells.areas[cells.marks.plain].sum() == pytest.approx(sides * side, rel=0.03)


def test_a_plain_stroke_keeps_the_surface_exactly():
    mesh, _ = made(PLATE, {"path": [[10, 22, 3], [50, 22, 3]], "radius": 6, "plain": True})
    points = np.random.default_rng(0).uniform((10, 16.2, 3), (50, 27.8, 3), (500, 3))
    assert distances_to(mesh, points).max() < 1e-4
    assert mesh.bounds[1, 2] > 3.8


L = shapely.union(shapely.box(14, 14, 22, 30), shapely.box(14, 14, 46, 22))


@pytest.mark.parametrize(
    ("keys", "finish", "height", "is_solid"),
    [
        ({}, "emboss", 3.5, True),
        ({}, "engrave", 2.5, False),
        ({"cells": "off"}, "emboss", 3.5, False),
        ({"cells": "off"}, "engrave", 2.5, True),
        ({"plain": True}, "emboss", 3.1, False),
        ({"plain": True}, "engrave", 2.9, True),
    ],
)
def test_a_logo_has_its_exact_outline(keys, finish, height, is_solid):
    mark = {"image": logo(), "facing": "up", "width": 32} | keys
    mesh, report = made(PLATE, mark, solid={"finish": finish})
    assert report.warnings == []
    assert not crossing_faces(mesh)
    rings = [shapely.Polygon(n) for n in as_manifold("made.stl").slice(height).to_polygons()]
    own = min(rings, key=lambda ring: shapely.hausdorff_distance(ring, L))
    assert own.exterior.is_ccw == is_solid
    assert shapely.hausdorff_distance(own, L) < 0.2  # A marched corner would be 0.5 off.


def test_a_logo_goes_round_a_tube_unstretched_and_spares_its_inside():
    mark = {"image": logo(), "width": 36, "level": 15}
    mesh, report = made(
        TUBE, mark, plain={"facing": ["front", "left", "right"], "within": 80, "inside": True}
    )
    assert report.solid.islands == 0
    x, y, z = (mesh.vertices - (100, 50, 0)).T
    assert np.hypot(x, y).min() > 14.98
    arcs = 16 * np.arctan2(x, -y)
    top = (np.hypot(x, y) > 16.9) & (np.abs(arcs) < 22) & (np.abs(z - 15) < 12)
    assert (arcs[top].min(), arcs[top].max()) == pytest.approx((-18, 18), abs=0.15)
    assert np.ptp(z[top]) == pytest.approx(18, abs=0.15)
    assert arcs[top & (z > 20)].max() == pytest.approx(-9, abs=0.15)  # It is not mirrored.


@pytest.mark.parametrize("keys", [{}, {"plain": True}])
def test_an_engraved_logo_is_shallow_only_where_the_wall_is_thin(keys):
    stepped = PLATE.difference(box(22, 50, 2.8).apply_translation((-1, -3, -1)))
    mark = {"image": logo(), "facing": "up", "width": 32} | keys
    plain = {"facing": ["down"], "fits": 0}
    mesh, report = made(stepped, mark, solid={"finish": "engrave"}, plain=plain)
    starts = np.array([(x, 18.0, 4) for x in (16, 20.5, 30, 44)])
    floors = 4 - Nearness(mesh).first_hits(starts, np.tile((0, 0, -1.0), (4, 1)))[0]
    assert floors[[0, 2, 3]] == pytest.approx([3, 3, 3] if keys else [2.62, 2, 2], abs=0.03)
    assert floors[1] > 2.6  # The wall keeps its 0.8 mm right up to the step.
    assert (report.solid.cavities, report.solid.thin_share) == (0, 0)


def test_an_inlaid_word_stops_short_of_the_back_of_a_thin_wall():
    mark, plain = {"text": "H", "width": 14}, {"inside": True, "above": 1}
    artkit.grow(recipe(TUBE, mark, solid={"finish": "inlay", "slicer": "bambu"}, plain=plain)).save(
        "a.3mf"
    )
    inset = min(trimesh.load("a.3mf").dump(), key=lambda part: part.volume)
    radii = np.hypot(*(inset.vertices[:, :2] - (100, 50)).T)
    assert 15.4 < radii[inset.vertices[:, 2] > 4].min() < 15.6


def test_a_point_without_a_fourth_number_has_the_whole_radius():
    [mark] = recipe(PLATE, {"path": [[1, 2, 3], [4, 5, 3, 0.5]], "plain": True}).marks
    assert mark.path == ((1, 2, 3, 1), (4, 5, 3, 0.5))


def test_pierced_letters_keep_their_middles():
    mark = {"text": "O", "width": 20}
    _, report = made(box(36, 12, 36), mark, solid={"finish": "pierce"}, feature=4)
    assert report.solid.bodies == 1
    assert [*as_manifold("made.stl").winding_number(np.array([(18.0, 1, 18), (10, 1, 18)]))] == [
        1,
        0,
    ]


def test_a_word_keeps_off_a_fit_and_says_so():
    drilled = PLATE.difference(trimesh.creation.cylinder(2, 20, 48).apply_translation((30, 18, 0)))
    mesh, report = made(drilled, {"image": logo(), "path": [30, 25, 3], "width": 32})
    assert np.hypot(*(mesh.vertices[:, :2] - (30, 18)).T).min() > 1.98
    assert any("marks[1]" in each and "a fit" in each for each in report.warnings)


def test_marks_travel_in_the_output(tmp_path):
    marks = (
        {"text": "Ab"},
        {"image": logo(), "facing": "back"},
        {"path": [100, 34, 4], "balance": 2},
    )
    pattern = artkit.grow(recipe(TUBE, *marks, feature=4))
    pattern.save("a.3mf")
    (tmp_path / "logo.png").unlink()
    assert artkit.load("a.3mf") == pattern.recipe
    assert np.array_equal(artkit.grow("a.3mf").cells, pattern.cells)
    assert [mark.text for mark in artkit.load("a.3mf", marks={"text": "C"}).marks] == [
        "Ab",
        None,
        None,
        "C",
    ]
    named = artkit.load("name-pot", **{"marks.text": "Sage", "marks.level": "20mm"}).marks
    keys = {"marks.path": [1, 2, 3], "marks.text": "A"}
    assert artkit.load("skin", **keys).marks[0].path == ((1, 2, 3),)
    assert artkit.load("a.3mf", **{"marks[1].angle": 5}).marks[0].angle == 5
    assert (len(named), named[-1].text, named[-1].level) == (1, "Sage", 20)


@pytest.mark.parametrize(
    ("mark", "words"),
    [
        ({"path": [[0, 0, 50], [60, 0, 50]], "plain": True}, r"marks.1. misses .*\[60, 44, 3\]"),
        ({"face": [300, 0, 0], "plain": True}, "misses"),
        ({"text": "A", "level": 90}, "misses .* 3 mm tall"),
        ({"text": "A", "path": [0, 0, 90]}, "misses"),
        ({"text": "Wide", "facing": "up", "width": 90}, r"\d+% of it lies past an edge"),
        ({"text": "Tiny words", "facing": "up", "width": 9}, "too fine to print"),
    ],
)
def test_warnings(mark, words):
    assert re.search(words, " ".join(models.grow(recipe(PLATE, mark, steps=0)).warnings))


@pytest.mark.parametrize(
    "mark", [{"text": "Wide", "width": 300}, {"text": "Tiny words", "width": 9}]
)
def test_the_width_that_a_warning_offers_works(mark):
    def warnings(**more):
        return models.grow(recipe(PLATE, mark | {"facing": "up"} | more, steps=0)).warnings

    assert warnings(width=re.search(r"width=(\w+)", warnings()[0])[1]) == ()


def test_a_word_finds_the_open_part_of_its_side():
    drilled = PLATE.difference(trimesh.creation.cylinder(9, 20, 48).apply_translation((25, 22, 0)))
    [stamp] = grown(drilled, {"text": "Ab", "facing": "up"}, steps=0)[1].marks.stamps
    assert stamp.shape.bounds[2] > 7
    assert stamp.chart.on_surface(np.zeros((1, 2)))[0][0, 0] > 40


DAB = {"path": [0, 0, 0], "plain": True}


@pytest.mark.parametrize(
    ("marks", "words"),
    [
        ([DAB, {"path": [0, 0, 0]}], r"marks\[2\]: it does nothing"),
        ([{"plain": True}], "no place"),
        ([DAB | {"path": [[0, 0], [1, 1]]}], r"marks\[1\].path: .*Give points"),
        ([DAB | {"path": [[0, 0, 0]] * 1700 + [[1, 2]]}], r"point 1,701, \[1, 2\], does not fit"),
        ([DAB | {"path": [0, 0, float("nan")]}], "Give points"),
        ([DAB | {"balance": 2}], "both plain and balance"),
        ([{"text": "a", "stretch": 2}], "takes no stretch"),
        ([{"path": [0, 0, 0], "feature": 0.2}], "4 times at most"),
        ([DAB] * 10_001, "10,000 at most"),
        ([DAB | {"path": [[0, 0, 0]] * 200_001}], "200,000 at most"),
        ([{"text": "a"}] * 33, "32 at most"),
        ([DAB | {"path": [[0, 0, 3], [60, 44, 3]] * 50_000, "radius": 30}], "too many times over"),
    ],
)
def test_refusals(marks, words):
    with pytest.raises(artkit.ArtkitError, match=words):
        grown(PLATE, *marks)
