"""An atlas as one web page."""

import base64
import io
import zlib
from typing import IO

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

from artkit.errors import shell_words
from artkit.pages import data_url, page
from artkit.recipe.loading.settings import as_text
from artkit.survey.atlas import Atlas
from artkit.survey.atlas_png import draw_charts
from artkit.survey.axes import short_text


def write_atlas_html(file: IO[bytes], atlas: Atlas) -> None:
    results = atlas.results
    figures = {
        name: {
            "values": base64.b64encode(zlib.compress(values.astype("<f4").tobytes())).decode(),
            "words": results.words.get(name),
            "colors": atlas.colors(name) if name in results.words else None,
            "range": [float(np.nanmin(values)), float(np.nanmax(values))],
        }
        for name, values in results.figures.items()
    }
    axes = [
        {
            "key": axis.key,
            "labels": [short_text(value) for value in axis.values],
            "flags": [
                " " + shell_words(["-s", f"{axis.key}={as_text(value)}"]) for value in axis.values
            ],
        }
        for axis in results.request.space.axes
    ]
    data = {
        "axes": axes,
        "figures": figures,
        "figure": atlas.figure,
        "across": atlas.across,
        "up": atlas.up,
        "sliders": atlas.sliders,
        "line": atlas.balance_line(),
        "ramp": [to_hex(color) for color in colormaps["viridis"](np.linspace(0, 1, 64))],
        "command": results.command(),
        "charts": _charts(atlas) if "structure" in figures else None,
    }
    file.write(page("atlas.html", f"Atlas of {results.request.name}", data))


def _charts(atlas: Atlas) -> str:
    figure, picture = Figure((14, 4), layout="constrained"), io.BytesIO()
    draw_charts(figure, atlas)
    figure.savefig(picture, format="png", dpi=110)
    return data_url(picture.getvalue())
