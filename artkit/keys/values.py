"""The kinds of value that a recipe holds, each with its own check and its own complaint."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Annotated, Any

import numpy as np
from pydantic import BaseModel, ConfigDict, PlainSerializer, PlainValidator, model_validator

from artkit.errors import dimensions, suggest
from artkit.keys.spelling import word_spelling

MOST_SIDE = 2**16
MOST_CELLS = 2**30
PLACES = 10_000  # Weights and thresholds are whole numbers of these parts.
_MILLIMETERS = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "in": 25.4, "inch": 25.4, "inches": 25.4}
_MILLIMETERS |= dict.fromkeys(('"', "”", "″"), 25.4)
# What may follow a number, and how many of that make one.
PERCENT, DEGREES = (("%", 100),), (("°", 1), ("º", 1), ("deg", 1), ("degrees", 1))
Units = tuple[tuple[str, int], ...]


class UnknownKey(ValueError):
    def __init__(self, key: str, known: list[str]) -> None:
        super().__init__(f"this key is unknown. {suggest(key, known)}")
        self.key = key


class Table(BaseModel):
    """A frozen table of a recipe. A field's docstring is its entry in the manual."""

    model_config = ConfigDict(
        frozen=True,
        arbitrary_types_allowed=True,
        validate_by_name=True,
        serialize_by_alias=True,
        defer_build=True,
    )

    @classmethod
    def key_names(cls) -> list[str]:
        return [field.alias or name for name, field in cls.model_fields.items()]

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            raise ValueError(
                f"{show(data)} is not a table. Its keys: {', '.join(cls.key_names())}."
            )
        known = cls.key_names()
        for key in data:
            if key not in known:
                raise UnknownKey(key, known)
        return cls.prepare({key: value for key, value in data.items() if value is not None})

    @classmethod
    def prepare(cls, data: dict[str, Any]) -> dict[str, Any]:
        """Fill in the defaults that depend on other keys."""
        return data


def show(value: Any) -> str:
    text = str(value).lower() if isinstance(value, bool) else repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


class Accepts(str):
    """In a key's annotation: what the manual says that it accepts, if its check cannot say."""


def checked(check: Callable[[Any], Any]) -> Any:
    """An annotation that puts `check` in the place of pydantic's own."""
    return PlainValidator(check)


def _without_unit(value: Any, units: Units) -> Any:
    found = isinstance(value, str) and re.fullmatch(r"\s*([-+]?\d*\.?\d+)\s*(\D+?)\s*", value)
    if found and (each := dict(units).get(found[2].lower())):
        return round(float(found[1]) / each, 12)
    return value


def _without_comma(text: str) -> str:
    """What to write instead. Before three digits it may only have been grouping them."""
    point, grouped = text.replace(",", "."), re.sub(r"(?<=\d),(?=\d{3}(?!\d))", "", text)
    if "," in grouped or re.match(r"\s*[-+]?0,", text):
        return point
    return grouped if point.count(".") > 1 else f"{grouped} or {point}"


@dataclass(frozen=True)
class Number:
    low: float
    high: float
    above: bool = False  # `low` itself is out.
    four_places: bool = False
    units: Units = ()

    def __call__(self, value: Any) -> float:
        value = _without_unit(value, PERCENT if (self.low, self.high) == (0, 1) else self.units)
        if isinstance(value, str) and re.fullmatch(r"\s*[-+]?\d+,\d+\s*", value):
            raise ValueError(f"{show(value)} has a decimal comma. Write {_without_comma(value)}.")
        if isinstance(value, str) and re.fullmatch(r"\s*[-+]?\d*\.?\d+\s*", value):
            raise ValueError(f"{show(value)} is in quotes, which makes it text. Remove them.")
        if isinstance(value, bool) or not isinstance(value, Real) or value != value:
            raise ValueError(f"{show(value)} is not a number. Give {self}.")
        number: Any = value
        if not self.low <= number <= self.high or (self.above and number == self.low):
            raise ValueError(f"{show(value)} is out of range. Give {self}.")
        number = float(str(value)) if isinstance(value, np.floating) else float(number)
        if self.four_places and abs(number - round(number, 4)) > 1e-9:
            raise ValueError(f"{number} has over four decimal places. Use {round(number, 4)}.")
        return round(number, 4) if self.four_places else number

    def __str__(self) -> str:
        if self.above:
            return f"a number above {self.low:,.10g}, up to {self.high:,.10g}"
        return f"a number from {self.low:,.10g} to {self.high:,.10g}"


@dataclass(frozen=True)
class Whole:
    low: int
    high: int
    units: Units = ()

    def __call__(self, value: Any) -> int:
        value = _without_unit(value, self.units)
        if isinstance(value, float) and value.is_integer():
            value = int(value)
        if isinstance(value, str) and re.fullmatch(r"\s*[-+]?\d+\s*", value):
            raise ValueError(f"{show(value)} is in quotes, which makes it text. Remove them.")
        if isinstance(value, bool) or not isinstance(value, Integral):
            raise ValueError(f"{show(value)} is not a whole number. Give {self}.")
        if not self.low <= int(value) <= self.high:
            raise ValueError(f"{show(value)} is out of range. Give {self}.")
        return int(value)

    def __str__(self) -> str:
        return f"a whole number from {self.low:,} to {self.high:,}"


class Choice:
    """One of some words. Each of `also` stands for one of them."""

    def __init__(self, *words: str, also: dict[str, str] | None = None) -> None:
        self.words, self._also = words, also or {}

    def __call__(self, value: Any) -> str:
        value = self._also.get(value, value) if isinstance(value, str) else value
        if isinstance(value, str) and (word := word_spelling(value, self.words)):
            return word
        raise ValueError(f"{show(value)} is unknown. {suggest(str(value), self.words)}")

    def __str__(self) -> str:
        return ", ".join(f"`{word}`" for word in self.words)


@dataclass(frozen=True)
class Several:
    """A list of values. With `alone`, a single one may stand without brackets."""

    each: Callable[[Any], Any]
    fewest: int
    most: int
    alone: bool = False

    def __call__(self, value: Any) -> Any:
        if isinstance(value, np.ndarray):
            value = value.tolist()
        if not isinstance(value, list | tuple):
            if self.alone:
                return self.each(value)
        elif self.fewest <= len(value) <= self.most:
            return tuple(self.each(item) for item in value)
        raise ValueError(
            f"{show(value)} does not fit. Give a list of {self.count} values in [brackets]."
        )

    @property
    def count(self) -> str:
        return str(self.most) if self.fewest == self.most else f"{self.fewest} to {self.most}"

    def __str__(self) -> str:
        if self.alone:
            return f"{self.each}, or a list of {self.count}"
        return f"a list of {self.count}, each {self.each}"


@dataclass(frozen=True)
class Counts:
    """Counts along the axes: [512, 256] or "512x256". One number stands for `fewest` of itself."""

    each: Whole
    fewest: int
    most: int

    def __call__(self, value: Any) -> tuple[int, ...]:
        if isinstance(value, str):
            if not re.fullmatch(r"\s*-?\d{1,20}(\s*[xX×*,]\s*-?\d{1,20})*\s*", value):
                raise ValueError(f"{show(value)} is not a size. Write it as 4x3 or [4, 3].")
            if "," in value and re.search(r"[xX×*]|^\s*\d,\d{3}\s*$", value):
                raise ValueError(
                    f"{show(value)} has a comma. Give whole numbers, as 210x297. For a size on "
                    "paper, set look.width."
                )
            value = [int(part) for part in re.findall(r"-?\d+", value)]
            value = value[0] if len(value) == 1 else value
        counts = Several(self.each, self.fewest, self.most, alone=True)(value)
        return counts if isinstance(counts, tuple) else (counts,) * self.fewest

    def __str__(self) -> str:
        return f"{self.each}, or up to {self.most} of them, as 3x2"


def grid_size(value: Any) -> tuple[int, ...]:
    size = Counts(Whole(1, MOST_SIDE), 2, 3)(value)
    if math.prod(size) > MOST_CELLS:
        raise ValueError(
            f"{dimensions(size)} is past the limit of {MOST_CELLS:,} cells. "
            "Use at most 32768x32768, or 1024x1024x1024."
        )
    return size


@dataclass(frozen=True)
class Millimeters:
    low: float = 0.01
    high: float = 100_000

    def __call__(self, value: Any) -> float:
        if isinstance(value, str):
            parts = re.fullmatch(r"\s*([-+]?[\d.,]+(?:e[-+]?\d+)?)\s*(\D*?)\s*", value.lower())
            unit = _MILLIMETERS.get(parts[2] or "mm") if parts else None
            if parts and "," in parts[1]:
                raise ValueError(f"{show(value)} has a comma. Write {_without_comma(value)}.")
            if not parts or unit is None or parts[1].count(".") > 1 or parts[1] == ".":
                raise ValueError(f'{show(value)} is not a length. Use mm, cm, m or in: "60mm".')
            value = round(float(parts[1]) * unit, 9)
        try:
            return Number(self.low, self.high)(value)
        except ValueError:
            raise ValueError(f"{show(value)} does not fit. Give {self}.") from None

    def __str__(self) -> str:
        return f"a length from {self.low:g}mm to {self.high:g}mm"


def switch(value: Any) -> bool:
    if isinstance(value, str):
        return Choice("true", "false", "yes", "no")(value) in ("true", "yes")
    if not isinstance(value, bool | np.bool_):
        raise ValueError(f"{show(value)} does not fit. Give true or false.")
    return bool(value)


def text(value: Any) -> str:
    if not isinstance(value, str | int | float) or len(str(value)) > 10_000:
        raise ValueError(f"{show(value)} does not fit. Give text in quotes, up to 10,000 letters.")
    return str(value).encode(errors="replace").decode()


IN_MM = PlainSerializer(lambda mm: mm if mm is None else f"{mm!r}".removesuffix(".0") + "mm")
LengthOrNone = Annotated[float | None, checked(Millimeters()), IN_MM]
LengthOrZero = Annotated[float, checked(Millimeters(0)), IN_MM]
Switch = Annotated[bool, checked(switch), Accepts("`true`, `false`")]
ANGLE = Number(-3600, 3600, units=DEGREES)
Share = Annotated[float, checked(Number(0, 1))]
Angle = Annotated[float, checked(ANGLE)]
