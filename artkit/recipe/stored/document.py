"""A recipe as text that stands alone, with every key spelled out and every file inside it."""

from dataclasses import dataclass
from typing import Any

import tomli_w

from artkit.inputs.images.fitting import fit_image
from artkit.keys.sources import Source
from artkit.recipe.schema.base import Recipe
from artkit.recipe.stored.limits import needs_full_size
from artkit.recipe.stored.packing import pack

FILES = "files"


def plain(recipe: Recipe) -> dict[str, Any]:
    """The keys as plain data, but for files, which stay `Source`s."""
    keys = recipe.model_dump(exclude_none=True, warnings=False)
    return {key: value for key, value in keys.items() if key not in ("layers", "marks") or value}


@dataclass(frozen=True)
class Document:
    """The keys, and the table of files that follows them. Together they are one recipe."""

    keys: str
    files: str
    compressible: bool

    @property
    def text(self) -> str:
        return self.keys + self.files


def to_toml(recipe: Recipe) -> Document:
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

    keys = tomli_w.dumps(detach(plain(recipe)))
    table = "".join(_file_table(name, source) for name, source in files.items())
    data = sum(source.data.nbytes for source in files.values())
    return Document(keys, table, not needs_full_size(len((keys + table).encode()), data))


def _file_table(name: str, source: Source) -> str:
    """Base64 needs no escapes, and tomli_w would look for them a letter at a time."""
    entry = pack(source)
    empty = tomli_w.dumps({FILES: {name: entry | {source.kind: ""}}})
    line = f"\n{source.kind} = "
    return "\n" + empty.replace(f'{line}""', f'{line}"{entry[source.kind]}"', 1)
