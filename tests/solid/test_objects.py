"""Objects that do their job: a vase, a lamp, two colors; and solids true to their cells."""

import json
import subprocess
import zipfile
from xml.etree import ElementTree

import lib3mf
import numpy as np
import pytest
import shapely
from manifold3d import Manifold
from scipy import ndimage

import artkit
from tests.conftest import missing
from tests.solid.helpers import as_manifold, centered, maze, sections, solid, sound, toolpaths


def water_held(path):
    """Under a lid just below the rim: the air that no longer reaches the outside."""
    body = as_manifold(path)
    *_, x, y, z = body.bounding_box()
    air = Manifold.cube((x + 4, y + 4, z + 1)).translate((-2, -2, -2)) - body
    return sum(part.volume() for part in air.decompose() if part.bounding_box()[0] > -1)


def test_a_vase_holds_water_and_a_shade_does_not():
    keys = {"shape": "lampshade", "pierced": False, "width": 42, "depth": 1, "height": 40}
    solid(maze([40, 40]), **keys)
    assert water_held("solid.stl") == 0
    assert solid(maze([40, 40]), base=3, **keys).warnings == ()
    assert water_held("solid.stl") == pytest.approx(np.pi * 18**2 * 36, rel=0.005)
    assert sound("solid.stl").euler_number == 2


def test_the_vase_preset_holds_over_half_a_liter():
    artkit.grow("vase").save("vase.stl", strict=True)
    assert water_held("vase.stl") > 500_000


@pytest.mark.parametrize(("fitter", "hole"), [("E27", 41), ("e14", 29), ("1in", 25.4), (10, 10)])
@pytest.mark.parametrize("keys", [{}, {"frame": 0}, {"pierced": False, "profile": "cone"}])
def test_a_fitter_lies_on_the_bed_round_its_hole(fitter, hole, keys):
    report = solid(maze([80, 30]), shape="lampshade", width=100, height=50, fitter=fitter, **keys)
    assert (report.bodies, report.islands, report.necks) == (1, 0, 0)
    first, second, above = sections("solid.stl", 1.9)[:3]
    assert first.geom_type == "Polygon"
    assert len(first.interiors) == 5  # The hole, and four ways for air between the spokes.
    assert 2 * first.distance(shapely.Point(50, 50)) == pytest.approx(hole, abs=0.02)
    assert second.within(first.buffer(1.9))  # No flatter than 45 degrees.
    assert above.distance(shapely.Point(50, 50)) > 40


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"width": 40, "fitter": "e27"}, "solid.fitter.*41 mm.*solid.width"),
        ({"fitter": "e99"}, "solid.fitter.*e27"),
        ({"base": 200}, "solid.base.*thinner"),
    ],
)
def test_a_foot_that_does_not_fit(keys, words):
    with pytest.raises(artkit.ArtkitError, match=words):
        solid(maze([40, 40]), shape="lampshade", **keys)


def halves(**keys):
    """Bars of on cells that run through the left of a block."""
    _, y, x = centered((6, 16, 16))
    return solid((np.abs(x + 3) < 3) & (np.abs(y) < 5), "two.3mf", two_color=True, width=32, **keys)


def test_prusaslicer_prints_two_colors_as_one_object(program):
    halves()
    layers = toolpaths(program, "two.3mf", "--nozzle-diameter", "0.4,0.4")
    assert len(layers) == 60
    # PrusaSlicer 3 reads the parts only of a file that names an older version of itself.
    assert b'"Application">PrusaSlicer-2.' in zipfile.ZipFile("two.3mf").read("3D/3dmodel.model")
    for paths in layers.values():
        (left, _, right, _), (inner_left, low, inner_right, high) = paths[1].bounds, paths[0].bounds
        assert right - left == pytest.approx(31.55, abs=0.3)
        assert [inner_left - left, inner_right - left, high - low] == pytest.approx(
            [4, 15.6, 19.6], abs=1.2
        )


@pytest.mark.parametrize(
    "keys", [{"two_color": False}, *({"slicer": s} for s in ("prusa", "cura"))]
)
def test_lib3mf_reads_it_strictly(keys):
    solid(maze([14, 14, 14]), "two.3mf", **{"two_color": True} | keys)
    model = lib3mf.get_wrapper().CreateModel()
    reader = model.QueryReader("3mf")
    reader.SetStrictModeActive(True)
    reader.ReadFromFile("two.3mf")
    assert (reader.GetWarningCount(), model.GetBuildItems().Count()) == (0, 1)
    meshes = model.GetMeshObjects()
    assert meshes.Count() == 1 + (keys.get("slicer") == "cura")
    while meshes.MoveNext():
        assert meshes.GetCurrentMeshObject().IsManifoldAndOriented()


_CURA = """
import json, zipfile, Savitar
parser = Savitar.ThreeMFParser()
scene = parser.parse(zipfile.ZipFile("two.3mf").read("3D/3dmodel.model"))
print(json.dumps([[str(getattr(value := part.getSettings()["extruder_nr"], "value", value))
                   for part in node.getChildren()] for node in scene.getSceneNodes()]))
"""


def test_curas_reader_finds_a_group_with_an_extruder_for_each_part(program):
    halves(slicer="cura")
    done = subprocess.run(
        [program("/usr/bin/python3"), "-c", _CURA], capture_output=True, text=True
    )
    if "No module named" in done.stderr:
        missing("python3-savitar")
    assert json.loads(done.stdout) == [["0", "1"]]


def test_bambu_studios_settings_name_the_components():
    halves(slicer="bambu")
    with zipfile.ZipFile("two.3mf") as archive:
        model = ElementTree.fromstring(archive.read("3D/3dmodel.model"))
        [settings] = ElementTree.fromstring(archive.read("Metadata/model_settings.config"))
    assert settings.get("id") == model.find("{*}build/{*}item").get("objectid")
    extruders = {
        part.get("id"): part.find("metadata[@key='extruder']").get("value")
        for part in settings.iter("part")
    }
    assert [extruders[each.get("objectid")] for each in model.findall(".//{*}component")] == [
        "1",
        "2",
    ]


def random_volume(seed):
    """Sparse or dense; with cells put in corners, along edges and over faces."""
    random = np.random.default_rng(seed)
    shape = random.integers(10, 18, 3)
    cells = np.zeros(shape, bool)
    for _ in range(random.integers(1, 4)):
        ends = [
            [slice(0, n), slice(-n, None), slice(None), slice(3, 3 + n)][random.integers(4)]
            for n in random.choice([1, 1, 2, 5], 3)
        ]
        cells[tuple(ends)] = True
    cells |= random.random(shape) < [0, 0, 0.002, 0.02][seed % 4]
    if seed % 3 == 0:
        cells |= sum((axis - 1) ** 2 for axis in centered(shape)) < 10
    cells[tuple(shape // 2)] ^= cells.all()
    return ~cells if seed % 7 == 6 else cells


@pytest.mark.parametrize("seed", range(60))
def test_the_solid_holds_its_on_cells_and_not_its_off_cells(seed):
    cells = random_volume(seed)
    smoothing = [0, 20, 20, 3, 20][seed % 5]
    solid(cells, width=cells.shape[2], smoothing=smoothing, process="powder")
    body = as_manifold("solid.stl")
    near = ndimage.maximum_filter(cells, 3, mode="wrap")
    deep = ndimage.minimum_filter(cells, 3, mode="wrap")
    centers = np.indices(cells.shape)[::-1].reshape(3, -1).T + 0.5
    # The solid has been set down on the bed, by its lowest cells or by what a seam cut off.
    lowest = np.flatnonzero(cells.any(axis=(1, 2)))[0]
    held = [np.array(body.winding_number(centers - (0, 0, z))) != 0 for z in (lowest, 0)]
    sure = (deep | ~near | (smoothing == 0)).ravel()
    assert any((inside == cells.ravel())[sure].all() for inside in held)
    assert body.volume() == pytest.approx(cells.sum(), rel=0.3, abs=0.85 * (cells & ~deep).sum())
    for part in body.decompose():  # No film: nothing that is both broad and paper-thin.
        low, high = np.reshape(part.bounding_box(), (2, 3))
        assert np.sort(high - low)[0] > 0.2 or part.surface_area() < 40


@pytest.mark.parametrize("shape", ["cube", "cylinder"])
@pytest.mark.parametrize("flip", [1, -1])
def test_a_slab_that_ends_at_a_side_leaves_no_film_on_the_other(shape, flip):
    z, y, x = centered((20, 20, 20))
    cells = ((z < -5) | (x * x + y * y + z * z < 4))[::flip]
    assert solid(cells, width=20, shape=shape).bodies == 2


def test_one_cell_in_a_corner_is_a_speck():
    cells = np.zeros((12, 12, 12), bool)
    cells[0, 0, 0] = True
    assert solid(cells, width=12, smoothing=0).volume_mm3 == pytest.approx(1 / 6, rel=0.05)


def test_a_wall_of_a_blank_pattern_names_the_pattern():
    recipe = {"size": [8, 8, 8], "r1": 2, "r2": 3, "w2": 0, "solid": {"wall": 1}}
    with pytest.raises(artkit.ArtkitError, match="blank: all on"):
        artkit.grow(recipe).save("solid.stl")
