"""The quick ways through a mesh, each against a slow and sure one."""

import io

import numpy as np
import pytest
import trimesh

from artkit.geometry.merging import merged
from artkit.geometry.mesh import Mesh
from artkit.geometry.nearness import Nearness, crossing_pairs
from artkit.geometry.sheets import doubtful_faces
from artkit.solid.files.rows import write_rows
from artkit.solid.meshing.float32 import is_closed


def bumpy(seed):
    torus, random = trimesh.creation.torus(20, 5, 60, 18), np.random.default_rng(seed)
    points = torus.vertices + random.normal(0, 0.1, torus.vertices.shape)
    return Mesh(points, np.array(torus.faces, np.int32)), random


@pytest.mark.parametrize("faces", [3, 8, 65, 2160])
def test_the_tree_agrees_with_libigl(faces):
    mesh, random = bumpy(faces)
    mesh = Mesh(mesh.vertices, np.vstack([mesh.faces[:faces], [(0, 1, 1)]]))
    near, points = Nearness(mesh), random.uniform(-30, 30, (3000, 3))
    away, _, feet = near.nearly_closest(points)
    assert away == pytest.approx(near.closest(points)[0], abs=1e-4)
    assert near.closest(feet)[0].max() < 1e-4
    ways = Mesh(mesh.vertices, mesh.faces[:faces]).scattered(3000)[0] - points
    found = near.first_hits(points, ways)[0]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("artkit.geometry.nearness.can_compile", lambda: False)
        assert (np.abs(found - near.first_hits(points, ways)[0]) < 1e-3).mean() > 0.998


def test_no_ray_slips_between_two_faces():
    cube = trimesh.creation.box((200, 200, 200)).subdivide().subdivide()
    mesh = Mesh(np.array(cube.vertices), np.array(cube.faces))
    aims = np.vstack([cube.vertices, cube.vertices[cube.edges].mean(axis=1)])
    assert Nearness(mesh).first_hits(0 * aims, aims)[0] == pytest.approx(1, abs=1e-5)


@pytest.mark.parametrize("seed", range(6))
def test_merging_at_random_keeps_a_torus_a_torus(seed):
    mesh, random = bumpy(seed)
    (tails, heads), keys = mesh.edges(), random.integers(2 + seed, size=len(mesh.vertices))
    fewer = merged(mesh, keys[tails] == keys[heads], np.ones(len(keys)))
    assert is_closed(fewer)
    assert 2 * len(fewer.vertices) == len(fewer.faces) < len(mesh.faces)


@pytest.mark.parametrize("seed", range(6))
def test_faces_that_have_come_to_cross_are_doubtful(seed):
    ball, random = trimesh.creation.icosphere(4, 20), np.random.default_rng(seed)
    points = np.array(ball.vertices)
    points[::40] += random.normal(0, 2, points[::40].shape)
    mesh = Mesh(points, np.array(ball.faces))
    crossing, doubtful = crossing_pairs(points, mesh.faces), doubtful_faces(mesh)
    assert len(crossing)
    assert np.isin(crossing, doubtful).all()
    assert len(doubtful) < len(mesh.faces) / 2


def test_numbers_are_written_exactly():
    random, file = np.random.default_rng(0), io.BytesIO()
    rows = (random.normal(size=(40_000, 2)) * 10.0 ** random.integers(-5, 6, (40_000, 2))).astype(
        "f4"
    )
    rows[:3] = (0, -1), (10, 0.1), (999.99994, -0.5)
    write_rows(file, "{} {}\n", rows.astype(float))
    write_rows(file, "{},{};", np.array([[0, 7], [10, 1203]]))
    text, _, whole = file.getvalue().rpartition(b"\n")
    assert np.array_equal(np.loadtxt(io.BytesIO(text), "f4"), rows)
    assert (text[:5], whole) == (b"0 -1\n", b"0,7;10,1203;")
