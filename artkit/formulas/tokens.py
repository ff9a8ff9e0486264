"""Split a formula into tokens, reading the signs that people type and paste."""

import re
import unicodedata
from collections.abc import Collection, Iterator
from dataclasses import dataclass

from artkit.errors import suggest
from artkit.formulas.functions import FUNCTIONS, OTHER_NAMES

MOST_BRACKETS = 30  # Inside one another.
_SHOWN = 70  # Letters of a formula, in an error.
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)|(?P<name>[A-Za-z_]\w*|[α-ω])"
    r"|(?P<raised>⁻?[⁰¹²³⁴-⁹]+)|\*\*|[<>=!]=|&&|\|\||\S",
    re.ASCII,
)
_SIGNS = {"^": "**", "÷": "/", "∕": "/", "≤": "<=", "≥": ">=", "≠": "!=", "&&": "and", "||": "or"}
_SIGNS |= dict.fromkeys("−–—‐", "-") | dict.fromkeys("×·⋅∙∗", "*")
_WORDS = ("and", "or", "not", "if", "else")
_OPERATORS = {*"+-*/%<>(),", "**", "<=", ">=", "==", "!=", *_WORDS}
_ADVICE = {
    "[]{}": "Use round brackets.",
    "|": "Write abs(x) for |x|, and `or` between two tests.",
    "&": "Write `and` between two tests.",
    "?:": "Write where(test, a, b).",
    "°": "Inside sin and cos, write radians(45). For the key angle, write plain 45.",
    "√": "Write sqrt(x).",
    "\\": "Write it plainly, as sin(x) / 2.",
    ".": "Remove it, or put a digit beside it.",
}


class Mistake(ValueError):
    """What is wrong with the letters of a formula from `start` to `end`, which it points at."""

    def __init__(self, text: str, start: int, end: int, message: str) -> None:
        first = max(min(start - _SHOWN // 2, len(text) - _SHOWN), 0)
        line = "".join(n if n.isprintable() else " " for n in text[first : first + _SHOWN])
        marks = "^" * max(min(end, first + _SHOWN) - start, 1)
        super().__init__(f"{message}\n  {line}\n  {' ' * (start - first)}{marks}")


@dataclass(frozen=True)
class Token:
    """A `number`, a `name`, a `function` or a `sign`, as artkit spells it; and where it stood."""

    kind: str
    word: str
    start: int
    end: int


def spelled(name: str) -> str:
    """A Greek letter stands for its name."""
    if not re.fullmatch("[α-ω]", name):
        return name
    return unicodedata.name(name).split()[-1].lower().replace("lamda", "lambda")


def tokens_of(text: str, names: Collection[str]) -> list[Token]:
    """With a `*` wherever two values stand side by side. Its brackets match."""
    if equals := re.search(r"(?<![<>=!])=(?!=)", text):
        raise Mistake(
            text, 0, equals.end(), "Give only what comes after the =; or compare with ==."
        )
    tokens: list[Token] = []
    opened: list[int] = []
    for token in _split(text, names):
        last = tokens[-1] if tokens else Token("sign", "", 0, 0)
        if last.kind == "function" and token.word != "(":
            raise Mistake(text, last.start, last.end, f"Write {last.word}(x), with brackets.")
        if (last.kind in ("number", "name") or last.word == ")") and (
            token.kind != "sign" or token.word == "("
        ):
            before = tokens[-2].word if len(tokens) > 1 and last.word != ")" else ""
            if token.kind == "number" or before == "/":  # 1/2x is read in two ways.
                raise Mistake(text, last.start, token.end, "Put * or brackets between these.")
            tokens.append(Token("sign", "*", token.start, token.start))
        if token.word == "(":
            opened.append(token.start)
        if len(opened) > MOST_BRACKETS:
            raise Mistake(text, token.start, token.end, "Its brackets nest too deeply. Use fewer.")
        if token.word == ")":
            if not opened:
                raise Mistake(
                    text, token.start, token.end, "Nothing opens this bracket. Remove it."
                )
            opened.pop()
        tokens.append(token)
    if opened:
        raise Mistake(text, opened[-1], opened[-1], "This bracket is never closed. Add a ).")
    return tokens


def _split(text: str, names: Collection[str]) -> Iterator[Token]:
    for found in _TOKEN.finditer(plain := "".join(map(_plain_letter, text))):
        word, (start, end) = _SIGNS.get(found[0], found[0]), found.span()
        if found["raised"]:
            yield Token("sign", "**", start, start)
            yield Token("number", word.translate(_RAISED), start, end)
        elif found["number"]:
            yield Token("number", word, start, end)
        elif word in _OPERATORS:
            yield Token("sign", word, start, end)
        elif found["name"]:
            word = spelled(word)
            word = word if word in names else OTHER_NAMES.get(word.lower(), word.lower())
            if word not in names and word not in FUNCTIONS:
                advice = _about_a_name(found[0], plain[end:].lstrip()[:1], names)
                raise Mistake(text, start, end, f"'{found[0][:20]}' is unknown. {advice}")
            yield Token("name" if word in names else "function", word, start, end)
        else:
            advice = next((n for signs, n in _ADVICE.items() if word in signs), "Remove it.")
            raise Mistake(text, start, end, f"{word!r} means nothing in a formula. {advice}")


def names_in(text: str) -> Iterator[str]:
    """Whatever might be a name, however faulty the formula is."""
    for found in _TOKEN.finditer("".join(map(_plain_letter, text))):
        yield from (spelled(found[0]), found[0].lower()) if found["name"] else ()


def unknown_names(text: str, names: Collection[str]) -> Iterator[str]:
    """Those that stand for a value, and not for a function."""
    known = {*names, *FUNCTIONS, *OTHER_NAMES, *_WORDS}
    for found in _TOKEN.finditer(plain := "".join(map(_plain_letter, text))):
        is_called = plain[found.end() :].lstrip().startswith("(")
        if found["name"] and not (is_called or known & {spelled(found[0]), found[0].lower()}):
            yield spelled(found[0])


def _plain_letter(letter: str) -> str:
    """Italic and wide letters come with text that is pasted from a paper."""
    if letter.isspace() or unicodedata.category(letter) == "Cf":
        return " "
    plain = unicodedata.normalize("NFKC", letter)
    return plain if len(plain) == 1 and ord(letter) not in _RAISED else letter


def _about_a_name(name: str, following: str, names: Collection[str]) -> str:
    if following == ".":
        return f"Leave out '{name[:20]}.', and write only the function's own name."
    if name in ("mm", "cm", "in", "deg"):
        return "Leave units out: a length's formula gives millimeters, and an angle's degrees."
    if following == "(":
        return suggest(name, FUNCTIONS)
    known = [letter in names for letter in name]
    if 1 < len(name) < 5 and (all(known) or (len(name) == 2 and name[1] in "xyzr")):
        return f"Did you mean {'*'.join(name)}?"
    guess = suggest(name, names).partition("Accepted")[0].strip()
    own = f"Give it a value under [params], or with -s params.{spelled(name)[:20]}=1."
    return f"{guess or 'Known: ' + ', '.join(list(names)[:20]) + '.'} {own}"
