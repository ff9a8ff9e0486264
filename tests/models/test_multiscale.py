from math import gcd

import numpy as np
import pytest
from scipy import fft, ndimage, sparse

import artkit
from artkit import models

SMALL = {
    "model": "multiscale",
    "size": 64,
    "steps": 25,
    "scales": [[8, 16, 0.05], [3, 6, 0.03], [1, 2, 0.01]],
}


def disc(radius, shape):
    """Equal weights that add up to 1, wrapped round the torus."""
    y, x = np.mgrid[-int(radius) : int(radius) + 1, -int(radius) : int(radius) + 1]
    inside, counts = x * x + y * y <= radius**2, np.zeros(shape)
    np.add.at(counts, (y[inside] % shape[0], x[inside] % shape[1]), 1)
    return counts / inside.sum()


def disc_mean(grid, radius):
    reach = range(-int(radius), int(radius) + 1)
    offsets = [(y, x) for y in reach for x in reach if x * x + y * y <= radius * radius]
    return sum(np.roll(grid, offset, (0, 1)) for offset in offsets) / len(offsets)


@pytest.mark.parametrize(("size", "folds"), [([31, 23], 1), ([31, 24], 2), ([29, 29], 4)])
def test_a_step_is_mccabes_rule(size, folds):
    run = models.start(artkit.load(SMALL, size=size, symmetry=folds))
    for step in range(1, 6):
        grid = run.look().values.astype(float)
        differences = np.array(
            [disc_mean(grid, a) - disc_mean(grid, b) for a, b, _ in SMALL["scales"]]
        )
        winner, sizes = abs(differences).argmin(axis=0), np.sort(abs(differences), axis=0)
        grid += np.array([0.05, 0.03, 0.01])[winner] * np.sign(np.choose(winner, differences))
        clear_cut = (sizes[0] > 1e-6) & (sizes[1] - sizes[0] > 1e-6)
        assert clear_cut.mean() > 0.98
        expected = 2 * (grid - grid.min()) / np.ptp(grid) - 1
        assert run.reach(step).values[clear_cut] == pytest.approx(expected[clear_cut], abs=1e-5)


def test_it_repeats_and_tiles():
    first, second = artkit.grow(SMALL), artkit.grow(SMALL)
    assert np.array_equal(first.field, second.field)
    assert first.wraps == (True, True)
    steps = np.abs(first.field - np.roll(first.field, 1, axis=1)).mean(axis=0)
    assert steps[0] < steps[1:].max() * 1.2


def test_quarter_turns_are_exact():
    pattern = artkit.grow(SMALL | {"symmetry": 4})
    assert np.array_equal(pattern.field, np.rot90(pattern.field))
    assert pattern.wraps == (True, True)


def test_five_folds_hold_in_the_disc_and_do_not_tile():
    pattern = artkit.grow(SMALL | {"symmetry": 5, "size": 128, "steps": 40})
    smooth = ndimage.gaussian_filter(pattern.field, 1.5)
    inside = np.hypot(*(np.indices((128, 128)) - 63.5)) < 55
    likeness = {
        turn: np.corrcoef(smooth[inside], ndimage.rotate(smooth, turn, reshape=False)[inside])[0, 1]
        for turn in (72, 36)
    }
    assert likeness[72] > 0.9 > 0.6 > likeness[36]
    assert pattern.wraps == (False, False)


def test_every_output_works():
    artkit.grow(artkit.load(SMALL, look={"style": "scales", "pixels": 128, "frames": 3})).save(
        "a.png", "a.gif", "a.3mf"
    )
    report = artkit.grow(artkit.load("a.png", look={"style": "bands"})).save("a.svg")
    assert report.cutting.cutouts > 0
    assert artkit.load("a.3mf") == artkit.load("a.gif") == artkit.load("a.png")


@pytest.mark.parametrize(
    ("size", "folds"), [([330, 260], 1), ([300, 260], 2), (288, 4), (161, 7), (160, 12)]
)
def test_the_arithmetic_is_that_of_whole_grids_to_the_last_bit(size, folds, monkeypatch):
    """Stored recipes depend on it, since the rule is chaotic."""
    monkeypatch.setenv("ARTKIT_THREADS", "3")
    recipe = artkit.load({"model": "multiscale", "size": size, "symmetry": folds})
    run, turns = models.start(recipe), folds // gcd(folds, 4)
    grid, moves = run.look().values.copy(), np.float32([scale.step for scale in recipe.scales])
    for step in range(1, 7):
        spectrum = fft.rfft2(mean_of_turns(grid, folds, turns) if turns > 1 else grid)
        differences = []
        for scale in recipe.scales:
            discs = disc(scale.r1, recipe.shape) - disc(scale.r2, recipe.shape)
            response = fft.rfft2(discs).real.astype(np.float32)
            mean = fft.irfft(fft.ifft(spectrum * response, axis=0), recipe.size[0])
            mean = (mean + mean[::-1, ::-1]) / 2 if folds % 2 == 0 else mean
            differences.append((mean + np.rot90(mean)) / 2 if folds % 4 == 0 else mean)
        winner = (np.abs(differences).view(np.uint32) >> 4).argmin(axis=0)
        rising = np.take_along_axis(np.array(differences), winner[None], 0)[0] > 0
        grid += np.where(rising, moves[winner], -moves[winner])
        low, high = grid.min(), grid.max()
        grid = (grid - (low + high) / 2) * (2 / (high - low))
        assert np.array_equal(run.reach(step).values, grid)


def mean_of_turns(grid, folds, count):
    """As one sparse product, which is how stored recipes were grown."""
    height, width = grid.shape
    y, x = (
        axis - (side - 1) / 2 for axis, side in zip(np.indices(grid.shape), grid.shape, strict=True)
    )
    reads, weights = [], []
    for angle in 2 * np.pi * np.arange(count) / folds:
        spot = (x + 1j * y).ravel() * np.exp(1j * angle) + complex(width - 1, height - 1) / 2
        (left, across), (top, down) = np.divmod(spot.real, 1), np.divmod(spot.imag, 1)
        for dy, dx in np.ndindex(2, 2):
            reads.append(((top + dy) % height * width + (left + dx) % width).astype(np.int32))
            weights.append((abs(1 - dx - across) * abs(1 - dy - down)).astype(np.float32))
    starts = np.arange(grid.size + 1) * len(reads)
    entries = (np.column_stack(weights).ravel(), np.column_stack(reads).ravel(), starts)
    matrix = sparse.csr_array(entries, shape=(grid.size,) * 2) / count
    return (matrix @ grid.ravel()).astype(np.float32).reshape(grid.shape)
