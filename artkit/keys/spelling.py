"""Other ways to spell a key or a word, and the way that artkit spells it."""

import re
from functools import lru_cache

_KEYS = {
    "neighbourhood": "neighborhood",
    "colour": "colors",
    "colours": "colors",
    "color": "colors",
    "outline_colour": "outline_color",
    "two_colour": "two_color",
    "centre": "center",
    "iterations": "steps",
    "inner_radius": "r1",
    "outer_radius": "r2",
    "units": "unit",
    "rotation": "angle",
    "equation": "equations",
    "boundary": "ends",
    "s": "h",
    "ds": "dh",
    "stop_ds": "stop_dh",
}
_UNITS = {"micron": "um", "inch": "in", "foot": "ft"} | {
    f"{prefix}{meter}": f"{prefix[:1]}m"
    for prefix in ("milli", "centi", "")
    for meter in ("meter", "metre")
}
_WORDS = {
    "activator_inhibitor": "inhibitor",
    "activator_substrate": "substrate",
    "forward_euler": "euler",
    "ftcd": "euler",
    "cn": "crank_nicolson",
    "strang": "splitting",
    "operator_splitting": "splitting",
    "periodic": "wrap",
    "euclid": "euclidean",
    "euclidian": "euclidean",
    "l2": "euclidean",
    "manhattan": "taxicab",
    "cityblock": "taxicab",
    "city_block": "taxicab",
    "taxi": "taxicab",
    "l1": "taxicab",
    "chebyshev": "supremum",
    "chessboard": "supremum",
    "maximum": "supremum",
    "max": "supremum",
    "sup": "supremum",
    "linf": "supremum",
    "inf": "supremum",
    "infinity": "supremum",
    "octant": "quadrant",
    "quarter": "quadrant",
    "disk": "disc",
    "circle": "disc",
    "rect": "rectangle",
    "annulus": "ring",
    "chequer": "checker",
    "chequers": "checker",
    "checkers": "checker",
    "checkerboard": "checker",
    "bands": "band",
    "none": "p1",
    "p6mm": "p6m",
    "halfdrop": "half_drop",
    "hex": "hexagon",
    "p2mm": "pmm",
    "p2mg": "pmg",
    "p2gg": "pgg",
    "c2mm": "cmm",
    "p4mm": "p4m",
    "p4gm": "p4g",
    "grey": "gray",
    "fdm": "filament",
    "fff": "filament",
    "sla": "resin",
    "sls": "powder",
    **{f"{unit}{ending}": short for ending in ("", "s") for unit, short in _UNITS.items()},
    "inches": "in",
    "feet": "ft",
    "e26": "e27",
    "prusaslicer": "prusa",
    "orca": "bambu",
    "multi_scale": "multiscale",
    "grey_scott": "gray_scott",
    "grayscott": "gray_scott",
    "mccabe": "multiscale",
}


@lru_cache(maxsize=256)
def _plain(word: str) -> str:
    return re.sub(r"[\s_-]+", "_", word.strip().lower())


@lru_cache(maxsize=256)
def key_spelling(key: str) -> str:
    return _KEYS.get(_plain(key), _plain(key))


def word_spelling(word: str, known: tuple[str, ...]) -> str | None:
    """The known word that `word` stands for, if any."""
    by_plain = {_plain(name): name for name in known}
    plain = _plain(word)
    return by_plain.get(plain) or by_plain.get(_WORDS.get(plain, ""))
