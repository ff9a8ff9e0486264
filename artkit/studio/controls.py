"""What the page builds its controls from: every key of the schema, and a chosen few to go first."""

import tomllib
from functools import cache
from typing import Any

from artkit.outputs.formats import FORMATS
from artkit.recipe.loading.presets import presets
from artkit.recipe.reference import Key, keys_of
from artkit.recipe.schema.models import MODELS
from artkit.recipe.schema.palettes import PALETTES
from artkit.recipe.schema.solid import OBJECTS
from artkit.studio.tags import MOST_UPLOAD

FLOWS = ("straight", "waves", "noise", "circles", "rays", "spiral")
# The map of patterns runs over these values of `balance`, and of `r1`.
MAP_BALANCES, MAP_RADII = (0.8, 1.5), (10.0, 3.5)


def _slider(key: str, label: str, low: float, high: float, step: float) -> dict[str, Any]:
    return {"key": key, "label": label, "kind": "slider", "range": [low, high, step]}


def _named(key: str, label: str, *options: str) -> dict[str, Any]:
    return {"key": key, "label": label} | (
        {"kind": "choice", "options": options} if options else {}
    )


_BALANCE = _slider("balance", "Holes to spots", 0.7, 1.8, 0.01)
_STRETCH = _slider("stretch", "Line up", 1, 6, 0.1)
_SEED = {"key": "seed", "label": "Seed", "kind": "seed"}
# Keys that begin with @ are not the recipe's: each sets several, as `work/edits.py` says.
_PATTERN = {
    "young": [
        _BALANCE,
        _slider("@size", "Feature size", 2, 24, 0.1) | {"help": "Sets r1, and r2 in proportion."},
        _STRETCH,
        _named("@flow", "Flow", *FLOWS) | {"help": "Sets angle, and a stretch to show it."},
        _named("symmetry", "Symmetry"),
        _SEED,
    ],
    "multiscale": [
        _slider("@size", "Largest scale", 10, 200, 1) | {"help": "Sets every radius in scales."},
        _slider("symmetry", "Folds", 1, 12, 1),
        _slider("steps", "Steps", 10, 400, 5),
        _SEED,
    ],
    "shell": [
        _slider("da", "Activator's spread", 0, 0.1, 0.0005),
        _slider("mu", "Activator's decay", 0.002, 0.15, 0.001),
        _slider("rho", "Source density", 0.005, 0.15, 0.001),
        _named("ends", "Ends"),
        _SEED,
    ],
    "surface": [
        _BALANCE,
        _slider("feature", "Feature size, mm", 1.5, 10, 0.1),
        _STRETCH,
        _named("flow", "Stripes run"),
        _named("plain.inside", "Plain inside"),
        _SEED,
    ],
}
_WIDTH, _PROCESS = _named("solid.width", "Width"), _named("solid.process", "Printed in")
_SOLID = [_named("solid.shape", "Shape"), _WIDTH, _named("solid.phase", "Solid part"), _PROCESS]
_OBJECT = [
    _named("solid.mesh", "Object", *OBJECTS),
    _named("solid.finish", "Finish"),
    _named("solid.edges", "Edges"),
    _WIDTH,
    _named("solid.up", "Up is", "z", "y", "x", "-z", "-y", "-x"),
    _PROCESS,
]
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


@cache
def schema() -> dict[str, Any]:
    models = {}
    for model in MODELS:
        every = {key.key: _control(key) for key in keys_of(model) if key.key != "format"}
        every["model"] |= {"kind": "choice", "options": list(MODELS)}
        groups = {
            "pattern": _PATTERN.get(model, [_SEED]),
            "look": [_named("look.style", "Style"), _named("look.invert", "Swap colors")][
                model == "surface" :
            ],
            "solid": _OBJECT if model == "surface" else _SOLID,
        }
        first = {name: [every.get(c["key"], {}) | c for c in each] for name, each in groups.items()}
        models[model] = first | {"every": list(every.values())}
    shipped = {name: tomllib.loads(path.read_text("utf-8")) for name, path in presets().items()}
    return {
        "models": models,
        "presets": [
            {"name": name, "description": keys["description"], "room": _room(keys)}
            for name, keys in shipped.items()
        ],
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
        "map": {"balances": MAP_BALANCES, "radii": MAP_RADII},
        "most_upload": MOST_UPLOAD,
    }


def _room(keys: dict[str, Any]) -> str:
    rooms = {"surface": "On objects", "shell": "Shells", "multiscale": "Multi-scale"}
    if "model" in keys:
        return rooms.get(keys["model"], "Tiles")
    if "solid" in keys or (isinstance(keys["size"], list) and len(keys["size"]) == 3):
        return "Solids"
    return "Flow" if {"stretch", "scale", "tone"} & keys.keys() else "Tiles"
