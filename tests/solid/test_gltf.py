"""GLBs, as Khronos's validator and trimesh read them."""

import json
import os
import subprocess
from pathlib import Path

import deno
import numpy as np
import pytest
import shapely
import trimesh
from PIL import Image
from scipy import ndimage
from scipy.spatial import KDTree

import artkit
from artkit.inputs.meshes import read_mesh, texture
from artkit.inputs.meshes.glb import Scene
from tests.picture.helpers import MAZE
from tests.solid.helpers import as_mesh
from tests.solid.parts import block, export, thread

VOLUME = {"size": [20] * 3, "r1": 3, "r2": 5, "density": 0.5, "steps": 8}
LOOK = {"colors": ["#204080", "#f0c020"]}
TONES = np.array([(0x20, 0x40, 0x80), (0xF0, 0xC0, 0x20)])
REPEAT = 10497
TO_Z_UP = np.array([(1, 0, 0), (0, 0, 1), (0, -1, 0)]) * 1000


def valid(path="a.glb"):
    """Its meshes, once the validator has found no error and no warning."""
    script = Path(__file__).with_name("validate_gltf.js")
    words = [deno.find_deno_bin(), "run", "--quiet", "--no-config", "--allow-read", script, path]
    own = {"DENO_TLS_CA_STORE": "system,mozilla", "DENO_NO_UPDATE_CHECK": "1"}
    found = json.loads(subprocess.check_output(words, env=own | os.environ))
    assert [each for each in found if each["severity"] < 2] == []
    return list(trimesh.load_scene(path, process=False).geometry.values())


def light(srgb):
    return np.where(srgb < 10.4, srgb / 255 / 12.92, ((srgb / 255 + 0.055) / 1.055) ** 2.4)


@pytest.mark.parametrize(
    "keys",
    [
        VOLUME,
        VOLUME | {"solid": {"two_color": True, "phase": "off"}},
        VOLUME | {"solid": {"phase": "surface"}},
        MAZE | {"size": 30, "solid": {"shape": "seashell"}},
        {
            "model": "surface",
            "feature": 6,
            "solid": {"mesh": "egg", "width": 30, "finish": "inlay"},
        },
    ],
)
def test_a_solid_has_its_size_its_way_up_and_its_colors(keys, coarse_objects, rough_checks):
    pattern = artkit.grow(keys | {"look": LOOK})
    pattern.save("a.glb")
    meshes, built = valid(), pattern.mesh()
    points = np.vstack([each.vertices for each in meshes]) @ TO_Z_UP
    foot = built.bounds.mean(axis=0) * (1, 1, 0)
    assert [points.min(axis=0), points.max(axis=0)] == pytest.approx(built.bounds - foot, abs=0.01)
    assert sum(len(each.faces) for each in meshes) == len(built.faces)
    volumes = [np.linalg.det(each.triangles * 1000).sum() / 6 for each in meshes]
    assert sum(volumes) == pytest.approx(built.volume, rel=0.01, abs=20)
    colors = [
        each.visual.vertex_attributes["color"][:, :3] / 65535
        if "color" in each.visual.vertex_attributes
        else [each.visual.material.baseColorFactor[:3] / 255]
        for each in meshes
    ]
    assert [np.vstack(colors).min(axis=0), np.vstack(colors).max(axis=0)] == pytest.approx(
        np.sort(light(TONES), axis=0), abs=0.01
    )
    assert artkit.load("a.glb") == pattern.recipe


def test_the_on_part_has_the_on_color():
    artkit.grow(VOLUME | {"balance": 1.25}).save("on.stl")
    keys = {"balance": 1.25, "look": LOOK, "solid": {"two_color": True, "phase": "off"}}
    artkit.grow(VOLUME | keys).save("a.glb")
    volumes = {each.visual.material.name: 1e9 * each.volume for each in valid()}
    assert volumes["on"] == pytest.approx(trimesh.load("on.stl").volume, rel=0.02)


def test_a_tile_is_a_seamless_material_whose_maps_agree(cli):
    look = LOOK | {"pixels": 256, "width": 80, "repeat": [3, 2]}
    artkit.grow(MAZE | {"size": [64, 32], "look": look}).save("a.png")
    cli("render", "a.png", "-o", "a.glb")
    [plate] = valid()
    assert plate.extents == pytest.approx([0.24, 0, 0.08])
    assert plate.face_normals == pytest.approx(np.array([(0, 1, 0)] * 2))
    assert np.ptp(plate.visual.uv, axis=0).tolist() == [3, 2]
    made = plate.visual.material
    color, normal, both = (
        np.asarray(each, float)
        for each in (made.baseColorTexture, made.normalTexture, made.occlusionTexture)
    )
    assert np.array_equal(color, np.asarray(Image.open("a.png").convert("RGB"))[:128, :256])
    assert np.array_equal(both, np.asarray(made.metallicRoughnessTexture))
    for each in (color, normal, both):
        for axis in (0, 1):
            steps = np.abs(np.roll(each, 1, axis) - each).mean(axis=(1 - axis, 2))
            assert steps[0] <= steps[1:].max()
    # The on cells stand out: normals lean away from them, with green up.
    height = ndimage.gaussian_filter(color[..., 0], 4, mode="wrap")
    down, across = np.gradient(height)
    for one, other in ((normal[..., 0], -across), (normal[..., 1], down), (both[..., 0], height)):
        assert np.corrcoef(one.ravel(), other.ravel())[0, 1] > 0.8
    assert np.corrcoef(both[..., 1].ravel(), height.ravel())[0, 1] < -0.8
    assert np.linalg.norm(normal / 127.5 - 1, axis=-1) == pytest.approx(1, abs=0.02)
    assert not both[..., 2].any()


def test_a_tile_that_does_not_wrap_is_mirrored_on_request():
    keys = MAZE | {"size": 60, "tone": {"image": "sample-cat.png"}, "look": {"pixels": 120}}
    assert "look.mirror" in artkit.grow(keys).save("a.glb").warnings[0]
    assert artkit.grow(artkit.load(keys, look={"mirror": True})).save("a.glb").warnings == []
    normal = np.asarray(valid()[0].visual.material.normalTexture, int)
    assert np.abs(normal[:, ::-1, 0] + normal[..., 0] - 255).max() <= 2


def painted(mesh, **keys):
    solid = {"mesh": mesh, "finish": "paint"}
    recipe = {"model": "surface", "feature": 5, "solid": solid, "look": LOOK | {"pixels": 512}}
    pattern = artkit.grow(artkit.load(recipe, **keys))
    report = pattern.save("a.glb")
    [made] = valid()
    return pattern, report, made


def read(mesh, weights, picture, fewer=1):
    """At those weights of each face's corners, as a graphics card filters it."""
    u, v = (mesh.visual.uv[mesh.faces] * weights[..., None]).sum(axis=1).T
    values = np.asarray(picture.reduce(fewer), float).transpose(2, 0, 1)
    at = np.array([1 - v, u]) * values.shape[1] - 0.5
    sampler = Scene(Path("a.glb").read_bytes(), "").about["samplers"][0]
    for axis, key in enumerate(("wrapT", "wrapS")):
        if sampler[key] != REPEAT:
            at[axis] = at[axis].clip(0, values.shape[1] - 1)
    return np.array([ndimage.map_coordinates(n, at, order=1, mode="grid-wrap") for n in values]).T


def seams(mesh, read_at):
    """What the two faces read at the middle of each edge along which the texture is cut."""
    values = np.stack(
        [read_at(np.tile(np.roll([0.5, 0.5, 0], n), (len(mesh.faces), 1))) for n in range(3)], 1
    )
    middles, uv = (
        (each + np.roll(each, -1, axis=1)).reshape(3 * len(mesh.faces), -1)
        for each in (mesh.triangles, mesh.visual.uv[mesh.faces])
    )
    pairs = trimesh.grouping.group_rows(middles, 2, digits=7)
    pairs = pairs[np.abs(uv[pairs[:, 0]] - uv[pairs[:, 1]]).max(axis=1) > 1e-4]
    assert len(pairs) > 20
    return values.reshape(len(uv), -1)[pairs.T]


def bent_normals(mesh, weights):
    """In space, with the tangents worked out anew from the faces."""
    sides = mesh.triangles[:, 1:] - mesh.triangles[:, :1]
    uv = mesh.visual.uv[mesh.faces]
    along, up = np.linalg.solve(uv[:, 1:] - uv[:, :1], sides).transpose(1, 0, 2)
    normals = trimesh.unitize((mesh.vertex_normals[mesh.faces] * weights[..., None]).sum(axis=1))
    along = trimesh.unitize(along - normals * (along * normals).sum(axis=1, keepdims=True))
    across = np.cross(normals, along)
    across *= np.sign((across * up).sum(axis=1, keepdims=True))
    x, y, z = (read(mesh, weights, mesh.visual.material.normalTexture) / 127.5 - 1).T[..., None]
    return x * along + y * across + z * normals, normals


def write_torus(name, uv_of=lambda u, v: (u, v)):
    """Of quads, with texture coordinates that fill the square."""
    u, v = np.mgrid[:1:41j, :1:21j].reshape(2, -1)
    ring, tube = (np.exp(2j * np.pi * (each % 1)) for each in (u, v))
    flat = ring * (18 + 9 * tube.real)
    lines = [f"v {p.real + 50} {p.imag} {9 * t.imag + 12}" for p, t in zip(flat, tube, strict=True)]
    lines += [f"vt {a} {b}" for a, b in zip(*uv_of(u, v), strict=True)]
    firsts = [21 * i + j + 1 for i in range(40) for j in range(20)]
    lines += ["f " + " ".join(f"{n}/{n}" for n in (a, a + 21, a + 22, a + 1)) for a in firsts]
    Path(name).write_text("\n".join(lines))
    return trimesh.load(name, process=False)


@pytest.mark.parametrize(
    ("uv_of", "said"),
    [
        (lambda u, v: (u, v), "keeps its own"),
        (lambda u, v: (1 - u, v), "keeps its own"),
        (lambda u, v: (abs(2 * u - 1), v), "overlap"),
        (lambda u, v: (0.8 * u - 2.31, 0.9 * v + 0.27), "keeps its own"),
        (lambda u, v: (1.2 * u, 0.5 * v), "overlap"),
        (lambda u, v: (0 * u + 0.3, v), "too few pixels"),
    ],
)
def test_paint_is_baked_onto_the_artists_triangles_without_a_seam(uv_of, said, rough_checks):
    came = write_torus("torus.obj", uv_of)
    pattern, report, made = painted("torus.obj")
    assert said in report.notes[-1]
    assert len(made.faces) == len(came.faces)
    rows, nearest = made.vertices @ TO_Z_UP, came.kdtree.query(made.vertices @ TO_Z_UP)
    assert nearest[0].max() < 1e-3
    if "keeps" in said:
        both = (np.hstack([p, each.visual.uv]) for p, each in ((rows, made), (came.vertices, came)))
        assert _within(*both) < 1e-3

    # It is the pattern that a PLY has at its vertices.
    pattern.save("a.ply")
    ply, picture = trimesh.load("a.ply"), made.visual.material.baseColorTexture
    colors = read(made, np.full((len(made.faces), 3), 1 / 3), picture)[:, 0] > 136
    there = ply.visual.vertex_colors[ply.kdtree.query(made.triangles_center @ TO_Z_UP)[1], 0] > 136
    assert 0.25 < colors.mean() < 0.7
    assert (colors == there).mean() > 0.85

    for fewer, most in ((1, 3), (4, 8), (32, 40)):
        one, other = seams(made, lambda weights, n=fewer: read(made, weights, picture, n))
        assert np.abs(one - other).mean() < most
    one, other = seams(made, lambda weights: bent_normals(made, weights)[0])
    assert np.linalg.norm(one - other, axis=1).mean() < 0.05
    # The on color stands out, so the normals lean toward the off color.
    bent, flat = bent_normals(made, middle := np.full((len(made.faces), 3), 1 / 3))
    toward = trimesh.unitize(made.triangles[:, 0] - made.triangles_center)
    rise = read(made, middle + np.array([0.1, -0.05, -0.05]), picture) - read(made, middle, picture)
    at_edges = np.abs(rise[:, 0]) > 60
    assert (((bent - flat) * toward).sum(axis=1) * rise[:, 0] < 0)[at_edges].mean() > 0.9

    Path("torus.obj").unlink()
    artkit.grow("a.glb").save("again.glb")
    assert Path("again.glb").read_bytes() == Path("a.glb").read_bytes()


def _within(some, others):
    return KDTree(others).query(some)[0].max()


def test_no_two_faces_share_a_place_in_a_new_texture():
    """A thread winds over itself, as seen along its axis."""
    _, _, made = painted(export(thread(9, 4, 20) + block((-14, -14, -4), (14, 14, 0)), "bolt.stl"))
    faces = shapely.polygons(made.visual.uv[made.faces])
    area = shapely.area(faces).sum()
    assert shapely.union_all(faces[shapely.is_valid(faces)]).area == pytest.approx(area, rel=1e-3)
    assert (area > 0.25, made.visual.uv.min() > 0, made.visual.uv.max() < 1) == (True,) * 3


def test_a_word_is_baked_and_a_glb_stays_where_it_was():
    box = as_mesh(block((10, 5, 0), (50, 25, 24)))
    trimesh.Trimesh(box.vertices @ np.linalg.inv(TO_Z_UP), box.faces).export("box.glb")
    marks = [{"text": "L", "facing": "front", "width": "8mm", "margin": "30mm"}]
    _, _, made = painted("box.glb", marks=marks)
    assert made.bounds == pytest.approx(trimesh.load("box.glb").bounds, abs=1e-6)
    front = made.submesh([made.face_normals[:, 2] > 0.9], append=True)
    weights = np.random.default_rng(0).dirichlet((1, 1, 1), (1500, 2))
    picture = made.visual.material.baseColorTexture
    is_on = np.array([read(front, each, picture)[:, 0] > 136 for each in weights])
    x, y, _ = 1000 * np.einsum("ijk,jkl->ijl", weights, front.triangles)[is_on].T
    assert np.ptp(x) == pytest.approx(8, abs=0.8)
    assert (x.mean() < 29.3, y.mean() < 11.2) == (True, True)  # An L's ink lies low and left.


@pytest.mark.parametrize("ending", [".obj", ".ply", ".glb"])
def test_texture_coordinates_are_read(ending):
    came = write_torus("torus.obj")
    came.export(path := Path(f"other{ending}"))
    triangles, about = read_mesh(path.read_bytes(), path.name)
    found = np.dstack([triangles, texture.restored(about, len(triangles))]).reshape(-1, 5)
    assert _within(found, np.hstack([came.vertices, came.visual.uv * (1, -1) + (0, 1)])) < 1e-4
    assert texture.restored({"uv": about["uv"][:-40]}, len(triangles)) is None


def test_a_word_beside_a_rim_has_no_pinholes(rough_checks):
    keys = {"solid": {"finish": "paint", "two_color": False, "width": 45}, "feature": 4}
    artkit.grow(artkit.load("name-pot", **keys, look=LOOK)).save("a.glb")
    [made] = valid()
    is_on = np.asarray(made.visual.material.baseColorTexture)[..., 0] > 136
    sizes = np.bincount(ndimage.label(~is_on)[0].ravel())
    assert (is_on.mean() > 0.05, np.count_nonzero(sizes < 5) < 10) == (True, True)
