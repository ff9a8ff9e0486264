"""Figures about one pattern: its kernel, and the cells that each step changed."""

import numpy as np
from matplotlib.colors import TwoSlopeNorm
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from artkit.errors import ArtkitError
from artkit.models import model_of
from artkit.recipe.schema.base import Recipe
from artkit.report import Report
from artkit.words import outcome_words

FORMATS = (".png", ".svg", ".pdf")


def kernel_figure(recipe: Recipe) -> Figure:
    """What one on cell, in the middle, sends. A volume's kernel shows in three sections."""
    if (kernel := model_of(recipe).kernel) is None:
        raise ArtkitError(
            f"--kernel: the {recipe.model} model has no kernel to draw. Leave it out."
        )
    weights, title = kernel(recipe)
    sections = {"xy": weights}
    if weights.ndim == 3:  # Through the heaviest layer, since a half may leave the middle empty.
        z, y, x = (_busiest(weights, axis) for axis in range(3))
        sections = {"xy": weights[z], "xz": weights[:, y], "yz": weights[:, :, x]}
    figure = Figure((1.2 + 4.4 * len(sections), 4.8), layout="constrained")
    scale = TwoSlopeNorm(0, min(weights.min(), -1e-9) * 1.3, max(weights.max(), 1e-9) * 1.3)
    panels = figure.subplots(1, len(sections), squeeze=False)[0]
    for panel, (names, section) in zip(panels, sections.items(), strict=True):
        down, across = np.array(section.shape) / 2
        image = panel.imshow(
            section, "RdBu_r", scale, extent=(-across, across, down, -down), interpolation="nearest"
        )
        panel.plot(0, 0, "k+")
        panel.set(xlabel=f"d{names[0]}", ylabel=f"d{names[1]}")
        for axis in (panel.xaxis, panel.yaxis):
            axis.set_major_locator(MaxNLocator(integer=True))
    figure.colorbar(image, ax=panels, label="weight", shrink=0.8)
    figure.suptitle(title)
    return figure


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
    panel.plot(
        range(1, len(report.changes) + 1), report.changes, marker=marker, color="#14264f", lw=1
    )
    if report.onset is not None:
        panel.axvline(report.onset, color="#b5482a", lw=1, ls="--")
    if max(report.changes, default=0) > 20 * min(report.changes, default=0):
        panel.set_yscale("symlog", linthresh=10)
        panel.set_ylim(bottom=0)
    panel.set(xlabel="step", ylabel="cells changed", title=outcome_words(report))
    panel.xaxis.set_major_locator(MaxNLocator(integer=True))
    panel.grid(alpha=0.25)
    return figure
