"""Solids from a pattern inside a form, judged by booleans against that form, and by slicers."""

import subprocess
from pathlib import Path

import numpy as np
import pytest
import trimesh
from manifold3d import Manifold, Mesh
from PIL import Image

import artkit
from tests.solid.helpers import admesh_repairs, sound

BALL = Manifold.sphere(12, 64).translate((12, 12, 12))


def as_solid(mesh):
    return Manifold(Mesh(np.array(mesh.vertices, "f4"), np.array(mesh.faces, "u4")))


def sculpted(form, **keys):
    """The solid's report, and the solid as it is read back."""
    if form is not None:
        made = form.to_mesh()
        trimesh.Trimesh(made.vert_properties, made.tri_verts).export("form.stl")
    usual = {"domain": "interior", "feature": 2.5, "steps": 20}
    usual |= {"solid": {"mesh": "form.stl"}} if form is not None else {}
    report = artkit.grow(artkit.load(usual, **keys)).save("out.stl")
    return report, as_solid(sound("out.stl"))


def shell_of(depth):
    return BALL - Manifold.sphere(12 - depth, 64).translate((12, 12, 12))


@pytest.mark.parametrize("seed", range(8))
def test_a_random_form_gives_one_sound_body_within_it(seed, program):
    random = np.random.default_rng(seed)
    form = Manifold.cube(tuple(random.uniform(13, 20, 3)), True).rotate(
        tuple(random.uniform(0, 90, 3))
    )
    form = (form + Manifold.sphere(8, 32).translate(tuple(random.uniform(3, 6, 3)))).translate(
        (50, -30, 7)
    )
    solid = {"skin": ["open", "net", "closed"][seed % 3], "process": ["powder", "resin"][seed % 2]}
    solid |= {"layer": 5, "core": ["solid", "hollow"][seed % 2]} if seed > 5 else {}
    flow = {"stretch": random.choice([0.3, 3]), "flow": ["around", "along", "outward"][seed % 3]}
    report, made = sculpted(form, solid=solid, seed=seed, balance=random.uniform(0.8, 1.5), **flow)
    assert (made - form).volume() < 1e-4 * form.volume()
    assert (report.solid.bodies, report.solid.cavities, report.solid.hollows) == (1, 0, 0)
    assert report.solid.thin_share < 0.005
    assert report.solid.saved_share == pytest.approx(1 - made.volume() / form.volume(), abs=1e-3)
    assert 0.1 < report.solid.saved_share < 0.8
    assert admesh_repairs(program("admesh"), "out.stl") == {}


def test_ends_are_round_and_reach_the_skin():
    report, made = sculpted(BALL, plain={"foot": False})
    mesh = sound("out.stl")
    is_sharp = mesh.face_adjacency_angles > np.radians(60)
    lengths = np.linalg.norm(np.diff(mesh.vertices[mesh.face_adjacency_edges], axis=1), axis=2)
    assert lengths[is_sharp].sum() < 0.002 * lengths.sum()
    assert report.solid.size_mm == pytest.approx([24] * 3, abs=0.7)
    assert (made ^ shell_of(1)).volume() > 0.12 * shell_of(1).volume()


def test_ears_a_handle_a_hole_and_a_plain_part_stay_exact():
    ear, blade = (Manifold.cube((8, n, 20)).translate((8, at, 15)) for n, at in ((3, 6), (0.9, 15)))
    handle = Manifold.revolve(Manifold.sphere(1.5, 24).slice(0).translate((7, 0)), 48)
    handle, drill = handle.translate((26, 12, 12)), Manifold.cylinder(40, 2, quality=48)
    drill = drill.rotate((90, 0, 0)).translate((8, 32, 9))
    form = BALL + ear + blade + handle - drill
    report, made = sculpted(form, plain={"below": 4})
    beyond = form - Manifold.sphere(16, 64).translate((12, 12, 12))
    lining = Manifold.cylinder(16, 2.6, quality=48).rotate((90, 0, 0)).translate((8, 20, 9)) - drill
    base = (shell_of(0.6) ^ form).trim_by_plane((0, 0, -1), -3.8)
    assert [(part - made).volume() for part in (beyond, lining, base)] == pytest.approx(
        [0] * 3, abs=0.02
    )
    assert (drill ^ made).volume() < 0.01
    assert (report.solid.bodies, [fit["kind"] for fit in report.solid.fits].count("hole")) == (1, 1)
    assert report.solid.saved_share > 0.15


def test_a_blade_between_two_layers_of_voxels_stays_and_a_leg_is_well_rooted():
    blade = Manifold.cube((10, 0.3, 14)).translate((7, 11.85, 20))
    form = (
        BALL
        + blade
        + Manifold.cylinder(20, 3.5, quality=32).rotate((0, 90, 0)).translate((18, 12, 12))
    )
    made = sculpted(form, feature=3)[1]
    assert (blade - BALL - made).volume() < 0.01
    sections = [made.rotate((0, -90, 0)).slice(x).area() for x in np.arange(20, 37, 0.5)]
    assert min(sections) > 0.7 * np.pi * 3.5**2


def test_a_blocks_corners_are_not_left_as_thorns():
    block = Manifold.cube((26, 24, 22))
    made = sculpted(block, plain={"foot": False})[1]
    corners = block - Manifold.sphere(np.linalg.norm((13, 12, 11)) - 0.25, 256).translate(
        (13, 12, 11)
    )
    assert (made ^ corners).volume() < 0.5 * corners.volume()


@pytest.mark.parametrize(
    ("solid", "warning"),
    [
        ({"skin": "closed", "drain": 1}, "solid.drain: powder needs a hole 3.5"),
        ({"skin": "closed", "drain": 0}, "Raise solid.drain"),
        ({"layer": 30}, "so it has no core"),
        ({"skin": "closed", "skin_thickness": 11}, "Hardly any pattern"),
        ({"skin": "net", "skin_thickness": 0.9}, "the net is 1.5 mm thick"),
    ],
)
def test_a_key_that_cannot_do_its_job_says_so(solid, warning):
    assert warning in " ".join(sculpted(BALL.scale((0.7,) * 3), feature=3, solid=solid)[0].warnings)


def test_a_preset_leaves_your_model_its_size_and_a_ring_its_band():
    trimesh.creation.box((30, 20, 10)).export("mine.stl")
    assert artkit.load("gills", solid={"mesh": "mine.stl"}).solid.width is None
    assert artkit.load("rope", solid={"inner_diameter": "7cm"}).solid.width == 102


def test_each_body_stays_one_and_sheets_are_tied():
    form = BALL + BALL.scale((0.8,) * 3).translate((25, 0, 0))
    report, made = sculpted(
        form, flow="along", stretch=0.125, steps=40, plain={"foot": False, "fits": 0}
    )
    assert len(made.decompose()) == report.solid.bodies == 2
    assert any("ties" in note for note in report.solid.notes)
    assert made.volume() > 0.4 * form.volume()
    assert report.warnings == []


def test_a_closed_skin_is_whole_but_for_its_drains_which_lie_low():
    report, made = sculpted(BALL, solid={"skin": "closed", "skin_thickness": 1.5, "drain": 4})
    holes, missing = report.solid.drains, (shell_of(1.3) - made).decompose()
    missing = [each for each in missing if each.volume() > 0.1]
    assert len(missing) == len(holes) >= 2
    assert [each.volume() for each in missing] == pytest.approx(
        [np.pi * 4 * 1.3] * len(holes), rel=0.15
    )
    assert holes[0]["at"][2] < 3
    assert max(hole["at"][2] for hole in holes) < 8
    assert (report.solid.cavities, report.warnings) == (0, [])


def test_a_cavity_that_came_with_the_form_drains_too_unless_it_is_for_filament():
    form = BALL.scale((1.3,) * 3) - Manifold.sphere(5, 32).translate((15.6,) * 3)
    for process, cavities in (("resin", 0), ("filament", 1)):
        report = sculpted(form, balance=1.3, solid={"process": process})[0].solid
        assert (report.bodies, report.cavities, bool(report.drains)) == (1, cavities, not cavities)
        assert report.saved_share > 0.3


@pytest.mark.parametrize("keys", [{"drain": 0}, {"process": "filament"}])
def test_without_drains_a_large_cavity_stays_sealed(keys):
    report, made = sculpted(BALL, solid={"skin": "closed"} | keys)
    assert (shell_of(1) - made).volume() < 0.01
    assert (report.solid.cavities > 0, report.solid.drains) == (True, [])
    assert any("trap" in each for each in report.warnings) == ("drain" in keys)


@pytest.mark.parametrize("core", ["solid", "hollow"])
def test_a_layer_lies_over_its_core(core):
    made, heart = sculpted(BALL, solid={"layer": 6, "core": core})[1], BALL - shell_of(6.2)
    assert (made ^ heart).volume() / heart.volume() == pytest.approx(int(core == "solid"), abs=1e-3)
    assert 0.3 < (made ^ shell_of(5)).volume() / shell_of(5).volume() < 0.65


def test_a_net_holds_together_by_itself_and_is_full_of_holes():
    made = sculpted(BALL, balance=1.6, solid={"skin": "net"})[1] ^ shell_of(1)
    net = max(made.decompose(), key=Manifold.volume)
    assert net.volume() > 0.97 * made.volume()
    assert net.genus() > 20


@pytest.mark.parametrize("inner", [15.2, 19])
def test_a_ring_has_its_inner_diameter_exactly_and_smoothly(inner):
    made = sculpted(None, feature=1.3, solid={"mesh": "ring", "inner_diameter": inner})[1]
    middle = (inner / 2 + 4,) * 2

    def finger(across):
        return Manifold.cylinder(4, across / 2, quality=400).translate((*middle, 2))

    assert (made ^ finger(inner)).volume() < 1e-3
    assert (finger(inner + 0.6) - finger(inner + 0.02) - made).volume() < 1e-3


@pytest.mark.parametrize(
    "keys",
    [
        {"domain": "interior", "feature": 3, "solid": {"width": 18, "skin": "closed"}},
        {"size": [16] * 3, "r1": 3, "density": 0.5, "solid": {"width": 30, "keep": "largest"}},
    ],
)
def test_a_mirror_image(keys):
    one, other = (artkit.grow(artkit.load(keys, solid={"mirror": n})) for n in (False, True))
    left, right = as_solid(one.mesh()), as_solid(other.mesh())
    width = keys["solid"]["width"]
    assert (left.mirror((1, 0, 0)).translate((width, 0, 0)) - right).volume() < 1e-3 * left.volume()
    assert (left - right).volume() > 0.05 * left.volume()
    for mine, its in zip(one.report.solid.drains, other.report.solid.drains, strict=True):
        assert mine["at"][0] == pytest.approx(width - its["at"][0], abs=0.02)


def test_a_word_is_sunk_into_a_whole_plaque():
    block = Manifold.cube((26, 14, 18))
    made = sculpted(block, marks={"text": "H", "width": 9})[1]
    plaque = Manifold.cube((6, 0.4, 6)).translate((10, 0.7, 6))
    assert (plaque - made).volume() < 1e-3
    assert 0.2 < (plaque.translate((0, -0.6, 0)) - made).volume() / plaque.volume() < 0.7


def test_a_section_shows_the_inside_in_a_second_color():
    keys = {"domain": "interior", "feature": 3, "solid": {"width": 20, "skin": "closed"}}
    shares = []
    for section in ("none", "quarter", "half"):
        look = {"colors": ["red", "lime"], "pixels": 100, "section": section}
        red, green, _ = np.array(artkit.grow(keys | {"look": look}).image(), int).transpose(2, 0, 1)
        shares.append(min((red > green + 60).mean(), (green > red + 60).mean()))
    assert shares[0] == 0
    assert min(shares[1:]) > 0.08


def test_a_film_grows_into_the_solid():
    look = {"motion": "growth", "frames": 5, "pixels": 64, "colors": ["red", "red"]}
    pattern = artkit.grow(
        {"domain": "interior", "feature": 2.5, "solid": {"width": 24}, "look": look}
    )
    pattern.save("frame-##.png", view=True)
    frames = [np.array(Image.open(path), int) for path in sorted(Path().glob("frame-*.png"))]
    covered = [(each[..., 0] > each[..., 1] + 30).mean() for each in frames]
    assert covered[0] < 0.5 * covered[2] < covered[3]
    assert np.array_equal(frames[-1], pattern.image())


def test_what_could_not_print_is_refused():
    with pytest.raises(artkit.ArtkitError, match=r"feature: 1 mm .* Use 1.2mm or more"):
        sculpted(None, feature=1, solid={"width": 8})
    with pytest.raises(artkit.ArtkitError, match=r"solid.skin_thickness: .* Use 0.8mm"):
        sculpted(BALL, solid={"skin_thickness": 0.3})


def test_prusaslicer_slices_it(program):
    sculpted(BALL.scale((0.7,) * 3), solid={"skin": "net", "process": "filament"})
    slicer = [program("prusa-slicer"), "--datadir", "settings", "out.stl"]
    info = subprocess.run([*slicer, "--info"], capture_output=True, text=True).stdout
    assert "manifold = yes" in info
    assert "number_of_parts =  1" in info
    subprocess.run([*slicer, "-g", "-o", "s.gcode"], capture_output=True, check=True)
    assert Path("s.gcode").read_text().count(";LAYER_CHANGE") > 40
