"""A wall-sized picture, and a multi-scale step beside the same step written plainly."""

import tempfile
from pathlib import Path

import numpy as np
from scipy import fft

import artkit
from artkit.models.multiscale.pigment import Pigment
from benchmarks import baseline
from benchmarks.timing import apart, peak_bytes, row, table, timed


def wall(preset):
    recipe = artkit.load(preset, look={"pixels": 16384})
    with tempfile.TemporaryDirectory() as folder:
        seconds, _ = timed(lambda: artkit.grow(recipe, "cpu").save(Path(folder, "wall.png")))
        assert artkit.load(Path(folder, "wall.png")) == recipe
    return seconds, peak_bytes() / 1e9


def plain_step(recipe):
    spectra = []
    for scale in recipe.scales:
        inner, ring = baseline.kernel_parts(2, scale.r1, scale.r2)
        weights = inner / inner.sum() - (inner | ring) / (inner | ring).sum()
        spectra.append(baseline.spectrum(weights, recipe.shape, np.float32))

    def step(grid):
        spectrum, least, move = fft.rfft2(grid, workers=2), np.inf, np.float32(0)
        for scale, response in zip(recipe.scales, spectra, strict=True):
            difference = fft.irfft2(spectrum * response, grid.shape, workers=2)
            size = np.abs(difference)
            move = np.where(size < least, np.copysign(np.float32(scale.step), difference), move)
            least = np.minimum(size, least)
        grid = grid + move
        return 2 * (grid - grid.min()) / np.ptp(grid) - 1

    return step


def main():
    table("Work", "s", "Peak, GB")
    for preset in ("leopard", "brain-coral"):
        row(f"{preset} at 16384²", *apart(wall, preset))
    recipe = artkit.load({"model": "multiscale", "size": 1024})
    pigment, step = Pigment(recipe), plain_step(recipe)
    expected = step(pigment.grid)
    pigment.step()
    assert np.isclose(pigment.grid, expected, atol=1e-5).mean() > 0.995
    ours, theirs = timed(pigment.step, 30)[0], timed(lambda: step(pigment.grid), 30)[0]
    row(
        "Multi-scale step, 1024², five scales",
        f"{ours:.3g} beside {theirs:.3g}",
        f"ratio {theirs / ours:.2f}",
    )
