"""A recipe as the session keeps it: plain JSON, with a tag in place of each file."""

import json
from collections.abc import Iterator, Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any

from artkit.errors import ArtkitError
from artkit.files import Staging
from artkit.inputs.meshes import MESH_ENDINGS
from artkit.keys.sources import Source
from artkit.recipe.loading.files import Home, source_from
from artkit.recipe.loading.load import Loader, recipe_of
from artkit.recipe.loading.presets import find_preset
from artkit.recipe.loading.reading import Keys
from artkit.recipe.stored.limits import Allowance
from artkit.recipe.stored.packing import pack, unpack
from artkit.studio.tags import parts_of, tag_for

_LACKS = "the studio has no file {}. Choose one with the button beside this field."
_PACKED = b"artkit-packed\n"


class FileStore(Mapping[str, Source]):
    """The only files that the page's keys can reach: those that were handed to the studio."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._read = lru_cache(maxsize=12)(self._source)
        self._tags: dict[int, tuple[Source, str]] = {}

    @property
    def loader(self) -> Loader:
        return Loader(Home(None, carries=self, lacks=_LACKS))

    def __contains__(self, tag: object) -> bool:
        parts = parts_of(str(tag))
        return parts is not None and (self._folder / parts[0]).is_file()

    def __getitem__(self, tag: str) -> Source:
        return self._read(tag)

    def __iter__(self) -> Iterator[str]:
        return iter(())  # A tag holds a name that only its holder knows.

    def __len__(self) -> int:
        return 0

    def upload(self, tag: str) -> tuple[bytes, str]:
        if tag not in self or (parts := parts_of(tag)) is None:
            raise ArtkitError("The studio has no copy of that file. Drop it on the page again.")
        return (self._folder / parts[0]).read_bytes(), parts[1]

    def _source(self, tag: str) -> Source:
        data, name = self.upload(tag)
        if data.startswith(_PACKED):
            source = unpack(name, json.loads(data[len(_PACKED) :]), Allowance(name, len(data)))
        else:
            source = source_from(data, name, "mesh" * (Path(name).suffix.lower() in MESH_ENDINGS))
        self._tags = dict(list(self._tags.items())[-24:]) | {id(source): (source, tag)}
        return source

    def tag(self, source: Source, keep: bool) -> str:
        """A file that came as it is stays so, and keeps its colors and its outlines."""
        if id(source) in self._tags:
            return self._tags[id(source)][1]
        tag = tag_for(source.digest, source.name)
        if keep and tag not in self:
            with Staging() as staging:
                staging.write(self._folder / tag[:20], _PACKED + json.dumps(pack(source)).encode())
        return tag

    def tagged(self, value: Any, keep: bool = True) -> Any:
        """With `keep`, files that are not in the store are put there."""
        if isinstance(value, dict):
            return {key: self.tagged(item, keep) for key, item in value.items() if item is not None}
        if isinstance(value, list | tuple):
            return [self.tagged(item, keep) for item in value]
        return self.tag(value, keep) if isinstance(value, Source) else value


def preset_keys(name: str) -> Keys:
    if (path := find_preset(name)) is None:
        raise ArtkitError(f"{name}: there is no such preset. See `artkit presets`.")
    return settled(Loader().keys(path))


def settled(keys: Keys) -> Keys:
    """With each picture as the recipe takes it."""

    def swapped(given: Any, taken: Any) -> Any:
        if isinstance(given, Source) and isinstance(taken, dict):
            return taken
        if isinstance(given, dict) and isinstance(taken, dict):
            return {key: swapped(item, taken.get(key)) for key, item in given.items()}
        return taken if isinstance(given, Source) and isinstance(taken, Source) else given

    return swapped(keys, recipe_of(keys).model_dump(exclude_none=True, warnings=False))
