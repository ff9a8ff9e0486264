"""A map from text."""

import hashlib
from collections.abc import Iterator
from typing import Annotated, Any, Self

import numpy as np

from artkit.errors import ArtkitError
from artkit.fields.base import MapKey, Point, Value
from artkit.fields.image import Inked
from artkit.fields.places import Grid
from artkit.geometry.curves.filling import cover_of
from artkit.keys.sources import Source, Takes, source_of
from artkit.keys.values import (
    PERCENT,
    Accepts,
    Choice,
    Number,
    Switch,
    checked,
    show,
    text,
)

_MOST_LETTERS = 2000
_MOST_POINTS = 2**21


def words(value: Any) -> str:
    if len(given := text(value)) > _MOST_LETTERS:
        raise ValueError(f"it is too long. Use up to {_MOST_LETTERS:,} letters.")
    return given


def font_or_name(value: Any) -> str | Source:
    if isinstance(value, str) or (isinstance(value, Source) and value.data.dtype == np.uint8):
        return value
    raise ValueError(f"{show(value)} does not fit. Give a font's name, or a .ttf or an .otf file.")


def lettered(
    words: str, font: Any, letters: Source | None, key: str, align: str = "center",
    leading: float = 1.1,
) -> tuple[str | None, Source]:  # fmt: skip
    """The font's name, and the outlines. Their name says what was set, so that stale ones are
    passed over."""

    def name(family: str | None) -> str:
        keys = repr((words, family, align, leading)).encode(errors="replace")
        return f"letters-{hashlib.sha256(keys).hexdigest()[:16]}.npy"

    is_file = isinstance(font, Source)
    if letters and not is_file and letters.name == name(font):
        data = letters.data
        if data.dtype != np.int32 or data.shape[1:] != (3,) or len(data) > _MOST_POINTS:
            raise ArtkitError(f"{key}.letters: they are damaged. Remove them.")
        return font, letters
    from artkit.inputs.lettering import set_text

    try:
        made = set_text(words, font.data.tobytes() if is_file else font, align, leading)
    except ArtkitError as error:
        raise ArtkitError(f"{key}.{error}") from error
    remark = "\n".join(f"{key}: {each}" for each in made.warnings)
    return made.family, Source(name(made.family), "array", made.outlines, remark=remark)


class Text(Inked):
    text: Annotated[str, checked(words), Accepts("text")]
    """The words. On the command line, `\\n` begins a new line."""
    font: Annotated[Any, checked(font_or_name), Accepts("a name, or a file")] = None
    """A family, perhaps with a style, as in `Futura Bold`; or a `.ttf` or an `.otf`. By default
    DejaVu Sans Bold, which comes with artkit."""
    black: Value
    """The value in the letters. The defaults are those of an image; in `threshold`, the letters are
    solid."""
    white: Value
    """The value round them."""
    outside: Switch = False
    """Swap those two, so that a `mask` keeps the pattern out of the letters."""
    fill: Annotated[float, checked(Number(0, 2, above=True, units=PERCENT))] = 0.86
    """The share of the tile's width that it takes, or of its height if that is reached first."""
    center: Point = (0.5, 0.5)
    """Where its middle lies."""
    align: Annotated[str, checked(Choice("left", "center", "right"))] = "center"
    """Of several lines."""
    leading: Annotated[float, checked(Number(0.3, 5))] = 1.1
    """From one line to the next, in sizes of the font."""
    letters: Annotated[
        Source | None, checked(source_of("array")), Accepts("a file"), Takes.FILE
    ] = None
    """Set by artkit: the outlines of these words, so that they need no font again."""

    def settled(self, key: MapKey) -> Self:
        keys = self.text, self.font, self.letters, key.name, self.align, self.leading
        font, letters = lettered(*keys)
        return self.model_copy(update={"font": font, "letters": letters})

    def warnings(self, key: MapKey) -> Iterator[str]:
        yield from self.letters.remark.splitlines() if self.letters else ()

    def extremes(self) -> Iterator[float]:
        yield from (self.black, self.white)

    def aspect(self, key: MapKey) -> float:
        assert self.letters is not None
        width, height = np.maximum(np.ptp(self.letters.data[:, :2], axis=0), 1)
        return float(width / height)

    def beyond(self, default: float) -> float:
        return self.black if self.outside else self.white

    def values_on(self, grid: Grid, key: MapKey) -> np.ndarray:
        assert self.letters is not None
        points, rings = self.letters.data[:, :2].astype(float), self.letters.data[:, 2]
        size, low, high = np.array(grid.size[:2]), points.min(axis=0), points.max(axis=0)
        zoom = self.fill * (size / np.maximum(high - low, 1)).min()
        x, y = ((points - (low + high) / 2) * zoom + size * self.center[:2]).T
        starts = np.flatnonzero(np.diff(rings, prepend=-1, append=-2))
        inked = cover_of(x + 1j * y, starts, grid.size[:2]).astype(float).round(3)
        return self.white + (self.black - self.white) * (1 - inked if self.outside else inked)
