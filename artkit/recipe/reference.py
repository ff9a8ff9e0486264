"""Every recipe key, with its default and its meaning, read from the schema itself."""

import ast
import inspect
from dataclasses import dataclass
from itertools import pairwise

from artkit.recipe.schema.base import Recipe
from artkit.recipe.schema.layers import Layer
from artkit.recipe.schema.look import Look
from artkit.recipe.schema.maps import ArrayMap, Gradient, ImageMap, Region, Regions, Varying
from artkit.recipe.schema.multiscale import MultiscaleRecipe, Scale
from artkit.recipe.schema.shell import ShellRecipe
from artkit.recipe.schema.solid import Solid
from artkit.recipe.schema.values import IN_MM, Choice, Millimeters, Number, Table, Whole
from artkit.recipe.schema.young import YoungRecipe

_SECTIONS: dict[str, tuple[type[Table], str]] = {
    "Every recipe": (Recipe, ""),
    "Young's automaton": (YoungRecipe, ""),
    "Multi-scale patterns": (MultiscaleRecipe, ""),
    "Each of their scales": (Scale, ""),
    "Shell patterns": (ShellRecipe, ""),
    "Pictures": (Look, "look."),
    "Solids": (Solid, "solid."),
    "Each layer": (Layer, ""),
    "A map from an image": (ImageMap, ""),
    "A map from an array": (ArrayMap, ""),
    "A gradient": (Gradient, ""),
    "A map of regions": (Regions, ""),
    "Each region": (Region, ""),
}


@dataclass(frozen=True)
class Key:
    section: str
    key: str
    default: str
    accepts: str
    meaning: str


def _docstrings(table: type[Table]) -> dict[str, str]:
    [definition] = ast.parse(inspect.getsource(table)).body
    return {
        ast.unparse(field.target): " ".join(ast.literal_eval(after.value).split())
        for field, after in pairwise(getattr(definition, "body", []))
        if isinstance(field, ast.AnnAssign) and isinstance(after, ast.Expr)
    }


def all_keys() -> list[Key]:
    keys = []
    for section, (table, prefix) in _SECTIONS.items():
        for name, meaning in _docstrings(table).items():
            field = table.model_fields[name]
            checks = (getattr(each, "func", None) for each in field.metadata)
            kinds = Choice | Millimeters | Number | Varying | Whole
            accepts = next((str(check) for check in checks if isinstance(check, kinds)), "")
            default = _written(field.default) + "mm" * bool(
                IN_MM in field.metadata and field.default
            )
            key = "any other" if name == "keys" else prefix + (field.alias or name)
            keys.append(Key(section, key, default, accepts, meaning))
    return keys


def _written(value: object) -> str:
    if isinstance(value, tuple) and value and all(isinstance(n, int | float) for n in value):
        return f"[{', '.join(map(_written, value))}]"
    if isinstance(value, bool | str):
        return str(value).lower()
    return f"{value:.10g}" if isinstance(value, int | float) else ""


def markdown() -> str:
    lines = ["# Recipe keys", "", "This page is the output of `artkit keys --markdown`."]
    keys = all_keys()
    for section in _SECTIONS:
        lines += [
            "",
            f"## {section}",
            "",
            "| Key | Default | Meaning | Accepts |",
            "| --- " * 4 + "|",
        ]
        lines += [
            f"| `{key.key}` | {key.default} | {key.meaning} | {key.accepts} |"
            for key in keys
            if key.section == section
        ]
    return "\n".join(lines)
