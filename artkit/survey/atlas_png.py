"""An atlas as one picture: some slices of the sweep, and charts of the whole."""

from math import ceil, prod
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure, SubFigure
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, MaxNLocator

from artkit.survey.atlas import Atlas
from artkit.survey.axes import short_text

_MOST_SLICES = 8


@rc_context({"text.parse_math": False})  # A dollar sign in a value is only a dollar sign.
def atlas_figure(atlas: Atlas) -> Figure:
    slices = _slices(atlas)
    columns = min(4, len(slices))
    rows = ceil(len(slices) / columns)
    has_charts = "structure" in atlas.results.figures
    width = max(3.8 * columns + 1.6, 13 * has_charts, 7)
    figure = Figure((width, 3.8 * (rows + has_charts) + 0.6), layout="constrained")
    parts = figure.subfigures(
        1 + has_charts, squeeze=False, height_ratios=[rows, 1][: 1 + has_charts]
    )
    _maps(parts[0, 0], atlas, slices, rows, columns)
    if has_charts:
        draw_charts(parts[1, 0], atlas)
    figure.suptitle(f"{atlas.results.request.name}: {atlas.figure}")
    return figure


def _slices(atlas: Atlas) -> list[tuple[int, ...]]:
    """Slices spread evenly over those that differ from the one before."""
    shape = [atlas.results.request.space.shape[index] for index in atlas.sliders]
    layers = _layers(atlas).reshape(prod(shape), -1)
    news = [
        i for i in range(len(layers)) if not i or not np.array_equal(layers[i - 1], layers[i], True)
    ]
    picks = np.unique(np.linspace(0, len(news) - 1, _MOST_SLICES).round().astype(int))
    every = range(len(layers)) if len(layers) <= _MOST_SLICES else [news[pick] for pick in picks]
    return [tuple(map(int, np.unravel_index(index, shape))) if shape else () for index in every]


def _layers(atlas: Atlas) -> np.ndarray:
    values = atlas.results.figures[atlas.figure]
    if atlas.up is None:
        return values[None]
    return values.transpose(*atlas.sliders, atlas.up, atlas.across)


def _maps(
    part: SubFigure, atlas: Atlas, slices: list[tuple[int, ...]], rows: int, columns: int
) -> None:
    axes, layers = atlas.results.request.space.axes, _layers(atlas)
    words = atlas.results.words.get(atlas.figure)
    style: dict[str, Any] = {
        "cmap": "viridis",
        "vmin": np.nanmin(layers),
        "vmax": np.nanmax(layers),
    }
    if words:
        style = {
            "cmap": ListedColormap(atlas.colors(atlas.figure)),
            "vmin": -0.5,
            "vmax": len(words) - 0.5,
        }
    panels = part.subplots(rows, columns, squeeze=False).ravel()
    for panel in panels[len(slices) :]:
        panel.set_visible(False)
    for panel, places in zip(panels, slices, strict=False):
        image = panel.imshow(
            layers[places], origin="lower", aspect="auto", interpolation="nearest", **style
        )
        if line := atlas.balance_line():
            panel.plot(*np.transpose(line), color="#e0218a", lw=0.8, ls="--")
        fixed = zip(atlas.sliders, places, strict=True)
        panel.set_title(
            ", ".join(f"{axes[i].key} = {short_text(axes[i].values[p])}" for i, p in fixed), size=10
        )
        for scale, index in ((panel.xaxis, atlas.across), (panel.yaxis, atlas.up)):
            labels = {} if index is None else dict(enumerate(map(short_text, axes[index].values)))
            scale.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))
            scale.set_major_formatter(
                FuncFormatter(lambda at, _, labels=labels: labels.get(at, ""))
            )
            scale.set_label_text("" if index is None else axes[index].key)
    if words:
        keys = [
            Patch(color=c, label=w) for c, w in zip(atlas.colors(atlas.figure), words, strict=True)
        ]
        keys += [Patch(fill=False, color="#e0218a", ls="--", label="r1 = r2 / 2^(1/3)")] * bool(
            line
        )
        panels[columns - 1].legend(
            handles=keys, loc="upper left", bbox_to_anchor=(1.02, 1), frameon=False
        )
    else:
        part.colorbar(image, ax=panels, label=atlas.figure)


def draw_charts(part: Figure | SubFigure, atlas: Atlas) -> None:
    figures, names = atlas.results.figures, atlas.results.words["structure"]
    labels, colors = figures["structure"], atlas.colors("structure")
    bars, scatter, spread = part.subplots(1, 3)
    counts = [int((labels == index).sum()) for index in range(len(names))]
    bars.bar_label(
        bars.barh(names, counts, color=colors, edgecolor="#888"), fmt="{:,.0f}", padding=3
    )
    bars.set_xscale("symlog")
    bars.xaxis.set_major_formatter("{x:,.0f}")
    bars.set(title="Points in each class", xlim=(0, 6 * max(counts)))
    for index in range(1, len(names) - 1):
        share, area = (figures[f"evidence.{key}"][labels == index] for key in ("share", "area"))
        scatter.scatter(share, area, 5, colors[index], linewidths=0, rasterized=True)
        if share.size:
            box = spread.boxplot(
                share, positions=[index], orientation="horizontal", widths=0.6, patch_artist=True,
                showmeans=True, flierprops={"markersize": 2}, medianprops={"color": "black"},
                meanprops={"marker": "D", "markerfacecolor": "white", "markeredgecolor": "black"},
            )  # fmt: skip
            box["boxes"][0].set_facecolor(colors[index])
    scatter.set(title="Volume against surface", xlabel="share of cells on", ylabel="area, in cells")
    spread.set(title="Volumes by class", xlabel="share of cells on", xlim=(0, 1), ylim=(0.4, 5.6))
    spread.set_yticks(range(1, len(names) - 1), names[1:-1])
