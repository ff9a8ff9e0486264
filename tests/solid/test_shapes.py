"""Every shape, in every format, read back and sliced."""

import subprocess
import sys
import zipfile
from pathlib import Path

import igl
import numpy as np
import pytest
import shapely
import trimesh
from scipy.interpolate import CubicSpline
from scipy.spatial import KDTree

import artkit
from artkit.recipe.schema.solid import SHAPES
from artkit.solid.shapes import seashell, shape_named
from tests.sizes import one_in, seeds
from tests.solid.helpers import admesh_repairs, centered, maze, side, solid, sound

VOLUME_SHAPES, TILE_SHAPES = ([s for s in SHAPES if shape_named(s).axes == n] for n in (3, 2))


def own_mesh(name="own.stl"):
    trimesh.creation.torus(14, 6).apply_translation((100, -5, 3)).export(name)
    return name


@pytest.mark.parametrize("seed", sorted({*seeds(len(SHAPES), 6 * len(SHAPES)), 21}))
def test_random_solids_are_sound(seed, program, rough_checks):
    random, shape = np.random.default_rng(seed), SHAPES[seed % len(SHAPES)]
    size = random.integers(9, 22, 3) if shape in VOLUME_SHAPES else random.integers(12, 50, 2)
    cells = random.random(size) < 0.5 if seed % 5 == 0 else maze(size.tolist(), seed)
    cells = cells if 0 < cells.mean() < 1 else random.random(size) < 0.5
    keys = {
        "shape": shape,
        "phase": str(random.choice(["on", "off", "wall"])),
        "width": int(random.integers(40, 90)),
    }
    extras = {
        "frame": 2,
        "thicken": 0.3,
        "keep": "largest",
        "fill": True,
        "struts": 1.5,
        "repeat": [2, 1],
        "pierced": False,
        "profile": "vase",
    }
    extras |= {"base": 2} if shape in VOLUME_SHAPES else {"height": 50}
    keys |= {key: value for key, value in extras.items() if random.random() < 0.3}
    keys |= {"mesh": own_mesh()} if shape == "mesh" else {}
    keys |= {"faces": 60_000} if shape == "seashell" else {}
    other = "solid" + [".3mf", ".obj", ".ply"][seed % 3]
    report = solid(cells, "solid.stl", other, **keys)
    for path in ("solid.stl", other):
        mesh = sound(path)
        assert len(mesh.faces) == report.faces
        assert mesh.volume == pytest.approx(report.volume_mm3, rel=1e-4)
        assert mesh.bounds[0, 2] == 0
    assert admesh_repairs(program("admesh"), "solid.stl") == {}
    assert artkit.load(other).solid.shape == shape
    if "keep" in keys or "struts" in keys:
        assert report.bodies == 1


@pytest.mark.parametrize("shape", one_in(3, SHAPES))
def test_prusaslicer_slices_each_family(shape, program, rough_checks):
    keys = {"shape": shape, "width": 24, "keep": "largest", "faces": 20_000}
    keys |= {"base": 1.5} if shape in VOLUME_SHAPES else {}
    keys |= {"mesh": own_mesh()} if shape == "mesh" else {"height": 14} if shape != "relief" else {}
    solid(maze([16, 16, 16] if shape in VOLUME_SHAPES else [40, 40]), "s.stl", "s.3mf", **keys)
    slicer = [program("prusa-slicer"), "--datadir", "settings"]
    for path in ("s.stl", "s.3mf"):
        info = subprocess.run([*slicer, "--info", path], capture_output=True, text=True).stdout
        assert "manifold = yes" in info
        assert not {"facets_reversed", "degenerate_facets", "edges_fixed"} & {*info.split()}
    path = ["s.stl", "s.3mf"][SHAPES.index(shape) % 2]
    slicer += ["--perimeters", "1", "--fill-density", "0%"]
    subprocess.run([*slicer, "-g", path, "-o", "s.gcode"], capture_output=True, check=True)
    assert Path("s.gcode").read_text().count(";LAYER_CHANGE") >= 8


@pytest.mark.parametrize(
    ("keys", "volume"),
    [
        ({"shape": "sphere"}, np.pi * 30**3 / 6),
        ({"shape": "cylinder", "height": 50}, np.pi * 15**2 * 50),
        ({"base": 2}, 30 * 30 * 32),
        ({"repeat": "2x2x1"}, 30 * 30 * 15),
    ],
)
def test_a_full_volume_fills_its_shape(keys, volume):
    solid(np.ones((8, 8, 8), bool), width=30, **keys)
    assert sound("solid.stl").volume == pytest.approx(volume, rel=1e-3)


@pytest.mark.parametrize("name", ["own.stl", "own.OBJ", "own.ply", "own.3mf"])
def test_the_artists_mesh_keeps_its_size_and_travels_in_the_3mf(name):
    torus = trimesh.load_mesh(own_mesh(name))
    solid(np.ones((8, 8, 8), bool), "made.3mf", mesh=name)
    Path(name).unlink()
    artkit.grow("made.3mf").save("again.stl")
    assert sound("again.stl").volume == pytest.approx(torus.volume, rel=1e-4)


def test_a_frame_round_a_thin_block():
    cells = np.zeros((1, 20, 20), bool)
    cells[0, 0, 5] = True
    assert solid(cells, width=20, frame=2).volume_mm3 == pytest.approx(20**2 - 16**2, rel=0.01)


def test_phases_walls_and_repeats(rough_checks):
    cells = maze([24, 24, 24])
    on, off = (solid(cells, phase=phase).volume_mm3 for phase in ("on", "off"))
    assert on + off == pytest.approx(60**3, rel=0.005)
    tiled = solid(cells, repeat="2x2x1", width=120, keep="all")
    assert tiled.size_mm == [120, 120, 60]
    assert tiled.volume_mm3 == pytest.approx(4 * on, rel=0.005)
    assert tiled.bodies <= 4 * solid(cells).bodies - 3


@pytest.mark.parametrize("wall", [0.5, 2, 5])
def test_a_wall_has_its_thickness(wall):
    z, y, x = centered((40, 40, 40))
    report = solid(x * x + y * y + z * z <= 14**2, width=40, wall=wall)
    assert (report.bodies, report.cavities) == (1, 1)
    assert report.volume_mm3 == pytest.approx(4 * np.pi * (14**2 + wall**2 / 12) * wall, rel=0.06)


def test_a_relief_tiles_and_reads_like_its_picture():
    cells = np.zeros((40, 60), bool)
    cells[2:14, :18] = cells[2:14, -6:] = True  # At the top left, and across the seam.
    solid(cells, width=60, thickness=2, depth=1)
    mesh = sound("solid.stl")
    assert mesh.extents == pytest.approx([60, 40, 3])
    for axis in (0, 1):
        assert KDTree(side(mesh, axis, 0)[0]).query(side(mesh, axis, 1)[0])[0].max() < 1e-3
    raised = mesh.vertices[mesh.vertices[:, 2] > 2.9]
    assert raised[:, 1].min() > 25
    assert (raised[:, 0] < 30).sum() > 2 * (raised[:, 0] > 30).sum()


def test_a_screen_is_cut_through_inside_its_frame():
    y, x = centered((60, 60))
    solid(x * x + y * y > 15**2, shape="screen", width=60, thickness=3, frame=4)
    mesh = sound("solid.stl")
    assert mesh.euler_number == 0
    assert mesh.volume == pytest.approx(3 * (3600 - np.pi * 225), rel=0.005)


def test_a_lampshade_has_no_seam_and_whole_rims():
    y, x = centered((40, 120))
    hole = np.roll(x * x + y * y < 100, 60, axis=1)  # Right on the seam.
    solid(~hole, shape="lampshade", width=120 / np.pi, height=40, thickness=2, frame=3)
    mesh = sound("solid.stl")
    assert mesh.euler_number == -2  # A tube, with one hole.
    assert side(mesh, 2, 0)[1] == pytest.approx(np.pi * 2 * (120 / np.pi - 2), rel=0.005)


def test_a_roller_has_its_axle_hole():
    solid(maze([48, 48]), shape="roller", width=30, axle=6, depth=1)
    mesh = sound("solid.stl")
    radii = np.hypot(*(mesh.vertices[:, :2] - 15).T)
    assert mesh.euler_number == 0
    assert [radii.min(), radii[radii > 4].min(), radii.max()] == pytest.approx(
        [3, 14, 15], abs=1e-3
    )


@pytest.mark.parametrize("shape", TILE_SHAPES)
@pytest.mark.parametrize("preset", ["leopard", "maze"])
def test_the_defaults_of_tile_shapes_print(shape, preset):
    report = artkit.grow(artkit.load(preset, size=200, solid={"shape": shape})).save("s.stl")
    supports = ["It needs supports"] * (shape == "seashell")  # As resin prints do.
    assert [warning[:17] for warning in report.warnings] == supports


@pytest.mark.parametrize("shape", ["cube", "sphere", "relief", "lampshade"])
def test_two_colors_fit_together(shape, rough_checks):
    cells = maze([20, 20, 20] if shape in VOLUME_SHAPES else [40, 40])
    report = solid(cells, "two.3mf", shape=shape, two_color=True, slicer="cura")
    parts = list(trimesh.load_scene("two.3mf").geometry.values())
    assert [part.is_volume for part in parts] == [True, True]
    assert sum(part.volume for part in parts) == pytest.approx(report.volume_mm3, rel=2e-3)
    assert b'unit="millimeter"' in zipfile.ZipFile("two.3mf").read("3D/3dmodel.model")


@pytest.mark.parametrize("name", ["open.obj", "open.ply"])
def test_the_open_surface_has_a_color_on_each_side(name):
    z, _, _ = centered((12, 6, 6))
    solid(abs(z) < 3, name, phase="surface", width=6)
    mesh = trimesh.load_mesh(name, process=False)
    assert not mesh.is_watertight
    colors = mesh.visual.vertex_colors[mesh.faces[:, 0], 0]
    toward_the_slab = (
        mesh.face_normals[:, 2] * (mesh.triangles_center[:, 2] - mesh.bounds[:, 2].mean()) < 0
    )
    assert (colors[toward_the_slab] < 50).all()
    assert (colors[~toward_the_slab] > 200).all()
    assert mesh.area == pytest.approx(4 * 36, rel=1e-3)


@pytest.mark.parametrize("compiled", [True, False])
def test_decimation_keeps_topology_and_loads_pymeshlab_only_when_needed(compiled, monkeypatch):
    if not compiled:
        monkeypatch.setattr("artkit.solid.meshing.decimate.can_compile", lambda: False)
    cells = maze([30, 30, 30])
    solid(cells, "full.stl")
    report = solid(cells, "small.stl", faces=8000)
    full, small = sound("full.stl"), sound("small.stl")
    assert 7000 < report.faces <= 8000 < len(full.faces)
    assert small.euler_number == full.euler_number
    assert small.volume == pytest.approx(full.volume, rel=0.01)
    assert (
        igl.point_mesh_squared_distance(full.vertices, small.vertices, small.faces)[0].max()
        < 0.7**2
    )
    monkeypatch.setitem(sys.modules, "pymeshlab", None)
    solid(cells)
    other = solid(cells, "other.stl", faces=8000)
    assert other.faces == (report.faces if compiled else len(full.faces))
    assert any("libgl1 and libopengl0" in each for each in other.warnings) != compiled
    assert "keeps all" in solid(cells, "open.ply", phase="surface", faces=8000).warnings[0]


@pytest.mark.parametrize("shape", [shape for shape in SHAPES if shape != "mesh"])
def test_every_shape_meets_its_budget(shape, rough_checks):
    cells = maze([20, 20, 20] if shape in VOLUME_SHAPES else [40, 40])
    budget = 2500 if shape == "screen" else 8000
    assert solid(cells, shape=shape, faces=budget).faces == len(sound("solid.stl").faces) <= budget


@pytest.mark.parametrize(
    ("axes", "keys", "words"),
    [
        (3, {"shape": "lampshade"}, "solid.shape.*3D.*cube"),
        (2, {"shape": "sphere"}, "solid.shape.*2D.*relief"),
        (3, {"wall": "7cm"}, "solid.wall.*too thick"),
        (3, {"width": "3 furlongs"}, "solid.width.*mm, cm"),
        (2, {"shape": "roller", "axle": 39}, "solid.axle"),
        (2, {"shape": "lampshade", "thickness": 70}, "solid.thickness"),
        (3, {"shape": "mesh"}, "solid.mesh"),
        (3, {"mesh": "sheet.stl"}, "sheet.stl is a flat sheet"),
        (3, {"mesh": "junk.3mf"}, "junk.3mf is damaged"),
        (3, {"phase": "surface"}, "obj"),
        (3, {"two_color": True}, "3mf"),
    ],
)
def test_bad_solids_say_what_to_change(axes, keys, words):
    trimesh.Trimesh(30 * np.eye(3), [[0, 1, 2]]).export("sheet.stl")
    Path("junk.3mf").write_text("not a mesh")
    with pytest.raises(artkit.ArtkitError, match=words):
        solid(np.indices((6,) * axes)[0] < 3, **keys)
    assert not Path("solid.stl").exists()


def test_the_view_is_the_same_without_kernels_and_can_be_lit_from_within(monkeypatch):
    def view(**look):
        keys = {
            "start": maze([60, 40]),
            "steps": 0,
            "solid": {"shape": "lampshade", "faces": 60_000},
        }
        pattern = artkit.grow(keys | {"look": {"pixels": 200} | look})
        return np.asarray(pattern.image(view=True)).astype(int)

    by_day, by_night = view(), view(lit=True)
    assert by_night[:20].mean() < 70 < by_day[:20].mean()
    assert (by_night[..., 0] > 240).mean() > 0.02
    monkeypatch.setattr("artkit.geometry.zbuffer.can_compile", lambda: False)
    assert (np.abs(view() - by_day) > 3).mean() < 0.002


@pytest.mark.parametrize("form", seashell._FORMS)
def test_a_seashells_chart_holds_the_distance_to_its_outline(form):
    knots = np.array(seashell._FORMS[form][1])
    along = np.append(0, np.cumsum(np.hypot(*np.diff(knots, axis=0).T)))
    outline = shapely.LineString(
        CubicSpline(along, knots, bc_type="natural")(np.linspace(0, along[-1], 500))
    )
    section = seashell._section(form)
    r, x = np.random.default_rng(0).random((2, 2000)) * [[section.radius + 0.05], [1.05]]
    expected = shapely.distance(outline, shapely.points(r, x))
    error = np.abs(np.abs(section.read(0, r, x)) - expected)
    assert error.max() < 2e-3  # Under one sample of the chart.
    assert np.quantile(error, 0.9) < 3e-5
