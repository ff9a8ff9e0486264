"""Islands, necks and hollows: on shapes with known answers, and against independent counts."""

from itertools import pairwise
from pathlib import Path
from types import SimpleNamespace

import igl
import numpy as np
import pytest
import shapely
from manifold3d import Manifold
from PIL import Image

import artkit
from artkit.geometry.booleans import from_manifold, to_manifold
from artkit.solid.printing.check import check
from artkit.solid.printing.struts import tie_islands
from artkit.solid.printing.walls import wall_thicknesses
from tests.sizes import seeds
from tests.solid.helpers import as_mesh, centered, maze, sections, solid, sound, toolpaths


def box(x, y, z, at=(0, 0, 0)):
    return Manifold.cube((x, y, z)).translate((at[0] - x / 2, at[1] - y / 2, at[2]))


def rod(width, height, at=(0, 0, 0)):
    return Manifold.cylinder(height, width / 2, width / 2, 48).translate(at)


def ball(radius, at=(0, 0, 0)):
    return Manifold.sphere(radius, 64).translate(at)


def checked(shape, process="filament"):
    return check(as_mesh(shape), "mesh", process, 0, ())


def gallows():
    """Two fingers hang from a beam: a stout one down to 10 mm, and a stub down to 27."""
    frame = box(6, 6, 30) + box(40, 6, 4, (17, 0, 30))
    return frame + rod(5, 21, (30, 0, 10)) + rod(3, 4, (15, 0, 27))


@pytest.mark.parametrize(("process", "half"), [("filament", 0.1), ("resin", 0.025)])
def test_hanging_fingers_are_islands_and_the_worst_comes_first(process, half):
    report = checked(gallows(), process)
    assert report.islands == 2
    (x, y, z), (other_x, _, other_z) = report.faults["islands"]
    assert np.hypot(x - 30, y) <= 2.51
    assert abs(other_x - 15) <= 1.51
    assert [z, other_z] == pytest.approx([10 + half, 27 + half], abs=0.01)
    assert any(f"{z:.1f})" in text and "mid-air" in text for text in report.warnings)


def test_powder_holds_islands_up():
    assert checked(gallows(), "powder").islands == 0


def test_a_ring_is_not_held_by_what_stands_under_its_hole():
    ring = rod(20, 5, (0, 0, 10)) - rod(12, 9, (0, 0, 8))
    assert checked(rod(8, 16) + ring + rod(20, 2, (0, 0, 14.5))).islands == 1


@pytest.mark.parametrize(("overlap", "islands"), [(0.01, 0), (-0.01, 1)])
def test_the_least_overlap_holds(overlap, islands):
    assert checked(box(4, 4, 5) + box(4, 4, 5, (4 - overlap, 0.3, 5))).islands == islands


def islands_by_sections(path, layer):
    layers = sections(path, layer)
    return [
        (number, piece)
        for number, (below, here) in enumerate(pairwise(layers), 1)
        for piece in shapely.get_parts(here)
        if piece.area > 1e-8 and not below.contains(piece.representative_point())
        if piece.intersection(below).area < 1e-10
    ]


@pytest.mark.parametrize("seed", seeds(8, 16))
def test_no_island_of_the_sections_is_missed(seed):
    random = np.random.default_rng(seed)
    shape = ["cube", "sphere", "lampshade", "cylinder"][seed % 4]
    process, layer = ("resin", 0.05) if seed % 5 == 4 else ("filament", 0.2)
    cells = maze([60, 40] if shape == "lampshade" else [20, 18, 16], seed)
    cells = random.random((7, 8, 9)) < 0.4 if seed in (0, 7, 13) else cells
    width = float(random.uniform(8, 11) if process == "resin" else random.uniform(20, 36))
    report = solid(cells, shape=shape, width=width, process=process, struts=0)
    expected, found = islands_by_sections("solid.stl", layer), np.array(report.faults["islands"])
    for number, piece in expected:
        level = found[np.abs(found[:, 2] - (number + 0.5) * layer) < 0.011]
        assert shapely.distance(piece, shapely.points(level[:, :2])).min() < 0.01
    assert len(expected) <= report.islands <= len(expected) + 1 + len(expected) // 20


def test_prusaslicer_starts_in_mid_air_just_where_the_check_says(program):
    def loose_starts(**keys):
        report = solid(maze([70, 30], 3), shape="lampshade", width=46, height=36, **keys)
        layers = [paths[0].buffer(0.3, 2) for paths in toolpaths(program, "solid.stl").values()]
        starts = [
            0.2 * number + 0.1
            for number, (below, here) in enumerate(pairwise(layers), 1)
            for piece in shapely.get_parts(here)
            if not piece.intersects(below)
        ]
        return sorted(place[2] for place in report.faults["islands"]), starts

    ours, theirs = loose_starts(struts=0)
    assert len(theirs) >= 3
    assert all(min(abs(z - other) for other in ours) < 0.45 for z in theirs)
    assert loose_starts() == ([], [])


@pytest.mark.parametrize("turn", [(0, 0, 0), (0, 90, 0), (35, 45, 10)])
@pytest.mark.parametrize(("width", "necks"), [(0.05, 1), (0.4, 1), (1.2, 1), (2.6, 0), (5, 0)])
def test_a_neck_is_judged_by_what_hangs_on_it(width, necks, turn):
    """A 20 mm cube, 20 mm out, bends a 1.7 mm rod to 5 MPa."""
    shape = box(24, 24, 24, (0, 0, -26)) + rod(width, 6, (0, 0, -3)) + box(20, 20, 20, (0, 0, 2))
    report = checked(shape.rotate(turn).refine_to_length(1.5), "powder")
    assert report.necks == necks
    if necks:
        assert np.linalg.norm(report.faults["necks"][0]) <= 2.01
        [warning] = report.warnings
        said = warning.split()
        assert float(said[said.index("holds") + 1]) == pytest.approx(8, abs=0.11)
        assert float(said[said.index("about") + 1]) == pytest.approx(width, rel=0.35)


def test_a_neck_that_holds_little_may_be_thin():
    shape = box(24, 24, 24, (0, 0, -26)) + rod(1.2, 6, (0, 0, -3)) + box(5, 5, 5, (0, 0, 2))
    assert checked(shape, "powder").necks == 0


@pytest.mark.parametrize("way", [(1, 0, 0), (0, 0, 1), (1, 1, 1), (1, 3, 2)])
@pytest.mark.parametrize(("apart", "necks"), [(19.98, 1), (19.5, 0)])
def test_balls_that_barely_touch(way, apart, necks):
    one = Manifold.sphere(10, 128)
    shape = one + one.translate(apart * np.array(way) / np.linalg.norm(way))
    assert checked(shape, "powder").necks == necks


@pytest.mark.parametrize(("count", "necks"), [(2, 1), (25, 0)])
def test_necks_share_a_load(count, necks):
    shape = box(24, 24, 24, (0, 0, -26)) + box(20, 20, 20, (0, 0, 2))
    for number in range(count):
        shape += rod(0.7, 6, (3 * (number % 5) - 6, 3 * (number // 5) - 6, -3))
    assert checked(shape.refine_to_length(1.5), "powder").necks == necks


def test_a_thread_of_cells():
    cells = np.ones((20, 20, 20), bool)
    cells[5:13] = False
    cells[:, 10, 10] = True
    report = solid(cells, process="resin", width=10)
    assert report.necks == 1
    assert report.faults["necks"][0] == pytest.approx([5.25, 5.25, 4.5], abs=0.5)


@pytest.mark.parametrize("turn", [(0, 0, 0), (0, 90, 0), (40, 50, 0)])
@pytest.mark.parametrize(
    ("process", "hole", "hollows"),
    [("resin", 0.1, 1), ("resin", 2, 1), ("resin", 3, 0), ("powder", 3, 1), ("powder", 4.2, 0)],
)
def test_a_hollow_drains_only_through_a_wide_enough_hole(process, hole, hollows, turn):
    report = checked((ball(10) - ball(7) - rod(hole, 12)).rotate(turn), process)
    assert (report.cavities, report.hollows) == (0, hollows)
    assert all(np.linalg.norm(place) < 1 for place in report.faults["hollows"])
    assert any("would not drain" in text for text in report.warnings) == hollows


@pytest.mark.parametrize(("gap", "warned"), [(20, False), (50, True)])
def test_a_ceiling_too_long_to_bridge(gap, warned):
    """Its length is from corner to corner."""
    report = checked(box(gap + 60, 10, 60) - box(gap, 12, 51, (0, 0, -1)))
    assert ["ceiling 51 mm long" in text for text in report.warnings] == [True] * warned


def test_every_ray_through_a_shell_is_as_long_as_it_is_thick():
    found = wall_thicknesses(as_mesh(ball(10) - ball(9.3)))
    assert found == pytest.approx(0.7, abs=0.01)


@pytest.mark.parametrize("seed", seeds(4, 8))
def test_struts_leave_no_island_in_a_volume(seed):
    keys = {"shape": ["cube", "cylinder", "sphere"][seed % 3], "width": 40, "keep": "largest"}
    cells = maze([20, 20, 20], seed)
    before, after = solid(cells, **keys), solid(cells, struts=1.6, **keys)
    assert (before.islands > 0, after.islands, after.bodies) == (True, 0, 1)
    assert islands_by_sections("solid.stl", 0.2) == []
    assert "island" in " ".join(after.notes)
    sound("solid.stl")


@pytest.mark.parametrize("seed", seeds(4, 8))
def test_a_pierced_shade_has_no_island_at_any_layer_height(seed):
    keys = {"profile": ["cylinder", "vase"][seed % 2], "frame": [3, 3, 0][seed % 3]}
    report = solid(maze([70, 50], seed), shape="lampshade", width=50, height=45, **keys)
    assert (report.islands, report.bodies) == (0, 1)
    assert islands_by_sections("solid.stl", [0.12, 0.3][seed // 4]) == []


def test_a_strut_stands_at_a_printable_slope():
    y, x = centered((60, 120))
    finger = (np.hypot(x, np.maximum(y, 0)) < 4) | (np.abs(x) > 14 - y.clip(0) / 3)
    keys = {"shape": "lampshade", "width": 120 / np.pi, "height": 60, "phase": "on", "frame": 3}
    assert solid(finger, "bare.stl", struts=0, **keys).islands == 1
    assert solid(finger, **keys).islands == 0
    layers = sections("solid.stl", 0.2)[:130]  # Up to the finger's tip.
    assert all(
        here.within(below.buffer(0.21, quad_segs=256)) for below, here in pairwise(layers[:105])
    )


@pytest.mark.parametrize(
    ("group", "repeat"), [("p4m", 1), ("p4", 1), ("pmm", 1), ("p4g", 1), ("p4m", 2)]
)
def test_struts_keep_a_screens_symmetry(group, repeat):
    recipe = {"size": 96, "r1": 4, "r2": 8, "balance": 1.1, "symmetry": group, "seed": 2}
    keys = {"shape": "screen", "phase": "on", "width": 100, "repeat": repeat}
    report = artkit.grow(recipe | {"solid": keys}).save("solid.stl").solid
    assert report.bodies == 1
    assert "loose bodies" in report.notes[0]
    plate = sections("solid.stl", 2)[0]
    moves = [lambda p: 100 - p]
    moves += [lambda p: np.column_stack([100 - p[:, 1], p[:, 0]])] * ("4" in group)
    moves += [lambda p: p * (-1, 1) + (100, 0)] * ("m" in group)
    for move in moves:
        # The mesh's own diagonals shave corners by under half a millimeter; a strut is 1.6 or more.
        assert plate.symmetric_difference(shapely.transform(plate, move)).buffer(-0.25).is_empty


def test_struts_keep_a_lampshades_repeats_and_a_volumes_mirror():
    keys = {"shape": "lampshade", "width": 60, "height": 50, "repeat": [4, 1], "phase": "on"}
    assert "island" in " ".join(solid(maze([30, 40]), **keys).notes)
    for layer in sections("solid.stl", 2.5):
        turned = shapely.affinity.rotate(layer, 90, (30, 30))
        assert layer.symmetric_difference(turned).area < 0.01 * layer.area
    beads = {"size": [40, 40, 20], "r1": 4, "r2": 8, "balance": 1.35, "symmetry": "pm"}
    report = artkit.grow(beads | {"solid": {"struts": 1.5, "process": "powder"}}).save("solid.stl")
    assert (report.solid.bodies, "Tied on" in report.solid.notes[0]) == (1, True)
    mesh = sound("solid.stl")
    mirrored = mesh.vertices * (-1, 1, 1) + (60, 0, 0)
    squares = igl.point_mesh_squared_distance(mirrored, mesh.vertices, mesh.faces)[0]
    assert squares.max() < 0.35**2


def test_the_view_marks_faults_only_when_asked():
    def red(**look):
        keys = {"shape": "lampshade", "struts": 0}
        recipe = {"start": maze([60, 40]), "steps": 0, "solid": keys, "look": look}
        artkit.grow(artkit.load(recipe, look={"pixels": 300})).save("view.png", view=True)
        pixels = np.asarray(Image.open("view.png")).astype(int)
        return (pixels[..., 0] > pixels[..., 1] + 100).sum()

    assert red() == 0
    assert red(faults=True) > 50


def test_the_command_says_where(cli):
    Path("shade.toml").write_text('size = [128, 64]\nr1 = 6\n[solid]\nshape = "lampshade"')
    found = cli("mesh", "shade.toml", "-s", "solid.struts=0", "--json").json["solid"]
    assert found["islands"] == len(found["faults"]["islands"]) == 8
    assert cli("mesh", "shade.toml", "--strict", "--json").json["solid"]["islands"] == 0


def test_a_strut_stands_where_its_end_does_not_come_out_below():
    """A spike hangs over a thin shelf, beside the rib that carries it."""
    post, roof = box(3, 10, 22, (1.5, 0, 0)), box(14, 10, 2, (7, 0, 20))
    shelf, rib = box(14, 10, 0.3, (7, 0, 9.7)), box(14, 3, 3, (7, 2.7, 7))
    spike = Manifold.cylinder(4.5, 0.05, 1.5, 16).translate((10, 0, 16))
    mesh = from_manifold((post + roof + shelf + rib + spike).refine_to_length(0.5))
    plan = SimpleNamespace(process="filament", struts=1.4)
    tied, notes = tie_islands(mesh, plan, lambda ends: ends[None], None)
    assert notes == ("Tied down 1 island with 1.4 mm struts.",)
    assert len(to_manifold(tied).slice(13).decompose()) == 2
    assert to_manifold(tied).slice(5).area() == pytest.approx(30)
