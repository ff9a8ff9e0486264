"""The corners of each mesh format: read rightly, or refused by name."""

import json
import struct
import tomllib
import zipfile
from itertools import product
from pathlib import Path

import numpy as np
import pytest
import trimesh
from packaging.requirements import Requirement

import artkit
from artkit.inputs.meshes import converted, read_mesh
from artkit.inputs.meshes.glb import Scene
from artkit.inputs.meshes.layout import layout_in
from tests.inputs.test_meshes import box, mesh_xml, size_of, threemf, volume

CUBE = trimesh.creation.box(bounds=[(0, 0, 0), (1, 1, 1)])


def read(name):
    return read_mesh(Path(name).read_bytes(), name)


@pytest.mark.parametrize("kind", ["anti_overhang", "cutting", "infill", "support"])
def test_curas_helper_meshes_are_left_out(kind):
    tag = f'<metadatagroup><metadata name="cura:{kind}_mesh">True</metadata></metadatagroup>'
    objects = f'<object id="1">{mesh_xml(box(20))}</object>'
    objects += f'<object id="2">{tag}{mesh_xml(box(20, (9, 0, 0)))}</object>'
    triangles, about = read(threemf(objects, items='<item objectid="1"/><item objectid="2"/>'))
    assert volume(triangles) == pytest.approx(8000)
    assert layout_in(about).dropped == ("1 modifier or support volume",)


def test_parts_that_share_a_mesh_have_their_own_roles():
    links = (
        '<component objectid="2"/><component objectid="2" transform="1 0 0 0 1 0 0 0 1 15 0 0"/>'
    )
    objects = f'<object id="2">{mesh_xml(box(20))}</object>'
    objects += f'<object id="1"><components>{links}</components></object>'
    parts = '<part id="2" subtype="normal_part"/><part id="2" subtype="negative_part"/>'
    members = {
        "Metadata/model_settings.config": f'<config><object id="1">{parts}</object></config>'
    }
    assert size_of(threemf(objects, **members)) == (15, 20, 20)


def test_a_project_of_prusaslicer_3_has_its_roles():
    roles = {"ModelPart": 0, "NegativeVolume": 15, "SupportBlocker": -10}
    objects, links = f'<object id="9">{mesh_xml(box(20))}</object>', ""
    for number, shift in enumerate(roles.values(), 2):
        objects += (
            f'<object id="{number}"><components><component objectid="9"/></components></object>'
        )
        links += f'<component objectid="{number}" transform="1 0 0 0 1 0 0 0 1 {shift} 0 0"/>'
    objects += f'<object id="1"><components>{links}</components></object>'
    volumes = [{"id": number, "type": role} for number, role in enumerate(roles, 2)]
    project = json.dumps({"objects": [{"id": 1, "volumes": volumes}]})
    assert size_of(threemf(objects, **{"Metadata/PrusaSlicer3_project.json": project})) == (
        15,
        20,
        20,
    )


def test_a_3mf_is_read_deep_or_refused_for_its_depth():
    def nested(depth):
        link = '<object id="{}"><components><component objectid="{}"/></components></object>'
        links = "".join(link.format(n, n + 1) for n in range(1, depth))
        return threemf(f'{links}<object id="{depth}">{mesh_xml(box(20))}</object>')

    assert size_of(nested(40)) == (20, 20, 20)
    with pytest.raises(artkit.ArtkitError, match="over 100 deep"):
        size_of(nested(200))


def test_a_3mf_that_multiplies_is_refused_before_any_is_made(monkeypatch):
    monkeypatch.delattr("artkit.inputs.meshes.package.Package.placed")
    objects = f'<object id="10">{mesh_xml(box())}</object>'
    for number in range(9, 0, -1):
        links = f'<component objectid="{number + 1}"/>' * 10
        objects += f'<object id="{number}"><components>{links}</components></object>'
    with pytest.raises(artkit.ArtkitError, match="limits are 100,000 parts"):
        read(threemf(objects))


def test_a_3mf_that_inflates_is_refused_unread():
    with zipfile.ZipFile("a.3mf", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("3D/3dmodel.model", b"not even XML" + b" " * 101 * 2**20)
    with pytest.raises(artkit.ArtkitError, match="limit of 100 MB"):
        read("a.3mf")


class Glb:
    """A cube of 20 mm, to be changed."""

    def __init__(self):
        self.data, self.about = b"", {"accessors": [], "bufferViews": []}
        self.primitive = {
            "attributes": {"POSITION": self.add(0.02 * CUBE.vertices)},
            "indices": self.add(CUBE.faces.ravel(), "<u2"),
        }
        self.mesh, self.node = {"primitives": [self.primitive]}, {"mesh": 0}
        self.about |= {"meshes": [self.mesh], "nodes": [self.node], "scenes": [{"nodes": [0]}]}

    def add(self, values, kind="<f4", **more):
        values, views = np.asarray(values, kind), self.about["bufferViews"]
        views.append({"buffer": 0, "byteOffset": len(self.data), "byteLength": values.nbytes})
        self.data += values.tobytes() + bytes(-values.nbytes % 4)
        types = {"type": {1: "SCALAR", 3: "VEC3", 16: "MAT4"}[values[0].size], "count": len(values)}
        types["componentType"] = {"<f4": 5126, "<u2": 5123, "<i2": 5122}[kind]
        self.about["accessors"].append({"bufferView": len(views) - 1} | types | more)
        return len(views) - 1

    def saved(self):
        text = json.dumps(self.about | {"buffers": [{"byteLength": len(self.data)}]}).encode()
        text += b" " * (-len(text) % 4)
        body = struct.pack("<I4s", len(text), b"JSON") + text
        body += struct.pack("<I4s", len(self.data), b"BIN") + self.data
        Path("a.glb").write_bytes(struct.pack("<4sII", b"glTF", 2, len(body) + 12) + body)
        return "a.glb"


def quantized(glb):
    glb.primitive["attributes"]["POSITION"] = glb.add(32767 * CUBE.vertices, "<i2", normalized=True)
    glb.node["scale"] = [0.02] * 3


def skinned(glb):
    glb.node |= {"skin": 0, "scale": [0.01] * 3}
    glb.about["nodes"].append({})
    glb.about |= {"skins": [{"joints": [1]}], "scenes": [{"nodes": [0, 1]}]}


def sparse(glb):
    top = np.flatnonzero(CUBE.vertices[:, 1])
    glb.about["accessors"][0]["sparse"] = {
        "count": 4,
        "indices": {"bufferView": glb.add(top, "<u2"), "componentType": 5123},
        "values": {"bufferView": glb.add(CUBE.vertices[top] * (0.02, 0.04, 0.02))},
    }


def instanced(glb):
    moves = glb.add([(0, 0, 0), (0.03, 0, 0), (0.06, 0, 0)])
    glb.node["extensions"] = {"EXT_mesh_gpu_instancing": {"attributes": {"TRANSLATION": moves}}}


def morphed(glb):
    glb.primitive["targets"] = [{"POSITION": glb.add(CUBE.vertices * (0.02, 0, 0))}]
    glb.mesh["weights"] = [0.5]


def with_a_camera(glb):
    glb.node["camera"] = 0
    glb.about["cameras"] = [{"type": "perspective", "perspective": {"yfov": 1, "znear": 1}}]


@pytest.mark.parametrize(
    ("change", "size"),
    [
        (quantized, (20, 20, 20)),
        (skinned, (20, 20, 20)),
        (sparse, (20, 20, 40)),
        (instanced, (80, 20, 20)),
        (morphed, (30, 20, 20)),
        (with_a_camera, (20, 20, 20)),
    ],
)
def test_a_glb_has_the_shape_that_a_viewer_shows(change, size):
    change(glb := Glb())
    assert size_of(glb.saved()) == size


@pytest.mark.parametrize("extension", ["KHR_meshopt_compression", "EXT_meshopt_compression"])
def test_a_compressed_glb_is_refused_by_name(extension):
    (glb := Glb()).about["extensionsRequired"] = [extension]
    with pytest.raises(artkit.ArtkitError, match="compressed with meshopt"):
        read(glb.saved())


@pytest.mark.parametrize("place", ["NAUO1", "=>[0:1:1:2]"])
def test_a_part_has_its_designers_name_and_not_that_of_its_place(place):
    glb = Glb()
    glb.node["name"], glb.mesh["name"] = place, "knob"
    assert [name for name, _ in Scene(Path(glb.saved()).read_bytes(), "a").meshes()] == ["knob"]


def test_a_ply_whose_normals_are_not_numbers():
    head = "ply\nformat ascii 1.0\nelement vertex 8\n"
    head += "".join(f"property float {name}\n" for name in ("x", "y", "z", "nx", "ny", "nz"))
    head += "element face 12\nproperty list uchar int vertex_indices\nend_header\n"
    rows = ["{} {} {} nan -nan(ind) 1.#QNAN".format(*point) for point in 20 * CUBE.vertices]
    rows += ["3 {} {} {}".format(*face) for face in CUBE.faces]
    Path("a.ply").write_text(head + "\n".join(rows))
    assert size_of("a.ply") == (20, 20, 20)


def numbers(values, between=" "):
    return between.join(f"{value:g}" for value in np.ravel(values))


BRICK = CUBE.vertices * (2, 3, 4)
DAE = f"""<COLLADA xmlns="http://www.collada.org/2005/11/COLLADASchema" version="1.4.1">
<asset><unit meter="0.01"/><up_axis>Z_UP</up_axis></asset>
<library_images><image id="i"><init_from>missing.png</init_from></image></library_images>
<library_geometries><geometry id="g"><mesh><source id="p">
<float_array id="a" count="24">{numbers(BRICK)}</float_array><technique_common>
<accessor source="#a" count="8" stride="3"/></technique_common></source>
<vertices id="v"><input semantic="POSITION" source="#p"/></vertices>
<triangles count="12"><input semantic="VERTEX" source="#v" offset="0"/><p>{numbers(CUBE.faces)}</p>
</triangles></mesh></geometry></library_geometries>
<library_visual_scenes><visual_scene id="s"><node><instance_geometry url="#g"/></node>
</visual_scene></library_visual_scenes><scene><instance_visual_scene url="#s"/></scene></COLLADA>"""
OFF = "OFF\n# A brick.\n8 12 0\n" + "".join(
    [*(numbers(10 * point) + "\n" for point in BRICK), *(f"3 {numbers(f)}\n" for f in CUBE.faces)]
)


def fbx():
    def node(name, values, children=()):
        def written(start):
            body, end = b"", start + 13 + len(name) + len(listed)
            for child in children:
                body += child(end + len(body))
            body += bytes(13 * bool(children))
            sizes = struct.pack("<IIIB", end + len(body), len(values), len(listed), len(name))
            return sizes + name + listed + body

        listed = b"".join(map(value, values))
        return written

    def value(each):
        if isinstance(each, np.ndarray):
            kind = b"d" if each.dtype.kind == "f" else b"i"
            return kind + struct.pack("<III", each.size, 0, each.nbytes) + each.tobytes()
        if isinstance(each, bytes):
            return b"S" + struct.pack("<I", len(each)) + each
        return b"L" + struct.pack("<q", each)

    corners = np.column_stack([CUBE.faces[:, :2], ~CUBE.faces[:, 2]]).astype("<i4")
    shape = [node(b"Vertices", [BRICK[:, (0, 2, 1)]]), node(b"PolygonVertexIndex", [corners])]
    objects = [
        node(b"Geometry", [1, b"g\0\1Geometry", b"Mesh"], shape),
        node(b"Model", [2, b"m\0\1Model", b"Mesh"], [node(b"Version", [232])]),
    ]
    links = [node(b"C", [b"OO", 2, 0]), node(b"C", [b"OO", 1, 2])]
    data = b"Kaydara FBX Binary  \0\x1a\0" + struct.pack("<I", 7400)
    for each in (node(b"Objects", [], objects), node(b"Connections", [], links)):
        data += each(len(data))
    return data + bytes(200)


@pytest.mark.parametrize("name", ["a.dae", "a.off", "a.fbx"])
def test_the_formats_that_meshlab_reads(name):
    Path(name).write_bytes({"a.dae": DAE.encode(), "a.off": OFF.encode(), "a.fbx": fbx()}[name])
    assert size_of(name) == (20, 30, 40)
    Path(name).write_bytes(Path(name).read_bytes()[:90])
    with pytest.raises(artkit.ArtkitError, match=r"damaged|no triangles"):
        read(name)


def step_rod():
    """A cylinder 1 inch across and 2 long, in inches, with true curves."""
    rows = [
        "APPLICATION_CONTEXT('design')", "PRODUCT_CONTEXT('',#1,'mechanical')",
        "PRODUCT('rod','rod','',(#2))", "PRODUCT_DEFINITION_FORMATION('','',#3)",
        "PRODUCT_DEFINITION_CONTEXT('part definition',#1,'design')",
        "PRODUCT_DEFINITION('design','',#4,#5)", "PRODUCT_DEFINITION_SHAPE('','',#6)",
    ]  # fmt: skip

    def add(row):
        rows.append(row)
        return f"#{len(rows)}"

    def frame(z):
        point = add(f"CARTESIAN_POINT('',(0.,0.,{z}.))")
        return add(f"AXIS2_PLACEMENT_3D('',{point},{up},{across})")

    def bound(edge, way):
        oriented = add(f"ORIENTED_EDGE('',*,*,{edge},.{way}.)")
        return add("FACE_BOUND('',{},.T.)".format(add(f"EDGE_LOOP('',({oriented}))")))

    mm = add("(LENGTH_UNIT() NAMED_UNIT(*) SI_UNIT(.MILLI.,.METRE.))")
    factor = add(f"LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(25.4),{mm})")
    powers = add("DIMENSIONAL_EXPONENTS(1.,0.,0.,0.,0.,0.,0.)")
    inch = add(f"(CONVERSION_BASED_UNIT('INCH',{factor}) LENGTH_UNIT() NAMED_UNIT({powers}))")
    radian = add("(NAMED_UNIT(*) PLANE_ANGLE_UNIT() SI_UNIT($,.RADIAN.))")
    context = add(
        f"(GEOMETRIC_REPRESENTATION_CONTEXT(3) GLOBAL_UNIT_ASSIGNED_CONTEXT(({inch},{radian})) "
        "REPRESENTATION_CONTEXT('',''))"
    )
    up, across = add("DIRECTION('',(0.,0.,1.))"), add("DIRECTION('',(1.,0.,0.))")
    faces, rims = [], []
    for z, way, back in ((0, "F", "T"), (2, "T", "F")):
        vertex = add("VERTEX_POINT('',{})".format(add(f"CARTESIAN_POINT('',(0.5,0.,{z}.))")))
        circle = add(f"CIRCLE('',{frame(z)},0.5)")
        edge = add(f"EDGE_CURVE('',{vertex},{vertex},{circle},.T.)")
        plane = add(f"PLANE('',{frame(z)})")
        faces.append(add(f"ADVANCED_FACE('',({bound(edge, way)}),{plane},.{way}.)"))
        rims.append(bound(edge, back))
    wall = add(f"CYLINDRICAL_SURFACE('',{frame(0)},0.5)")
    faces.append(add(f"ADVANCED_FACE('',({','.join(rims)}),{wall},.T.)"))
    solid = add("MANIFOLD_SOLID_BREP('',{})".format(add(f"CLOSED_SHELL('',({','.join(faces)}))")))
    shape = add(f"ADVANCED_BREP_SHAPE_REPRESENTATION('',({solid}),{context})")
    add(f"SHAPE_DEFINITION_REPRESENTATION(#7,{shape})")
    head = "FILE_DESCRIPTION((''),'2;1');FILE_NAME('','',(''),(''),'','','');"
    head += "FILE_SCHEMA(('AUTOMOTIVE_DESIGN'));"
    body = "".join(f"#{number}={row};\n" for number, row in enumerate(rows, 1))
    return f"ISO-10303-21;\nHEADER;\n{head}\nENDSEC;\nDATA;\n{body}ENDSEC;\nEND-ISO-10303-21;\n"


def test_a_step_file_has_its_size_its_curves_and_its_name():
    triangles, about = read_mesh(step_rod().encode(), "a.step")
    assert np.ptp(triangles, axis=(0, 1)) == pytest.approx((25.4, 25.4, 50.8), abs=0.02)
    assert volume(triangles) == pytest.approx(np.pi * 12.7**2 * 50.8, rel=0.002)
    assert [each.name for each in layout_in(about).objects] == ["rod"]


def test_without_the_extra_a_step_file_says_how_to_get_it(monkeypatch):
    monkeypatch.setattr(converted, "find_spec", lambda name: None)
    with pytest.raises(artkit.ArtkitError, match=r"pip install .*\[step\]"):
        read_mesh(step_rod().encode(), "a.stp")


_CONFINED = """
import os, sys
from artkit.inputs.meshes.converter import confine
os.chdir("own")
print(confine(2**30))
for path, mode in (("model", "r"), ("made", "w"), ("../other", "r"), ("../new", "w")):
    try:
        print(bool(open(path, mode)))
    except PermissionError:
        print(False)
"""


def test_the_converter_can_open_nothing_outside_its_folder(process):
    Path("own").mkdir()
    for path in ("own/model", "other"):
        Path(path).touch()
    confined, *opened = process("-c", _CONFINED).out.split()
    if confined == "False":
        pytest.skip("this system has no Landlock")
    assert opened == ["True", "True", "False", "False"]


def test_an_x64_python_on_arm_gets_what_it_gets_on_any_windows():
    project = tomllib.loads((Path(artkit.__file__).parents[1] / "pyproject.toml").read_text())
    markers = filter(None, (Requirement(n).marker for n in project["project"]["dependencies"]))
    for marker, minor in product(markers, range(11, 16)):
        windows = {"sys_platform": "win32", "python_version": f"3.{minor}"}
        on = [marker.evaluate(windows | {"platform_machine": n}) for n in ("AMD64", "ARM64")]
        assert on[0] == on[1]
