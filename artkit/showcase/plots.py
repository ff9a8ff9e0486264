"""Figures about one pattern: its kernel, and the cells that each step changed."""

from textwrap import shorten

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import TwoSlopeNorm
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.ticker import MaxNLocator

from artkit.errors import ArtkitError
from artkit.growth import Growth
from artkit.kernels.spectrum import by_rings, gains_of
from artkit.picture.raster import thumbnail
from artkit.picture.scene import Overlay
from artkit.recipe.schema.base import Recipe
from artkit.report import Report
from artkit.showcase.kernel_study import Study, weights_of
from artkit.words import outcome_words

FORMATS = (".png", ".svg", ".pdf")
_INK, _RUST = "#14264f", "#b5482a"


def kernel_figure(recipe: Recipe) -> Figure:
    """What one on cell, in the middle, sends. A volume's kernel shows in three sections."""
    weights, title = weights_of(recipe, "--kernel")
    sections = _sections(weights)
    figure = Figure((1.2 + 4.4 * len(sections), 4.8), layout="constrained")
    panels = figure.subplots(1, len(sections), squeeze=False)[0]
    for panel, (names, section) in zip(panels, sections.items(), strict=True):
        image = _draw_weights(panel, section, weights, names)
    figure.colorbar(image, ax=panels, label="weight", shrink=0.8)
    figure.suptitle(title)
    return figure


def study_figure(study: Study) -> Figure:
    """The kernel and its spectrum, each above its profile; and beside them the pattern."""
    figure = Figure((13.2, 7.6), layout="constrained")
    panels = figure.subplot_mosaic("ksp;KSp", width_ratios=(1, 1, 1.9))
    weights, cells, sections = study.weights, study.growth.cells, _sections(study.weights)
    # Sheets that lie across z show only from the side.
    is_layered = cells.ndim == 3 and cells.std(axis=(1, 2)).mean() < 0.7 * cells.std()
    names = "xz" if is_layered else "xy"
    _draw_weights(panels["k"], section := sections[names], weights, names)
    down, across = (np.arange(side) - side // 2 for side in section.shape)
    panels["K"].plot(across, section[len(down) // 2], color=_INK, label="along x")
    panels["K"].plot(
        down, section[:, len(across) // 2], "--", color=_RUST, label=f"along {names[1]}"
    )
    panels["K"].set(xlabel="cells", ylabel="weight", title="Profile")
    _draw_spectrum(panels["s"], panels["S"], study, is_layered)
    for panel in (panels["K"], panels["S"]):
        panel.axhline(0, color="gray", lw=0.6)
        panel.legend(fontsize="small", frameon=False)
    shown = Growth(cells[:, cells.shape[1] // 2], (True, True)) if is_layered else study.growth
    picture = thumbnail([Overlay(shown.slice_at(0.5), study.recipe.look)], 900).image()
    panels["p"].imshow(picture.convert("RGBA"))
    panels["p"].set(xticks=[], yticks=[], title="Pattern", xlabel="\n".join(study.lines()))
    panels["p"].xaxis.label.set_fontsize("small")
    panels["k"].set_title("Kernel")
    figure.suptitle(shorten(study.title, 150))
    return figure


def _draw_spectrum(plane: Axes, profile: Axes, study: Study, is_layered: bool) -> None:
    """How much a step multiplies each wave, beside the wave that it multiplies most."""
    gains, rates = gains_of(study.weights)
    gains /= gains.max() or 1
    far = min(2.6 / study.predicted.wavelength, 0.5) if study.predicted else 0.2
    half = gains if gains.ndim == 2 else gains.max(axis=1 if is_layered else 0)
    whole = np.hstack([np.roll(half[::-1, :0:-1], 1, axis=0), half])
    plane.imshow(np.fft.fftshift(whole, 0), "magma", vmin=0, extent=(-0.5, 0.5, 0.5, -0.5))
    plane.set(xlim=(-far, far), ylim=(far, -far), xlabel="waves a cell", title="Spectrum")

    for axis in (plane.xaxis, plane.yaxis, profile.xaxis):
        axis.set_major_locator(MaxNLocator(4))
    at, least, most = by_rings(gains, rates)
    profile.fill_between(at, least, most, color=_INK, alpha=0.15, lw=0)
    profile.plot(at, most, color=_INK, label="in its best direction")
    for name, waves, line in (
        ("predicted", study.predicted, "-"),
        ("measured", study.measured, ":"),
    ):
        if waves and waves.wavelength:
            label = f"{name}: {waves.wavelength:.3g} cells"
            profile.axvline(1 / waves.wavelength, color=_RUST, ls=line, lw=1.2, label=label)
    profile.set(xlim=(0, far), xlabel="waves a cell", ylabel="gain", title="Gain of each wave")


def _sections(weights: np.ndarray) -> dict[str, np.ndarray]:
    """A volume's pass through its heaviest layers, since a half may leave the middle empty."""
    if weights.ndim == 2:
        return {"xy": weights}
    z, y, x = (_busiest(weights, axis) for axis in range(3))
    return {"xy": weights[z], "xz": weights[:, y], "yz": weights[:, :, x]}


def _draw_weights(panel: Axes, section: np.ndarray, weights: np.ndarray, names: str) -> AxesImage:
    scale = TwoSlopeNorm(0, min(weights.min(), -1e-9) * 1.3, max(weights.max(), 1e-9) * 1.3)
    down, across = np.array(section.shape) / 2
    image = panel.imshow(
        section, "RdBu_r", scale, extent=(-across, across, down, -down), interpolation="nearest"
    )
    panel.plot(0, 0, "k+")
    panel.set(xlabel=f"d{names[0]}", ylabel=f"d{names[1]}" + ", downward" * (names[1] == "y"))
    for axis in (panel.xaxis, panel.yaxis):
        axis.set_major_locator(MaxNLocator(6, integer=True))
    return image


def _busiest(weights: np.ndarray, axis: int) -> int:
    counts = np.count_nonzero(np.moveaxis(weights, axis, 0), axis=(1, 2))
    middle = len(counts) // 2
    return middle if counts[middle] else int(counts.argmax())


def changes_figure(report: Report) -> Figure:
    if report.changes is None:
        raise ArtkitError(f"--plot: the {report.model} model does not count changes. Leave it out.")
    figure = Figure((7.5, 4.2), layout="constrained")
    panel = figure.subplots()
    marker = "." if len(report.changes) < 60 else None
    panel.plot(range(1, len(report.changes) + 1), report.changes, marker=marker, color=_INK, lw=1)
    if report.onset is not None:
        panel.axvline(report.onset, color=_RUST, lw=1, ls="--")
    if max(report.changes, default=0) > 20 * min(report.changes, default=0):
        panel.set_yscale("symlog", linthresh=10)
        panel.set_ylim(bottom=0)
    panel.set(xlabel="step", ylabel="cells changed", title=outcome_words(report))
    panel.xaxis.set_major_locator(MaxNLocator(integer=True))
    panel.grid(alpha=0.25)
    return figure
