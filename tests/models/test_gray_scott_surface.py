"""Gray-Scott on a surface, against the flat tile and the harmonics of a sphere."""

import numpy as np
import pytest
import trimesh
from scipy.spatial import KDTree

import artkit
from artkit import models
from artkit.domains.surface.diffusion import Nodes
from artkit.geometry.mesh import unit
from tests.models.test_surface import TUBE, grown, stripe_width
from tests.solid.helpers import sound

GRAY_SCOTT = {"model": "gray-scott", "domain": "surface", "feature": 3, "steps": 2500}


def flat(**rates):
    """A tile's stripe width by the same measure, in features, and its share of on cells."""
    cells = artkit.grow({"model": "gray-scott", "size": 256, "steps": 2500} | rates).cells
    crossings = np.mean([cells != np.roll(cells, 1, axis) for axis in (0, 1)])
    return 2 / np.pi / crossings / 8, cells.mean()


@pytest.mark.parametrize(
    "rates", [{}, {"feed": 0.03, "kill": 0.057}, {"feed": 0.035, "kill": 0.062}]
)
def test_a_sphere_has_the_wavelength_and_the_share_of_the_flat_tile(rates):
    on, cells = grown(trimesh.creation.icosphere(4, 24), **GRAY_SCOTT | rates)
    (width, share), free = flat(**rates), cells.clear > 0
    assert stripe_width(on, cells, free) == pytest.approx(3 * width, rel=0.07)
    assert stripe_width(on, cells, free) == pytest.approx(3, rel=0.15)
    assert on[free].mean() == pytest.approx(share, abs=0.05)


def test_the_size_does_not_depend_on_the_triangles():
    coarse = trimesh.creation.cylinder(14, 60, 24)
    shapes = coarse, coarse.subdivide_to_size(1.0), trimesh.creation.cylinder(14, 60, 1500)
    widths = []
    for shape in shapes:
        shape.apply_transform(trimesh.transformations.euler_matrix(0.5, 0.3, 0))
        on, cells = grown(shape, **GRAY_SCOTT)
        widths.append(stripe_width(on, cells, cells.clear > 0))
    assert widths == pytest.approx([3, 3, 3], rel=0.1)
    assert np.ptp(widths) < 0.15


def test_diffusion_on_a_sphere_has_its_harmonics_eigenvalue():
    cells = grown(trimesh.creation.icosphere(5, 12), steps=0, plain={"foot": False})[1]
    nodes = Nodes.on(cells, 0.6)
    ones, (x, y, z) = np.ones(len(nodes.rows)), unit(nodes.places - 12).T
    [flows] = nodes.diffusions(unit(np.cross(nodes.normals, (1, 2, 3))), (ones, ones))
    for degree, wave in ((2, x * y), (3, x * y * z), (8, ((x + 1j * z) ** 8).real)):
        change = flows @ wave - flows.sum(axis=1) * wave
        expected = -degree * (degree + 1) / 12**2 * wave
        assert np.linalg.norm(change - expected) < 0.1 * np.linalg.norm(expected)


def test_the_kernel_agrees_with_numpy(monkeypatch):
    keys = GRAY_SCOTT | {"steps": 75, "solid": {"width": 20}, "feature": {"from": 1.5, "to": 5}}
    compiled = artkit.grow(keys).field
    monkeypatch.setattr("artkit.models.gray_scott.surface_run.can_compile", lambda: False)
    assert artkit.grow(keys).field == pytest.approx(compiled, abs=1e-4)
    assert np.ptp(compiled) > 0.1


def test_a_feature_is_graded_and_stripes_follow_their_flow():
    on, cells = grown(TUBE, **GRAY_SCOTT | {"feature": {"from": 2.5, "to": 5}})
    for at, width in ((18, 3), (72, 4.5)):
        band = np.abs(cells.places[:, 2] - at) < 12
        assert stripe_width(on, cells, band) == pytest.approx(width, rel=0.15)
    on, cells = grown(
        TUBE, **GRAY_SCOTT | {"stretch": 3, "flow": "along", "feed": 0.035, "kill": 0.06}
    )
    side, tree = np.flatnonzero(np.abs(cells.places[:, 2] - 45) < 35), KDTree(cells.places)
    along, around = (
        (on[tree.query(cells.places[side] + 1.5 * np.array(way))[1]] != on[side]).mean()
        for way in ((0, 0, 1), np.cross((0, 0, 1), cells.normals[side]))
    )
    assert along < 0.4 * around


@pytest.mark.parametrize("finish", ["emboss", "engrave", "pierce", "inlay", "paint"])
def test_each_finish_keeps_a_hole(finish):
    drill = trimesh.creation.cylinder(2, 40).apply_translation((11, 11, 0))
    block = trimesh.creation.box(bounds=[(0, 0, 0), (22, 22, 12)]).difference(drill)
    block.export("block.stl")
    keys = GRAY_SCOTT | {"steps": 1500, "solid": {"mesh": "block.stl", "finish": finish}}
    pattern = artkit.grow(keys)
    report = pattern.save("a.3mf" if finish == "inlay" else "a.ply")
    made = pattern.mesh() if finish == "inlay" else sound("a.ply")
    assert [fit["kind"] for fit in report.solid.fits] == ["hole"]
    away = np.hypot(*(made.vertices[:, :2] - 11).T)
    assert 1.95 < away.min() <= away[away < 2.3].max() < 2.05 or finish == "paint"
    assert len(made.faces) > 2000
    assert (abs(report.solid.volume_mm3 - block.volume) > 50) == (finish not in ("inlay", "paint"))


def test_a_blank_one_offers_rates_that_live_and_a_word_is_kept_clear():
    keys = GRAY_SCOTT | {"solid": {"width": 25}, "steps": 1500}
    [warning] = artkit.grow(keys | {"kill": 0.09}).report.warnings
    assert artkit.grow(keys | {"kill": float(warning.split("kill=")[1][:6])}).report.warnings == []
    growth = models.grow(artkit.load(keys, marks=[{"text": "A", "width": 10}]))
    held = growth.surface.marks.held
    assert np.array_equal(growth.cells[held != 0], held[held != 0] > 0)
