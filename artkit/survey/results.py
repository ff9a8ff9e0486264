"""A sweep's results as one array for each figure: what an atlas draws, and its compact file."""

import json
import zipfile
import zlib
from dataclasses import dataclass, replace
from math import prod
from pathlib import Path
from typing import IO, Any

import numpy as np

from artkit.analysis.motif import MOTIFS
from artkit.analysis.structure import CLASSES
from artkit.errors import ArtkitError
from artkit.machine import require_memory
from artkit.recipe.loading.settings import command
from artkit.survey.store import FORMAT, Request, flat, open_store

CENSUS = "census"
_CENSUS_FILE = Path(__file__).with_name("census.npz")
_KNOWN_WORDS = {
    "structure": CLASSES,
    "motif": MOTIFS,
    "outcome": ("equilibrium", "cycle", "sliding", "limit", "morph"),
    "stripes.orientation": ("none", "space", "time", "both"),
}
_DULL = ("model", "device")


@dataclass(frozen=True)
class Results:
    """Each figure has an axis for each varied key, and is NaN where it is missing. A figure that
    is a word holds its place in `words`."""

    request: Request
    figures: dict[str, np.ndarray]
    words: dict[str, list[str]]

    @property
    def keys(self) -> list[str]:
        return [axis.key for axis in self.request.space.axes]

    @property
    def verb(self) -> str:
        return "mesh" if "structure" in self.figures else "render"

    def point(self, places: tuple[int, ...]) -> dict[str, Any]:
        pairs = zip(self.request.space.axes, places, strict=True)
        return {axis.key: axis.values[place] for axis, place in pairs}

    def command(self, *point: dict[str, Any]) -> str:
        return command(self.verb, self.request.name, self.request.changes, *point)


def read_results(name: str) -> Results:
    """From a sweep's file, its compact form, or the census that ships with artkit."""
    path = _CENSUS_FILE if name == CENSUS else Path(name).expanduser()
    if not path.is_file():
        raise ArtkitError(f"{path}: there is no such file. Make one with `artkit sweep`.")
    results = _read_compact(path) if path.suffix.lower() == ".npz" else _read_store(path)
    if not results.figures:
        raise ArtkitError(f"{path}: it holds no finished point. Run its sweep again to resume.")
    return results


def _read_store(path: Path) -> Results:
    with open_store(path) as store:
        if (request := store.request()) is None:
            raise ArtkitError(f"{path}: it is empty. Fill it with `artkit sweep`.")
        shape = request.space.shape
        require_memory(200 * prod(shape), str(path), "Sweep fewer points.")
        figures: dict[str, np.ndarray] = {}
        words: dict[str, list[str]] = {}
        for number, _, report, _ in store.rows():
            for key, value in flat(report or {}).items():
                if value is None or isinstance(value, list) or key in _DULL:
                    continue
                if key not in figures:
                    figures[key] = np.full(prod(shape), np.nan, np.float32)
                    if isinstance(value, str | bool):
                        known = ("false", "true") if isinstance(value, bool) else ()
                        words[key] = list(_KNOWN_WORDS.get(key, known))
                if key in words:
                    word = str(value).lower()
                    words[key] += [word] * (word not in words[key])
                    value = words[key].index(word)
                figures[key][number] = value
    return Results(request, {key: array.reshape(shape) for key, array in figures.items()}, words)


def write_compact(file: IO[bytes], results: Results) -> None:
    about = {"format": FORMAT, "asked": results.request.as_json(), "words": results.words}
    arrays: dict[str, Any] = results.figures
    np.savez_compressed(file, about=np.array(json.dumps(about)), **arrays)


def _read_compact(path: Path) -> Results:
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as arrays:
            about = json.loads(str(arrays["about"]))
            if about["format"] > FORMAT:
                raise ArtkitError(f"{path}: its format is a later one. Install a newer artkit.")
            results = Results(Request.from_json(about["asked"]), {}, about["words"])
            shape = results.request.space.shape
            figures = {key: arrays[key].reshape(shape) for key in arrays if key != "about"}
    except ArtkitError:
        raise
    except (ValueError, KeyError, TypeError, OSError, EOFError, zlib.error, zipfile.BadZipFile):
        raise ArtkitError(f"{path}: it is damaged. Make it again with `artkit atlas`.") from None
    return replace(results, figures=figures)
