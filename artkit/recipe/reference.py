"""Every recipe key, with its default and its meaning, read from the schema itself."""

import ast
import inspect
import re
import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from typing import get_args, get_origin

from pydantic import PlainValidator
from pydantic.fields import FieldInfo

from artkit.fields import KINDS, Map, Varying
from artkit.keys.sources import Takes
from artkit.keys.uses import Only
from artkit.keys.values import IN_MM, Accepts, Choice, Table
from artkit.recipe.schema.base import Recipe
from artkit.recipe.schema.interior import InteriorRecipe
from artkit.recipe.schema.layers import Layer
from artkit.recipe.schema.look import Look
from artkit.recipe.schema.models import MODEL_NAMES, PAIRS, recipe_class
from artkit.recipe.schema.objects import ObjectRecipe
from artkit.recipe.schema.solid import Solid
from artkit.recipe.schema.steered import SteeredRecipe

_A_TABLE = "a table of keys"


def _sections() -> Iterator[tuple[str, type[Table], str]]:
    """Each table's title, and what comes before its keys. A model or a kind of map takes the first
    words of its module's docstring, and is followed by the tables that it holds lists of."""

    def titled(table: type[Table]) -> Iterator[tuple[str, type[Table], str]]:
        yield re.split(r"[.:]", sys.modules[table.__module__].__doc__ or "")[0], table, ""
        for name in _docstrings(table):
            for inner in get_args(table.model_fields[name].annotation)[:1]:
                if isinstance(inner, type) and issubclass(inner, Table) and inner is not Map:
                    yield f"Each {inner.__name__.lower()}", inner, ""

    def inner_tables(kind: type[Recipe]) -> Iterator[tuple[str, type[Table], str]]:
        return ((str(table.__doc__), table, key) for key, table in kind.tables.items())

    yield "Every recipe", Recipe, ""
    yield from titled(SteeredRecipe)
    for kind in dict.fromkeys(recipe_class(*pair) for pair in PAIRS):
        yield from (*titled(kind), *inner_tables(kind)) if kind.on_grid else ()
    yield from titled(ObjectRecipe)
    yield from inner_tables(ObjectRecipe)
    yield from titled(InteriorRecipe)
    for kind in (recipe_class(*pair) for pair in PAIRS):
        yield from () if kind.on_grid else [(str(kind.__doc__), kind, "")]
    yield from (("Pictures", Look, "look."), ("Solids", Solid, "solid."), ("Each layer", Layer, ""))
    for table in KINDS.values():
        yield from titled(table)
    yield str(Map.__doc__), Map, ""


@dataclass(frozen=True)
class Key:
    section: str
    key: str
    default: str
    accepts: str
    meaning: str
    options: tuple[str, ...] = ()
    takes_a_file: bool = False
    only_for: str = ""


@cache
def _classes_in(module: str) -> dict[str, ast.ClassDef]:
    tree = ast.parse(inspect.getsource(sys.modules[module]))
    return {each.name: each for each in tree.body if isinstance(each, ast.ClassDef)}


def _docstrings(table: type[Table]) -> dict[str, str]:
    return {
        ast.unparse(field.target): " ".join(ast.literal_eval(after.value).split())
        for field, after in pairwise(_classes_in(table.__module__)[table.__name__].body)
        if isinstance(field, ast.AnnAssign) and isinstance(after, ast.Expr)
    }


def all_keys() -> list[Key]:
    return _keys(_sections())


def keys_of(model: str, domain: str) -> list[Key]:
    """Those that can be set by name in a recipe of this model on this domain."""
    kind = recipe_class(model, domain)
    own = [(table, "") for table in kind.mro() if issubclass(table, Recipe)]
    inner = [(table, prefix) for prefix, table in kind.tables.items()]
    tables = [("Pattern", table, prefix) for table, prefix in (*own[:-1], *inner, own[-1])]
    keys = list({key.key: key for key in _keys(tables)[::-1]}.values())[::-1]
    keys += _keys([("Picture", Look, "look."), ("Solid", Solid, "solid.")])
    tables_only = {key.key for key in keys if key.accepts == _A_TABLE}
    return [key for key in keys if key.key not in tables_only]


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
            only = "; and ".join(each.where for each in field.metadata if isinstance(each, Only))
            keys.append(Key(section, key, default, accepts, meaning, options, file, only))
    return keys


def _accepts(name: str, field: FieldInfo) -> str:
    if said := [str(each) for each in field.metadata if isinstance(each, Accepts)]:
        return said[0]
    if checks := [each.func for each in field.metadata if isinstance(each, PlainValidator)]:
        return "" if inspect.isfunction(checks[0]) else str(checks[0])
    if name == "model":
        return str(Choice(*MODEL_NAMES))
    return "a list of tables" if get_origin(field.annotation) is tuple else _A_TABLE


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
            "| Key | Default | Meaning | Accepts | Only for |",
            "| --- " * 5 + "|",
        ]
        lines += [
            f"| `{key.key}` | {key.default} | {key.meaning} | {key.accepts} | {key.only_for} |"
            for key in keys
            if key.section == section
        ]
    return "\n".join(lines)
