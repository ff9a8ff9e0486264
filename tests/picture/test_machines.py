"""Vector files as a laser and a plotter take them."""

import copy
import subprocess
from itertools import pairwise
from pathlib import Path

import ezdxf
import numpy as np
import pytest
import shapely
from lxml import etree

import artkit
from artkit.picture import svg
from artkit.picture.drawing import Drawing, Ink
from artkit.picture.routes import routed
from tests.picture.helpers import MAZE, disc, grown, still
from tests.picture.test_vector import SVG, agreement

vpype = pytest.importorskip("vpype", reason="vpype has no release for this Python")
MM = 25.4 / 96


def cuts(path):
    """Each line of a file in its order, as (color, ring), with y running down."""
    if path.endswith(".dxf"):
        document = ezdxf.readfile(path)
        height = document.header["$EXTMAX"][1]
        assert all(line.closed for line in document.modelspace())
        return [
            (
                document.layers.get(line.dxf.layer).color,
                shapely.LinearRing(np.array(line.get_points("xy")) * (1, -1) + (0, height)),
            )
            for line in document.modelspace()
        ]
    elements = list(etree.parse(path).iter(f"{SVG}path"))
    assert {(each.get("fill"), each.get("stroke-width")) for each in elements} == {("none", "0.02")}
    lines = vpype.read_svg(path, 0.02 / MM, crop=False)[0]
    assert all(abs(line[0] - line[-1]) < 1e-6 for line in lines)
    return [
        (each.get("stroke"), shapely.LinearRing(np.column_stack([line.real, line.imag])[:-1] * MM))
        for each, line in zip(elements, lines, strict=True)
    ]


@pytest.mark.parametrize("name", ["a.svg", "a.dxf"])
@pytest.mark.parametrize("seed", range(8))
def test_cutting_lines(seed, name):
    look = {"piece": ["disc", "rectangle"][seed % 2], "width": [25, 80, 120][seed % 3]}
    look |= {"kerf": 0.2 * (seed > 3), "bridges": 1.2 * (seed in (2, 5, 7))}
    recipe = MAZE | {"size": 72, "seed": seed, "balance": 0.93}
    report = grown(recipe, cut=True, **look).save(name)
    colors, rings = zip(*cuts(name), strict=True)
    areas = [shapely.Polygon(ring) for ring in rings]
    assert shapely.MultiLineString(rings).is_simple  # So no line is cut twice.
    assert colors[-1] not in colors[:-1]
    depths = []
    for number, area in enumerate(areas):
        around = [other for other in range(len(areas)) if areas[other].contains_properly(area)]
        assert all(other > number for other in around)
        depths.append(len(around))
    openings = [area for area, depth in zip(areas, depths, strict=True) if depth % 2]
    assert not any(area.buffer(-0.15).is_empty for area in openings)
    loose = {number for number, depth in enumerate(depths) if depth and depth % 2 == 0}
    assert (report.cutting.cutouts, report.cutting.loose_pieces) == (len(openings), len(loose))
    assert bool(loose) == (not look["bridges"]) == any("fall out" in w for w in report.warnings)
    assert not {colors[n] for n in loose} & {
        c for c, d in zip(colors, depths, strict=True) if d < 2
    }


@pytest.mark.parametrize("name", ["a.svg", "a.dxf"])
def test_the_kerf_goes_into_the_waste(name):
    def sizes(kerf):
        grown(still(disc(100, 20)), cut=True, width=100, kerf=kerf).save(name)
        return np.array([np.ptp(ring.coords, axis=0) for _, ring in cuts(name)])

    assert sizes(0)[1] == pytest.approx([100, 100], abs=0.002)
    assert sizes(0.3) - sizes(0) == pytest.approx(np.array([[-0.3] * 2, [0.3] * 2]), abs=0.015)


def test_a_slit_too_narrow_to_cut_is_dropped_or_reported():
    cells = disc(200, 30)
    cells[100, 100:170] = cells[20, 50:150] = True  # A tail and a slit, each 0.2 mm wide.
    assert grown(still(cells), width=40, edges="crisp").save("a.dxf").cutting.narrow_openings == 1
    report = grown(still(cells), width=40, edges="crisp", cut=True).save("a.dxf").cutting
    (_, hole), _ = cuts("a.dxf")
    assert report.dropped_openings == 1
    assert hole.bounds[2] < 26.3


def test_the_coaster_cuts_as_it_is_and_its_bridges_keep_its_symmetry():
    artkit.grow("coaster").save("a.svg", strict=True)
    assert [color for color, _ in cuts("a.svg")][-2:] == ["#ff0000", "#0000ff"]
    assert artkit.grow(artkit.load("coaster", seed=12)).save("a.dxf").cutting.dropped_openings == 8
    report = artkit.grow(artkit.load("coaster", balance=0.95)).save("a.dxf").cutting
    assert (report.loose_pieces, report.bridges > 0) == (0, True)
    holes = shapely.MultiPolygon([shapely.Polygon(ring) for _, ring in cuts("a.dxf")[:-1]])
    turned = shapely.affinity.rotate(holes, 90, (47.5, 47.5))
    assert holes.symmetric_difference(turned).buffer(-0.05).is_empty


def test_a_pen_and_a_laser_exclude_each_other():
    assert not artkit.load("coaster", look={"pen": "hatch"}).look.cut
    assert artkit.load("plotter", look={"cut": True}).look.pen == "none"
    with pytest.raises(artkit.ArtkitError, match="Keep one"):
        grown(cut=True, pen="hatch")


def test_the_report_tells_of_the_ground_that_an_svg_has_and_a_dxf_has_not():
    bars = np.indices((40, 40))[1] % 10 // 3 == 1
    in_svg, in_dxf = (
        grown(still(bars), width=40, edges="crisp").save(n).cutting for n in ("a.svg", "a.dxf")
    )
    assert (in_svg.loose_pieces, in_svg.doubled_mm) == (4, pytest.approx(24, abs=0.1))
    assert (in_dxf.loose_pieces, in_dxf.doubled_mm) == (0, 0)


def test_a_dxf_has_an_index_for_each_layer_and_true_extents():
    grown(width=120, style="bands", palette="mono", border=2).save("a.dxf")
    document = ezdxf.readfile("a.dxf")
    layers = {line.dxf.layer for line in document.modelspace()}
    assert len({document.layers.get(name).color for name in layers}) == len(layers) > 3
    assert (document.header["$EXTMIN"], document.header["$EXTMAX"]) == ((0, 0, 0), (120, 88, 0))


@pytest.mark.parametrize("seed", range(6))
def test_pen_up_travel_is_near_what_vpype_leaves(seed):
    import vpype_cli

    look = {"pen": ["hatch", "concentric"][seed % 2], "outline": 0.5 * (seed > 3), "spacing": 1.1}
    grown(MAZE | {"size": 70, "seed": seed}, border=seed % 3, **look).save("a.svg")
    ours = vpype_cli.execute("read a.svg")
    theirs = vpype_cli.execute("linemerge linesort", copy.deepcopy(ours))
    assert ours.pen_up_length() <= 1.2 * theirs.pen_up_length()
    assert list(ours.layers) == list(range(1, 2 + (seed > 3) + (seed % 3 > 0)))


def test_a_route_draws_every_line_once_and_joins_those_that_meet():
    random = np.random.default_rng(0)
    stops = random.uniform(0, 100, (400, 2))
    lines = [np.array(pair)[:: random.choice([1, -1])] for pair in pairwise(stops)]
    strokes = routed([lines[n] for n in random.permutation(len(lines))], join=True)
    assert len(strokes) <= 2
    assert shapely.MultiLineString(strokes).length == pytest.approx(
        shapely.LineString(stops).length
    )


@pytest.mark.parametrize("rule", ["nonzero", "evenodd"])
def test_an_area_split_over_many_paths_looks_the_same(rule, monkeypatch, program):
    monkeypatch.setattr(svg, "_MOST_POINTS", 40)
    pattern = grown(MAZE | {"size": 120}, pixels=720)
    assert agreement(program("rsvg-convert"), pattern, rule) >= 0.995
    assert Path("a.svg").read_text().count("<path") > 4


def test_a_drawing_of_over_ten_megabytes_opens(program):
    """One area with ragged holes, all of which belong in its path."""
    random, turn = np.random.default_rng(0), np.exp(2j * np.pi * np.arange(160) / 160)
    middles = 10 * np.indices((75, 75)).reshape(2, -1).T @ (1, 1j) + 5 + 5j
    holes = middles[:, None] + turn * random.uniform(2, 4, (len(middles), len(turn)))
    sheet = shapely.box(0, 0, 750, 750)
    area = shapely.Polygon(sheet.exterior, np.stack([holes.real, holes.imag], axis=-1))
    ground, ink = (
        Ink(name, np.array([0, 0, 0, 255]), a) for name, a in (("off", sheet), ("on", area))
    )
    with open("a.svg", "wb") as file:
        svg.write_svg(file, Drawing((750, 750), 0.01, ground, [ink], area, False), artkit.load({}))
    assert Path("a.svg").stat().st_size > 11e6
    assert max(len(each.get("d")) for each in etree.parse("a.svg").iter(f"{SVG}path")) < 5e6
    subprocess.run([program("rsvg-convert"), "-w", "200", "-o", "a.png", "a.svg"], check=True)


def test_a_plotters_file_is_not_judged_as_a_cutters():
    assert grown().save("cutter.svg").cutting
    assert grown(pen="hatch").save("plotter.svg").cutting is None
