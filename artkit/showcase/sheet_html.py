"""A contact sheet as one web page."""

from typing import IO

from artkit.pages import cards_page, picture_url
from artkit.showcase.sheet import Sheet


def write_sheet_html(file: IO[bytes], sheet: Sheet) -> None:
    cards = [
        {
            "picture": picture_url(tile.picture if tile.view is None else tile.view),
            "tile": None if tile.view is None else picture_url(tile.picture),
            "label": tile.label,
            "caption": f"Blank: {tile.blank}" if tile.blank else tile.outcome,
            "blank": bool(tile.blank),
            "command": tile.command,
            "report": tile.report,
        }
        for tile in sheet.tiles
    ]
    file.write(cards_page(sheet.title, sheet.description, sheet.columns, cards))
