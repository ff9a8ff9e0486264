"""Each figure of the print check on a shape whose answer is known, and each remedy."""

from pathlib import Path

import numpy as np
import pytest
import trimesh
from PIL import Image
from scipy.spatial import Delaunay

import artkit
from artkit.geometry.mesh import Mesh
from artkit.geometry.zbuffer import rasterize
from artkit.solid.printing.check import check
from tests.solid.helpers import centered, solid, sound


def checked(*parts, process="filament"):
    mesh = trimesh.util.concatenate(parts)
    return check(
        Mesh(np.array(mesh.vertices), np.array(mesh.faces)), "mesh", process, len(mesh.faces), ()
    )


def box(*extents, at=(0, 0, 0)):
    return trimesh.creation.box(extents).apply_translation(at)


def test_a_box():
    report = checked(box(30, 20, 10))
    assert (report.size_mm, report.volume_mm3, report.faces) == ([30, 20, 10], 6000, 12)
    assert (report.bodies, report.cavities, report.thin_share, report.thinnest_mm) == (1, 0, 0, 10)
    assert (report.overhang_share, report.bed_contact_mm2, report.warnings) == (0, 600, ())


def test_a_thin_plate_and_the_size_at_which_it_passes():
    report = checked(box(50, 50, 0.5))
    assert report.thin_share == 1
    assert (report.thinnest_mm, report.passing_width_mm) == (0.5, 80)
    assert "80 mm wide" in report.warnings[0]
    assert checked(box(80, 80, 0.8)).warnings == ()
    assert checked(box(50, 50, 0.7), process="resin").warnings == ()


def test_the_thin_share_counts_only_the_thin_part():
    report = checked(box(10, 10, 10), box(20, 0.4, 10, at=(30, 0, 0)))
    assert report.thin_share == pytest.approx(400 / 1024, abs=0.01)


def test_a_ball_overhangs_and_barely_touches_the_bed():
    ball = trimesh.creation.icosphere(5, 20)
    report = checked(ball)
    cap = 0.2 / 40  # What lies in the first layer.
    assert report.overhang_share == pytest.approx((1 - 0.5**0.5) / 2 - cap, abs=0.004)
    assert report.bed_contact_mm2 < 2 * np.pi * 20 * 0.2
    assert ["overhangs" in report.warnings[0], "bed" in report.warnings[1]] == [True, True]
    assert checked(ball, process="powder").warnings == ()


@pytest.mark.parametrize(("process", "warnings"), [("filament", 0), ("resin", 1), ("powder", 1)])
def test_a_sealed_cavity(process, warnings):
    hollow = box(4, 4, 4)
    hollow.invert()
    report = checked(box(20, 20, 20), hollow, process=process)
    assert (report.bodies, report.cavities, report.volume_mm3) == (1, 1, 7936)
    assert (report.islands, report.hollows) == (0, 0)
    assert len(report.warnings) == warnings


def scene():
    """A hollow ball with a bead inside, a hollow ball, and a speck."""
    z, y, x = centered((32, 32, 72))
    big, other, speck = (np.sqrt((x - at) ** 2 + y * y + z * z) for at in (-20, 10, 28))
    return (big < 3) | ((big > 7) & (big < 13)) | ((other > 4) & (other < 9)) | (speck < 2)


@pytest.mark.parametrize(
    ("keys", "bodies", "cavities", "said"),
    [
        ({}, 4, 2, ""),
        ({"keep": "largest"}, 1, 1, "Dropped 3 loose bodies"),
        ({"drop": "5mm"}, 3, 2, "Dropped 1 loose body"),
        ({"fill": True}, 3, 0, "Filled 2 sealed cavities"),
        ({"struts": 1.5}, 1, 2, "Tied on 3 loose bodies"),
        ({"fill": True, "keep": "largest"}, 1, 0, "Dropped 2 loose bodies"),
    ],
)
def test_remedies_say_what_they_did(keys, bodies, cavities, said):
    report = solid(scene(), width=72, **keys)
    volumes = [shell.volume for shell in sound("solid.stl").split(repair=False)]
    assert (report.bodies, report.cavities) == (bodies, cavities)
    assert (sum(v > 0 for v in volumes), sum(v < 0 for v in volumes)) == (bodies, cavities)
    assert said in " ".join(report.notes)


def test_thickening_adds_its_length_on_each_side():
    z, _, _ = centered((20, 10, 10))
    thin, thick = (solid(abs(z) < 2, width=10, thicken=more).size_mm[2] for more in (1, 2.5))
    assert thin == pytest.approx(6, abs=0.25)  # Cells place an edge only so well.
    assert thick - thin == pytest.approx(3, abs=0.05)


def test_strict_writes_nothing():
    with pytest.raises(artkit.ArtkitError, match="separate bodies"):
        artkit.grow({"start": scene(), "steps": 0}).save("solid.stl", strict=True)
    assert list(Path().iterdir()) == []


def test_the_rasterizer_finds_the_nearer_face():
    points = np.array([[0, 0, 9], [16, 0, 9], [0, 16, 9], [0, 0, 1], [16, 0, 17], [0, 16, 1.0]])
    faces, depth = rasterize(points, np.array([[0, 1, 2], [3, 4, 5]]), 16)
    y, x = np.indices((16, 16))
    assert np.array_equal(faces, np.where(x + y >= 16, -1, x < 8))
    assert depth[faces >= 0] == pytest.approx(np.minimum(9, 1 + x)[faces >= 0], abs=1e-4)


@pytest.mark.parametrize("side", [5, 64, 203])
def test_the_rasterizers_agree_and_leave_no_crack(side, monkeypatch):
    random = np.random.default_rng(side)
    points = np.column_stack([random.uniform(-side, 2 * side, (900, 2)), random.random(900)])
    points[::2, :2] = points[::2, :2].round()  # Edges then pass through the centers of pixels.
    points[:, 2] += 3 * side
    sheet = Delaunay(points[:, :2]).simplices
    assert (rasterize(points, sheet, side)[0] >= 0).all()
    points += random.random(points.shape) * (0.5, 0.5, -2 * side)
    faces = np.vstack([sheet, random.integers(900, size=(20, 3))])
    for culls in (False, True):
        found = rasterize(points, faces, side, culls)
        with monkeypatch.context() as patch:
            patch.setattr("artkit.geometry.zbuffer.can_compile", lambda: False)
            expected = rasterize(points, faces, side, culls)
        same = found[0] == expected[0]
        assert same.mean() > 0.999
        assert found[1][same] == pytest.approx(expected[1][same], abs=0.05)


def test_the_view_shows_a_lit_solid_and_carries_its_recipe():
    z, y, x = centered((20, 20, 20))
    keys = {
        "start": x * x + y * y + z * z < 64,
        "steps": 0,
        "look": {"pixels": 120, "colors": "red"},
    }
    artkit.grow(keys).save("view.png", view=True)
    pixels = np.asarray(Image.open("view.png")).astype(int)
    red = pixels[..., 0] > pixels[..., 2] + 25
    assert red.mean() == pytest.approx(np.pi * 0.42**2, rel=0.05)
    assert pixels[35, 45, 0] > pixels[100, 70, 0] + 40
    assert artkit.load("view.png") == artkit.load(keys)
