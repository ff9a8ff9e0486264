"""Lift what is bulky out of a recipe's text, since tomllib reads a letter at a time: packed files,
and the points of strokes."""

import json
import re
from contextlib import suppress
from typing import Any

from artkit.errors import ArtkitError
from artkit.recipe.loading import text
from artkit.recipe.stored.document import FILES

_PACKED = re.compile(r'(?m)^(\w+) = "([A-Za-z0-9+/=]{1000,}+)"$')
_PATH = re.compile(r"(?m)^path = (\[[-0-9.,\[\] \n]*\])$")
_LAST_COMMA = re.compile(r",(?<=[0-9\]],)[ \n]*+\]")


def parsed(content: str, name: str, mend: bool) -> dict[str, Any]:
    lifted: dict[str, str] = {}

    def lift(found: re.Match[str]) -> str:
        lifted[f"@{len(lifted)}"] = found[2]
        return f'{found[1]} = "@{len(lifted) - 1}"'

    keys, mark, files = content.partition(f"\n[{FILES}")
    content = keys + mark + _PACKED.sub(lift, files)
    data = _with_paths_lifted(content, name) or text.parse(content, name, mend)
    for entry in data[FILES].values() if isinstance(data.get(FILES), dict) else ():
        if isinstance(entry, dict):
            entry |= {kind: lifted[to] for kind, to in entry.items() if str(to) in lifted}
    return data


def _with_paths_lifted(content: str, name: str) -> dict[str, Any] | None:
    """But for their last commas, lists of plain numbers are also JSON. None unless the text is
    faultless, and each one turns out to be the path of a mark."""
    paths: dict[str, Any] = {}

    def lift(found: re.Match[str]) -> str:
        paths[f"@{len(paths)}"] = json.loads(_LAST_COMMA.sub("]", found[1]))
        return f'path = "@{len(paths) - 1}"'

    with suppress(ArtkitError, ValueError, RecursionError):
        shorter = _PATH.sub(lift, content)
        data = text.parse(shorter, name, False) if paths else {}
        for mark in data["marks"] if isinstance(data.get("marks"), list) else ():
            if isinstance(mark, dict) and isinstance(mark.get("path"), str):
                if mark["path"] not in paths:
                    return None
                mark["path"] = paths.pop(mark["path"])
        return None if paths else data
    return None
