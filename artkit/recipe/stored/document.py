"""A recipe as text that stands alone, with every key spelled out and every file inside it."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import tomli_w

from artkit.errors import ArtkitError
from artkit.inputs.images.fitting import fit_image
from artkit.keys.sources import Source
from artkit.recipe.schema.base import Recipe
from artkit.recipe.schema.models import validate
from artkit.recipe.stored.limits import needs_full_size
from artkit.recipe.stored.packing import pack

FILES = "files"
_MADE = "# Made as: "
_TABLES = ("look", "solid")
_ONLY_IF_ANY = ("layers", "marks", "params")


def plain(recipe: Recipe) -> dict[str, Any]:
    """The keys as plain data, but for files, which stay `Source`s."""
    keys = recipe.model_dump(exclude_none=True, warnings=False)
    return {key: value for key, value in keys.items() if key not in _ONLY_IF_ANY or value}


@dataclass(frozen=True)
class Document:
    """The keys, and the table of files that follows them. Together they are one recipe."""

    keys: str
    files: str
    compressible: bool

    @property
    def text(self) -> str:
        return self.keys + self.files


def in_brief(recipe: Recipe) -> str:
    """For a person to edit: without each key whose absence would change nothing."""
    keys = plain(recipe)
    keys |= {name: getattr(recipe, name).model_dump(exclude_defaults=True) for name in _TABLES}
    for key in [*keys][::-1]:
        fewer = {name: item for name, item in keys.items() if name != key}
        with suppress(ArtkitError):
            keys = fewer if plain(validate(fewer)) == plain(recipe) else keys
    return to_toml(recipe, keys).text


def to_toml(recipe: Recipe, keys: dict[str, Any] | None = None) -> Document:
    """By default with all of its `keys`."""
    files: dict[str, Source] = {}
    tile = recipe.size[1::-1]

    def detach(value: Any, fit: str | None = None, own_grid: bool = False) -> Any:
        if isinstance(value, dict):
            return {
                key: detach(item, value.get("fit"), own_grid or key == "pattern")
                for key, item in value.items()
            }
        if isinstance(value, list | tuple):
            return [detach(item) for item in value]
        if not isinstance(value, Source):
            return value
        # A photograph need be no finer than the grid, unless a layer or a pattern has its own.
        if (
            fit
            and not own_grid
            and recipe.maps_on_tile
            and not recipe.layers
            and value.data.size > tile[0] * tile[1]
        ):
            value = Source(
                value.name, "image", fit_image(value.data, tile, fit), {"reduced": "yes"}
            )
        name = value.name.encode(errors="replace").decode()
        while files.setdefault(name, value) != value:
            name = f"other-{name}"
        return name

    text = tomli_w.dumps(detach(plain(recipe) if keys is None else keys))
    text = f"{_MADE}{made}\n{text}" if (made := recipe.provenance.made) else text
    table = "".join(_file_table(name, source) for name, source in files.items())
    data = sum(source.data.nbytes for source in files.values())
    return Document(text, table, not needs_full_size(len((text + table).encode()), data))


def made_as(text: str) -> str:
    """What a stored recipe says was made of it, if anything."""
    first = text.partition("\n")[0]
    return first.removeprefix(_MADE).strip() if first.startswith(_MADE) else ""


def _file_table(name: str, source: Source) -> str:
    """Base64 needs no escapes, and tomli_w would look for them a letter at a time."""
    entry = pack(source)
    empty = tomli_w.dumps({FILES: {name: entry | {source.kind: ""}}})
    line = f"\n{source.kind} = "
    return "\n" + empty.replace(f'{line}""', f'{line}"{entry[source.kind]}"', 1)
