"""Read TOML as people really save and type it."""

import re
import tomllib
from typing import Any

from artkit.errors import ArtkitError

_TYPOGRAPHY = str.maketrans(
    dict.fromkeys("\u201c\u201d\u201e\u00ab\u00bb", '"')
    | dict.fromkeys("\u2018\u2019", "'")
    | dict.fromkeys("\u2212\u2013", "-")
    | dict.fromkeys("\u00a0\u202f\u2009\u3000", " ")
    | dict.fromkeys("\u200b\ufeff\x1a", "")
)
_MOST_REPAIRS = 500
_MOST_MENDED = 2**18  # Letters. Each repair parses the whole text again.
_STRINGS = re.compile(r"""\"(?:[^"\\\n]++|\\.)*+"?|'[^'\n]*+'?|#.*""")
_DOTS = re.compile(r"(?:\.[\w \t-]++){40}")
# TOML would take the size 0x40 for 64.
_COUNTS = "size|repeat|count"
_SIZE_IN_HEX = re.compile(rf"(?im)((?:^|[{{,.])[ \t]*+(?:{_COUNTS})[ \t]*=[ \t]*)(0x\d+)\b")


def _mend(line: str) -> str:
    """One repair whose meaning is beyond doubt, for a line that TOML refused."""
    repairs = (
        line.translate(_TYPOGRAPHY),
        re.sub(r"(?i)([=,\[]\s*)(true|false)\b", lambda found: found[0].lower(), line),
        re.sub(r"([=,\[]\s*[-+]?)\.(?=\d)", r"\g<1>0.", line),
    )
    return next((repair for repair in repairs if repair != line), line)


def _advice(line: str, cause: str) -> str:
    if "\\" in line:
        return f"Write paths with /, as in: {line.replace(chr(92), '/')}"
    if re.search(r"=\s*[-+]?\d+,\d", line):
        fixed = re.sub(r"(=\s*[-+]?\d+),(?=\d)", r"\1.", line)
        return f"Use a decimal point, as in: {fixed}"
    if "overwrite" in cause or "twice" in cause:
        return "This key is set twice. Remove one."
    if bare := re.fullmatch(r"([\w.]+)\s*[=:]\s*([^\"'\[{#]+?)\s*(#.*)?", line):
        value = parse_value(bare[2])
        return f"Write: {bare[1]} = " + (f'"{value}"' if isinstance(value, str) else bare[2])
    return f'{cause}. Each line should read like: key = 1.5, or key = "word"'


def parse(text: str, name: str, mend: bool = True) -> dict[str, Any]:
    """With `mend`, it forgives the slips that people and word processors make."""
    if _DOTS.search(_STRINGS.sub("s", text)):  # tomllib takes memory by the square of their number.
        raise ArtkitError(f"{name}: its keys nest too deeply. Flatten them.")
    lines = _SIZE_IN_HEX.sub(r'\1"\2"', text).split("\n")
    for _ in range(_MOST_REPAIRS if mend and len(text) < _MOST_MENDED else 1):
        try:
            return tomllib.loads("\n".join(lines))
        except RecursionError:
            raise ArtkitError(f"{name}: its brackets nest too deeply. Flatten them.") from None
        except ValueError as error:
            cause, _, place = str(error).partition(" (at ")
        found = re.match(r"line (\d+)", place)
        index = int(found[1]) - 1 if found else len("\n".join(lines).rstrip().split("\n")) - 1
        line, lines[index] = lines[index], _mend(lines[index])
        if lines[index] == line:
            break
    shown = "".join(letter for letter in line.strip()[:120] if letter.isprintable())
    raise ArtkitError(f"{name}, line {index + 1}: cannot read `{shown}`. {_advice(shown, cause)}")


def parse_value(text: str, key: str = "") -> Any:
    """A value from the command line: TOML if it can be, and bare words if not."""
    text = text.strip()
    if key.endswith(".text") and not re.fullmatch(r'"(?:[^"\\]|\\.)*"', text):
        return text.replace("\\n", "\n")  # Words stay words, whatever they look like.
    if key in ("start", "mask", "kernel") and text == "none":
        return None
    if _SIZE_IN_HEX.fullmatch(f"{key.rpartition('.')[2]}={text}"):
        return text
    for attempt in (text, _mend(f"={text}")[1:], _quote_words(text)):
        try:
            found = tomllib.loads(f"value = {attempt}")
        except (ValueError, RecursionError):
            continue
        is_plain = isinstance(found["value"], str | int | float | list | dict)  # Not a date.
        if len(found) == 1 and is_plain and (text[:1] in "\"'[{" or "#" not in text):
            return found["value"]
    return text


def _quote_words(text: str) -> str:
    """Put back the quotes that a shell took out of a list or a table."""

    def quote(found: re.Match[str]) -> str:
        word = found[2].strip()
        return found[1] + (
            f"'{word}'" if isinstance(parse_value(word), str) else _mend(f"={word}")[1:]
        )

    if not text.startswith(("[", "{")):
        return text
    return re.sub(r"([=,\[]\s*)([^\s=,\[\]{}\"'][^=,\[\]{}\"']*)(?=[,\]}])", quote, text)
