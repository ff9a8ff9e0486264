"""What the page builds its controls from: every key of the schema, and a chosen few to go first."""

from dataclasses import asdict
from functools import cache
from typing import Any

from artkit import models
from artkit.models.model import SEED, Control
from artkit.outputs.formats import FORMATS
from artkit.recipe.loading.load import load
from artkit.recipe.loading.presets import presets
from artkit.recipe.reference import Key, keys_of
from artkit.recipe.schema.models import MODELS, recipe_class
from artkit.recipe.schema.palettes import PALETTES
from artkit.recipe.schema.solid import OBJECTS
from artkit.studio.tags import MOST_UPLOAD

_WIDTH, _PROCESS = Control("solid.width", "Width"), Control("solid.process", "Printed in")
_INVERT = Control("look.invert", "Swap colors")
_ON_A_GRID = {
    "look": (Control("look.style", "Style"), _INVERT),
    "solid": (
        Control("solid.shape", "Shape"),
        _WIDTH,
        Control("solid.phase", "Solid part"),
        _PROCESS,
    ),
}
_ON_AN_OBJECT = {
    "look": (_INVERT,),
    "solid": (
        Control("solid.mesh", "Object", options=OBJECTS),
        Control("solid.finish", "Finish"),
        Control("solid.edges", "Edges"),
        _WIDTH,
        Control("solid.up", "Up is", options=("z", "y", "x", "-z", "-y", "-x")),
        _PROCESS,
    ),
}
_FORMATS = {
    ".png": "Picture",
    ".tif": "Picture for print",
    ".svg": "Outlines, for a laser or a plotter",
    ".dxf": "Outlines, for CAD",
    ".gif": "Animation",
    ".webp": "Animation, in full color",
    ".npy": "Cells, for NumPy",
    ".stl": "Solid",
    ".3mf": "Solid, with its recipe and colors",
    ".obj": "Solid, for modelers",
    ".ply": "Solid, with colors",
    "-view.png": "Shaded view of the solid",
    ".toml": "Recipe",
}


def _control(key: Key) -> dict[str, Any]:
    kind = "choice" if key.options else "switch" if key.default in ("true", "false") else "text"
    found = {"key": key.key, "label": key.key, "help": key.meaning, "section": key.section}
    return found | {"kind": kind, "options": key.options, "file": key.takes_a_file}


def exportable() -> dict[str, str]:
    """What ends each file's name, and what it is. A new format appears by itself."""
    return _FORMATS | {each: "" for each in FORMATS if each not in (*_FORMATS, ".tiff")}


def _first(control: Control, every: dict[str, Any]) -> dict[str, Any]:
    found = every.get(control.key, {}) | {k: v for k, v in asdict(control).items() if v}
    kind = "slider" if control.range else "choice" if control.options else found["kind"]
    return found | {"kind": "seed" if control == SEED else "pictures" if control.pictures else kind}


def _controls_of(name: str) -> dict[str, Any]:
    every = {key.key: _control(key) for key in keys_of(name) if key.key != "format"}
    every["model"] |= {"kind": "choice", "options": list(MODELS)}
    groups = {"pattern": models.model_named(name).controls}
    groups |= _ON_A_GRID if recipe_class(name).on_grid else _ON_AN_OBJECT
    first = {group: [_first(each, every) for each in groups[group]] for group in groups}
    return first | {"every": list(every.values())}


@cache
def preset_cards() -> list[tuple[str, list[dict[str, str]]]]:
    """Under each heading that has any."""
    cards: dict[str, list[dict[str, str]]] = {heading: [] for heading in models.headings()}
    for name, path in presets().items():
        recipe = load(path)
        cards[models.heading_of(recipe)].append({"name": name, "description": recipe.description})
    return [(heading, each) for heading, each in cards.items() if each]


@cache
def schema() -> dict[str, Any]:
    return {
        "models": {name: _controls_of(name) for name in MODELS},
        "palettes": PALETTES,
        "formats": [
            {
                "ending": ending,
                "label": label,
                "solid": ending == "-view.png"
                or FORMATS.get(ending, FORMATS[".png"]).holds in ("solid", "colored"),
            }
            for ending, label in exportable().items()
        ],
        "most_upload": MOST_UPLOAD,
    }
