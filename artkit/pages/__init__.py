"""Self-contained HTML pages. Data goes in as JSON, and the page puts it on screen as text."""

import base64
import io
import json
from html import escape
from pathlib import Path
from typing import Any

import numpy as np

from artkit.picture.bitmaps import write_png
from artkit.picture.raster import raster_of

_FOLDER = Path(__file__).parent


def data_url(content: bytes, kind: str = "image/png") -> str:
    return f"data:{kind};base64,{base64.b64encode(content).decode()}"


def picture_url(pixels: np.ndarray) -> str:
    buffer = io.BytesIO()
    write_png(buffer, raster_of(pixels), None)
    return data_url(buffer.getvalue())


def page(template: str, title: str, data: Any) -> bytes:
    style, body = ((_FOLDER / name).read_text("utf-8") for name in ("style.css", template))
    payload = json.dumps(data, separators=(",", ":")).replace("<", "\\u003c")
    return (
        '<!doctype html>\n<html lang="en">\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        '<link rel="icon" href="data:,">\n'
        f"<title>{escape(title)}</title>\n<style>\n{style}</style>\n"
        f'<script id="data" type="application/json">{payload}</script>\n{body}</html>\n'
    ).encode(errors="replace")


def cards_page(
    title: str, description: str, columns: int | None, cards: list[dict[str, Any]]
) -> bytes:
    """Pictures in a grid. A click on one shows it repeated, with its report and its command."""
    return page(
        "cards.html", title, {"description": description, "columns": columns, "cards": cards}
    )
