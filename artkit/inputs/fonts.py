"""The fonts on this computer, and the few that come with matplotlib."""

import os
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec
from pathlib import Path

FONT_ENDINGS = (".ttf", ".otf", ".ttc", ".otc")


@dataclass(frozen=True)
class Face:
    """One font of a file. In a variable font, `instance` is the number of a named style."""

    family: str
    style: str
    path: Path
    index: int = 0
    instance: int | None = None


def bundled_folder() -> Path:
    """Found without loading matplotlib, which is slow."""
    return Path(getattr(find_spec("matplotlib"), "origin", "")).parent / "mpl-data/fonts/ttf"


def _folders() -> list[Path]:
    if sys.platform == "win32":
        names = ["$WINDIR/Fonts", "$LOCALAPPDATA/Microsoft/Windows/Fonts"]
    elif sys.platform == "darwin":
        names = ["~/Library/Fonts", "/Library/Fonts", "/System/Library/Fonts"]
        # Those that the system downloads when they are first used.
        names += map(str, Path("/System/Library").glob("Assets*/com_apple_MobileAsset_Font*"))
    else:
        names = ["~/.local/share/fonts", "~/.fonts", "/usr/local/share/fonts", "/usr/share/fonts"]
    return [Path(os.path.expanduser(os.path.expandvars(name))) for name in names]


@cache
def faces() -> list[Face]:
    found: list[Face] = []
    for folder in (bundled_folder(), *_folders()):
        for path in sorted(n for n in folder.rglob("*") if n.suffix.lower() in FONT_ENDINGS):
            with suppress(OSError, RuntimeError):  # It is damaged.
                found += _faces_in(path)
    return found


def _faces_in(path: Path) -> Iterator[Face]:
    import uharfbuzz as hb

    blob, ids = hb.Blob.from_file_path(str(path)), hb.OTNameIdPredefined
    for index in range(min(hb.Face(blob).count, 64)):
        face = hb.Face(blob, index)
        family = face.get_name(ids.TYPOGRAPHIC_FAMILY) or face.get_name(ids.FONT_FAMILY) or ""
        style = face.get_name(ids.TYPOGRAPHIC_SUBFAMILY) or face.get_name(ids.FONT_SUBFAMILY)
        yield Face(family, style or "", path, index)
        for number, each in enumerate(face.named_instances):
            yield Face(family, face.get_name(each.subfamily_name_id) or "", path, index, number)


def face_named(name: str) -> Face | None:
    """By its family, in the plainest style; or by family and style, as in Futura Bold."""

    def plain(text: str) -> str:
        return "".join(filter(str.isalnum, text.casefold()))

    def names(face: Face) -> set[str]:
        families = face.family, re.sub(r"(?i) (variable|var|vf)$", "", face.family)
        return {plain(family + style) for family in families for style in ("", face.style)}

    def oddness(face: Face) -> tuple[int, ...]:
        is_usual = face.style in ("Regular", "Book", "Roman", "Normal", "Medium")
        is_instance = face.instance is not None
        return not is_usual, is_instance, is_instance and face.style != "Regular", len(face.style)

    return min((each for each in faces() if plain(name) in names(each)), key=oddness, default=None)
