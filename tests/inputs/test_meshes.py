"""Meshes as they come: in any format, unit and state of repair."""

import re
import struct
import zipfile
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
import trimesh

import artkit
from artkit.domains.objects import own_object
from artkit.geometry.marching import march_band
from artkit.geometry.mending import mend
from artkit.inputs.meshes import read_mesh
from artkit.solid.meshing.float32 import is_closed
from tests.recipe.test_stored import mangled
from tests.solid.helpers import crossing_faces, maze, solid, sound

FULL = np.ones((4, 4, 4), bool)


def box(side=30, at=(0, 0, 0)):
    return np.array(trimesh.creation.box(np.ones(3) * side).triangles) + at


def ball(radius=20, at=(0, 0, 0), fineness=3):
    return np.array(trimesh.creation.icosphere(fineness, radius).triangles) + at


def volume(triangles):
    return np.linalg.det(triangles).sum() / 6


def stl(*parts, name="a.stl"):
    triangles = np.concatenate(parts)
    faces = np.arange(3 * len(triangles)).reshape(-1, 3)
    trimesh.Trimesh(triangles.reshape(-1, 3), faces, process=False).export(name)
    return name


def size_of(name, **keys):
    found = own_object(artkit.load({"solid": {"mesh": name} | keys}).solid)
    return pytest.approx(found.solid.bounding_box()[3:], rel=1e-5)


def jittered(triangles, by):
    return triangles + np.random.default_rng(0).uniform(-by, by, triangles.shape)


def some_flipped(triangles):
    flip = np.random.default_rng(0).random(len(triangles)) < 0.3
    return np.where(flip[:, None, None], triangles[:, ::-1], triangles)


BALL, HOLLOW = volume(ball()), [box(), box(10)[:, ::-1]]
# The parts, their true volume, and what is said.
FAULTS = {
    "sound": ([ball()], BALL, ""),
    "a cavity": (HOLLOW, 26_000, ""),
    "a bead in a cavity": ([*HOLLOW, box(2)], 26_008, ""),
    "all inside out": ([part[:, ::-1] for part in HOLLOW], 26_000, "1 inside-out part"),
    "flipped faces": ([some_flipped(ball())], BALL, "flipped faces"),
    "pinholes": ([np.delete(ball(), [5, 700], axis=0)], BALL, "2 holes"),
    "no lid": ([box()[box()[:, :, 2].min(axis=1) < 0]], 27_000, "1 hole"),
    "cracks": ([jittered(ball(), 1e-4)], BALL, "cracked corners"),
    "doubled": ([box(), box()[:5]], 27_000, "5 doubled faces"),
    "two-sided": ([box(), box()[:, ::-1]], 27_000, "12 doubled faces"),
    "overlap": ([box(), box(at=(15, 10, 5))], 46_500, "2 overlapping parts"),
    "one in another": ([box(), box(10)], 27_000, "2 overlapping parts"),
    "stacked": ([box(), box(at=(0, 0, 30))], 54_000, "2 overlapping parts"),
    "mirror images": (
        [box(at=(15, 0, 0)), box(at=(15, 0, 0))[:, ::-1] * (-1, 1, 1)],
        54_000,
        "doubled",
    ),
    "an inside-out part": ([box(), box(20, (40, 0, 0))[:, ::-1]], 35_000, "1 inside-out part"),
    "a stray sheet": ([box(), 40 * np.eye(3)[None]], 27_000, "1 flat sheet"),
}


@pytest.mark.parametrize("name", FAULTS)
def test_each_fault_is_mended_exactly_and_named(name):
    parts, expected, said = FAULTS[name]
    report = solid(FULL, mesh=stl(*parts), process="filament")
    mesh = sound("solid.stl")
    assert mesh.volume == pytest.approx(expected, rel=1e-4)
    assert crossing_faces(mesh) == 0
    assert said in " ".join(report.notes)
    assert bool(report.notes) == bool(said)


def test_parts_that_share_an_edge():
    assert mend(np.concatenate([box(), box(at=(30, 30, 0))]), "").solid.volume() == pytest.approx(
        54_000
    )


def test_a_sound_mesh_keeps_its_very_vertices():
    made = mend(ball().astype(np.float32), "").solid.to_mesh64().vert_properties
    assert np.array_equal(
        np.unique(made, axis=0), np.unique(ball().astype("f4").reshape(-1, 3), axis=0)
    )


def test_wide_cracks_and_a_shell_through_itself_are_rebuilt(monkeypatch):
    monkeypatch.setattr("artkit.geometry.mending._REBUILT_AREA", 12_000)
    assert mend(jittered(ball(fineness=2), 0.05), "").solid.volume() == pytest.approx(
        volume(ball(fineness=2)), rel=0.02
    )
    # A rod bent into more than a full circle, so that its ends run into each other.
    rod = trimesh.creation.capsule(7.5, 4 / 15, count=[24, 24])
    x, y, z = rod.subdivide_to_size(0.2).triangles.transpose(2, 0, 1)
    ring = (15 + 15 * x) * np.exp(1j * z)
    mended = mend(np.stack([ring.real, ring.imag, -15 * y + 0.1 * z], axis=-1), "")
    assert "rebuilt 1 tangled part" in mended.repairs
    assert mended.solid.genus() == 1
    assert mended.solid.volume() == pytest.approx(2 * np.pi**2 * 15 * 16, rel=0.05)


@pytest.mark.parametrize("seed", range(12))
def test_any_soup_gives_a_solid_or_our_error(seed, monkeypatch):
    monkeypatch.setattr("artkit.geometry.mending._REBUILT_AREA", 3000)
    random = np.random.default_rng(seed)
    points = random.integers(0, 4, (12, 3)) * 10.0 if seed % 2 else random.uniform(0, 30, (12, 3))
    triangles = points[random.integers(0, 12, (random.integers(4, 60), 3))]
    with suppress(artkit.ArtkitError):
        assert mend(np.concatenate([triangles, box(20)]), "").solid.volume() > 7000


def test_a_band_is_marched_closed_whatever_is_missing():
    random = np.random.default_rng(0)
    nodes = np.flatnonzero(np.pad(random.random((9, 8, 7)) < 0.8, 2))
    mesh = march_band(nodes, random.normal(size=len(nodes)), (13, 12, 11))
    assert is_closed(mesh)
    assert mesh.volume > 0
    assert crossing_faces(trimesh.Trimesh(mesh.vertices, mesh.faces)) == 0


def text_stl(name="caf\u00e9"):
    facets = "".join(
        "facet normal 0 0 0\nouter loop\n"
        + "".join("vertex {:e} {:e} {:e}\n".format(*corner) for corner in face)
        + "endloop\nendfacet\n"
        for face in box()
    )
    return f"solid {name}\n{facets}endsolid {name}\n"


def binary_stl(count, head=b"solid in name only"):
    facets = b"".join(struct.pack("<12fH", 0, 0, 0, *face.ravel(), 0) for face in box())
    return head.ljust(80) + struct.pack("<I", count) + facets


WRITTEN = {
    **{code: text_stl().encode(code) for code in ("utf-8", "utf-8-sig", "latin-1", "utf-16")},
    "shift_jis": text_stl("\u7acb\u65b9\u4f53").encode("shift_jis"),
    "a name like a keyword": text_stl("vertex normal facet").encode(),
    "capitals, tabs and CR": text_stl("a").upper().replace(" ", "\t").replace("\n", "\r").encode(),
    "decimal commas": text_stl().replace(".", ",").encode(),
    "one line": text_stl().replace("\n", " ").encode(),
    "binary": binary_stl(12),
    "no count": binary_stl(0),
    "bytes to spare": binary_stl(12) + b"\n\n",
}


@pytest.mark.parametrize("way", WRITTEN)
def test_stl_however_it_was_written(way):
    assert np.array_equal(read_mesh(WRITTEN[way], "a.STL")[0], box())


@pytest.mark.parametrize("data", [binary_stl(12)[:-20], text_stl().encode()[:-110], b""])
def test_an_stl_that_is_cut_short(data):
    with pytest.raises(artkit.ArtkitError, match="damaged"):
        read_mesh(data, "a.stl")


U = [(0, 0), (45, 0), (45, 45), (30, 45), (30, 15), (15, 15), (15, 45), (0, 45)]
U_POINTS = [(x, y, z) for z in (0, 15) for x, y in U]
U_FACES = [[*range(7, -1, -1)], [*range(8, 16)]]
U_FACES += [[n, (n + 1) % 8, (n + 1) % 8 + 8, n + 8] for n in range(8)]


def letter_u(kind):
    if kind == "obj":
        lines = ["# caf\u00e9", *("v {} {} {} 1 0 0".format(*point) for point in U_POINTS)]
        lines += ["f " + " ".join(f"{n - 16}/1/1" for n in face) for face in U_FACES]
        return "\r\n".join(lines).encode("latin-1")
    head = f"ply\nformat {kind} 1.0\ncomment caf\u00e9\nelement vertex 16\n"
    head += "".join(f"property float {axis}\n" for axis in "xyz")
    head += (
        "element face 10\nproperty list uchar int vertex_indices\nproperty short mood\nend_header\n"
    )
    rows = [("3f", point) for point in U_POINTS]
    rows += [(f"B{len(face)}ih", (len(face), *face, 7)) for face in U_FACES]
    if kind == "ascii":
        return (head + "".join(" ".join(map(str, row)) + "\n" for _, row in rows)).encode()
    order = ">" if "big" in kind else "<"
    return head.encode() + b"".join(struct.pack(order + code, *row) for code, row in rows)


@pytest.mark.parametrize("kind", ["obj", "ascii", "binary_little_endian", "binary_big_endian"])
def test_concave_polygons(kind):
    triangles = read_mesh(letter_u(kind), "u.obj" if kind == "obj" else "u.ply")[0]
    area = np.linalg.norm(np.cross(*(triangles[:, 1:] - triangles[:, :1]).swapaxes(0, 1)), axis=1)
    assert (volume(triangles), area.sum() / 2) == pytest.approx((1575 * 15, 2 * 1575 + 240 * 15))


def mesh_xml(triangles):
    points = "".join('<vertex x="{}" y="{}" z="{}"/>'.format(*p) for p in triangles.reshape(-1, 3))
    faces = "".join(
        f'<triangle v1="{n}" v2="{n + 1}" v3="{n + 2}"/>' for n in range(0, 3 * len(triangles), 3)
    )
    return f"<mesh><vertices>{points}</vertices><triangles>{faces}</triangles></mesh>"


def threemf(objects, unit="millimeter", items='<item objectid="1"/>', **members):
    with zipfile.ZipFile("a.3mf", "w") as archive:
        body = f"<resources>{objects}</resources><build>{items}</build>"
        archive.writestr("3D/3dmodel.model", f'<model unit="{unit}" xmlns:p="p">{body}</model>')
        for name, text in members.items():
            archive.writestr(name, text)
    return "a.3mf"


@pytest.mark.parametrize(("unit", "side"), [("inch", 2), ("meter", 0.0508), ("micron", 50_800)])
def test_a_3mf_states_its_unit_and_the_output_remembers(unit, side):
    report = solid(
        FULL, "made.3mf", mesh=threemf(f'<object id="1">{mesh_xml(box(side))}</object>', unit)
    )
    assert (report.size_mm, report.warnings) == ([50.8] * 3, ())
    assert artkit.grow("made.3mf").save("again.stl").solid.size_mm == [50.8] * 3


@pytest.mark.parametrize("slicer", ["prusa", "bambu"])
@pytest.mark.parametrize(("role", "expected"), [(0, 31_000), (1, 27_000), (2, 23_000)])
def test_a_slicers_parts_modifiers_and_negative_volumes(slicer, role, expected):
    parts = [box(), box(20, (15, 0, 0))]
    if slicer == "prusa":
        kind = ["ModelPart", "ParameterModifier", "NegativeVolume"][role]
        objects = f'<object id="1">{mesh_xml(np.concatenate(parts))}</object>'
        typed = f'<metadata key="volume_type" value="{kind}"/>'
        second = f'<volume firstid="12" lastid="23">{typed}</volume>'
        settings = (
            f'<config><object id="1"><volume firstid="0" lastid="11"/>{second}</object></config>'
        )
        members = {"Metadata/Slic3r_PE_model.config": settings}
    else:
        kind = ["normal_part", "modifier_part", "negative_part"][role]
        links = "".join(f'<component p:path="/3D/o.model" objectid="{n}"/>' for n in (5, 6))
        objects = f'<object id="1"><components>{links}</components></object>'
        inner = "".join(f'<object id="{n}">{mesh_xml(p)}</object>' for n, p in enumerate(parts, 5))
        listed = f'<part id="5"/><part id="6" subtype="{kind}"/>'
        settings = f'<config><object id="1">{listed}</object></config>'
        members = {
            "3D/o.model": f"<model>{inner}</model>",
            "Metadata/model_settings.config": settings,
        }
    mirrored = '<item objectid="1" transform="-1 0 0 0 1 0 0 0 1 9 9 9"/>'
    report = solid(FULL, mesh=threemf(objects, items=mirrored, **members))
    assert report.volume_mm3 == pytest.approx(expected)
    assert "inside-out" not in " ".join(report.notes)


@pytest.mark.parametrize("are_told_apart", [True, False])
def test_closed_parts_that_overlap_and_share_faces_keep_their_hole(are_told_apart):
    tubes = [
        trimesh.creation.annulus(6, 10, segment=[(0, 0, low), (0, 0, high)], sections=24)
        for low, high in ((0, 2), (2, 8), (0, 8))
    ]
    firsts = np.arange(3 * are_told_apart) * len(tubes[0].faces)
    made = mend(np.vstack([each.triangles for each in tubes]), "a", firsts=firsts.tolist())
    assert (made.solid.volume(), made.solid.genus()) == (pytest.approx(tubes[2].volume, 0.01), 1)


def test_a_3mf_that_holds_itself():
    with pytest.raises(artkit.ArtkitError, match="in a circle"):
        size_of(
            threemf('<object id="1"><components><component objectid="1"/></components></object>')
        )


def test_a_glb_is_in_meters_with_y_up():
    scene = trimesh.Scene()
    scene.add_geometry(trimesh.creation.box((1, 3, 2)), transform=np.diag([0.02, 0.02, 0.02, 1]))
    scene.export("a.glb")
    assert size_of("a.glb") == (20, 40, 60)
    assert size_of("a.glb", up="z", unit="ft") == (6.096, 18.288, 12.192)


@pytest.mark.parametrize("up", ["x", "-x", "Y", "-y", "+z", "-z"])
def test_the_axis_that_is_up(up):
    cone = trimesh.creation.cone(10, 40)
    way = np.eye(3)["xyz".index(up[-1].lower())] * (-1 if "-" in up else 1)
    cone.apply_transform(trimesh.geometry.align_vectors((0, 0, 1), way)).export("cone.obj")
    report = solid(FULL, mesh="cone.obj", up=up)
    assert report.size_mm[2] == 40
    assert report.bed_contact_mm2 == pytest.approx(np.pi * 100, rel=0.01)


def test_an_implausible_size_is_the_first_thing_said():
    first, *_ = solid(FULL, mesh=stl(box(0.05))).warnings
    assert "solid.unit=m (50 mm)" in first
    assert solid(FULL, mesh="a.stl", unit="metres").size_mm == [50] * 3
    with pytest.raises(artkit.ArtkitError, match=r"solid\.unit=m"):
        solid(FULL, mesh="a.stl", struts=1)


@pytest.mark.parametrize("seed", range(4))
def test_a_base_holds_on_to_a_ball(seed):
    keys = {"mesh": stl(ball()), "keep": "largest", "process": "powder"}
    bare, based = (solid(maze([20, 20, 20], seed), base=base, **keys) for base in (0, 2))
    assert (based.bodies, based.necks) == (1, bare.necks)
    assert based.volume_mm3 > bare.volume_mm3 + 40 * 40 * 2 - 1


def test_features_have_a_size_however_the_mesh_is_turned():
    cells, plate = maze([24, 24, 24]), box(1) * (60, 60, 10)
    flat, upright = (
        solid(cells, mesh=stl(each), feature="5mm", process="powder")
        for each in (plate, plate[:, :, (2, 0, 1)])
    )
    assert flat.faces == pytest.approx(upright.faces, rel=0.25)
    z = np.indices((8, 4, 4))[0]
    solid(z % 8 < 4, shape="cylinder", width=20, height=60, feature=15)
    # A straight run through slabs 4 cells thick is 12 cells long on the whole, in any direction.
    assert np.ptp(sound("solid.stl").split()[1].bounds[:, 2]) == pytest.approx(5, abs=0.3)


def test_runaway_work_is_refused_with_a_size_that_will_do():
    keys = {"mesh": stl(box(100)), "feature": 0.2}
    with pytest.raises(artkit.ArtkitError, match=r"solid\.feature=\d.*mm or more"):
        solid(maze([24, 24, 24]), **keys)


@pytest.mark.parametrize("name", ["a.stl", "b.stl", "u.obj", "u.ply", "v.ply", "a.3mf", "a.glb"])
def test_any_damage_gives_triangles_or_our_error(name):
    threemf(f'<object id="1">{mesh_xml(box())}</object>')
    trimesh.creation.box().export("a.glb")
    files = {"a.stl": binary_stl(12), "b.stl": text_stl().encode(), "u.obj": letter_u("obj")}
    files |= {"u.ply": letter_u("ascii"), "v.ply": letter_u("binary_big_endian")}
    random, whole, refused = np.random.default_rng(0), files.get(name) or Path(name).read_bytes(), 0
    for _ in range(300):
        try:
            assert np.isfinite(read_mesh(mangled(whole, random), name)[0]).all()
        except artkit.ArtkitError:
            refused += 1
    assert refused


def test_a_unit_is_offered_only_if_it_would_do():
    with pytest.raises(artkit.ArtkitError) as refusal:
        artkit.grow(artkit.load("skin", solid={"mesh": stl(box(16_500))}))
    assert "16500 mm long" in str(refusal.value)
    fixes = re.findall(r"solid\.(unit|width)=([\d,.]*\w+)", str(refusal.value))
    assert fixes
    for key, value in fixes:
        recipe = artkit.load("skin", solid={"mesh": "a.stl", key: value}, steps=0)
        assert np.prod(own_object(recipe.solid).solid.bounding_box()[3:]) < 500**3
