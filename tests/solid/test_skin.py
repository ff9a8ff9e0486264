"""The finishes, measured on the files as a slicer reads them."""

from pathlib import Path

import igl
import numpy as np
import pytest
import trimesh
from scipy.ndimage import gaussian_filter1d

import artkit
from artkit.domains.objects import own_object
from artkit.solid.meshing.decimate import load_pymeshlab
from tests.solid.helpers import as_manifold, sound


def made(mesh, path="skin.stl", solid=None, **keys):
    solid = {"process": "powder"} | (solid or {})
    if isinstance(mesh, str):
        solid["mesh"] = mesh
    else:
        mesh.export("object.stl")
        solid["mesh"] = "object.stl"
    return artkit.grow({"model": "surface", "solid": solid} | keys).save(path).solid


def distances_to(mesh, points):
    points = np.ascontiguousarray(points)
    return np.sqrt(igl.point_mesh_squared_distance(points, mesh.vertices, mesh.faces)[0])


def heights_over(mesh, points):
    return igl.signed_distance(np.ascontiguousarray(points), mesh.vertices, mesh.faces)[0]


def crossing_faces(mesh):
    pymeshlab = load_pymeshlab()
    meshes = pymeshlab.MeshSet()
    meshes.add_mesh(pymeshlab.Mesh(mesh.vertices, mesh.faces))
    meshes.compute_selection_by_self_intersections_per_face()
    return meshes.current_mesh().selected_face_number()


def box(*sides):
    return trimesh.creation.box(bounds=[(0, 0, 0), sides])


BALL = trimesh.creation.icosphere(5, 14).apply_translation((14, 14, 14))


@pytest.mark.parametrize("edges", ["rounded", "crisp"])
@pytest.mark.parametrize(("finish", "way"), [("emboss", 1), ("engrave", -1)])
def test_relief_has_its_depth_and_its_profile(finish, way, edges):
    made(BALL, solid={"finish": finish, "edges": edges, "depth": 1.2}, plain={"foot": False})
    mesh = sound("skin.stl")
    points = trimesh.sample.sample_surface(mesh, 20_000, seed=0)[0]
    middle = np.linalg.lstsq(np.c_[2 * points, np.ones(len(points))], (points**2).sum(axis=1))[0][
        :3
    ]
    heights = way * (np.linalg.norm(points - middle, axis=1) - 14)
    assert np.percentile(heights, [5, 99]) == pytest.approx([0, 1.2], abs=0.12)
    assert ((heights > 1.1).mean() > 0.2) == (edges == "crisp")
    assert crossing_faces(mesh) == 0


@pytest.mark.parametrize("finish", ["emboss", "engrave", "pierce"])
def test_plain_parts_keep_their_shape_and_their_sharp_edges(finish):
    block = box(24, 24, 30)
    made(block, solid={"finish": finish}, plain={"below": 8, "facing": ["up", "left"]})
    mesh, points = sound("skin.stl"), trimesh.sample.sample_surface(block, 9000, seed=0)[0]
    plain = (points[:, 2] < 8) | (points[:, 2] > 29.99) | (points[:, 0] < 0.01)
    assert distances_to(mesh, np.vstack([points[plain], block.vertices])).max() < 1e-3
    assert (distances_to(mesh, points[~plain]) > 0.2).mean() > 0.15
    assert mesh.bounds[:, 2] == pytest.approx([0, 30], abs=1e-4)
    assert crossing_faces(mesh) == 0


def test_the_relief_fades_toward_a_plain_part():
    made(box(60, 8, 30), plain={"below": 8, "fade": 10}, feature=3)
    x, y, z = sound("skin.stl").vertices.T
    front = (y < 3) & (x > 3) & (x < 58)
    wall = y[z < 1].min()
    rise = [wall - y[front & (np.abs(z - at) < 1)].min(initial=wall) for at in (6, 11, 14, 22)]
    assert rise[0] < 1e-3 < rise[1] < 0.4 < rise[2] < 0.85 < rise[3] <= 1.01


def test_the_inside_of_a_vessel_stays_plain():
    cup = trimesh.creation.revolve(
        [(0, 0), (15, 0), (15, 25), (12, 25), (12, 3), (0, 3)], sections=180
    )
    made(cup, plain={"inside": True})
    mesh = sound("skin.stl")
    foot = mesh.vertices[mesh.vertices[:, 2] < 0.01, :2]
    radii = np.linalg.norm(mesh.vertices[:, :2] - (foot.min(axis=0) + foot.max(axis=0)) / 2, axis=1)
    inside = (radii < 12.5) & (mesh.vertices[:, 2] > 1) & (mesh.vertices[:, 2] < 24)
    assert ((radii > 11.99) | (np.abs(mesh.vertices[:, 2] - 3) < 0.01))[inside].all()
    assert radii.max() > 15.9


def test_a_coarse_balls_facets_do_not_show():
    def unevenness(crease):
        made(trimesh.creation.icosphere(1, 16), solid={"finish": "paint", "crease": crease})
        points = sound("skin.stl").vertices
        points = points[points[:, 2] > -2]
        return np.linalg.norm(points, axis=1).std()

    assert unevenness(40) < 0.25 * unevenness(0)


def test_an_engraved_thin_wall_stays_whole():
    report = made(box(30, 2, 30), solid={"finish": "engrave", "depth": 1.5})
    assert sound("skin.stl").euler_number == 2
    assert report.thin_share < 0.01


def test_pierced_is_hollow_in_one_body_and_solid_where_thin():
    ear = trimesh.creation.box(bounds=[(8, 12.5, 20), (20, 15.5, 48)])
    report = made(trimesh.util.concatenate([BALL, ear]), solid={"finish": "pierce"}, feature=3)
    mesh = sound("skin.stl")
    assert (report.bodies, report.cavities, mesh.euler_number < -40) == (1, 0, True)
    assert heights_over(mesh, np.array([[14.0, 14, 14]])) == pytest.approx(12, abs=0.3)
    on_the_ear = np.random.default_rng(0).uniform((8.1, 12.6, 31), (19.9, 15.4, 47.9), (2000, 3))
    assert heights_over(mesh, on_the_ear).max() < 0
    assert crossing_faces(mesh) == 0
    with pytest.raises(artkit.ArtkitError, match="nowhere thick enough"):
        made(box(30, 3, 30), solid={"finish": "pierce"})


def test_an_inlay_fills_the_object_and_regrows_from_its_3mf():
    block = box(20, 22, 18)
    made(block, "inlay.3mf", {"finish": "inlay", "slicer": "cura", "depth": 1})
    parts = list(trimesh.load("inlay.3mf").geometry.values())
    assert [part.is_watertight for part in parts] == [True, True]
    assert sum(part.volume for part in parts) == pytest.approx(block.volume, rel=1e-4)
    assert min(part.volume for part in parts) == pytest.approx(0.5 * (block.area - 440), rel=0.25)
    Path("object.stl").unlink()
    artkit.grow("inlay.3mf").save("again.3mf")
    again = list(trimesh.load("again.3mf").geometry.values())
    assert [part.volume for part in again] == [part.volume for part in parts]
    artkit.grow(artkit.load("inlay.3mf", solid={"finish": "engrave"})).save("engraved.stl")


@pytest.mark.parametrize(("ending", "finish"), [("ply", "paint"), ("obj", "inlay")])
def test_colors_show_the_pattern_on_the_plain_surface(ending, finish):
    made(BALL, f"ball.{ending}", {"finish": finish}, look={"palette": "mono"})
    mesh = trimesh.load(f"ball.{ending}", process=False)
    assert np.linalg.norm(mesh.vertices - 14, axis=1) == pytest.approx(14, abs=0.02)
    grays = mesh.visual.vertex_colors[:, 0]
    assert min((grays < 20).mean(), (grays > 235).mean()) > 0.35


def test_outlines_are_smooth():
    """Smoothing a ridge's edge further hardly moves it: it has no steps and no lumps."""
    made(box(50, 50, 3), solid={"edges": "crisp"}, feature=4, balance=1.3)
    loops = [loop for loop in as_manifold("skin.stl").slice(3.4).to_polygons() if len(loop) > 30]
    moves = []
    for loop in (each for each in loops if each.min() > 6 and each.max() < 46):
        closed = np.vstack([loop, loop[:1]])
        along = np.append(0, np.cumsum(np.linalg.norm(np.diff(closed, axis=0), axis=1)))
        even = np.array(
            [np.interp(np.arange(0, along[-1], 0.05), along, each) for each in closed.T]
        )
        once = gaussian_filter1d(even, 8, mode="wrap")
        smooth = 2 * once - gaussian_filter1d(once, 8, mode="wrap")
        moves += [np.linalg.norm(smooth - even, axis=0)]
    assert np.percentile(np.concatenate(moves), 99) < 0.05


@pytest.mark.parametrize("name", ["sphere", "egg", "bowl", "bangle", "urn", "pebble"])
def test_each_built_in_object_takes_its_size(name):
    recipe = artkit.load("skin", feature=5, solid={"shape": name, "width": 50, "height": 30})
    solid = own_object(recipe.solid).solid
    assert solid.bounding_box() == pytest.approx((0, 0, 0, 50, 50, 30), abs=0.01)
    assert solid.genus() == (name == "bangle")
