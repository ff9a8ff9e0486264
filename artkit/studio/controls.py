"""What the page builds its controls from: every key of the schema, and a chosen few to go first."""

from dataclasses import asdict
from functools import cache
from typing import Any

from artkit import models
from artkit.models.model import SEED, Control
from artkit.recipe.loading.load import load
from artkit.recipe.loading.presets import presets
from artkit.recipe.reference import Key, keys_of
from artkit.recipe.schema.models import MODEL_NAMES, MODELS, PAIRS, recipe_class
from artkit.recipe.schema.palettes import PALETTES
from artkit.studio.tags import MOST_UPLOAD
from artkit.studio.things import OPTIONS, THINGS, exportable, usual_thing

_INVERT = Control("look.invert", "Swap colors")


def _control(key: Key) -> dict[str, Any]:
    kind = "choice" if key.options else "switch" if key.default in ("true", "false") else "text"
    found = {"key": key.key, "label": key.key, "help": key.meaning, "section": key.section}
    return found | {"kind": kind, "options": key.options, "file": key.takes_a_file}


def _first(control: Control, every: dict[str, Any]) -> dict[str, Any]:
    found = every.get(control.key, {}) | {k: v for k, v in asdict(control).items() if v}
    kind = "slider" if control.range else "choice" if control.options else found.get("kind", "text")
    kind = {SEED.key: "seed", "domain": "segments"}.get(control.key, kind)
    return found | {"kind": "pictures" if control.pictures else kind}


def _controls_of(name: str, domain: str) -> dict[str, Any]:
    every = {key.key: _control(key) for key in keys_of(name, domain) if key.key != "format"}
    every["model"] |= {"kind": "choice", "options": list(MODEL_NAMES)}
    every["domain"] |= {"kind": "choice", "options": list(MODELS[name])}
    model = models.model_named(name, domain)
    groups = {"pattern": (Control("model", "Rule"), *model.controls), "look": (_INVERT,)}
    groups |= (
        {"look": (Control("look.style", "Style"), _INVERT)}
        if recipe_class(name, domain).on_grid
        else {}
    )
    groups |= {name: thing.settings for name, thing in THINGS.items()}
    first = {group: [_first(each, every) for each in groups[group]] for group in groups}
    if model.lettered:
        words = {"key": "@words", "label": "Words", "kind": "text", "hint": "a name or a word"}
        first["pattern"].append(words | {"help": "Lettering. \\n begins a new line."})
    return first | {"every": list(every.values())}


@cache
def preset_cards() -> list[tuple[str, list[dict[str, str]]]]:
    """Under each heading that has any."""
    cards: dict[str, list[dict[str, str]]] = {heading: [] for heading in models.headings()}
    for name, path in presets().items():
        recipe = load(path)
        card = {"name": name, "description": recipe.description, "makes": usual_thing(recipe)}
        cards[models.heading_of(recipe)].append(card)
    return [(heading, each) for heading, each in cards.items() if each]


@cache
def schema() -> dict[str, Any]:
    return {
        "models": {" ".join(pair): _controls_of(*pair) for pair in PAIRS},
        "palettes": PALETTES,
        "things": {
            name: {"title": thing.title, "about": thing.about, "endings": thing.endings()}
            for name, thing in THINGS.items()
        },
        "formats": exportable(),
        "options": OPTIONS,
        "most_upload": MOST_UPLOAD,
    }
