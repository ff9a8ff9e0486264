"""Restate what resvg does not know of an SVG: newer colors, variables and missing fonts."""

import re
from collections.abc import Callable
from xml.etree.ElementTree import Element

from artkit.errors import listed
from artkit.inputs.fonts import faces

_CALL = r"\(((?:[^()]|\((?:[^()]|\([^()]*\))*\))*)\)"
_VARIABLE, _LIGHT_DARK = re.compile(rf"\bvar{_CALL}"), re.compile(rf"\blight-dark{_CALL}")
_COLOR = re.compile(
    rf"\b(?:color|(?:ok)?l(?:ab|ch)|hwb|rgba?(?=\([^,)]*\))|hsla?(?=\([^,)]*\))){_CALL}"
)
_DARK_SCHEME = re.compile(r"@media[^{}]{0,200}dark[^{}]{0,200}\{(?:[^{}]|\{[^{}]*\})*\}")
_FAMILY = re.compile(r"(font-family\s*:|\bfont\s*:[^;}]{0,80}?\d(?:px|pt|em|%)\S*\s)([^;}]+)")
_SIZE = re.compile(r"(font-size\s*:\s*|^)([\d.]+)(?=\s*(?:px|pt|mm)?\s*(?:[;}]|$))")
_MOST_TEXT = 2**22
# Stand-ins, the likest first, each with the size at which it is as wide as the first.
_LIKE = {
    "mono|courier|consol|menlo|typewriter": dict.fromkeys(
        ("Courier New", "Liberation Mono", "DejaVu Sans Mono"), 1.0
    ),
    "(?<!sans-)(?<!sans )serif|times|georgia|garamond|baskerville|palatino|cambria|bodoni|didot": (
        dict.fromkeys(("Times New Roman", "Liberation Serif", "STIXGeneral"), 1.0)
    ),
    "": dict.fromkeys(("Helvetica", "Arial", "Liberation Sans", "Arimo", "Roboto"), 1.0)
    | {"Noto Sans": 0.94, "DejaVu Sans": 0.88},
}
_GENERIC = ("serif", "sans-serif", "monospace", "cursive", "fantasy", "system-ui", "inherit")


def _rewrite(root: Element, names: tuple[str, ...], change: Callable[[str, str], str]) -> None:
    """Each style, and each of the attributes with those `names`."""
    for element in root.iter():
        if element.tag.endswith("}style") and element.text:
            element.text = change("style", element.text)
        for name in element.attrib.keys() & {"style", *names}:
            element.set(name, change(name, element.attrib[name]))


def _first(arguments: str) -> tuple[str, str]:
    first, *rest = re.split(r",(?![^()]*\))", arguments, maxsplit=1)
    return first.strip(), "".join(rest).strip()


def restate_colors(root: Element) -> None:
    """As a light page shows them. A variable has one value for the whole drawing."""
    variables: dict[str, str] = {}

    def gather(name: str, text: str) -> str:
        text = _DARK_SCHEME.sub("", text)
        variables.update(re.findall(r"(--[\w-]{1,99})\s*:\s*([^;}]{1,200})", text))
        return text

    def in_srgb(found: re.Match[str]) -> str:
        from coloraide import Color

        color = Color.match(found[0], fullmatch=True)
        return color.color.convert("srgb").to_string(hex=True) if color else found[0]

    def restate(name: str, text: str) -> str:
        for _ in range(4):
            if len(text) < _MOST_TEXT:
                text = _VARIABLE.sub(lambda found: variables.get(*_first(found[1])), text)
        return _COLOR.sub(in_srgb, _LIGHT_DARK.sub(lambda found: _first(found[1])[0], text))

    _rewrite(root, (), gather)
    _rewrite(root, ("fill", "stroke", "color", "stop-color", "flood-color"), restate)


def replace_fonts(root: Element, file: str) -> str:
    """Gives each missing font a like face. Returns a warning, if any was missing."""
    known = {face.family.lower(): face.family for face in faces()}
    missing, sizes = dict[str, str](), list[float]()

    def present(families: str) -> str:
        names = [name.strip(" \t\n'\"") for name in families.split(",")]
        size, found = 1.0, next((known[n.lower()] for n in names if n.lower() in known), "")
        if not found:
            like = next(_LIKE[kind] for kind in _LIKE if re.search(kind, families.lower()))
            found, size = next((k, v) for k, v in like.items() if k.lower() in known)
        if names[0].lower() not in (*known, *_GENERIC):
            missing[names[0][:60]] = found
        sizes.append(size)
        return f"'{found}'"

    def restate(name: str, text: str) -> str:
        if name != "style":
            return present(text)
        return _FAMILY.sub(lambda found: found[1] + present(found[2]), text)

    _rewrite(root, ("font-family",), restate)
    if missing and (size := max(sizes)) < 1:
        _rewrite(
            root,
            ("font-size",),
            lambda _, text: _SIZE.sub(lambda f: f"{f[1]}{float(f[2]) * size:g}", text),
        )
    if "font-family" not in root.attrib:
        root.set("font-family", present("serif"))
    if not missing:
        return ""
    return (
        f"{file} uses {listed(missing)}, which this computer lacks, so it is set in "
        f"{listed(dict.fromkeys(missing.values()))}. Install that, or save the text as outlines."
    )
