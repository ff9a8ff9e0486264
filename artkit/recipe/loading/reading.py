"""Find a recipe, and read its keys and the files that they name."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from artkit.errors import ArtkitError, suggest
from artkit.recipe.loading import text
from artkit.recipe.loading.overlay import merge, overlay
from artkit.recipe.loading.presets import find_picture, find_preset, presets
from artkit.recipe.schema.base import Recipe
from artkit.recipe.schema.models import check_format, validate
from artkit.recipe.schema.sources import Source, locate, read_source, unpack
from artkit.recipe.schema.spelling import key_spelling
from artkit.recipe.schema.values import Table
from artkit.recipe.stored import carriers
from artkit.recipe.stored.document import FILES, plain

Origin = str | os.PathLike[str] | Recipe | Mapping[str, Any]

_FILE_KEYS = {"image", "array", "mesh", "start", "mask", "kernel"}
_MAP_KEYS = {"w2", "balance", "density", "threshold", "a", "h", "da", "dh"}
_MAP_KEYS |= {"rho", "rho0", "mu", "nu", "sigma", "kappa"}
_OUTPUTS = {".png", ".tif", ".tiff", ".svg", ".dxf", ".gif", ".webp", ".3mf", ".obj", ".ply"}
_NOT_TEXT = _OUTPUTS | {".stl", ".npy", ".jpg", ".jpeg", ".bmp", ".heic"}
_BINARY_HEADS = (carriers.PNG_SIGNATURE, b"PK\3\4", b"GIF8", b"RIFF", b"II*\0", b"\xff\xd8")
_MOST_BYTES = 2**30
_DEEPEST = 12


def read(origin: Origin) -> dict[str, Any]:
    """A recipe's keys as they were given, not yet checked, with its files read in."""
    if isinstance(origin, Recipe):
        return plain(origin)
    if isinstance(origin, Mapping):
        return _tidy(origin, Path(), {})
    return _read_path(_find(os.fspath(origin)))


def _read_path(path: Path, nested: bool = False) -> dict[str, Any]:
    try:
        with path.open("rb") as file:
            is_output = path.suffix.lower() in _NOT_TEXT or file.read(8).startswith(_BINARY_HEADS)
        if not is_output and path.stat().st_size > _MOST_BYTES:
            raise ArtkitError(f"{path}: it is too large to be a recipe. Name a TOML file.")
        content = carriers.extract(path) if is_output else text.decode(path.read_bytes(), str(path))
    except OSError as error:
        raise ArtkitError(
            f"{path}: cannot be read ({error.strerror}). Check its rights."
        ) from error
    data = text.parse(content, str(path))
    if nested and any(key_spelling(key) in ("layers", "after") and data[key] for key in data):
        raise ArtkitError(f"{path} builds on other recipes itself. Name one that stands alone.")
    return _with_files(data, None if is_output else path.parent)


def from_toml(content: str, name: str) -> dict[str, Any]:
    """The keys of a stored recipe."""
    return _with_files(text.parse(content, name), None)


def _with_files(data: dict[str, Any], folder: Path | None) -> dict[str, Any]:
    """Without a folder, the recipe can name only the files that it carries."""
    check_format({key_spelling(key): value for key, value in data.items()})
    packed = data.pop(FILES, {})
    if not isinstance(packed, dict):
        raise ArtkitError(f"{FILES}: this key is for the files that artkit packs in. Remove it.")
    files = {file: unpack(file, entry) for file, entry in packed.items()}
    return _tidy(data, folder, files)


def _find(name: str) -> Path:
    """A bare word means a preset before it means a file; ./word always means the file."""
    if preset := find_preset(name):
        return preset
    if os.path.isdir(name):
        raise ArtkitError(f"{name}: this is a folder. Name a recipe inside it.")
    if os.path.isfile(f"{name}.toml"):
        return Path(name if os.path.isfile(name) else f"{name}.toml")
    if os.path.isfile(name) or any(mark in name for mark in "./\\"):
        return locate(name, Path())
    guess = suggest(name, presets()).partition("Accepted")[0]
    raise ArtkitError(
        f"{name}: there is no such preset or file. {guess or 'See `artkit presets`.'}"
    )


def _tidy(value: Any, folder: Path | None, files: dict[str, Source], key: str = "") -> Any:
    """Respell keys, unfold dotted ones, and put each file in the place of its name."""
    if key.count(".") > _DEEPEST:
        raise ArtkitError(f"{key.partition('.')[0]}: its brackets nest too deeply. Flatten them.")
    if isinstance(value, Table):
        return value.model_dump(exclude_none=True)
    if isinstance(value, Mapping):
        table: dict[str, Any] = {}
        for given, item in value.items():
            head, dot, rest = str(given).partition(".")
            name = key_spelling(head)
            item = _tidy({rest: item} if dot else item, folder, files, f"{key}.{name}".lstrip("."))
            if name in table and not (dot or isinstance(item, dict)):
                raise ArtkitError(f"{name}: this key is set twice, once as {given}. Remove one.")
            table[name] = merge(table, {name: item})[name] if name in table else item
        return _spelled_out(table, folder, key) if key in ("layers.", "after") else table
    if key == "after" and isinstance(value, str | os.PathLike):
        return _spelled_out({"recipe": value}, folder, key)
    if isinstance(value, list | tuple):
        return [_tidy(item, folder, files, f"{key}.") for item in value]
    last = key.rpartition(".")[2]
    if isinstance(value, np.ndarray) and last in _FILE_KEYS | _MAP_KEYS:
        return Source(f"{key.partition('.')[0]}.npy", "array", value.copy())
    if isinstance(value, str | os.PathLike):
        name = os.fspath(value)
        if last in _FILE_KEYS or (last in _MAP_KEYS and Path(name).suffix[1:2].isalpha()):
            return files.get(name) or _read_file(name, folder, key)
    return value


def _spelled_out(table: dict[str, Any], folder: Path | None, key: str) -> dict[str, Any]:
    """Put the keys of the recipe that a table names in its place, so as not to depend on it."""
    if "recipe" not in table or folder is None:
        return table
    name = str(table.pop("recipe"))
    try:
        named = _read_path(find_preset(name) or locate(name, folder), nested=True)
        own = {each: table.pop(each) for each in ("opacity", "blend") if each in table}
        return plain(validate(overlay(named, table))) | own
    except ArtkitError as error:
        raise ArtkitError(f"{key.rstrip('.')}: {error}") from error


def _read_file(name: str, folder: Path | None, key: str) -> Source:
    if folder is None:
        raise ArtkitError(f"{key}: the copy of {name} has been lost from this file. Make it again.")
    try:
        # A copy of a preset still finds the picture that ships with it.
        shipped = not os.path.exists(folder / name) and find_picture(name)
        return read_source(shipped or locate(name, folder), key)
    except ArtkitError as error:
        raise ArtkitError(f"{key}: {error}") from error
