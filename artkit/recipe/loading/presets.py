"""The recipes that ship with artkit."""

from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).parents[2]
# Inside the package in a wheel, and beside it in a checkout.
_FOLDER = _PACKAGE / "presets" if (_PACKAGE / "presets").is_dir() else _PACKAGE.parent / "presets"


@cache
def _listed() -> dict[str, Path]:
    return {path.stem: path for path in sorted(_FOLDER.glob("*.toml"), key=lambda path: path.stem)}


def presets() -> dict[str, Path]:
    return dict(_listed())


def find_preset(name: str) -> Path | None:
    return _listed().get(name.strip().lower().replace("_", "-").replace(" ", "-"))


def find_picture(name: str) -> Path | None:
    return next((path for path in _FOLDER.glob("*.png") if path.name == name), None)
