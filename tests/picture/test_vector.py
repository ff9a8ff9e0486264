import subprocess
from functools import reduce
from pathlib import Path
from xml.etree import ElementTree

import ezdxf
import numpy as np
import pytest
import shapely

import artkit
from tests.picture.helpers import MAZE, disc, grown, pixels, still

SVG = "{http://www.w3.org/2000/svg}"
LOOKS = {
    "flat": {},
    "crisp": {"edges": "crisp"},
    "clear": {"clear": True},
    "outline": {"outline": 0.8, "palette": "poppy"},
    "lines": {"style": "outline"},
    "bands": {"style": "bands", "palette": "agate"},
    "mirrored": {"repeat": [2, 3], "mirror": True},
    "repeated": {"repeat": [2, 2]},
}


def agreement(rsvg, pattern, rule="nonzero"):
    width, height = pattern.save("a.svg", "a.png").pixels
    Path("a.svg").write_text(
        Path("a.svg").read_text().replace("<path", f'<path fill-rule="{rule}"')
    )
    subprocess.run([rsvg, "-w", str(width), "-h", str(height), "-o", "b.png", "a.svg"], check=True)
    ours, theirs = (pixels(name, "RGBA") for name in ("a.png", "b.png"))
    ours, theirs = (image * image[..., 3:] / 255 for image in (ours, theirs))
    return (np.abs(ours - theirs).max(axis=2) <= 64).mean()


@pytest.mark.parametrize("rule", ["nonzero", "evenodd"])
@pytest.mark.parametrize("name", LOOKS)
def test_the_svg_looks_like_the_png(name, rule, program):
    assert agreement(program("rsvg-convert"), grown(pixels=600, **LOOKS[name]), rule) >= 0.99


@pytest.mark.parametrize("preset", ["leopard", "interference", "overlay", "young-c"])
def test_presets_as_svg(preset, program):
    assert agreement(program("rsvg-convert"), artkit.grow(preset)) >= 0.99


def test_the_svg_is_in_millimeters_layered_compact_and_safe():
    markup = "</title><script>alert(1)</script> & \x01"
    pattern = grown(still(disc(100, 40), description=markup), width="5in", outline=1)
    pattern.save("a.svg")
    root = ElementTree.parse("a.svg").getroot()
    assert [root.get(key) for key in ("width", "height", "viewBox")] == [
        "127mm",
        "127mm",
        "0 0 127 127",
    ]
    assert [group.get("id") for group in root.iter(f"{SVG}g")] == ["off", "on", "outline"]
    circle = root.find(f"{SVG}g[@id='on']/{SVG}path").get("d")
    assert circle.endswith("z")
    assert 4 <= circle.count("c") <= 64
    assert root.find(f"{SVG}title").text == markup[:-1]
    assert artkit.load("a.svg") == pattern.recipe


def polylines(layer, path="a.dxf"):
    found = ezdxf.readfile(path).modelspace().query(f'LWPOLYLINE[layer=="{layer}"]')
    return [np.array(line.get_points("xy")) for line in found]


@pytest.mark.parametrize("name", LOOKS)
def test_the_dxf_passes_its_audit(name):
    pattern = grown(width=120, **LOOKS[name])
    pattern.save("a.dxf")
    document = ezdxf.readfile("a.dxf")
    audit = document.audit()
    assert (audit.errors, audit.fixes, document.header["$INSUNITS"]) == ([], [], 4)
    assert all(line.closed for line in document.modelspace())
    assert artkit.load("a.dxf") == pattern.recipe


def test_the_dxf_has_the_area_the_right_way_up_and_no_doubled_line():
    pattern = grown(width=120)
    pattern.save("a.dxf")
    rings = [shapely.LinearRing(points) for points in polylines("on")]
    assert shapely.MultiLineString(rings).is_simple
    area = reduce(shapely.symmetric_difference, map(shapely.Polygon, rings))
    y, x = np.indices(pattern.cells.shape) * 2 + 1
    wrong = shapely.contains_xy(area, x, 88 - y) != pattern.cells
    assert wrong.mean() < 0.04
    assert area.boundary.distance(shapely.points(x[wrong], 88 - y[wrong])).max() < 1  # Half a cell.


@pytest.mark.parametrize(
    ("pen", "layer"), [("none", "on"), ("hatch", "on-fill"), ("concentric", "on-fill")]
)
def test_lines_meet_across_the_seams(pen, layer):
    grown(width=120, pen=pen, hatch_angle=31).save("a.dxf")
    points = np.concatenate(polylines(layer))
    for axis, end in enumerate((120, 88)):
        near, far = (np.sort(points[points[:, axis] == at, 1 - axis]) for at in (0, end))
        assert len(near) >= 2
        assert near == pytest.approx(far, abs=1e-3)


@pytest.mark.parametrize("pen", ["hatch", "concentric"])
def test_pen_lines_fill_the_area_at_their_spacing(pen):
    grown(still(disc(100, 40)), width=100, pen=pen, spacing=1).save("a.dxf", "a.svg")
    lines = shapely.MultiLineString(polylines("on-fill"))
    assert lines.length == pytest.approx(np.pi * 40**2, rel=0.04)
    assert lines.within(shapely.Point(50, 50).buffer(40.4))
    assert [group.get("fill") for group in ElementTree.parse("a.svg").iter(f"{SVG}g")] == ["none"]


def test_the_cutting_report():
    cells = np.zeros((100, 200), bool)
    cells[:, :100] = disc(100, 40) & ~disc(100, 25)  # A ring: its middle falls out.
    cells[20:80, 110:140] = cells[20:80, 146:180] = True  # Six cells apart.
    cutting = grown(still(cells), width=100).save("a.svg").cutting
    assert (cutting.cutouts, cutting.loose_pieces) == (3, 1)
    assert cutting.narrowest_web_mm == pytest.approx(3, abs=0.15)


def test_a_round_piece_has_its_border():
    report = grown(MAZE | {"size": 60}, width=90, piece="disc", border=1.5).save("a.dxf")
    [border] = polylines("border")
    assert np.hypot(*(border - 45).T) == pytest.approx(45, abs=1e-3)
    assert np.hypot(*(np.concatenate(polylines("on")) - 45).T).max() == pytest.approx(
        43.5, abs=0.01
    )
    assert report.cutting.narrowest_web_mm <= 1.51


def test_a_shaded_style_is_drawn_flat_and_says_so():
    [warning] = grown(style="ramp").save("a.dxf").warnings
    grown().save("flat.dxf")
    assert "look.style=bands" in warning
    assert np.array_equal(
        *(np.concatenate(polylines("on", name)) for name in ("a.dxf", "flat.dxf"))
    )
