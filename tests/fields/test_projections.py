"""Flat maps on objects, against the geometry of tubes, cones and boxes."""

import re
from pathlib import Path

import numpy as np
import pytest
import trimesh
from PIL import Image

import artkit
from artkit import models

TUBE = trimesh.creation.cylinder(15, 40, 96)


@pytest.fixture(autouse=True)
def _pictures(_in_an_empty_folder):
    y, x = np.indices((200, 200)) - 99.5
    Image.fromarray(np.uint8(255 * (np.hypot(x, y) > 100))).save("disc.png")
    Image.fromarray(np.uint8(255 * ((x > 0) | (y > 0)))).save("corner.png")


def run_on(mesh, **keys):
    if not isinstance(mesh, str):
        mesh.export("object.stl")
        mesh = "object.stl"
    keys = {"domain": "surface", "feature": 3, "steps": 0, "solid": {"mesh": mesh}} | keys
    return models.start(artkit.load(keys))


def marked(mesh, image, **placing):
    """The places of the cells under a picture's dark part, from the middle of the foot."""
    run = run_on(mesh, start={"image": image} | placing)
    on, cells = run.look().cells, run.cells
    return cells.places[on] - cells.mesh.bounds.mean(axis=0) * (1, 1, 0), cells.areas[on].sum()


@pytest.mark.parametrize(("facing", "turn"), [(None, 0), ("right", 90), (-130, -130)])
def test_a_wrapped_disc_has_its_size_its_shape_and_its_place(facing, turn):
    points, area = marked(TUBE, "disc.png", size="20mm", level="25mm", facing=facing)
    x, y, z = points.T
    across = 15 * np.angle((-y + 1j * x) * np.exp(-1j * np.radians(turn)))
    assert np.hypot(across, z - 25).max() == pytest.approx(10, abs=0.3)
    assert area == pytest.approx(100 * np.pi, rel=0.03)


def test_a_disc_stays_round_on_a_cone_and_on_a_box():
    cone = trimesh.creation.revolve([(0, 0), (30, 0), (10, 40), (0, 40)], sections=128)
    (x, _, z), area = (found := marked(cone, "disc.png", size=14, level=20))[0].T, found[1]
    assert (np.ptp(x), np.ptp(z) * np.hypot(1, 0.5)) == pytest.approx((14, 14), abs=0.8)
    assert area == pytest.approx(49 * np.pi, rel=0.05)
    x, y, z = marked(trimesh.creation.box((50, 14, 30)), "disc.png", size=24)[0].T
    assert (np.ptp(x), np.ptp(y), np.ptp(z)) == pytest.approx((24, 0, 24), abs=0.7)


def test_a_picture_lies_on_the_belly_outside_and_faces_the_view():
    run = run_on("vase", feature=6, start="disc.png")
    growth, cells = run.look(), run.cells
    middle = np.average(cells.places[growth.cells], 0, cells.areas[growth.cells])
    widest = cells.places[cells.places[:, 1].argmin()]
    assert middle[[0, 2]] == pytest.approx(widest[[0, 2]], abs=7)
    assert cells.normals[growth.cells, 1].max() < 0
    assert abs(growth.seen_from[0]) < 10
    assert run_on(TUBE, start={"image": "disc.png", "facing": "left"}).look().seen_from[0] == -86


@pytest.mark.parametrize("project", ["wrap", "front", "box"])
def test_a_picture_is_upright_and_not_mirrored(project):
    x, y, z = marked(trimesh.creation.box((30, 30, 30)), "corner.png", project=project, size=20)[
        0
    ].T
    front = y < -14.99
    assert [x[front].min(), x[front].max(), z[front].min(), z[front].max()] == pytest.approx(
        [-10, 0, 15, 25], abs=0.5
    )
    assert front.mean() == pytest.approx(1 / 6 if project == "box" else 1, abs=0.02)
    assert (x[y > 14.99] > -0.5).all()  # Seen from behind, left is the other way.


def test_a_flat_object_takes_a_picture_from_above_and_a_cup_only_outside():
    assert marked(trimesh.creation.box((40, 40, 4)), "disc.png")[0][:, 2].min() == pytest.approx(4)
    cup = trimesh.creation.annulus(12, 15, 30)
    assert marked(cup, "disc.png", project="front")[0][:, 1].max() < 0


def test_a_level_slides_a_picture_up_a_plaque_and_stays_on_the_object():
    plaque = trimesh.creation.box((40, 40, 4))
    assert marked(plaque, "disc.png", size=10, level=28)[0][:, 1].mean() == pytest.approx(
        8, abs=0.3
    )
    with pytest.raises(artkit.ArtkitError, match=r"start.level: 80 mm is past .* at most 40mm"):
        marked(plaque, "disc.png", level=80)


def test_texture_coordinates_are_followed_or_missed():
    with pytest.raises(artkit.ArtkitError, match=r"start.project: .* no texture coordinates"):
        marked(TUBE, "disc.png", project="uv")
    box = trimesh.creation.box((30, 30, 30))
    lines = [f"v {x} {y} {z}\nvt {0.5 + z / 30} {0.5 + y / 30}" for x, y, z in box.vertices]
    lines += ["f " + " ".join(f"{n}/{n}" for n in face) for face in box.faces + 1]
    Path("mapped.obj").write_text("\n".join(lines))
    x, y, z = marked("mapped.obj", "corner.png", project="uv")[0].T
    side = x > 14.99
    assert [y[side].min(), y[side].max(), z[side].min(), z[side].max()] == pytest.approx(
        [0, 15, 0, 15], abs=0.5
    )


def test_copies_of_a_pattern_close_round_the_object():
    stripes = {"size": 40, "steps": 0, "start": [{"shape": "band"}]}
    run = run_on(TUBE, start={"pattern": stripes, "size": "20mm"})
    ring = np.flatnonzero(np.abs(run.cells.places[:, 2] - 20) < run.cells.pitch / 2)
    turns = np.angle(run.cells.places[ring, :2] @ (1, 1j) - 15 - 15j)
    on, turns = run.look().cells[ring][np.argsort(turns)], np.sort(turns)
    edges = turns[on != np.roll(on, 1)]
    assert np.diff(edges, append=edges[0] + 2 * np.pi) == pytest.approx([np.pi / 5] * 10, abs=0.04)


@pytest.mark.parametrize("angle", [30, {"flow": "waves", "sway": 0, "turn": 30, "project": "wrap"}])
def test_an_angle_turns_clockwise_as_seen_from_outside(angle):
    run = run_on(TUBE, stretch=2, angle=angle)
    normals, ways = run.cells.normals, run.marks.ways
    side = np.abs(normals[:, 2]) < 0.01
    right = np.cross((0, 0, 1), normals[side])
    slopes = -ways[side, 2] / (ways[side] * right).sum(axis=1)
    assert np.quantile(slopes, [0.01, 0.99]) == pytest.approx([3**-0.5] * 2, abs=0.02)


def test_a_linear_gradient_runs_once_and_a_volume_of_values_fills_the_box():
    for balance in ({"from": 1, "to": 2}, (1 + (np.arange(50) + 0.5) / 50).reshape(-1, 1, 1)):
        run = run_on(TUBE, balance=balance)
        assert run.marks.balance == pytest.approx(1 + run.cells.places[:, 2] / 40, abs=0.011)


def test_a_surfaces_field_is_smooth():
    pattern = artkit.grow(artkit.load("skin", solid={"width": 20}))
    assert np.array_equal(pattern.field > 0, pattern.cells)
    assert 0.2 < (np.abs(pattern.field) < 0.5).mean() < 0.8


def test_a_picture_on_a_vase_from_a_tile_faces_the_view_and_says_how_to_place_it():
    keys = {"size": [60, 45], "r1": 2, "r2": 4, "mask": "disc.png", "solid": {"faces": 20_000}}
    pattern = artkit.grow(artkit.load("vase", **keys))
    assert "domain=surface" in pattern.save("a.stl").solid.notes[-1]
    placed = artkit.load(pattern.recipe, domain="surface", solid={"shape": "vase"}, feature=9)
    assert artkit.grow(placed).cells.any()


@pytest.mark.parametrize(
    ("mesh", "placing", "words"),
    [
        (TUBE, {"facing": "down"}, "mask: most of it lies on a plain part.*plain.foot=false"),
        (trimesh.creation.box((40, 40, 2)), {"project": "wrap"}, "mask: it covers only"),
        (TUBE, {"size": 200}, r"mask.size: it was cut to 94\.\d mm"),
    ],
)
def test_a_word_that_cannot_show_as_asked_is_named(mesh, placing, words):
    warnings = run_on(mesh, mask={"text": "Ada"} | placing).look().warnings
    assert re.match(words, warnings[0])


@pytest.mark.parametrize(("facing", "mirror"), [("left", False), ("left", True), ("down", False)])
def test_the_view_faces_a_word_and_shows_it_upright(facing, mirror):
    trimesh.creation.box((24, 24, 24)).export("box.stl")
    keys = {"domain": "surface", "feature": 3, "steps": 0, "plain": {"foot": False}}
    keys["solid"] = {"mesh": "box.stl", "finish": "paint", "mirror": mirror}
    keys["look"] = {"colors": ["white", "red"], "pixels": 120}
    pattern = artkit.grow(keys | {"start": {"text": "L", "facing": facing}})
    red, green, _ = np.array(pattern.image().convert("RGB"), int).transpose(2, 0, 1)
    y, x = np.nonzero(red > green + 60)
    assert len(x) > 300
    assert y.mean() > (y.min() + y.max()) / 2 + 2
    assert (x.mean() > (x.min() + x.max()) / 2) == mirror
    assert any("backward" in each for each in pattern.report.warnings) == mirror


@pytest.mark.parametrize(("key", "other"), [("threshold", "marks.text"), ("scale", "feature")])
def test_a_key_of_a_grid_names_what_stands_for_it_on_an_object(key, other):
    with pytest.raises(artkit.ArtkitError, match=f"{key}: .*On an object, use {other}"):
        artkit.load("skin", **{key: 2})
