"""The classifier on shapes whose class is known by construction."""

import itertools

import numpy as np
import pytest
from scipy import ndimage

import artkit
from artkit.analysis.minkowski import measure_surface
from artkit.analysis.motif import describe
from artkit.analysis.pieces import find_pieces
from artkit.analysis.predictors import score
from artkit.analysis.structure import classify

N = 48
Z, Y, X = (np.indices((N, N, N)) + 0.31) / N


def away(values):
    """The distance to the nearest whole number."""
    return np.abs(values - np.rint(values))


def wave(values):
    return np.sin(2 * np.pi * values)


def cosine(values):
    return np.cos(2 * np.pi * values)


def pipes_along(a, b):
    return np.hypot(away(a), away(b))


# Each is a field that is least inside the structure, with the shares at which it is still that.
BUILT = {
    "spheres": (
        "spheres",
        np.sqrt(away(2 * X) ** 2 + away(2 * Y) ** 2 + away(2 * Z) ** 2),
        (0.01, 0.1, 0.3, 0.42),
    ),
    "ellipsoids": (
        "spheres",
        np.sqrt(away(X) ** 2 + away(3 * Y) ** 2 + away(2 * Z) ** 2),
        (0.03, 0.15, 0.3),
    ),
    "straight pipes": ("pipes", pipes_along(2 * X, 2 * Y), (0.03, 0.2, 0.5, 0.65)),
    "slanted pipes": ("pipes", pipes_along(X + Z, 2 * Y - Z), (0.05, 0.2, 0.5)),
    "winding pipes": (
        "pipes",
        pipes_along(2 * X + wave(Z) / 4, 2 * Y + cosine(Z) / 4),
        (0.05, 0.3),
    ),
    "flat net": (
        "pipes",
        np.minimum(pipes_along(2 * X, 2 * Z), pipes_along(2 * Y, 2 * Z)),
        (0.08, 0.25),
    ),
    "lattice": (
        "pipes",
        np.min(
            [pipes_along(2 * a, 2 * b) for a, b in itertools.combinations((X, Y, Z), 2)], axis=0
        ),
        (0.06, 0.2, 0.4),
    ),
    "gyroid": (
        "pipes",
        wave(X) * cosine(Y) + wave(Y) * cosine(Z) + wave(Z) * cosine(X),
        (0.08, 0.25, 0.45),
    ),
    "ring": ("pipes", np.hypot(np.hypot(away(X), away(Y)) - 0.35, away(Z)), (0.03, 0.06)),
    "hollow balls": (
        "spheres",
        abs(np.sqrt(away(X) ** 2 + away(Y) ** 2 + away(Z) ** 2) - 0.3),
        (0.1, 0.2),
    ),
    "sheets": ("areas", away(2 * Z), (0.1, 0.3, 0.5, 0.85)),
    "slanted sheets": ("areas", away(X + 2 * Y + Z), (0.2, 0.5, 0.8)),
    "wavy sheets": ("areas", away(2 * Z + wave(X) / 4 + wave(2 * Y) / 8), (0.2, 0.5, 0.8)),
    "sheets with a bridge": (
        "areas",
        np.minimum(away(3 * Z), 3 * pipes_along(X, Y)),
        (0.3, 0.5),
    ),
}
CASES = [(name, share) for name, (_, _, shares) in BUILT.items() for share in shares]


def built(name, share):
    field = BUILT[name][1]
    return field <= np.quantile(field, share)


def opposite(name):
    return {"dc": "uc", "uc": "dc"}.get(name[:2], name[:2]) + name[2:]


@pytest.mark.parametrize(("name", "share"), CASES)
def test_constructed_structures(name, share):
    kind = BUILT[name][0]
    expected = kind if kind == "areas" else f"dc-{kind}"
    assert classify(built(name, share))[0] == expected
    assert classify(~built(name, share))[0] == opposite(expected)


@pytest.mark.parametrize("seed", range(25))
def test_shifts_swaps_and_inversion(seed):
    random = np.random.default_rng(seed)
    field = ndimage.gaussian_filter(
        random.random(random.integers(1, 30, 3)), random.uniform(0, 3, 3), mode="wrap"
    )
    cells = field < np.quantile(field, random.uniform(0.03, 0.97))
    name, evidence = classify(cells)
    moved = np.roll(cells, random.integers(0, 30, 3), (0, 1, 2)).transpose(random.permutation(3))
    assert classify(moved[::-1]) == (name, evidence)
    assert classify(~cells)[0] == opposite(name)


def test_blank_volumes():
    assert [classify(np.full((3, 4, 5), on))[0] for on in (False, True)] == ["uc-all", "dc-all"]


@pytest.mark.parametrize(
    ("name", "count", "rank", "euler"),
    [
        ("spheres", 8, 0, 8),
        ("slanted pipes", 1, 1, 0),
        ("flat net", 2, 2, -8),
        ("sheets", 2, 2, 0),
        ("lattice", 1, 3, -16),
        ("ring", 1, 0, 0),
    ],
)
def test_topology_on_the_torus(name, count, rank, euler):
    cells = built(name, 0.05 if name == "ring" else 0.15)
    pieces = find_pieces(cells, (True,) * 3)
    assert pieces.ranks.tolist() == [rank] * count
    assert measure_surface(cells).euler == euler


def test_the_area_and_the_bend_of_a_ball():
    surface = measure_surface(np.sqrt(away(X) ** 2 + away(Y) ** 2 + away(Z) ** 2) < 18 / N)
    assert surface.area == pytest.approx(4 * np.pi * 18**2, rel=0.01)
    assert surface.bend == pytest.approx(4 * np.pi * 18, rel=0.02)


def test_mixed_and_borderline_cases_are_flagged():
    clear = classify(built("straight pipes", 0.2))[1]
    assert (clear.mixed, clear.borderline) == (False, False)
    ball = np.sqrt(away(X + 0.5) ** 2 + away(Y + 0.5) ** 2 + away(Z) ** 2) < 0.22
    both = classify((pipes_along(X, Y) < 0.12) | ball)[1]
    assert (both.mixed, both.borderline) == (True, True)
    assert classify(built("gyroid", 0.5))[1].borderline


@pytest.mark.parametrize(
    ("r1", "r2", "name"),
    [(8, 14, "dc-spheres"), (12, 19, "dc-spheres"), (18, 24, "dc-pipes"), (12, 14, "dc-all")],
)
def test_the_papers_slice(r1, r2, name):
    assert (
        artkit.grow(artkit.load("census", density=0.000746, r1=r1, r2=r2)).report.structure == name
    )


@pytest.mark.parametrize(
    ("preset", "motif"), [("leopard", "spots"), ("zebra", "stripes"), ("maze", "labyrinth")]
)
def test_motifs(preset, motif):
    pattern = artkit.grow(preset)
    assert (pattern.report.motif, pattern.report.structure) == (motif, None)
    assert describe(~pattern.cells, (True, True))[0] == motif.replace("spots", "holes")


def test_the_wavelength():
    y, x = np.indices((90, 120))
    assert describe(wave(x * 8 / 120 + y * 8 / 90 + 0.01) > 0, (True, True)) == (
        "stripes",
        pytest.approx(9, abs=0.05),
    )


def test_the_predictors():
    random = np.random.default_rng(0)
    volumes, radii = random.random(2000), random.integers(1, 11, 2000)
    by_volume = score(volumes, radii, 1 + (volumes * 5).astype(int))
    assert by_volume["volume thresholds"]["all"] < 0.005
    by_radius = score(volumes, radii, 1 + radii % 2)
    assert by_radius["nearest neighbor"]["all"] == 0
    assert by_radius["volume thresholds"]["all"] == pytest.approx(0.5, abs=0.05)


@pytest.mark.parametrize("seed", range(40))
def test_pieces_are_those_of_a_flood_from_cell_to_cell(seed):
    random = np.random.default_rng(seed)
    axes = 2 + seed % 2
    cells = random.random(random.integers(1, 8, axes)) < random.uniform(0.2, 0.9)
    wraps, left, expected = (
        tuple(random.random(axes) < 0.6),
        set(map(tuple, np.argwhere(cells))),
        [],
    )
    while left:
        piece, faces = [left.pop()], 0
        for cell in piece:
            for step in (*np.eye(axes, dtype=int), *-np.eye(axes, dtype=int)):
                beside = tuple((cell + step) % cells.shape)
                if beside == tuple(cell + step) or wraps[abs(step).argmax()]:
                    faces += not cells[beside]
                    piece += [beside] * (beside in left)
                    left.discard(beside)
        radius = (len(piece) / np.pi / (4 / 3 if axes == 3 else 1)) ** (1 / axes)
        ball = 6 * np.pi * radius**2 if axes == 3 else 8 * radius
        expected.append((len(piece), (ball / max(faces, 1)) ** (4 - axes)))
    pieces = find_pieces(cells, wraps)
    found = sorted(zip(pieces.sizes, pieces.roundness, strict=True))
    assert np.ravel(found) == pytest.approx(np.ravel(sorted(expected)))
