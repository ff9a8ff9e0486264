"""The artist's model comes back as it went in: in its place, with its objects and their parts."""

import json
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import lib3mf
import numpy as np
import pytest
import trimesh

import artkit
from tests.inputs.test_meshes import box, mesh_xml, stl, threemf
from tests.solid.helpers import maze, solid, toolpaths

BAMBU, PRUSA = "Metadata/model_settings.config", "Metadata/Slic3r_PE_model.config"


def saved(mesh, *paths, **keys):
    return artkit.grow(artkit.load("skin", solid={"mesh": mesh} | keys)).save(*paths)


def config(path, member):
    return ElementTree.fromstring(zipfile.ZipFile(path).read(member))


def entries(element):
    return {each.get("key"): each.get("value") for each in element.findall("metadata")}


def built_objects(path):
    """The name and the box of each item, by lib3mf in its strict mode."""
    model = lib3mf.get_wrapper().CreateModel()
    reader = model.QueryReader("3mf")
    reader.SetStrictModeActive(True)
    reader.ReadFromFile(path)
    items, found = model.GetBuildItems(), {}
    while items.MoveNext():
        item = items.GetCurrent()
        box = item.GetOutbox()
        found[item.GetObjectResource().GetName()] = [*box.MinCoordinate, *box.MaxCoordinate]
    return found


def test_it_keeps_its_coordinates_in_every_format():
    endings = ("stl", "obj", "ply", "3mf")
    saved(stl(box(16, (108, -42, 15))), *(f"out.{ending}" for ending in endings))
    for ending in endings:
        bounds = trimesh.load_mesh(f"out.{ending}").bounds.ravel()
        assert bounds == pytest.approx([99, -51, 7, 117, -33, 24], abs=0.03)
    solid(np.ones((4, 4, 4), bool), mesh="a.stl")
    assert trimesh.load_mesh("solid.stl").bounds[0] == pytest.approx([100, -50, 7])


@pytest.mark.parametrize("keys", [{"width": 20}, {"up": "y"}])
def test_resized_or_turned_it_stands_at_the_origin(keys):
    saved(stl(box(16, (108, -42, 15))), "out.stl", finish="engrave", **keys)
    assert trimesh.load_mesh("out.stl").bounds[0] == pytest.approx([0, 0, 0], abs=0.005)


def test_the_view_does_not_depend_on_where_it_lies():
    def view(at):
        recipe = artkit.load("skin", solid={"mesh": stl(box(16, at))}, look={"pixels": 120})
        return np.asarray(artkit.grow(recipe).image(), int)

    assert np.abs(view((8, 8, 8)) - view((308, -40, 64))).mean() < 0.5


def project():
    """As Bambu Studio writes one: a box of two parts, and a lid on a second plate."""
    meshes = {1: box(16, (98, 98, 8)), 2: box(12, (98, 98, 22)), 3: box(16, (408, 98, 8))}
    objects = "".join(f'<object id="{n}">{mesh_xml(each)}</object>' for n, each in meshes.items())
    settings = ""
    for number, name, parts in ((4, "box", {1: 2, 2: 3}), (5, "lid &amp; &lt;b>", {3: 1})):
        links = "".join(f'<component objectid="{n}"/>' for n in parts)
        objects += f'<object id="{number}"><components>{links}</components></object>'
        settings += f'<object id="{number}"><metadata key="name" value="{name}"/>'
        settings += '<metadata key="wall_loops" value="5"/>'
        for n, extruder in parts.items():
            settings += f'<part id="{n}"><metadata key="name" value="part{n}"/>'
            settings += f'<metadata key="extruder" value="{extruder}"/></part>'
        settings += "</object>"
    for plate, number in enumerate((4, 5), 1):
        held = (
            f'<metadata key="object_id" value="{number}"/><metadata key="instance_id" value="0"/>'
        )
        settings += f'<plate><metadata key="plater_id" value="{plate}"/>'
        settings += f"<model_instance>{held}</model_instance></plate>"
    printing = json.dumps({"layer_height": "0.16", "post_process": ["tidy.sh"]})
    members = {BAMBU: f"<config>{settings}</config>", "Metadata/project_settings.config": printing}
    return threemf(objects, items='<item objectid="4"/><item objectid="5"/>', **members)


def test_a_project_keeps_its_objects_plates_and_extruders():
    report = saved(project(), "out.3mf")
    assert report.warnings == []
    assert built_objects("out.3mf") == {
        "box": pytest.approx([89, 89, 0, 107, 107, 29], abs=0.1),
        "lid & <b>": pytest.approx([399, 89, 0, 417, 107, 17], abs=0.1),
    }
    root = config("out.3mf", BAMBU)
    names = {each.get("id"): entries(each)["name"] for each in root.findall("object")}
    plates = [names[entries(each)["object_id"]] for each in root.findall("plate/model_instance")]
    assert plates == ["box", "lid & <b>"]
    parts = {entries(each)["name"]: entries(each)["extruder"] for each in root.iter("part")}
    assert parts == {"part1": "2", "part2": "3", "part3": "1"}
    assert entries(root.find("object"))["wall_loops"] == "5"
    printing = zipfile.ZipFile("out.3mf").read("Metadata/project_settings.config")
    assert json.loads(printing) == {"layer_height": "0.16"}
    assert any("post-processing scripts" in note for note in report.solid.notes)

    meshes = sorted(trimesh.load("out.3mf").geometry.values(), key=lambda mesh: mesh.bounds[0, 2])
    assert [mesh.is_watertight for mesh in meshes] == [True] * 3
    assert sum(m.volume for m in meshes) == pytest.approx(report.solid.volume_mm3, rel=1e-3)
    assert meshes[-1].bounds[0, 2] == pytest.approx(16, abs=0.02)

    Path("a.3mf").unlink()
    artkit.grow("out.3mf").save("again.3mf")
    assert built_objects("again.3mf") == built_objects("out.3mf")


@pytest.mark.parametrize("finish", ["emboss", "pierce", "inlay"])
def test_only_the_chosen_objects_get_the_pattern(finish):
    saved(project(), "out.3mf", objects="2", finish=finish)
    volumes = {name: mesh.volume for name, mesh in trimesh.load("out.3mf").geometry.items()}
    assert volumes["part1"] + volumes["part2"] == pytest.approx(16**3 + 12**3, rel=1e-5)
    assert abs(volumes["part3"] - 16**3) > 100
    with pytest.raises(artkit.ArtkitError, match=r"solid\.objects: .*'bax'.*box"):
        saved("a.3mf", "out.3mf", objects="bax")


def test_prusaslicer_prints_each_part_with_its_extruder(program):
    report = saved(project(), "out.3mf", slicer="prusa")
    assert any("leaves out the file's plates and print" in note for note in report.solid.notes)
    bed = ("--bed-shape", "0x0,500x0,500x200,0x200", "--dont-arrange")
    layers = toolpaths(program, "out.3mf", "--nozzle-diameter", "0.4,0.4,0.4", *bed)
    assert (set(layers[8]), set(layers[22])) == ({0, 1}, {2})
    assert layers[8][0].centroid.coords[0] == pytest.approx((408, 98), abs=1)
    assert layers[22][2].centroid.coords[0] == pytest.approx((98, 98), abs=1)
    assert [entries(each)["name"] for each in config("out.3mf", PRUSA)] == ["box", "lid & <b>"]


def test_a_license_is_kept_under_a_name_that_3mf_knows():
    terms = '<metadata name="License">BY-SA</metadata><metadata name="Origin">remix</metadata>'
    body = f'<resources><object id="1" name="a">{mesh_xml(box(12))}</object></resources>'
    with zipfile.ZipFile("a.3mf", "w") as archive:
        text = f'<model>{terms}{body}<build><item objectid="1"/></build></model>'
        archive.writestr("3D/3dmodel.model", text)
    saved("a.3mf", "b.3mf")
    assert [*built_objects("b.3mf")] == ["a"]
    assert b'"LicenseTerms">BY-SA<' in zipfile.ZipFile("b.3mf").read("3D/3dmodel.model")


def test_what_is_dropped_is_named():
    painted = mesh_xml(box(16)).replace("<triangle ", '<triangle paint_color="8" ', 1)
    notes = saved(threemf(f'<object id="1">{painted}</object>'), "out.3mf").solid.notes
    assert notes == ("Left out of a.3mf: painted colors.",)
    colored = trimesh.creation.box((16, 16, 16))
    colored.visual.vertex_colors = np.random.default_rng(0).integers(0, 255, (8, 3))
    colored.export("a.obj")
    assert saved("a.obj", "out.stl").solid.notes == ("Left out of a.obj: its colors.",)
    assert any("extruders" in note for note in saved(project(), "out.stl").solid.notes)


def test_paint_is_not_written_as_one_color():
    with pytest.raises(artkit.ArtkitError, match="inlay"):
        saved(stl(box(16)), "out.3mf", finish="paint")


@pytest.mark.parametrize(("shape", "axes"), [("cube", 3), ("sphere", 3), ("lampshade", 2)])
def test_a_built_in_shape_lies_on_the_bed(shape, axes):
    solid(maze([20] * axes), "out.3mf", shape=shape, width=60)
    [[left, front, low, right, back, _]] = built_objects("out.3mf").values()
    assert ((left + right) / 2, (front + back) / 2, low) == pytest.approx((100, 100, 0), abs=1)
