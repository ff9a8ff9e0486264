"""The recipes that ship with artkit."""

from pathlib import Path

_PACKAGE = Path(__file__).parents[2]
# Inside the package in a wheel, and beside it in a checkout.
_FOLDER = _PACKAGE / "presets" if (_PACKAGE / "presets").is_dir() else _PACKAGE.parent / "presets"


def presets() -> dict[str, Path]:
    return {path.stem: path for path in sorted(_FOLDER.glob("*.toml"), key=lambda path: path.stem)}


def find_preset(name: str) -> Path | None:
    return presets().get(name.strip().lower().replace("_", "-").replace(" ", "-"))


def find_picture(name: str) -> Path | None:
    return next((path for path in _FOLDER.glob("*.png") if path.name == name), None)
