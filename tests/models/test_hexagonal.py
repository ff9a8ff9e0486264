"""The five hexagonal groups and the half-drop, beside a brute-force rule and plain geometry."""

import itertools

import numpy as np
import pytest
import shapely
import trimesh
from scipy import ndimage

import artkit
from artkit import models
from artkit.recipe.loading.load import recipe_of
from artkit.studio.work.brush import painted
from tests import reference
from tests.picture.test_machines import cuts

THIRD, SIXTH = np.exp(2j * np.pi / 3), np.exp(1j * np.pi / 3)
GROUPS = {
    "p3": [lambda z: z * THIRD],
    "p3m1": [lambda z: z * THIRD, lambda z: -z.conj()],
    "p31m": [lambda z: z * THIRD, np.conj],
    "p6": [lambda z: z * SIXTH],
    "p6m": [lambda z: z * SIXTH, np.conj],
}
MAPS = {
    "plain": {},
    "maps": {
        "balance": {"gradient": "noise", "from": 0.8, "to": 1.3},
        "threshold": {"gradient": "wave", "from": -1, "to": 1},
        "mask": [{"shape": "disc", "center": [0.45, 0.45], "radius": 0.5}],
    },
    "a flow": {
        "stretch": 2,
        "angle": {"flow": "noise"},
        "scale": {"gradient": "radial", "from": 0.8, "to": 1.3},
    },
    "a square kernel that flows": {"metric": "supremum", "angle": {"flow": "waves"}},
    "a half that flows": {
        "neighborhood": "half",
        "angle": {"flow": "spiral"},
        "profile": "gaussian",
    },
}


def keeps(sites, move):
    j, i = np.indices(sites.shape[-2:])
    places = move(i + j * SIXTH)
    to_j = np.rint(places.imag / SIXTH.imag).astype(int)
    to_i = np.rint(places.real - to_j / 2).astype(int)
    return np.array_equal(sites[..., to_j % len(j), to_i % len(j)], sites)


def states(keys, steps):
    runs = [models.start(artkit.load(keys, steps=step), "cpu") for step in range(steps + 1)]
    return [run.finish() and run.as_grown().cells for run in runs]


@pytest.mark.parametrize(("side", "r1", "r2"), [(24, 2, 4), (31, 7**0.5 + 0.01, 7), (10, 3, 6)])
@pytest.mark.parametrize("group", GROUPS)
def test_the_rule_by_brute_force(group, side, r1, r2):
    found = states(
        {"size": side, "symmetry": group, "r1": r1, "r2": r2, "w2": -0.33, "density": 0.4}, 6
    )
    norms = {(a, b): a * a + a * b + b * b for a, b in itertools.product(range(-9, 10), repeat=2)}
    sends = [(at, 100 if norm <= r1 * r1 else -33) for at, norm in norms.items() if norm <= r2 * r2]
    for before, after in itertools.pairwise(found):
        assert np.array_equal(reference.update(before, sends), after)


@pytest.mark.parametrize("side", [36, 41])
@pytest.mark.parametrize("maps", MAPS)
@pytest.mark.parametrize("group", GROUPS)
def test_every_step_keeps_its_group(group, maps, side):
    found = states({"size": side, "symmetry": group, "r1": 2.5, "density": 0.4} | MAPS[maps], 5)
    assert 0 < found[2].mean() < 1
    assert all(keeps(sites, move) for sites in found for move in GROUPS[group])
    others = [move for moves in GROUPS.values() for move in moves]
    expected = {"p3": 3, "p3m1": 4, "p31m": 5, "p6": 5, "p6m": 8}[group]
    assert sum(keeps(found[0], move) for move in others) == expected  # And it has no more.


def test_a_gpu_and_a_volume(vulkan):
    for keys in ({"size": 30} | MAPS["a flow"], {"size": [18, 18, 7], "r2": 3.5}):
        keys |= {"symmetry": "p6", "r1": 2.2, "density": 0.5, "steps": 5}
        assert np.array_equal(*(artkit.grow(keys, device).cells for device in ("cpu", vulkan)))
        assert keeps(states(keys, 5)[-1], GROUPS["p6"][0])


@pytest.mark.parametrize("group", GROUPS)
def test_the_picture_is_true_to_a_fraction_of_a_cell(group):
    recipe = artkit.load("maze", size=97, symmetry=group, r1=4, r2=8, look={"pixels": 776})
    assert recipe.size == (97, 168)
    gray = np.asarray(artkit.grow(recipe).image().convert("L"))
    on = gray < (int(gray.min()) + int(gray.max())) / 2
    y, x = np.indices(on.shape)
    middle = complex(*on.shape[::-1]) / 2 - (0.5 + 0.5j)
    depth = ndimage.distance_transform_edt(on) + ndimage.distance_transform_edt(~on)
    for move in [*GROUPS[group], lambda z: z + 776 * SIXTH]:
        places = move(x + 1j * y - middle) + middle
        moved = ndimage.map_coordinates(on, [places.imag, places.real], order=0, mode="grid-wrap")
        assert (
            depth[8:-8, 8:-8][(moved != on)[8:-8, 8:-8]].max(initial=0) < 5
        )  # Of 8 pixels a cell.


@pytest.mark.parametrize(
    ("keys", "reason"),
    [
        ({"stretch": 2}, "Change stretch"),
        ({"metric": "taxicab"}, "Change metric"),
        ({"neighborhood": "half"}, "Change neighborhood"),
        ({"kernel": [[1, 1, 1]]}, "kernel: its square cells"),
        ({"neighborhood": "quadrant", "angle": {"flow": "rays"}}, "has mirrors"),
    ],
)
def test_a_key_that_cannot_keep_the_group_is_refused(keys, reason):
    with pytest.raises(artkit.ArtkitError, match=reason):
        artkit.grow({"size": 30, "symmetry": "p6m"} | keys)


def test_films_layers_tones_and_outputs():
    keys = {"size": 40, "r1": 3, "symmetry": "p31m", "layers": [{"r1": 5}], "look": {"pixels": 80}}
    for more in ({}, {"tone": {"gradient": "radial", "from": 0.8, "to": 0.2}}):
        (pattern := artkit.grow(keys | more)).save("a.gif", "a.svg", "a.png", "a.stl")
        assert pattern.cells.shape == (69, 40)
        assert np.array_equal(artkit.grow("a.gif").cells, pattern.cells)


@pytest.mark.parametrize("group", ["p3", "p6m", "half-drop"])
def test_a_stroke_shows_wherever_it_is_made(group):
    keys = {"size": 60, "r1": 2, "symmetry": group}
    for x, y in ((0.2, 0.9), (0.8, 0.55), (0.5, 0.1)):
        stroke = {"tool": "erase", "radius": 0.12, "points": [[x, y]]}
        pattern = artkit.grow(recipe_of(painted(keys, stroke)))
        row, column = int(y * len(pattern.cells)), int(x * 60)
        assert not pattern.cells[row - 2 : row + 3, column - 2 : column + 3].any()
        assert (pattern.cells.any(), pattern.report.warnings) == (True, [])


def test_a_half_drop_keeps_a_motif_in_its_middle_whole():
    motif = [{"shape": "polygon", "points": [[0.4, 0.3], [0.65, 0.5], [0.42, 0.7]]}]
    full = {"size": [80, 60], "mask": motif, "density": 1, "w2": 0, "steps": 1}
    alone, dropped = (artkit.grow(full | {"symmetry": each}).cells for each in ("p1", "half-drop"))
    assert np.array_equal(dropped, alone | np.roll(alone, (30, 40), (0, 1)))
    grown = artkit.grow({"size": [80, 60], "r1": 3, "symmetry": "half-drop"} | MAPS["a flow"]).cells
    assert np.array_equal(grown, np.roll(grown, (30, 40), (0, 1)))
    assert not np.array_equal(grown, np.roll(grown, 40, 1))


@pytest.mark.parametrize("group", ["p3", "p6m"])
def test_a_hexagonal_relief_joins_its_copies_on_all_six_sides(group):
    keys = {
        "size": 64,
        "r1": 5,
        "symmetry": group,
        "look": {"piece": "hexagon"},
        "solid": {"width": 60},
    }
    assert artkit.grow(keys).save("a.stl").warnings == []
    mesh = trimesh.load_mesh("a.stl")
    assert mesh.is_watertight
    assert mesh.extents[:2] == pytest.approx([60, 120 / 3**0.5], abs=0.01)
    places = (mesh.vertices[:, :2] - mesh.bounds[:, :2].mean(axis=0)) @ (1, 1j)
    for turn in range(3):
        turned, heights = places / SIXTH**turn, []
        for side in (30, -30):
            rows = np.flatnonzero((np.abs(turned.real - side) < 0.001) & (mesh.vertices[:, 2] > 2))
            rows = rows[np.argsort(turned.imag[rows])]
            heights.append(
                np.interp(np.linspace(-17, 17, 99), turned.imag[rows], mesh.vertices[rows, 2])
            )
        assert np.ptp(heights[0]) > 1
        assert np.abs(heights[0] - heights[1]).max() < 0.25


def test_a_hexagonal_coaster_and_screen():
    report = artkit.grow("hex-coaster").save("a.dxf", "a.stl", strict=True)
    border = shapely.Polygon(cuts("a.dxf")[-1][1])
    assert (len(border.exterior.coords), report.cutting.loose_pieces) == (7, 0)
    assert border.area == pytest.approx(90**2 * 3**0.5 / 2, rel=1e-4)
    screen = artkit.grow(artkit.load("hex-coaster", solid={"shape": "screen"})).save("b.stl").solid
    assert (screen.bodies, screen.size_mm[1]) == (1, pytest.approx(320 / 3**0.5, abs=0.01))
    square = artkit.grow({"size": 40, "r1": 3, "look": {"piece": "hexagon"}})
    assert "will not join" in square.save("c.svg").warnings[0]


def test_a_volume_cannot_be_a_hexagon():
    with pytest.raises(artkit.ArtkitError, match=r"solid\.piece: a cube is not flat"):
        artkit.grow({"size": [8, 8, 8], "steps": 0, "solid": {"piece": "hexagon"}}).mesh()
