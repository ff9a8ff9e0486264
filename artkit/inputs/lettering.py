"""Text as outlines, shaped by HarfBuzz."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import groupby, pairwise
from typing import Any

import numpy as np
import uharfbuzz as hb
from bidi import algorithm
from fontTools.pens.recordingPen import RecordingPen
from fontTools.unicodedata import script

from artkit.errors import ArtkitError, listed
from artkit.inputs.fonts import Face, bundled_folder, face_named, faces

EM = 2**13  # The units of outlines.
_USUAL = Face("DejaVu Sans", "Bold", bundled_folder() / "DejaVuSans-Bold.ttf")
_CHORDS = 12  # To a curve.
_MOST_NAMED = 12
_TONES, _FLAGS, _PRIVATE = "\U0001f3fb-\U0001f3ff", "\U0001f1e6-\U0001f1ff", 0x10F000
_EMOJI = f"[\u2190-\u2bff\U0001f000-\U0001faff][\ufe0f{_TONES}]*"
# A keycap, a flag, emoji that are joined, one with a skin tone, or one with tags.
_SEQUENCE = re.compile(
    f"[0-9#*]\ufe0f?\u20e3|[{_FLAGS}]{{2}}|{_EMOJI}(?:\u200d{_EMOJI})+"
    f"|[\u2190-\u2bff\U0001f000-\U0001faff](?:[{_TONES}]|[\U000e0020-\U000e007f]+)"
)
_BRACKETS = {"(": ")", "[": "]", "{": "}"}


@dataclass(frozen=True, eq=False)
class Lettering:
    """`outlines` has a row (x, y, ring) for each point, with y down. `family` names the font."""

    outlines: np.ndarray
    family: str | None
    warnings: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class _Ligature:
    font: Any
    glyph: int


@lru_cache(maxsize=16)
def _font_at(face: Face) -> Any:
    font = hb.Font(hb.Face(hb.Blob.from_file_path(str(face.path)), face.index))
    if face.instance is not None:
        font.var_named_instance = face.instance
    return font


def _has_outlines(font: Any) -> bool:
    tables = {*font.face.table_tags}
    return bool(tables & {"glyf", "CFF ", "CFF2"}) and not tables & {"CBDT", "sbix"}


def _has(font: Any, letter: str) -> bool:
    """HarfBuzz puts an accent on its letter, where the font lacks the two as one."""
    parts = unicodedata.normalize("NFD", letter)
    whole = font.get_nominal_glyph(ord(letter))
    return bool(whole or all(font.get_nominal_glyph(ord(part)) for part in parts))


def _family(font: Any) -> str:
    names = map(
        font.face.get_name, (hb.OTNameIdPredefined.FULL_NAME, hb.OTNameIdPredefined.FONT_FAMILY)
    )
    return str(next(filter(None, names), "a font"))


def set_text(text: str, font: str | bytes | None, align: str, leading: float) -> Lettering:
    """`font` is a name, or the content of a file."""
    warnings, family = [], font if isinstance(font, str) else None
    if isinstance(font, bytes):
        if not (first := hb.Font(hb.Face(font))).face.glyph_count:
            raise ArtkitError("font: this file is not a font. Give a .ttf or an .otf.")
        family = _family(first)
    else:
        face = face_named(font) if font else _USUAL
        if face is None:
            name = " ".join(str(font).split())
            warnings.append(f"this computer has no font {name}, so it is set in DejaVu Sans Bold.")
        first = _font_at(face or _USUAL)
    if not _has_outlines(first):
        warnings.append(
            f"{_family(first)} has only bitmaps, and no outlines, so another font stands in. For "
            "emoji, try Noto Emoji."
        )
        first, font = _font_at(_USUAL), None
    text, joined, parted = _with_sequences(text, first)
    warnings += [
        f"no font here draws {listed(parted[:_MOST_NAMED])} as one outline, so it is set in its "
        "parts. Install one, such as Noto Emoji."
    ] * bool(parted)
    chosen = _fonts_for("".join(n for n in text if n not in joined), first) | joined
    for is_lost, fate in ((False, "another font stands in"), (True, "no font here can stand in")):
        lacking = [
            n for n, each in chosen.items() if each is not first and (each is None) == is_lost
        ]
        lacking = [each for each in lacking if each not in joined]
        if lacking and (font or is_lost):
            names = listed(f"{letter} (U+{ord(letter):04X})" for letter in lacking[:_MOST_NAMED])
            warnings.append(f"{_family(first)} lacks {names}, and {fate}. Choose another font.")
    rings = []
    for number, line in enumerate(text.splitlines()):
        drawn, width = _line("".join(n for n in line if chosen.get(n, first)), first, chosen)
        shift = -width * {"left": 0, "center": 0.5, "right": 1}[align] + 1j * number * leading
        rings += [ring + shift for ring in drawn]
    if not rings:
        raise ArtkitError(
            f"text: nothing of it can be drawn. {' '.join(warnings) or 'Give a word.'}"
        )
    points, numbers = np.concatenate(rings) * EM, np.repeat(range(len(rings)), [*map(len, rings)])
    outlines = np.rint(np.column_stack([points.real, points.imag, numbers])).astype(np.int32)
    return Lettering(outlines, family, tuple(warnings))


def _fonts(first: Any) -> Iterator[Any]:
    """In the order in which they stand in."""
    yield from (first, _font_at(_USUAL))
    for face in sorted(faces(), key=lambda each: (each.style != "Bold", "Sans" not in each.family)):
        is_last_resort = "Last Resort" in face.family or "LastResort" in face.path.name
        if face.instance is None and not is_last_resort:
            yield _font_at(face)


def _with_sequences(text: str, first: Any) -> tuple[str, dict[str, Any], list[str]]:
    """An emoji of several letters becomes one private letter, with its `_Ligature`. One that no
    font joins is listed, and loses the parts that would overprint."""
    joined, parted = {}, []
    for number, sequence in enumerate(dict.fromkeys(_SEQUENCE.findall(text))):
        glyphs = ((font, _one_glyph(font, sequence)) for font in _fonts(first))
        if found := next((_Ligature(*each) for each in glyphs if each[1]), None):
            joined[letter := chr(_PRIVATE + number)] = found
        else:
            letter = re.sub(f"[\u20e3\u200d{_TONES}]", "", sequence)
            parted.append(f"{sequence} ({' '.join(f'U+{ord(n):04X}' for n in sequence)})")
        text = _SEQUENCE.sub(lambda n, a=sequence, b=letter: b if n[0] == a else n[0], text)  # type: ignore[misc]
    return text, joined, parted


def _one_glyph(font: Any, sequence: str) -> int:
    """The glyph that a font makes of all those letters, or 0."""
    if not _has(font, sequence[0]):
        return 0
    buffer = hb.Buffer()
    buffer.add_str(sequence)
    buffer.guess_segment_properties()
    hb.shape(font, buffer)
    glyphs = [each.codepoint for each in buffer.glyph_infos]
    drawn = [each for each in glyphs if each and _glyph(font, each)]
    is_joined = all(glyphs) and len(drawn) == 1
    return drawn[0] if is_joined and drawn[0] != font.get_nominal_glyph(ord(sequence[0])) else 0


def _fonts_for(text: str, first: Any) -> dict[str, Any]:
    """For each letter that shows: the first font that has it, or None."""
    shown = (n for n in text if unicodedata.category(n)[0] != "Z" and n.isprintable())
    chosen = {letter: None for letter in shown if not "\ufe00" <= letter <= "\ufe0f"}

    for font in _fonts(first):
        for letter in [n for n, found in chosen.items() if found is None and _has(font, n)]:
            glyph = font.get_nominal_glyph(ord(letter))
            if not glyph or _glyph(font, glyph) or font is first:  # Some have only bitmaps.
                chosen[letter] = font
        if all(chosen.values()):
            break
    return chosen


def _levels(line: str) -> list[int]:
    """Of Unicode's bidirectional algorithm. An odd one runs from right to left."""
    isolates = ("LRI", "RLI", "FSI", "PDI", "")
    plain = "".join(" " if unicodedata.bidirectional(n) in isolates else n for n in line)
    storage = algorithm.get_empty_storage()
    storage["base_level"] = base = algorithm.get_base_level(plain)
    storage["base_dir"] = "LR"[base]
    algorithm.get_embedding_levels(plain, storage)
    letters = list(storage["chars"])
    algorithm.explicit_embed_and_overrides(storage)
    algorithm.resolve_weak_types(storage, False)
    _pair_brackets(storage["chars"], "LR"[base])
    algorithm.resolve_neutral_types(storage, False)
    algorithm.resolve_implicit_levels(storage, False)
    levels = [base]
    for letter in letters:  # A joiner goes with what is before it.
        levels.append(levels[-1] if letter["orig"] == "BN" else letter["level"])
    return levels[1:]


def _pair_brackets(letters: list[dict[str, Any]], base: str) -> None:
    """Rule N0, which python-bidi lacks: both brackets of a pair run the same way."""
    ways = [{"L": "L", "R": "R", "EN": "R", "AN": "R"}.get(each["type"], "") for each in letters]
    opened: list[int] = []
    for row, letter in enumerate(letters):
        if letter["ch"] in _BRACKETS:
            opened.append(row)
        elif opened and _BRACKETS[letters[opened[-1]]["ch"]] == letter["ch"]:
            first = opened.pop()
            if inside := "".join(ways[first:row]):
                way = base if base in inside else (base + "".join(ways[:first]))[-1]
                letters[first]["type"] = letter["type"] = ways[first] = ways[row] = way


def _line(line: str, first: Any, chosen: dict[str, Any]) -> tuple[list[np.ndarray], float]:
    """Its rings, as x + iy in ems, and its width."""
    line, styles = line.expandtabs(4), list[tuple[int, Any, str]]()
    for letter, level in zip(line, _levels(line), strict=True):
        font, writing = chosen.get(letter, first), script(letter)
        if (
            styles and writing in ("Zyyy", "Zinh") and not isinstance(styles[-1][1], _Ligature)
        ):  # Signs and accents go with their letters.
            writing = styles[-1][2]
            stays = letter not in chosen or (not letter.isalnum() and _has(styles[-1][1], letter))
            font = styles[-1][1] if stays else font
        styles.append((level, font, writing))
    runs = [(style, [*rows]) for style, rows in groupby(range(len(line)), styles.__getitem__)]
    for level in range(max((style[0] for style, _ in runs), default=0), 0, -1):
        groups = groupby(runs, lambda run, level=level: run[0][0] >= level)  # type: ignore[misc]
        runs = [run for flipped, group in groups for run in [*group][:: -1 if flipped else 1]]
    rings, pen = [], 0.0
    for (level, font, _), rows in runs:
        if isinstance(font, _Ligature):
            for _ in rows:
                rings += [n / font.font.face.upem + pen for n in _glyph(font.font, font.glyph)]
                pen += font.font.get_glyph_h_advance(font.glyph) / font.font.face.upem
            continue
        buffer, em = hb.Buffer(), font.face.upem
        buffer.add_codepoints([*map(ord, line)], rows[0], len(rows))
        buffer.direction = "rtl" if level % 2 else "ltr"
        buffer.language = "und"  # Not this computer's own.
        buffer.guess_segment_properties()
        hb.shape(font, buffer)
        for glyph, place in zip(buffer.glyph_infos, buffer.glyph_positions, strict=True):
            shift = pen + complex(place.x_offset, -place.y_offset) / em
            rings += [
                ring / em + shift for ring in _glyph(font, glyph.codepoint) if glyph.codepoint
            ]
            pen += place.x_advance / em * bool(glyph.codepoint)
    return rings, pen


def _glyph(font: Any, glyph: int) -> list[np.ndarray]:
    """Its rings, wound so that the inside lies to the left, whichever kind of font it is."""
    font.draw_glyph_with_pen(glyph, pen := RecordingPen())
    rings: list[list[complex]] = []
    t = np.arange(1, _CHORDS + 1) / _CHORDS
    for command, given in pen.value:
        points: list[Any] = [complex(x, -y) for x, y in given]
        if command == "moveTo":
            rings.append(points)
        elif command == "lineTo":
            rings[-1] += points
        elif points:
            points = [rings[-1][-1], *points]
            while len(points) > 1:
                points = [a + (b - a) * t for a, b in pairwise(points)]
            rings[-1] += points[0].tolist()
    found = [np.array(ring) for ring in rings if len(ring) > 2]
    area = sum((ring.conj() * np.roll(ring, -1)).imag.sum() for ring in found)
    return found if area >= 0 else [ring[::-1] for ring in found]
