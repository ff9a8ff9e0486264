"""The quick ways through a mesh, each against a slow and sure one."""

import io

import numpy as np
import pytest
import trimesh

from artkit.geometry.merging import merged
from artkit.geometry.mesh import Mesh, joined
from artkit.geometry.nearness import Nearness, crossing_pairs
from artkit.geometry.sheets import doubtful_faces, unproven_faces
from artkit.geometry.stitching import rows_alike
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


def tangled(kind, random):
    ball = trimesh.creation.icosphere(4, 20)
    mesh = Mesh(np.array(ball.vertices), np.array(ball.faces))
    if kind == "spikes":
        mesh.vertices[::41] += random.normal(0, 3, mesh.vertices[::41].shape)
    elif kind == "two sheets that look the same way":
        mesh = joined([mesh, mesh.moved(shift=random.normal(0, 0.7, 3))])
    elif kind == "a dent through the far side":
        x, y, z = mesh.vertices.T
        z -= 43 * np.exp(-(x**2 + y**2) / 90) * (z > 0)
    elif kind == "a coil that runs into itself":
        turns = np.linspace(0, 1.2 * 2 * np.pi, 150)
        path = np.column_stack([30 * np.cos(turns), 30 * np.sin(turns), turns / 9])
        tube = trimesh.creation.uv_sphere(1, (150, 12))
        along = np.interp(np.arccos(tube.vertices[:, 2].clip(-1, 1)), (0, np.pi), (149, 0))
        middles = np.column_stack([np.interp(along, np.arange(150), n) for n in path.T])
        x, y = tube.vertices.T[:2] / (np.hypot(*tube.vertices.T[:2]) + 1e-9)
        across = middles * x[:, None] / 6 + np.outer(y, (0, 0, 5))
        mesh = Mesh(middles + across, np.array(tube.faces))
    turn = trimesh.transformations.random_rotation_matrix(random.random(3))[:3, :3]
    return Mesh(mesh.vertices @ turn, mesh.faces)


@pytest.mark.parametrize(
    "kind",
    [
        "spikes",
        "two sheets that look the same way",
        "a dent through the far side",
        "a coil that runs into itself",
    ],
)
def test_no_faces_that_cross_are_proven_not_to(kind):
    for seed in range(4):
        mesh = tangled(kind, np.random.default_rng(seed))
        crossing = crossing_pairs(mesh.vertices, mesh.faces)
        assert len(crossing)
        assert np.isin(crossing, unproven_faces(mesh)).all()


def test_a_sound_ball_is_proven_but_flat_sides_are_left_to_the_search():
    ball = trimesh.creation.icosphere(6, 20)
    assert len(unproven_faces(Mesh(np.array(ball.vertices), ball.faces))) < len(ball.faces) / 20
    cube = trimesh.creation.box((9, 9, 9)).subdivide_to_size(0.7)
    cube.apply_transform(trimesh.transformations.euler_matrix(1, 2, 3))
    assert len(unproven_faces(Mesh(np.array(cube.vertices), cube.faces))) == len(cube.faces)


@pytest.mark.parametrize("kind", ["f4", "f8", "i8"])
def test_equal_rows_share_a_number_even_with_a_zero_of_either_sign(kind):
    random = np.random.default_rng(0)
    rows = random.integers(-3, 4, (5000, 3)).astype(kind) * random.choice([-1, 1], (5000, 3))
    numbers, firsts = rows_alike(rows := rows.astype(kind))
    assert np.array_equal(numbers, (rows + 3) @ (1, 7, 49))
    assert np.array_equal(rows[firsts][numbers], rows)


def test_chosen_shells_keep_their_numbers_in_order():
    mesh = joined(bumpy(n)[0].moved(n + 1) for n in range(4))
    some = mesh.select_shells(np.array([False, True, False, True]))
    assert np.array_equal(some.shells, Mesh(some.vertices, some.faces).shells)
    assert some.shell_volumes == pytest.approx(mesh.shell_volumes[1::2])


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
