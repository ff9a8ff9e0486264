"""Growth on a surface, against brute force, a tile and the geometry of simple objects."""

import numpy as np
import pytest
import trimesh
from scipy.spatial import KDTree

import artkit
from artkit import models
from artkit.domains.surface.points import Points
from artkit.geometry.mesh import unit
from artkit.models.young.rings import R1_A_FEATURE


def grown(mesh=None, **keys):
    if mesh is not None:
        mesh.export("object.stl")
        keys["solid"] = {"mesh": "object.stl"} | keys.get("solid", {})
    growth = models.grow(artkit.load({"model": "surface"} | keys))
    return growth.cells, growth.surface


def stripe_width(on, cells, where):
    """By Crofton: the share of short steps that cross an edge gives the edges' length."""
    one, other = KDTree(cells.places).query_pairs(2.5 * cells.pitch, output_type="ndarray").T
    one, other = one[where[one]], other[where[one]]
    steps = np.linalg.norm(cells.places[one] - cells.places[other], axis=1)
    return 2 / np.pi * steps.sum() / np.count_nonzero(on[one] != on[other])


@pytest.mark.parametrize("compiled", [True, False])
@pytest.mark.parametrize("stretch", [1, 2])
def test_a_step_is_the_rule_by_brute_force(compiled, stretch, monkeypatch):
    if not compiled:
        for module in ("domains.surface.points", "models.young.rings"):
            monkeypatch.setattr(f"artkit.{module}.can_compile", lambda: False)
    ball = trimesh.creation.uv_sphere(8, (60, 60))
    keys = {"feature": 4, "balance": 1.1, "density": 0.4, "stretch": stretch}
    (before, cells), after = grown(ball, steps=1, **keys), grown(ball, steps=2, **keys)[0]
    rows = np.flatnonzero(np.abs(cells.normals[:, 2]) < 0.7)[::5]
    apart = cells.places[rows, None] - cells.places
    level = np.cross((0, 0, 1), cells.normals[rows])
    along = np.einsum("ijk,ik->ij", apart, level / np.linalg.norm(level, axis=1)[:, None]) ** 2
    across = (apart**2).sum(axis=2) - along
    facing, r1 = cells.normals[rows] @ cells.normals.T > -0.3, 4 * R1_A_FEATURE
    inner = facing & (along / stretch + across * stretch**0.5 <= r1**2)
    ring = facing & ~inner & (along * stretch**0.5 + across / stretch**0.25 <= 4 * r1**2)
    near, far = (part @ (cells.areas * before) / (part @ cells.areas) for part in (inner, ring))
    sure = np.abs(near - 1.1 * far) > 0.004  # Areas are rounded.
    assert sure.mean() > 0.9
    assert np.array_equal(after[rows][sure], (near > 1.1 * far)[sure])
    assert (after != before).any()


@pytest.mark.parametrize("count", [1, 13, 1500])
@pytest.mark.parametrize("split", [1, 2])
def test_a_blend_is_the_sum_by_brute_force(count, split):
    random = np.random.default_rng(count)
    places, asked, values = (random.uniform(-4, 4, (n, 3)) for n in (count, 600, count))
    normals, ways = (unit(random.normal(size=(n, 3))) for n in (count, 600))
    squares = (((asked[:, None] - places) / 1.5) ** 2).sum(axis=2).clip(max=1)
    squares[ways @ normals.T <= -0.3] = 1
    points = Points(places, normals, 1.5, split)
    for sums, nearest in (points.blend(values, asked, ways), points.blender(values)(asked, ways)):
        assert sums == pytest.approx((1 - squares) ** 3 @ values, abs=1e-4)
        assert nearest == pytest.approx(1.5 * np.sqrt(squares.min(axis=1)), abs=1e-4)


def test_the_size_is_the_same_everywhere_whatever_the_triangles():
    for subdivisions in (1, 5):
        on, cells = grown(trimesh.creation.icosphere(subdivisions, 32), feature=3)
        assert cells.areas.sum() == pytest.approx(cells.mesh.sizes.sum(), rel=0.07)
        for way in ([0, 0, 1], [0, 0, -1], [1, 0, 0], [0.58, 0.58, 0.58], [0, -0.71, 0.71]):
            assert stripe_width(on, cells, cells.normals @ way > 0.6) == pytest.approx(3, rel=0.1)


@pytest.mark.parametrize("balance", [1, 1.4])
def test_a_plate_agrees_with_a_tile_and_its_two_sides_are_strangers(balance):
    on, cells = grown(trimesh.creation.box((80, 80, 0.5)), feature=3, balance=balance)
    r1 = 3 * R1_A_FEATURE / cells.pitch
    tile = artkit.grow({"size": 240, "r1": r1, "balance": balance, "steps": 100})
    top, bottom = (on[way * cells.normals[:, 2] > 0.9] for way in (1, -1))
    assert top.mean() == pytest.approx(tile.cells.mean(), abs=0.02)
    x, y = (cells.places[:, :2] / cells.pitch).astype(int).T
    sides = np.zeros((2, 240, 240), bool)
    for side, way in zip(sides, (1, -1), strict=True):
        here = way * cells.normals[:, 2] > 0.9
        side[y[here], x[here]] = on[here]
    as_tile = artkit.grow({"start": sides[0], "steps": 0}).report
    assert as_tile.wavelength == pytest.approx(tile.report.wavelength, rel=0.05)
    assert len(top) == len(bottom)
    assert abs(np.corrcoef(sides[0].ravel(), sides[1].ravel())[0, 1]) < 0.2  # Chance gives 0.06.


TUBE = trimesh.creation.cylinder(14, 90, 64)


def test_ramps_along_an_axis():
    on, cells = grown(TUBE, feature={"from": "2.5mm", "to": "5mm"})
    low, high = (np.abs(cells.places[:, 2] - at) < 12 for at in (18, 72))
    assert stripe_width(on, cells, low) == pytest.approx(3, rel=0.15)
    assert stripe_width(on, cells, high) == pytest.approx(4.5, rel=0.15)
    on, cells = grown(TUBE, balance={"from": 1.5, "to": 0.8, "direction": "x"})
    assert on[cells.places[:, 0] < 5].mean() < 0.35 < 0.55 < on[cells.places[:, 0] > 25].mean()


@pytest.mark.parametrize("flow", ["around", "along"])
def test_stripes_run_round_an_axis_or_along_it(flow):
    on, cells = grown(TUBE, stretch=2, flow=flow)
    side = np.flatnonzero(
        (np.abs(cells.normals[:, 2]) < 0.1) & (np.abs(cells.places[:, 2] - 45) < 38)
    )
    tree, ways = (
        KDTree(cells.places),
        {"along": (0, 0, 1), "around": np.cross((0, 0, 1), cells.normals[side])},
    )
    crossed = {
        k: (on[tree.query(cells.places[side] + 1.5 * np.array(w))[1]] != on[side]).mean()
        for k, w in ways.items()
    }
    assert crossed.pop(flow) < 0.3 * crossed.popitem()[1]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"feature": 40}, r"feature: 40 mm is too coarse .* Use [\d.]+mm"),
        ({"feature": 0.05, "solid": {"width": 900}}, r"feature: .* memory .* Use [\d.]+mm or more"),
        ({"feature": {"from": 1, "to": 9}}, "feature: its ends"),
        ({"feature": {"from": "thin", "to": 9}}, "feature: .*not a length"),
        ({"size": 256}, "size: on an object, artkit chooses"),
        ({"solid": {"shape": "lampshade"}}, "solid.shape: a pattern cannot grow on a lampshade"),
        ({"plain": {"below": 500}}, "plain: it covers the whole object"),
        ({"plain": {"facing": "sideways"}}, "plain.facing: .*unknown"),
    ],
)
def test_refusals(keys, words):
    with pytest.raises(artkit.ArtkitError, match=words):
        grown(**keys)


def test_the_size_that_an_error_offers_works():
    with pytest.raises(artkit.ArtkitError) as refusal:
        grown(feature=40)
    on, _ = grown(feature=str(refusal.value).split("Use ")[1].split(",")[0])
    assert 0.3 < on.mean() < 0.7


def test_commands_that_make_no_sense_say_so(cli):
    for words in (("render",), ("render", "-o", "a.svg"), ("mesh", "-o", "a.npy")):
        assert "object has no flat picture" in cli(words[0], "skin", *words[1:], code=2).err
    assert "no kernel" in cli("inspect", "skin", "--kernel", "k.png", code=2).err
    assert "cannot be a map" in cli("render", "maze", "-s", "mask.pattern=skin", code=2).err
    assert "solid.finish" in cli("mesh", "maze", "-s", "solid.finish=pierce", code=2).err
    small = ("skin", "-s", "solid.width=20mm")
    assert cli("inspect", *small, "--json").json["model"] == "surface"
    cli("explore", *small, "--vary", "balance=1,1.3", "-o", "sheet.png")
