"""A contact sheet as one picture."""

from typing import IO, Any

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from artkit.showcase.sheet import Sheet

_PAPER, _INK, _FAINT, _ALERT = "#f4f2ee", "#1c1c20", "#6b6b70", "#b3261e"
_GAP, _CAPTION, _HEADING = 20, 50, 56


def image_of(pixels: np.ndarray) -> Image.Image:
    return Image.fromarray(pixels[..., 0] if pixels.shape[2] == 1 else pixels)


def _fitted(text: str, size: int, width: int) -> tuple[str, Any]:
    """Smaller type, and then fewer letters, until it fits."""
    font = ImageFont.load_default(size)
    if (length := font.getlength(text)) > width:
        font = ImageFont.load_default(max(11, int(size * width / length)))
    while font.getlength(text) > width and len(text) > 4:
        text = text[:-4] + "..."
    return text, font


def write_sheet_png(file: IO[bytes], sheet: Sheet) -> None:
    images = [image_of(tile.picture if tile.view is None else tile.view) for tile in sheet.tiles]
    across, tall = sheet.side + _GAP, max(image.height for image in images)
    rows = -(-len(images) // sheet.columns)
    size = (_GAP + sheet.columns * across, _HEADING + rows * (tall + _CAPTION + _GAP // 2))
    page = Image.new("RGB", size, _PAPER)
    pen = ImageDraw.Draw(page)

    def write(x: int, y: int, text: str, color: str, size: int, width: int) -> None:
        text, font = _fitted(" ".join(text.split()), size, width)
        pen.text((x, y), text, color, font)

    write(_GAP, 16, sheet.title, _INK, 22, page.width - 2 * _GAP)
    for index, (tile, image) in enumerate(zip(sheet.tiles, images, strict=True)):
        row, column = divmod(index, sheet.columns)
        x, y = _GAP + column * across, _HEADING + row * (tall + _CAPTION + _GAP // 2)
        page.paste(image, (x, y), image if image.mode == "RGBA" else None)
        if tile.blank:
            corner = x + image.width - 1, y + image.height - 1
            pen.rectangle((x, y, *corner), outline=_ALERT, width=2)
            pen.line((x, corner[1], corner[0], y), _ALERT, 2)
        write(x, y + tall + 6, tile.label, _INK, 17, sheet.side)
        words = f"Blank: {tile.blank}" if tile.blank else tile.outcome
        write(x, y + tall + 28, words, _ALERT if tile.blank else _FAINT, 14, sheet.side)
    page.save(file, "png", compress_level=2)
