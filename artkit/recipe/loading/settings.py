"""Keys as the command line writes them: KEY=VALUE, both ways."""

import json
from collections.abc import Iterable
from typing import Any

from artkit.errors import ArtkitError, shell_words
from artkit.keys.spelling import key_spelling
from artkit.recipe.loading.text import parse_value


def split_setting(text: str, flag: str) -> tuple[str, str]:
    if len(text) > 2 and text[0] == text[-1] == "'":  # cmd.exe leaves single quotes on.
        text = text[1:-1]
    key, equals, value = text.partition("=")
    if not equals or not key.strip():
        raise ArtkitError(f"{flag} {text}: this is not KEY=VALUE. Write it as {flag} r1=8.")
    parts = [*map(key_spelling, key.split("."))]
    if parts[-2:-1] == ["params"]:  # Those names are the artist's own.
        parts[-1] = key.rpartition(".")[2].strip()
    return ".".join(parts), value.strip()


def parse_settings(texts: Iterable[str]) -> dict[str, Any]:
    """Of two settings of one key, the later wins."""
    return {key: parse_value(value, key) for key, value in (split_setting(t, "-s") for t in texts)}


def as_text(value: Any) -> str:
    """A value as `-s` would take it."""
    if isinstance(value, str):
        is_plain = parse_value(value) == value and not {"\\", "\n"} & {*value}
        return value if is_plain else json.dumps(value, ensure_ascii=False)
    return _inline(value)


def _inline(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ",".join(f"{key}={_inline(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ",".join(map(_inline, value)) + "]"
    return json.dumps(value, ensure_ascii=False)


def command(verb: str, recipe: str, *changes: dict[str, Any]) -> str:
    """The shell command that makes a recipe with some changes."""
    pairs = (pair for change in changes for pair in change.items())
    words = (word for key, value in pairs for word in ("-s", f"{key}={as_text(value)}"))
    return shell_words(
        ["artkit", verb, f"./{recipe}" if recipe.startswith("-") else recipe, *words]
    )
