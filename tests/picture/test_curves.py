"""Fair curves: measured on the files, beside the cells and beside shapes that are known."""

import re
from pathlib import Path

import numpy as np
import pytest
import shapely
from PIL import Image
from scipy import ndimage
from scipy.spatial import KDTree

import artkit
from artkit.geometry.curves import fair_curves
from artkit.geometry.curves.areas import area_of, polygons
from artkit.geometry.curves.filling import Filler
from tests.picture.helpers import grown, picture, still

REFERENCES = Path(__file__).parents[1] / "data/pictures"


def svg_rings(path):
    """Each ring of the `on` layer as many points x + iy, and the number of segments in all."""
    layer = Path(path).read_text().partition('id="on"')[2].partition("</g>")[0]
    rings, count, t = [], 0, np.linspace(0, 1, 41)[1:]
    for command, text in re.findall(
        r"([Mlc])([-\d. ]+)", "".join(re.findall(' d="([^"]*)', layer))
    ):
        points = np.array(re.findall(r"-?\d*\.?\d+", text), float).view(complex)
        if command == "M":
            rings.append([points])
            continue
        a, b, c = points if command == "c" else points * (1 / 3, 2 / 3, 1)
        rings[-1].append(rings[-1][-1][-1] + 3 * t * (1 - t) * ((1 - t) * a + t * b) + t**3 * c)
        count += 1
    return [np.concatenate(ring) for ring in rings], count


def changes_of_bend(rings, side):
    """In 100 cells of outline, between points one cell apart. Turns under 0.001 do not count."""
    changes = length = 0
    for ring in rings:
        along = np.append(0, np.cumsum(np.abs(np.diff(ring))))
        points = np.interp(np.arange(0, along[-1]), along, ring)
        inside = np.abs(np.array([points.real, points.imag]) - side / 2).max(axis=0) < side / 2 - 1
        turns = np.angle(np.diff(points)[1:] / np.diff(points)[:-1])
        rows = np.flatnonzero((np.abs(turns) > 0.001) & inside[1:-1])
        unbroken = np.diff(np.cumsum(~inside)[rows]) == 0
        changes += np.count_nonzero(np.diff(np.sign(turns[rows])) * unbroken)
        length += inside.sum()
    return 100 * changes / length


@pytest.mark.parametrize(
    ("name", "most", "nodes"), [("whirlpool", 1.5, 3000), ("angelfish", 3, 2000)]
)
def test_curves_seldom_change_their_bend_and_have_few_nodes(name, most, nodes):
    side = artkit.load(name).size[0]
    artkit.grow(artkit.load(name, look={"width": side})).save("a.svg")
    rings, count = svg_rings("a.svg")
    assert changes_of_bend(rings, side) < most
    assert count < nodes


def sides_of(cells):
    """Points all along the edge between on and off cells."""
    along, found = np.linspace(0, 1, 11), []
    for axis, way in ((0, 1), (1, 1j)):
        y, x = np.nonzero(cells != np.roll(cells, 1, axis))
        found.append(((x + 1j * y)[:, None] + way * along).ravel())
    return np.concatenate(found).view(float).reshape(-1, 2)


@pytest.mark.parametrize("seed", range(24))
def test_any_cells_keep_their_place_their_pieces_and_their_ink(seed):
    random = np.random.default_rng(seed)
    noise = ndimage.gaussian_filter(random.normal(size=(70, 90)), random.uniform(0.7, 4, 2))
    cells = np.pad(noise > noise.std() * random.uniform(-0.8, 0.8), 2)
    while (
        saddles := (cells == np.roll(cells, (1, 1), (0, 1)))
        & (cells != np.roll(cells, 1, 0))
        & (cells != np.roll(cells, 1, 1))
    ).any():
        cells = cells | saddles | np.roll(saddles, -1, 0)  # They could be read in two ways.
    curves = fair_curves(cells, (True, True), angular=seed % 4 == 0)
    parts = polygons(area := area_of(curves, (1, 1), False))
    assert len(parts) == ndimage.label(cells)[1]
    assert shapely.get_num_interior_rings(parts).sum() == ndimage.label(~cells)[1] - 1
    assert area.is_valid
    assert KDTree(sides_of(cells)).query(shapely.get_coordinates(area))[0].max() < 1
    assert area.area == pytest.approx(cells.sum(), rel=0.01)
    assert Filler(curves, (333, 200)).rows(0, 200).mean() == pytest.approx(
        area.area / cells.size, rel=0.003
    )


@pytest.mark.parametrize("shape", [(1, 1), (1, 9), (2, 2), (3, 40), (7, 5)])
@pytest.mark.parametrize("wraps", [(True, True), (False, True), (False, False)])
def test_tiny_tiles(shape, wraps):
    for share in (0, 0.3, 0.6, 1):
        cells = np.random.default_rng(1).random(shape) < share
        cover = Filler(fair_curves(cells, wraps), (8 * shape[1], 8 * shape[0])).rows(
            0, 8 * shape[0]
        )
        assert cover.mean() == pytest.approx(cells.mean(), abs=0.12)


@pytest.mark.parametrize("metric", ["euclidean", "supremum"])
def test_seams_and_symmetries_hold(metric):
    recipe = {"size": 96, "r1": 4, "symmetry": "p4m", "metric": metric, "seed": 2}
    gray = picture(recipe, "L", palette="mono", pixels=480)
    for other in (np.rot90(gray), gray[::-1]):
        assert np.abs(gray - other).max() <= 2
    cells = np.roll(artkit.grow(recipe).cells, (31, 17), (0, 1))
    moved = picture(still(cells, metric=metric), "L", palette="mono", pixels=480)
    if metric == "supremum":  # A start that stays as it is has corners, like this metric.
        assert np.abs(np.roll(gray, (155, 85), (0, 1)) - moved).max() <= 2


def test_a_logo_keeps_its_own_outline_and_corners():
    corners = [(10.3, 14.7), (88.1, 8.4), (79.6, 85.2), (47.2, 52.9), (18.8, 90.5)]
    points = " ".join(f"{x},{y}" for x, y in corners)
    Path("logo.svg").write_text(f'<svg viewBox="0 0 100 100"><polygon points="{points}"/></svg>')
    full = {"size": 100, "mask": "logo.svg", "density": 1, "steps": 3, "w2": 0}
    grown(full, width=100).save("a.svg")
    [ring], count = svg_rings("a.svg")
    drawn = shapely.LinearRing(ring.view(float).reshape(-1, 2))
    logo = shapely.LinearRing(corners)
    along = drawn.interpolate(np.linspace(0, 1, 300), normalized=True)
    assert np.quantile(logo.distance(along), 0.95) < 0.1
    misses = drawn.distance(shapely.points(corners))
    assert misses[:4].max() < 0.1
    assert misses[4] < 1.2  # That tip is so sharp that it fills no cell.
    assert count < 25


def test_a_square_and_a_diamond_stay_sharp():
    y, x = np.indices((50, 100))
    cells = (np.maximum(abs(x - 22), abs(y - 25)) < 15) | (abs(x - 72) + abs(y - 25) < 18)
    grown(still(cells), width=100).save("a.svg")
    assert svg_rings("a.svg")[1] <= 10


def test_distance_is_that_to_the_curves():
    growth = artkit.grow({"size": [70, 50], "r1": 4})._growth
    edge = area_of(growth.curves, (3, 3), False).boundary
    y, x = np.indices(growth.cells.shape) + 0.5
    exact = edge.distance(shapely.points(x + 70, y + 50))
    assert np.abs(np.abs(growth.distance) - exact)[exact < 1].max() < 0.06
    assert np.abs(np.abs(growth.distance) - exact).max() < 0.7
    assert np.array_equal((growth.distance > 0)[exact > 1], growth.cells[exact > 1])


LOOKS = {
    "whirlpool": {},
    "agate": {},
    "brain-coral": {},
    "trio-taxicab": {},
    "mane": {"size": 400},
    "engraving": {"size": 400},
}


@pytest.mark.parametrize("name", LOOKS)
def test_presets_look_as_they_did(name):
    """If a change is meant, copy `actual.png` from this test's folder over the reference."""
    recipe = artkit.load(name, **LOOKS[name])
    image = artkit.grow(artkit.load(recipe, look={"pixels": 3 * recipe.size[0], "bits": 8})).image()
    x, y = image.width // 2, image.height // 2
    (actual := image.convert("RGB").crop((x - 160, y - 160, x + 160, y + 160))).save("actual.png")
    errors = np.abs(np.asarray(actual, int) - Image.open(REFERENCES / f"{name}.png"))
    assert errors.mean() < 0.5
    assert (errors > 40).mean() < 0.001
