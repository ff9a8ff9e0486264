"""The fonts on this computer, and the few that come with matplotlib."""

import os
import sys
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec
from pathlib import Path

FONT_ENDINGS = (".ttf", ".otf", ".ttc", ".otc")


@dataclass(frozen=True)
class Face:
    family: str
    style: str
    path: Path
    index: int = 0


def bundled_folder() -> Path:
    """Found without loading matplotlib, which is slow."""
    return Path(getattr(find_spec("matplotlib"), "origin", "")).parent / "mpl-data/fonts/ttf"


def _folders() -> list[Path]:
    if sys.platform == "win32":
        names = ["$WINDIR/Fonts", "$LOCALAPPDATA/Microsoft/Windows/Fonts"]
    elif sys.platform == "darwin":
        names = ["~/Library/Fonts", "/Library/Fonts", "/System/Library/Fonts"]
    else:
        names = ["~/.local/share/fonts", "~/.fonts", "/usr/local/share/fonts", "/usr/share/fonts"]
    return [Path(os.path.expanduser(os.path.expandvars(name))) for name in names]


@cache
def faces() -> list[Face]:
    from PIL import ImageFont

    found = []
    for folder in (bundled_folder(), *_folders()):
        paths = (each for each in folder.rglob("*") if each.suffix.lower() in FONT_ENDINGS)
        for path in sorted(paths):
            with suppress(OSError):  # It is damaged, or a collection has no more.
                for index in range(64 if path.suffix.lower().endswith("c") else 1):
                    family, style = ImageFont.truetype(path, 12, index).getname()
                    found.append(Face(family or "", style or "", path, index))
    return found


def face_named(name: str) -> Face | None:
    """By its family, in the plainest style; or by family and style, as in Futura Bold."""

    def plain(text: str) -> str:
        return "".join(filter(str.isalnum, text.casefold()))

    found = [f for f in faces() if plain(name) in (plain(f.family), plain(f.family + f.style))]
    usual = ("Regular", "Book", "Roman", "Normal", "Medium")
    return min(found, key=lambda f: (f.style not in usual, len(f.style)), default=None)
