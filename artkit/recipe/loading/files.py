"""The files that a recipe names: where each name counts from, and opening it, once."""

import io
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from artkit.errors import ArtkitError, suggest
from artkit.inputs.arrays import NPY_MAGIC, read_npy
from artkit.inputs.fonts import FONT_ENDINGS
from artkit.inputs.images import read_picture
from artkit.inputs.images.picture import MID_GRAY
from artkit.inputs.meshes import read_mesh
from artkit.keys.sources import Source
from artkit.keys.values import show
from artkit.recipe.loading.presets import find_picture


@dataclass(frozen=True, eq=False)
class Home:
    """Where a recipe came from. Without a `folder` it can open nothing, and has only the files
    that it `carries`. `opened`, and the `paths` of all that was read, are shared by the recipes of
    one load. `lacks` says what is wrong with any other name."""

    folder: Path | None
    carries: Mapping[str, Source] = field(default_factory=dict)
    opened: dict[Any, Source] = field(default_factory=dict)
    paths: set[Path] = field(default_factory=set)
    lacks: str = (
        "the copy of {} has been lost from this recipe, which may not open files. Make it again."
    )


@dataclass(frozen=True, eq=False)
class Named:
    """The name of a file or of a recipe, as the key at `path` gives it."""

    name: str
    path: tuple[str, ...]
    home: Home

    @property
    def key(self) -> str:
        return ".".join(self.path)

    @property
    def kind(self) -> str:
        return self.source().kind

    def source(self) -> Source:
        home, name = self.home, self.name
        if name in home.carries:
            return home.carries[name]
        if home.folder is None:
            raise ArtkitError(f"{self.key}: {home.lacks.format(name)}")
        try:
            # A copy of a preset still finds the picture that ships with it.
            shipped = not os.path.exists(home.folder / name) and find_picture(name)
            file = shipped or locate(name, home.folder)
            home.paths.add(file.resolve())
            use = "mesh" if self.path[-1] == "mesh" else "kernel" * ("kernel" in self.path[-2:])
            if (opening := (file.resolve(), use)) not in home.opened:
                home.opened[opening] = _read_source(file, use)
            return home.opened[opening]
        except ArtkitError as error:
            raise ArtkitError(f"{self.key}: {error}") from error


def _read_source(path: Path, use: str) -> Source:
    try:
        with path.open("rb") as file:
            if use != "mesh" and _is_array(file.read(len(NPY_MAGIC)), path.name):
                file.seek(0)  # It may be large, so it is not read twice over.
                return Source(path.name, "array", read_npy(file, str(path)))
        return source_from(path.read_bytes(), str(path), use)
    except OSError as error:
        raise ArtkitError(f"{path} cannot be read ({error.strerror}). Check its rights.") from error


def _is_array(data: bytes, name: str) -> bool:
    return data.startswith(NPY_MAGIC) or name.lower().endswith(".npy")


def source_from(data: bytes, path: str, use: str) -> Source:
    """Its content, not its extension, says whether it is an array or an image."""
    name = Path(path).name
    if use == "mesh":
        return Source(name, "mesh", *read_mesh(data, path))
    if name.lower().endswith(FONT_ENDINGS) and data:
        return Source(name, "array", np.frombuffer(data, np.uint8))
    if _is_array(data, name):
        return Source(name, "array", read_npy(io.BytesIO(data), path))
    picture = read_picture(data, path)
    if use == "kernel":
        return Source(name, "image", picture.tone(MID_GRAY))
    return Source(name, "image", picture.tone(), picture=picture)


def locate(name: str, folder: Path) -> Path:
    """The file that a path means, with Windows' backslashes and its ease about letter case."""
    if any(ord(letter) < 32 for letter in name):
        raise ArtkitError(
            f"{show(name)} has a backslash that was read as a control code. Use / in paths."
        )
    try:
        for spelling in (name, name.replace("\\", "/")):
            path = folder / Path(spelling).expanduser()
            if path.is_file():
                return path
        beside = {other.name.lower(): other for other in path.parent.glob("*") if other.is_file()}
    except (OSError, RuntimeError) as error:
        raise ArtkitError(f"{show(name)} cannot be opened ({error}). Check the path.") from error
    if path.name.lower() in beside:
        return beside[path.name.lower()]
    guess = suggest(path.name, beside).partition("?")
    fix = guess[0] + "?" if guess[1] else "Paths in a recipe start from the recipe's own folder."
    raise ArtkitError(f"there is no file {path}. {fix}")
