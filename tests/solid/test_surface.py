"""The periodic surface: watertight whatever the cells, smooth, and true across its seams."""

import itertools

import numpy as np
import pytest
import trimesh
from scipy.spatial import KDTree

import artkit
from artkit.geometry.mesh import Mesh
from artkit.solid.meshing import float32
from artkit.solid.meshing.block import open_surface
from artkit.solid.meshing.caps import cap_box, capped_volume
from artkit.solid.meshing.surface import torus_surface
from tests.sizes import seeds
from tests.solid.helpers import admesh_repairs, centered, maze, side, solid, sound


@pytest.mark.parametrize("seed", seeds(20, 40))
def test_noise_is_watertight(seed, program, rough_checks):
    random = np.random.default_rng(seed)
    cells = random.random(random.choice([1, 2, 3, 5, 8, 13], 3)) < random.choice(
        [0.1, 0.5, 0.5, 0.9]
    )
    cells.flat[0] = True
    keys = {
        "smoothing": int(random.choice([0, 1, 20, 100])),
        "smoother": ["taubin", "laplacian"][seed % 2],
    }
    report = solid(cells, width=float(random.choice([0.5, 60, 777.7])), **keys)
    assert sound("solid.stl").volume == pytest.approx(report.volume_mm3, rel=1e-4, abs=1e-3)
    assert admesh_repairs(program("admesh"), "solid.stl") == {}


@pytest.mark.parametrize("axis", range(3))
def test_every_pair_of_neighboring_cubes_is_manifold(axis):
    cells = np.zeros((4 * 16, 3 * 16, 3 * 16), bool)
    for number, (z, y, x) in enumerate(itertools.product(range(16), repeat=3)):
        bits = [number >> bit & 1 for bit in range(12)]
        cells[4 * z : 4 * z + 3, 3 * y : 3 * y + 2, 3 * x : 3 * x + 2] = np.reshape(bits, (3, 2, 2))
    field = np.pad(np.moveaxis(cells, 0, axis), 3) - 0.5
    assert float32.is_closed(torus_surface(field, interpolate=False).mesh)


def test_a_full_grid_is_a_box_and_an_empty_one_an_error():
    assert solid(np.ones((2, 3, 4), bool), width=40).faces == 12
    assert sound("solid.stl").volume == 40 * 30 * 20
    with pytest.raises(artkit.ArtkitError, match="empty"):
        solid(np.zeros((2, 3, 4), bool))


@pytest.mark.parametrize("faces", [1_000_000, 6000])
@pytest.mark.parametrize("smoother", ["taubin", "laplacian"])
def test_opposite_caps_match(faces, smoother):
    report = solid(maze([30, 26, 22]), faces=faces, smoother=smoother)
    mesh = sound("solid.stl")
    assert report.faces <= faces
    assert mesh.extents == pytest.approx([60, 52, 44])
    for axis in range(3):
        (near, near_area), (far, far_area) = side(mesh, axis, 0), side(mesh, axis, 1)
        assert len(near) == len(far) > 50
        assert KDTree(near).query(far)[0].max() < 1e-3
        assert near_area == pytest.approx(far_area, rel=1e-5)


@pytest.mark.parametrize("smoother", ["taubin", "laplacian"])
def test_the_seam_is_smoothed_like_anywhere_else(smoother):
    field = artkit.grow({"start": maze([24, 24, 24]), "steps": 0}).field
    here, rolled = (
        open_surface(np.roll(field, shift, 2), 20, smoother).vertices for shift in (0, 12)
    )
    across_the_seam = rolled[
        (abs(rolled - 12) < (3, 11, 11)).all(axis=1) & (abs(rolled[:, 0] - 12) > 0.02)
    ]
    assert KDTree(here).query((across_the_seam - (12, 0, 0)) % 24)[0].max() < 1e-3


def shapes():
    z, y, x = centered((24, 24, 24))
    return {
        "small ball": x * x + y * y + z * z <= 2.2**2,
        "small cube": np.maximum(np.maximum(abs(x), abs(y)), abs(z)) < 2,
        "rod": np.maximum(abs(x), abs(y)) < 2,
        "slab": abs(z) < 2,
        "slanted sheet": (x + y + z) % 24 < 7,
        "ball on a corner": np.roll(x * x + y * y + z * z <= 25, 12, (0, 1, 2)),
        "hole": x * x + y * y + z * z > 25,
    }


@pytest.mark.parametrize("name", shapes())
def test_taubin_keeps_the_volume(name):
    solid(shapes()[name], width=24)
    assert sound("solid.stl").volume == pytest.approx(shapes()[name].sum(), rel=0.03)


def test_plain_smoothing_shrinks_but_loses_no_body():
    cells = shapes()["small ball"].copy()
    cells[2, 2, 2] = True
    report = solid(cells, width=24, smoother="laplacian", smoothing=200)
    assert report.bodies == 2
    assert sound("solid.stl").volume < 0.8 * cells.sum()


def test_no_voxel_steps():
    z, y, x = centered((40, 40, 40))
    errors = {}
    for smoothing in (0, 20):
        solid(x * x + y * y + z * z <= 16**2, width=40, smoothing=smoothing)
        mesh = sound("solid.stl")
        radial = mesh.triangles_center - mesh.bounds.mean(axis=0)
        cosines = (mesh.face_normals * radial).sum(axis=1) / np.linalg.norm(radial, axis=1)
        errors[smoothing] = np.degrees(
            np.average(np.arccos(cosines.clip(-1, 1)), weights=mesh.area_faces)
        )
    assert errors[20] < 2 < 12 < errors[0]


def test_axes_are_not_swapped_or_mirrored():
    cells = np.zeros((8, 10, 12), bool)
    cells[:, 1:4, 7:11] = True
    solid(cells, width=12, smoothing=0)
    assert sound("solid.stl").bounds == pytest.approx(np.array([[7, 1, 0], [11, 4, 8]]), abs=0.02)


def test_a_broken_mesh_is_refused():
    corners = np.array([[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1.0]])
    good = Mesh(corners, np.array([[0, 2, 1], [0, 1, 3], [1, 2, 3], [0, 3, 2]]))
    assert float32.snapped(good).volume == pytest.approx(1 / 6)
    for broken, flaw in ((good.flipped(), "inside out"), (good.select(slice(3)), "not watertight")):
        with pytest.raises(artkit.ArtkitError, match=flaw):
            float32.snapped(broken)


def test_only_two_faces_to_an_edge_that_oppose_each_other_are_closed():
    faces = np.array([[0, 2, 1], [0, 1, 3], [1, 2, 3], [0, 3, 2]])
    on_one_edge = np.array([0, 1, 4, 5])[faces]
    cases = [faces, faces[:2], [*faces[:3], [0, 2, 3]], [*faces, *on_one_edge], [[0, 0, 1]] * 2]
    closed = [float32.is_closed(Mesh(np.zeros((6, 3)), np.array(each))) for each in cases]
    assert closed == [True, False, False, False, False]


@pytest.mark.parametrize("seed", range(6))
def test_the_volume_under_the_caps_is_known_without_them(seed):
    field = np.random.default_rng(seed).normal(seed / 2 - 1.2, 1, (7, 5, 6)).astype(np.float32)
    given = open_surface(field, 4, "taubin"), field.shape[::-1], bool(field.flat[0] > 0)
    closed = cap_box(*given)
    assert capped_volume(*given) == pytest.approx(
        trimesh.Trimesh(closed.vertices, closed.faces).volume
    )
