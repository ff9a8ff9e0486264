"""The sparse grid, against dense arrays."""

import numpy as np
import pytest
import trimesh
from scipy import ndimage

from artkit.geometry.mesh import Mesh
from artkit.geometry.strips import Strips


def strips_of(mesh, pitch, margin=3):
    return Strips(Mesh(np.array(mesh.vertices), np.array(mesh.faces)), pitch, margin)


def dense(strips, values):
    box, stored = np.zeros(strips.shape, values.dtype), np.zeros(values.shape, bool)
    stored[1:-1] = True
    box.flat[strips.numbers(stored)] = values[stored]
    return box


def hoop(radius, tube, seed):
    turn = trimesh.transformations.random_rotation_matrix(np.random.default_rng(seed).random(3))
    return trimesh.creation.torus(radius, tube, 96, 48).apply_transform(turn), turn[:3, :3]


@pytest.mark.parametrize("seed", range(4))
def test_cells_depths_and_pieces(seed):
    mesh, turn = hoop(14, 5, seed)
    strips = strips_of(mesh, 0.5 + seed / 10)
    points = strips.points(strips.inside)
    x, y, z = (points @ turn).T
    exact = 5 - np.hypot(np.hypot(x, y) - 14, z)
    assert exact.min() > -0.02
    assert len(points) * strips.pitch**3 == pytest.approx(mesh.volume, rel=0.01)
    assert np.array_equal(strips.find(points), np.flatnonzero(strips.inside))

    box = dense(strips, strips.inside)
    depths = (ndimage.distance_transform_edt(box)[box] - 0.5) * strips.pitch
    assert strips.depths[strips.inside] == pytest.approx(depths, abs=1e-5)
    assert np.abs(depths - exact).max() < 0.6 * strips.pitch

    some = strips.inside & (np.random.default_rng(seed).random(strips.inside.shape) < 0.35)
    theirs, count = ndimage.label(dense(strips, some))
    pairs = np.unique([strips.pieces(some), theirs[theirs > 0]], axis=1)
    assert pairs.shape[1] == count == strips.pieces(some).max() + 1
    away = ndimage.distance_transform_edt(~dense(strips, some)).clip(max=3)
    assert strips.distances(some, 3)[strips.inside] == pytest.approx(away[box])


def test_a_thin_hoop_does_not_pay_for_its_box():
    strips = strips_of(hoop(200, 4, 0)[0], 1)
    assert strips.inside.size < 0.03 * np.prod(strips.shape)
