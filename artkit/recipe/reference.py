"""Every recipe key, with its default and its meaning, read from the schema itself."""

import ast
import inspect
import re
import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import get_args, get_origin

from pydantic import PlainValidator
from pydantic.fields import FieldInfo

from artkit.recipe.schema.base import Recipe
from artkit.recipe.schema.layers import Layer
from artkit.recipe.schema.look import Look
from artkit.recipe.schema.maps import KINDS, Map, Varying
from artkit.recipe.schema.models import MODELS, recipe_class
from artkit.recipe.schema.solid import Solid
from artkit.recipe.schema.sources import Takes
from artkit.recipe.schema.values import IN_MM, Accepts, Choice, Table


def _sections() -> Iterator[tuple[str, type[Table], str]]:
    """Each table's title, and what comes before its keys. A model or a kind of map takes the first
    words of its module's docstring, and is followed by the tables that it holds lists of."""

    def titled(table: type[Table]) -> Iterator[tuple[str, type[Table], str]]:
        yield re.split(r"[.:]", sys.modules[table.__module__].__doc__ or "")[0], table, ""
        for name in _docstrings(table):
            for inner in get_args(table.model_fields[name].annotation)[:1]:
                if isinstance(inner, type) and issubclass(inner, Table) and inner is not Map:
                    yield f"Each {inner.__name__.lower()}", inner, ""

    yield "Every recipe", Recipe, ""
    for model in MODELS:
        yield from titled(recipe_class(model))
        for prefix, table in recipe_class(model).tables.items():
            yield str(table.__doc__), table, prefix
    yield from (("Pictures", Look, "look."), ("Solids", Solid, "solid."), ("Each layer", Layer, ""))
    for kind in KINDS.values():
        yield from titled(kind)


@dataclass(frozen=True)
class Key:
    section: str
    key: str
    default: str
    accepts: str
    meaning: str
    options: tuple[str, ...] = ()
    takes_a_file: bool = False


def _docstrings(table: type[Table]) -> dict[str, str]:
    [definition] = ast.parse(inspect.getsource(table)).body
    return {
        ast.unparse(field.target): " ".join(ast.literal_eval(after.value).split())
        for field, after in pairwise(getattr(definition, "body", []))
        if isinstance(field, ast.AnnAssign) and isinstance(after, ast.Expr)
    }


def all_keys() -> list[Key]:
    return _keys(_sections())


def keys_of(model: str) -> list[Key]:
    """Those that can be set by name in a recipe of this model."""
    kind = recipe_class(model)
    own = [("Pattern", table, prefix) for prefix, table in kind.tables.items() if prefix]
    keys = _keys([("Pattern", kind, ""), *own, ("Pattern", Recipe, "")])
    keys += _keys([("Picture", Look, "look."), ("Solid", Solid, "solid.")])
    return [key for key in keys if not any(other.key.startswith(f"{key.key}.") for other in keys)]


def _keys(sections: Iterable[tuple[str, type[Table], str]]) -> list[Key]:
    keys = []
    for section, table, prefix in sections:
        for name, meaning in _docstrings(table).items():
            field = table.model_fields[name]
            checks = [getattr(each, "func", None) for each in field.metadata]
            accepts = _accepts(name, field)
            default = _written(field.default) + "mm" * bool(
                IN_MM in field.metadata and field.default
            )
            key = "any other" if name == "keys" else prefix + (field.alias or name)
            options = next((check.words for check in checks if isinstance(check, Choice)), ())
            file = Takes.FILE in field.metadata or any(isinstance(c, Varying) for c in checks)
            keys.append(Key(section, key, default, accepts, meaning, options, file))
    return keys


def _accepts(name: str, field: FieldInfo) -> str:
    if said := [str(each) for each in field.metadata if isinstance(each, Accepts)]:
        return said[0]
    if checks := [each.func for each in field.metadata if isinstance(each, PlainValidator)]:
        return "" if inspect.isfunction(checks[0]) else str(checks[0])
    if name == "model":
        return str(Choice(*MODELS))
    return "a list of tables" if get_origin(field.annotation) is tuple else "a table of keys"


def _written(value: object) -> str:
    if isinstance(value, tuple) and value and all(isinstance(n, int | float) for n in value):
        return f"[{', '.join(map(_written, value))}]"
    if isinstance(value, bool | str):
        return str(value).lower()
    return f"{value:.10g}" if isinstance(value, int | float) else ""


def markdown() -> str:
    lines = ["# Recipe keys", "", "This page is the output of `artkit keys --markdown`."]
    keys = all_keys()
    for section, *_ in _sections():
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
