"""The one error that artkit raises on purpose, and help with wording it."""

import re
import shlex
import sys
from collections.abc import Iterable
from decimal import Decimal
from difflib import get_close_matches


class ArtkitError(ValueError):
    """Work that artkit refuses. The message names the key or file, the cause and the fix."""


def suggest(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, and lists them all if they are few."""
    words = list(known)
    close = get_close_matches(word.lower(), words, n=1, cutoff=0.55)
    guess = f"Did you mean '{close[0]}'?" if close else ""
    listing = f"Accepted: {', '.join(words)}." if len(words) <= 20 or not close else ""
    return f"{guess} {listing}".strip()


def dimensions(size: Iterable[float]) -> str:
    """A size as people write it: 512x256."""
    return "x".join(f"{side:.10g}" for side in size)


def figure(value: float, digits: int = 3) -> str:
    """To so many significant digits, and never with an exponent: 1650, 0.00025."""
    return format(Decimal(f"{value:.{digits}g}"), "f")


def counted(count: int, one: str, many: str = "") -> str:
    """1 body, 2 bodies."""
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def shell_words(words: Iterable[str]) -> str:
    """A command, quoted for this computer's shell."""
    if sys.platform != "win32":
        return shlex.join(words)
    # cmd.exe knows only double quotes. PowerShell would split a bare word at a comma.
    quoted = (
        '"' + re.sub(r'(\\*)("|$)', r"\1\1\2", word).replace('"', '""') + '"' for word in words
    )
    return " ".join(re.sub(r'^"([\w./:=+\\-]*[\w/])"$', r"\1", word) for word in quoted)


def listed(names: Iterable[str], joint: str = "and") -> str:
    *first, last = list(names) or [""]
    return f"{', '.join(first)} {joint} {last}" if first else last
