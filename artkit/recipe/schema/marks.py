"""Marks: strokes, filled faces, words and logos on an object."""

from collections.abc import Iterator
from typing import Annotated, Any, Self

import numpy as np
from pydantic import model_validator

from artkit.errors import listed
from artkit.fields.base import FACINGS, MapKey
from artkit.fields.image import as_read
from artkit.fields.text import font_or_name, lettered, words
from artkit.keys.sources import Source, Takes, source_of
from artkit.keys.values import (
    ANGLE,
    DEGREES,
    IN_MM,
    Accepts,
    Choice,
    LengthOrNone,
    Millimeters,
    Number,
    Table,
    checked,
    show,
    switch,
)

MOST_MARKS, MOST_POINTS, MOST_STAMPS = 10_000, 200_000, 32
_SETS = ("balance", "feature", "stretch")
_OF_STAMPS = ("facing", "level", "width", "angle", "cells", "margin", "font", "by")


def _path(value: Any) -> tuple[tuple[float, ...], ...]:
    rows = value.tolist() if isinstance(value, np.ndarray) else value
    if isinstance(rows, list | tuple) and rows and not isinstance(rows[0], list | tuple):
        rows = [rows]
    points = _as_points(rows)
    if points is None and isinstance(rows, list | tuple) and len(rows) > 1:
        for number, row in enumerate(rows, 1):
            if _as_points([row]) is None:
                raise ValueError(
                    f"point {number:,}, {show(row)}, does not fit. Give points, as [10, 0, 20]."
                )
        points = np.array([(*row, 1)[:4] for row in rows])  # Only some have a fourth number.
    if points is None:
        raise ValueError(f"{show(value)} does not fit. Give points, as [[10, 0, 20], [30, 0, 25]].")
    if points.shape[1] == 4 and not ((points[:, 3] > 0) & (points[:, 3] <= 1)).all():
        raise ValueError("a fourth number is a share of the radius. Give one above 0, up to 1.")
    return tuple(map(tuple, points.astype(float).tolist()))


def _as_points(rows: Any) -> np.ndarray | None:
    try:
        points = np.array(rows)
    except ValueError:
        return None
    is_table = points.dtype.kind in "iuf" and points.ndim == 2 and points.shape[1] in (3, 4)
    return points if is_table and (np.abs(points) < 1e12).all() else None


def _point(value: Any) -> tuple[float, ...]:
    if len(points := _path(value)) > 1 or len(points[0]) > 3:
        raise ValueError(f"{show(value)} does not fit. Give one point, as [10, 0, 20].")
    return points[0]


class Mark(Table):
    path: Annotated[Any, checked(_path), Accepts("a point [x, y, z], or a list of them")] = None
    """A stroke, in the coordinates of the model's own file. A fourth number narrows it there, as a
    share of `radius`. For a word or a logo: its middle, or its two ends."""
    radius: LengthOrNone = None
    """Half a stroke's width on the finished object. By default 5mm."""
    face: Annotated[Any, checked(_point), Accepts("a point [x, y, z]")] = None
    """In place of a `path`: all of the face that this point lies on."""
    bend: Annotated[float | None, checked(Number(0, 180, units=DEGREES))] = None
    """That face ends at the edges which bend by more degrees than this. By default 30."""
    plain: Annotated[bool | None, checked(switch), Accepts("`true`, `false`")] = None
    """No pattern there. `false` on its own rubs out earlier marks."""
    balance: Annotated[float | None, checked(Number(0.2, 5))] = None
    """The balance there."""
    feature: Annotated[float | None, checked(Millimeters(0.05)), IN_MM] = None
    """The size of the features there."""
    stretch: Annotated[float | None, checked(Number(1, 8))] = None
    """How strongly stripes there run along the `path`."""
    text: Annotated[str | None, checked(words), Accepts("text")] = None
    """A word. On the command line, `\\n` begins a new line."""
    font: Annotated[Any, checked(font_or_name), Accepts("a name, or a file")] = None
    """As for a map from text."""
    image: Annotated[Source | None, checked(source_of("image")), Accepts("a file"), Takes.FILE] = (
        None
    )
    """A logo."""
    by: Annotated[str | None, checked(Choice("auto", "tone", "shape", "ink"))] = None
    """What counts as the logo, as for a `mask`."""
    cells: Annotated[str | None, checked(Choice("on", "off"))] = None
    """`on`, the default, makes letters as the pattern is made: raised, if it is embossed. `off`
    leaves them out of a plaque."""
    facing: Annotated[str | None, checked(Choice(*FACINGS))] = None
    """The side of the upright object that a word or a logo lies on. By default `front`."""
    level: Annotated[float | None, checked(Millimeters(0)), IN_MM] = None
    """The height of its middle there, above the foot. By default halfway up."""
    width: LengthOrNone = None
    """Along the surface. By default it suits the object, or spans its `path`."""
    angle: Annotated[float | None, checked(ANGLE)] = None
    """Turns it counterclockwise, in degrees."""
    margin: LengthOrNone = None
    """The clear space round it. By default one `feature`."""
    letters: Annotated[
        Source | None, checked(source_of("array")), Accepts("a file"), Takes.FILE
    ] = None
    """Set by artkit: the outlines of the word, so that it needs no font again."""

    @property
    def is_stamp(self) -> bool:
        return self.text is not None or self.image is not None

    def _given(self, *keys: str) -> list[str]:
        return [key for key in keys if getattr(self, key) is not None]

    @model_validator(mode="after")
    def _makes_sense(self) -> Self:
        pairs = [("text", "image"), ("path", "face"), ("path", "facing"), ("path", "level")]
        pairs += [("face", "radius"), ("path", "bend"), ("image", "font"), ("text", "by")]
        for pair in pairs + [("plain", key) for key in (*_SETS, "cells") if self.plain]:
            if getattr(self, pair[0]) is not None and self._given(pair[1]):
                raise ValueError(f"it has both {pair[0]} and {pair[1]}. Remove one.")
        if self.is_stamp:
            if wrong := self._given(*_SETS, "face", "bend", "radius"):
                raise ValueError(f"a word or a logo takes no {listed(wrong)}. Add a second mark.")
            if len(self.path or ()) > 2:
                raise ValueError(
                    "a word or a logo has too long a path. Give its middle, or its ends."
                )
        elif wrong := self._given(*_OF_STAMPS):
            raise ValueError(
                f"{wrong[0]} is for a word or a logo. Add text or image, or remove it."
            )
        elif not self._given("path", "face"):
            raise ValueError("it has no place. Give it a path, a face, a text or an image.")
        elif not self._given("plain", *_SETS):
            raise ValueError("it does nothing. Set plain = true, or balance, feature or stretch.")
        return self

    def settled(self, key: str) -> Self:
        if self.text is not None:
            font, letters = lettered(self.text, self.font, self.letters, key)
            return self.model_copy(update={"font": font, "letters": letters})
        if self.image is None or self.image.picture is None:
            return self
        by = "stencil" if self.by in (None, "auto") else str(self.by)
        return self.model_copy(update={"image": as_read(self.image, MapKey(key), by)})

    def remarks(self) -> Iterator[str]:
        for source in (self.letters, self.image):
            yield from source.remark.splitlines() if source else ()


def as_marks(value: Any) -> Any:
    """One table stands for a list of one."""
    marks = [value] if isinstance(value, dict) else value
    if not isinstance(marks, list | tuple) or not all(isinstance(each, dict) for each in marks):
        raise ValueError(f"{show(value)} does not fit. Begin each mark with a line [[marks]].")
    paths = (each.get("path") for each in marks)
    counts = {
        "marks": (len(marks), MOST_MARKS),
        "points": (
            sum(len(n) for n in paths if isinstance(n, list | tuple | np.ndarray)),
            MOST_POINTS,
        ),
        "words and logos": (sum("text" in n or "image" in n for n in marks), MOST_STAMPS),
    }
    for what, (count, most) in counts.items():
        if count > most:
            raise ValueError(f"there are {count:,} {what}. Use {most:,} at most.")
    return marks
