"""The first step of loading: find a recipe and read its keys. No file that it names is opened."""

import mmap
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from artkit.errors import ArtkitError, shell_words, suggest
from artkit.fields.follow import FOLLOWED_KEYS
from artkit.formulas import looks_like_a_formula
from artkit.formulas.tokens import spelled
from artkit.inputs.fonts import FONT_ENDINGS
from artkit.inputs.meshes import MESH_ENDINGS
from artkit.inputs.text import decode
from artkit.keys.sources import Source
from artkit.keys.spelling import key_spelling
from artkit.keys.values import Table
from artkit.recipe.loading.files import Home, Named, locate
from artkit.recipe.loading.lifting import parsed
from artkit.recipe.loading.overlay import merge
from artkit.recipe.loading.presets import find_preset, presets
from artkit.recipe.schema.base import Recipe
from artkit.recipe.schema.models import check_format, keys_that_load
from artkit.recipe.schema.solid import OBJECTS
from artkit.recipe.stored import carriers
from artkit.recipe.stored.document import FILES, plain
from artkit.recipe.stored.limits import DEEPEST, Allowance
from artkit.recipe.stored.packing import unpack

Origin = str | os.PathLike[str] | Recipe | Mapping[str, Any]
Keys = dict[str, Any]

_NUMBERS, _LISTS = frozenset({int, float}), frozenset({list})
_NO_FILES = {"follow": FOLLOWED_KEYS, "mesh": OBJECTS}
_MOST_BYTES = 2**30


def read(origin: Origin, home: Home) -> Keys:
    """A recipe's keys as they were given, but respelled, with each name of a file as a `Named`."""
    if isinstance(origin, Recipe):
        return plain(origin)
    if isinstance(origin, Mapping):
        return _tidy(origin, home, ())
    return read_file(_find(os.fspath(origin)), home)


def kind_of_origin(origin: Origin) -> str:
    """`keys` that the artist wrote; a `recipe` or a preset; or an `output`."""
    if isinstance(origin, Mapping):
        return "keys"
    if isinstance(origin, Recipe) or find_preset(name := os.fspath(origin)):
        return "recipe"
    return "keys" if _find(name).suffix.lower() in ("", ".toml", ".txt") else "output"


def read_file(path: Path, home: Home) -> Keys:
    home.paths.add(path.resolve())
    try:
        with path.open("rb") as file:
            if not os.fstat(file.fileno()).st_size:
                return read_bytes(b"", str(path), home)
            with mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
                return read_bytes(data, str(path), replace(home, folder=path.parent))
    except OSError as error:
        raise ArtkitError(
            f"{path}: cannot be read ({error.strerror}). Check its rights."
        ) from error


def read_bytes(data: carriers.Data, name: str, home: Home) -> Keys:
    """From a recipe's own file, or from an output that carries one."""
    suffix = Path(name).suffix.lower()
    is_output = suffix != ".toml" or data[:4] in (b"\x89PNG", b"PK\3\4", b"GIF8", b"RIFF", b"II*\0")
    if is_output and (found := carriers.extract(data, name)):
        return read_stored(*found)
    try:
        if len(data) > _MOST_BYTES:
            raise ArtkitError(f"{name}: it is too large to be a recipe. Name a TOML file.")
        content = decode(bytes(data), name)
        return _with_carried(parsed(content, name, True), home, Allowance(name, len(data)))
    except ArtkitError:
        if not data or suffix in ("", ".toml", ".txt") or _has_keys(data):
            raise
    if suffix in (".stl", ".npy"):
        raise ArtkitError(
            f"{name}: this format has no room for a recipe. Use the recipe, a picture or a 3MF."
        )
    use, words = "grow from a picture", ["render", "engraving", "-s", f"tone={name}"]
    if suffix in MESH_ENDINGS:
        use, words = "cover a model", ["mesh", "skin", "-s", f"solid.mesh={name}"]
    fix = f"To {use}, try: {shell_words(['artkit', *words])}"
    raise ArtkitError(
        f"{name}: there is no recipe in it; artkit did not write it, or an editor saved it since. "
        + ("Use the file as artkit wrote it." if suffix == ".mp4" else fix)
    )


def _has_keys(data: carriers.Data) -> bool:
    return bool(re.search(rb"(?m)^[ \t]*\w+[ \t]*=[ \t]", data[:4096]))


def read_stored(content: str, allowance: Allowance) -> Keys:
    """A stored recipe has no folder, so it can name only the files that it carries."""
    return _with_carried(parsed(content, allowance.name, False), Home(None), allowance)


def _with_carried(data: Keys, home: Home, allowance: Allowance) -> Keys:
    check_format({key_spelling(key): value for key, value in data.items()})
    packed = data.pop(FILES, {})
    if not isinstance(packed, dict):
        raise ArtkitError(f"{FILES}: this key is for the files that artkit packs in. Remove it.")
    carried = {name: unpack(name, entry, allowance) for name, entry in packed.items()}
    return _tidy(data, replace(home, carries=carried), ())


def _find(name: str) -> Path:
    """A bare word means a preset before it means a file; ./word always means the file."""
    if preset := find_preset(name):
        return preset
    if os.path.isdir(name):
        raise ArtkitError(f"{name}: this is a folder. Name a recipe inside it.")
    if os.path.isfile(f"{name}.toml"):
        return Path(name if os.path.isfile(name) else f"{name}.toml")
    if re.search(r"[(*^]", name) and looks_like_a_formula(name) and not os.path.isfile(name):
        fix = shell_words(["artkit", "kernel", name, "-o", "mine.toml"])
        raise ArtkitError(f"{name}: a formula is not yet a recipe. To make one, run: {fix}")
    if os.path.isfile(name) or any(mark in name for mark in "./\\"):
        return locate(name, Path())
    guess = suggest(name, presets()).partition("Accepted")[0]
    raise ArtkitError(
        f"{name}: there is no such preset or file. {guess or 'See `artkit presets`.'}"
    )


def is_numbers(items: Sequence[Any]) -> bool:
    """Or lists of them, as a stroke has. Those need no closer look."""
    if _LISTS.issuperset(map(type, items)):
        return _NUMBERS.issuperset(map(type, chain.from_iterable(items)))
    return _NUMBERS.issuperset(map(type, items))


def _tidy(value: Any, home: Home, path: tuple[str, ...], depth: int = 0) -> Any:
    """Respell keys, unfold dotted ones, and mark the names of files and of other recipes."""
    if depth > DEEPEST:
        raise ArtkitError(f"{path[0]}: its brackets nest too deeply. Flatten them.")
    if isinstance(value, list | tuple):
        if depth + 1 < DEEPEST and is_numbers(value):
            return list(value)
        return [_tidy(item, home, path, depth + 1) for item in value]
    if isinstance(value, Recipe):
        return plain(value)
    if isinstance(value, Table):
        return value.model_dump(exclude_none=True)
    if isinstance(value, Mapping):
        table: Keys = {}
        for given, item in value.items():
            head, dot, rest = str(given).partition(".")
            name = spelled(head.strip()) if path[-1:] == ("params",) else key_spelling(head)
            item = _tidy({rest: item} if dot else item, home, (*path, name), depth + 1)
            if name in table and not (dot or isinstance(item, dict)):
                raise ArtkitError(f"{name}: this key is set twice, once as {given}. Remove one.")
            if name.startswith("marks") and isinstance(table.get(name), dict):
                item = table[name] | item if isinstance(item, dict) else item
            table[name] = merge(table, {name: item})[name] if name in table else item
        return table
    if not isinstance(value, np.ndarray | str | os.PathLike) or path[-2:-1] == ("params",):
        return value
    files, maps, recipes = keys_that_load()
    key = path[-2] if path[1:] and path[-1] == "cycle" else path[-1]
    if isinstance(value, np.ndarray):
        return Source(f"{path[0]}.npy", "array", value.copy()) if key in files | maps else value
    name = os.fspath(value)
    if key in recipes and key != "layers":
        return {"recipe": Named(name, path, home)}
    if key == "recipe" and recipes.intersection(path[-2:-1]):
        return Named(name, path[:-1], home)
    if name in _NO_FILES.get(key, ()):
        return name
    if key == "font":
        return Named(name, path, home) if name.lower().endswith(FONT_ENDINGS) else name
    if key in (*maps, "start", "mask", "kernel", "flow") and _is_a_formula(name, home, path):
        return {"formula": name}
    is_file = key in files or (
        key in maps and (Path(name).suffix[1:2].isalpha() or name in home.carries)
    )
    return Named(name, path, home) if is_file else value


def _is_a_formula(text: str, home: Home, path: tuple[str, ...]) -> bool:
    """One may stand without its table, in a key of a recipe, unless a file has that name."""
    if path[-2:-1] not in ((), ("pattern",), ("layers",), ("after",)) or text in home.carries:
        return False
    is_likely = looks_like_a_formula(text) or (path[-1] == "flow" and "," in text)
    return is_likely and not (home.folder and os.path.exists(home.folder / text))
