"""Recipes against the brute-force rule, and against published and computed values."""

import hashlib

import numpy as np
import pytest

import artkit
from artkit.models.young.kernel import build_kernel
from artkit.recipe.schema.groups import GROUPS
from tests import reference
from tests.sizes import seeds


def random_recipe(seed):
    random = np.random.default_rng(seed)
    axes = 3 if seed % 3 == 0 else 2
    shape = tuple(
        random.choice([1, 2, 5, 7, 11, 16] if axes == 3 else [1, 3, 13, 31, 40, 67], axes)
    )

    def radius(low, high):
        radii = np.round(random.uniform(low, high, axes), random.integers(0, 3)).tolist()
        return radii if random.random() < 0.3 else radii[0]

    keys = {
        "r1": radius(1, 3),
        "r2": radius(2, 4 if axes == 3 else 8),
        "metric": ["euclidean", "taxicab", "supremum", 1.5, 3, 0.7][seed % 7 % 6],
        "neighborhood": str(random.choice(["full", "full", "half", "quadrant"])),
        "inner_edge": str(random.choice(["inclusive", "exclusive"])),
    }
    if axes == 2 and keys["neighborhood"] == "full":
        keys["angle"] = float(random.choice([0, 30, 45, 90, -112.5]))
    inner, ring = reference.neighbors(axes, **keys)
    keys["w1"] = float(random.choice([1, 1, 0.75]))
    keys["w2"] = round(-keys["w1"] * len(inner) / max(len(ring), 1), int(random.choice([1, 4])))
    keys["ties"] = str(random.choice(["keep", "off"]))
    keys["threshold"] = float(random.choice([0, 0, 0.5, -1]))
    if seed % 4 == 1:
        keys["w2"] = np.round(keys["w2"] * random.uniform(0.7, 1.3, shape), 4)
    if seed % 5 == 2:
        keys["threshold"] = np.round(random.uniform(-1, 1, shape), 1)
    if seed % 6 == 4:
        keys["mask"] = random.random(shape) < 0.8
    return random.random(shape) < 0.4, keys


def agrees(seed, device):
    start, keys = random_recipe(seed)
    cells = artkit.grow(keys | {"start": start, "steps": 12}, device).cells
    return np.array_equal(cells, reference.states(start, 12, **keys)[-1])


@pytest.mark.parametrize("seed", range(90))
def test_random_recipes_on_the_cpu(seed):
    assert agrees(seed, "cpu")


def test_random_recipes_on_vulkan(vulkan):
    assert [seed for seed in seeds(24, 45) if not agrees(seed, vulkan)] == []


def kernel(**keys):
    recipe = artkit.load({"size": 9} | keys)
    return build_kernel(recipe, recipe.angle, recipe.scale)


@pytest.mark.parametrize(
    ("keys", "counts"),
    [
        ({"r1": 2.3, "r2": 6.01}, (21, 92)),
        ({"size": [9, 9, 9], "r1": 8, "r2": 10}, (2109, 2060)),
        ({"size": [9, 9, 9], "r1": 8, "r2": 10, "inner_edge": "exclusive"}, (2103, 2066)),
        ({"r1": 6, "r2": 3}, (113, 0)),
    ],
)
def test_kernel_cells(keys, counts):
    made = kernel(**keys)
    assert (made.inner.sum(), made.ring.sum()) == counts


@pytest.mark.parametrize("angle", [0, 17, 45])
def test_the_rim_is_exact(angle):
    """Twelve cells lie on the circle of radius 13, however it is turned."""
    closed, opened = (
        kernel(r1=13, r2=13, angle=angle, inner_edge=edge) for edge in ("inclusive", "exclusive")
    )
    assert (closed.inner.sum(), opened.ring.sum()) == (529, 12)
    assert kernel(r1=12.999999999999, r2=1, angle=angle).inner.sum() == 517


def test_one_seed_cell_after_piasecki():
    start = np.zeros((83, 83), bool)
    start[41, 41] = True
    report = artkit.grow({"start": start, "r1": 1.5, "r2": 6, "w2": -0.08}).report
    assert (report.outcome, report.steps, report.active) == ("equilibrium", 115, 4157)


@pytest.mark.parametrize(
    ("letter", "share"), [("a", 0.31), ("b", 0.385), ("c", 0.465), ("d", 0.59)]
)
def test_youngs_figure_2(letter, share):
    assert artkit.grow(f"young-{letter}").cells.mean() == pytest.approx(share, abs=0.02)


def test_balance_is_a_w2_to_four_places():
    keys = {"size": 50, "r1": 2.3, "r2": 6.01}
    balanced = artkit.grow(keys | {"balance": 1.1, "w1": 2})
    assert balanced.report.w2 == round(-1.1 * 2 * 21 / 92, 4)
    assert np.array_equal(balanced.cells, artkit.grow(keys | {"w1": 2, "w2": -0.5022}).cells)
    assert artkit.grow(keys).report.w2 == -0.2283


def test_a_balance_map_is_a_w2_map():
    keys = {"r1": 2.3, "r2": 6.01}
    balance = np.random.default_rng(0).uniform(0.8, 1.5, (30, 40)).round(3)
    w2 = np.round(-balance * 21 / 92, 4)
    assert np.array_equal(
        artkit.grow(keys | {"balance": balance}).cells, artkit.grow(keys | {"w2": w2}).cells
    )


def test_the_random_start_is_pinned():
    pattern = artkit.grow({"size": [1201, 1003], "seed": 7, "density": 0.15, "steps": 0})
    assert (pattern.report.steps, pattern.report.outcome) == (0, "limit")
    assert pattern.cells.mean() == pytest.approx(0.15, abs=0.001)
    assert hashlib.sha256(np.packbits(pattern.cells)).hexdigest()[:16] == "398c5d44ce1c6317"


@pytest.mark.parametrize(("w2", "words"), [(-5, "all off. Raise w2"), (-0.01, "all on. Lower w2")])
def test_a_blank_pattern_says_which_way_to_go(w2, words):
    [warning] = artkit.grow(
        {"size": 40, "density": 0.5, "r1": 2, "r2": 5, "w2": w2}
    ).report.warnings
    assert words in warning


@pytest.mark.parametrize(
    ("neighborhood", "direction", "kept"),
    [
        ("half", "up", lambda x, y: y < 0),
        ("half", 180, lambda x, y: x < 0),
        ("half", [2, 1], lambda x, y: 2 * x + y > 0),
        ("quadrant", "up-right", lambda x, y: (x >= 0) & (y <= 0)),
        ("quadrant", "down", lambda x, y: y >= abs(x)),
        ("quadrant", [2, 1], lambda x, y: 2 * x + y >= abs(x - 2 * y)),
    ],
)
def test_neighborhoods_point_anywhere(neighborhood, direction, kept):
    y, x = np.indices((11, 11)) - 5
    made = kernel(r1=5, r2=5, neighborhood=neighborhood, direction=direction)
    assert np.array_equal(made.inner, kept(x, y) & (x * x + y * y <= 25))


def test_neighborhoods_point_anywhere_in_a_volume():
    z, y, x = np.indices((7, 7, 7)) - 3
    keys = {"size": [9, 9, 9], "r1": 3, "r2": 3, "metric": "supremum"}
    assert np.array_equal(kernel(**keys, neighborhood="half", direction="front").inner, z < 0)
    octant = kernel(**keys, neighborhood="quadrant", direction=[-1, 1, -1]).inner
    assert np.array_equal(octant, (x <= 0) & (y >= 0) & (z <= 0))


def test_an_angle_turns_the_neighborhood_and_own_kernels_clockwise():
    turned = kernel(r1=3, r2=5, neighborhood="half", angle=90)
    assert np.array_equal(turned.inner, np.rot90(kernel(r1=3, r2=5, neighborhood="half").inner, -1))
    matrix = np.arange(15).reshape(3, 5)
    assert np.array_equal(kernel(kernel=matrix, angle=90).inner, np.rot90(matrix, -1) * 10_000)


@pytest.mark.parametrize("shape", [(17, 19), (6, 7, 8)])
def test_a_matrix_counts_as_written(shape):
    random = np.random.default_rng(4)
    matrix = random.uniform(-1, 1, (3, 5, 3)[: len(shape)]).round(4)
    start = random.random(shape) < 0.5
    middle = np.array(matrix.shape) // 2
    sends = [
        (tuple((spot - middle)[::-1]), reference.whole(matrix[tuple(spot)]))
        for spot in np.argwhere(matrix)
    ]
    cells = artkit.grow(
        {"start": start, "kernel": matrix.tolist(), "steps": 1, "threshold": 0.25}
    ).cells
    assert np.array_equal(cells, reference.update(start, sends, 2500))


def test_a_painted_kernel():
    from PIL import Image

    pixels = np.array(
        [[[0, 255], [128, 255], [255, 255]], [[127, 255], [0, 255], [0, 0]], [[255, 255]] * 3],
        np.uint8,
    )
    Image.fromarray(pixels).save("kernel.png")
    made = kernel(kernel="kernel.png")
    assert ((made.inner - made.ring) / made.one).tolist() == [[1, 0, -1], [0, 1, 0], [-1, -1, -1]]


def test_gaussian_profiles():
    start = np.random.default_rng(5).random((23, 29)) < 0.5
    offsets = [(x, y) for x in range(-9, 10) for y in range(-9, 10)]
    bells = [
        [round(1000 * np.exp(-(x * x + y * y) / (2 * s * s))) for x, y in offsets] for s in (1, 2)
    ]
    sends = [(offset, 10_000 * a - 2500 * b) for offset, a, b in zip(offsets, *bells, strict=True)]
    keys = {"start": start, "profile": "gaussian", "r1": 2, "r2": 4, "w2": -0.25, "steps": 1}
    assert np.array_equal(artkit.grow(keys).cells, reference.update(start, sends))


def shifted(cells, x, y):
    return np.roll(cells, (y * len(cells) // 2, x * len(cells) // 2), (0, 1))


MOVES = {
    "half turn": lambda c: c[::-1, ::-1],
    "quarter turn": np.rot90,
    "mirror": np.fliplr,
    "glide": lambda c: shifted(np.fliplr(c), 0, 1),
    "offset mirror": lambda c: shifted(np.fliplr(c), 1, 0),
    "offset glide": lambda c: shifted(np.fliplr(c), 1, 1),
    "drop": lambda c: shifted(c, 1, 1),
}
KEPT = {
    "p1": set(),
    "p2": {"half turn"},
    "pm": {"mirror"},
    "pg": {"glide"},
    "cm": {"drop", "mirror", "offset glide"},
    "pmm": {"mirror", "half turn"},
    "pmg": {"offset mirror", "half turn"},
    "pgg": {"offset glide", "half turn"},
    "cmm": {"drop", "mirror", "offset glide", "half turn"},
    "p4": {"quarter turn", "half turn"},
    "p4m": {"quarter turn", "half turn", "mirror"},
    "p4g": {"quarter turn", "half turn", "offset glide"},
    "half-drop": {"drop"},
}


@pytest.mark.parametrize("group", GROUPS)
def test_symmetry_is_grown_and_holds_at_each_step(group):
    keys = {"size": 44, "r1": 2, "r2": 4.5, "w2": -0.23, "symmetry": group}
    start = artkit.grow(keys | {"steps": 0}).cells
    for steps, expected in enumerate(reference.states(start, 4, r1=2, r2=4.5, w2=-0.23)):
        cells = artkit.grow(keys | {"steps": steps}).cells
        assert np.array_equal(cells, expected)
        assert {name for name, move in MOVES.items() if np.array_equal(cells, move(cells))} == KEPT[
            group
        ]


def test_maps_are_folded_to_keep_the_symmetry():
    gradient = {"gradient": "linear", "from": 0.8, "to": 1.4, "seamless": False}
    cells = artkit.grow({"size": 45, "r1": 2, "balance": gradient, "symmetry": "p4"}).cells
    assert 0.2 < cells.mean() < 0.8
    assert np.array_equal(cells, np.rot90(cells))


@pytest.mark.parametrize(
    ("keys", "reason"),
    [
        ({"symmetry": "pm", "neighborhood": "half"}, "mirrored left to right.*neighborhood"),
        ({"symmetry": "p4", "r1": [2, 3]}, "quarter turn.*r1"),
        ({"symmetry": "p4", "size": [20, 30]}, "square"),
        ({"symmetry": "pg", "size": 21}, "even"),
    ],
)
def test_a_symmetry_that_cannot_be_kept_is_refused(keys, reason):
    with pytest.raises(artkit.ArtkitError, match=reason):
        artkit.grow({"size": 20} | keys)


@pytest.mark.parametrize("seed", range(8))
def test_the_field_agrees_with_the_cells_and_has_no_seam(seed):
    start, keys = random_recipe(seed)
    pattern = artkit.grow(keys | {"start": start, "steps": seed})
    assert np.array_equal(pattern.field > 0, pattern.cells)
    assert pattern.field.all()
    rolled = artkit.grow({"start": np.roll(pattern.cells, 3, -1), "steps": 0})
    assert np.allclose(rolled.field, np.roll(pattern.field, 3, -1), atol=1e-5)
