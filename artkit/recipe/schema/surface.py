"""Patterns on a surface: Young's automaton on any object."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, Self

from pydantic import BeforeValidator, Field, model_validator

from artkit.recipe.schema.base import Recipe
from artkit.recipe.schema.maps import AS_PLAIN
from artkit.recipe.schema.marks import FACINGS, Mark, as_marks
from artkit.recipe.schema.solid import OBJECTS, Solid
from artkit.recipe.schema.sources import Source
from artkit.recipe.schema.values import (
    DEGREES,
    Accepts,
    Choice,
    LengthOrNone,
    LengthOrZero,
    Millimeters,
    Number,
    Several,
    Switch,
    Table,
    Whole,
    checked,
)

_MOST_RATIO = 4
Axis = Annotated[str, checked(Choice("x", "y", "z"))]
_End = Annotated[Any, Accepts("what the key that holds it accepts")]


class Ramp(Table):
    """A ramp, for `feature` or `balance`"""

    gradient: Annotated[str, checked(Choice("linear", "wave"))] = "linear"
    """`linear` runs once from end to end of the object. `wave` goes there and back."""
    first: _End = Field(alias="from")
    """The value at the low end: the foot, for `z`."""
    last: _End = Field(alias="to")
    """The value at the other end, or in the middle of a wave."""
    direction: Axis = "z"
    """The axis along which it changes."""


@dataclass(frozen=True)
class _OrARamp:
    check: Callable[[Any], float]

    def __call__(self, value: Any) -> float | Ramp:
        if not isinstance(value, dict):
            return self.check(value)
        ramp = Ramp.model_validate(value)
        first, last = self.check(ramp.first), self.check(ramp.last)
        return ramp.model_copy(update={"first": first, "last": last})

    def __str__(self) -> str:
        return f"{self.check}, or a ramp"


def ends(value: float | Ramp) -> tuple[float, float]:
    """Its least and its greatest."""
    pair = (value.first, value.last) if isinstance(value, Ramp) else (value, value)
    return min(pair), max(pair)


def _facings(value: Any) -> tuple[str, ...]:
    words = value.strip("[]").replace(",", " ").split() if isinstance(value, str) else value
    found: tuple[str, ...] = Several(Choice(*FACINGS), 0, 6)(words)
    return found


class Plain(Table):
    """Where a surface stays plain"""

    foot: Switch = True
    """What stands on the bed."""
    below: LengthOrNone = None
    """Whatever is lower than this, measured up from the foot."""
    above: LengthOrNone = None
    """Whatever is higher than this."""
    facing: Annotated[
        tuple[str, ...], checked(_facings), Accepts("one of those words, or a list")
    ] = ()
    """Whatever faces `up`, `down`, `left`, `right`, `front` or `back`; or a list of those."""
    within: Annotated[float, checked(Number(1, 120, units=DEGREES))] = 35.0
    """How many degrees from such a direction still count as facing it."""
    inside: Switch = False
    """The inside of a vessel, a box or a ring, even with ports and slots in its wall."""
    fits: LengthOrZero = 12.0
    """Holes, slots, threads and gaps up to this wide stay as they are. 0 turns that off."""
    fade: LengthOrNone = None
    """How far from a plain part the relief reaches its full depth. By default one `feature`."""


class SurfaceRecipe(Recipe):
    tables: ClassVar = {"plain.": Plain, "": Ramp}
    on_grid: ClassVar = False

    model: str = "surface"
    feature: Annotated[float | Ramp, checked(_OrARamp(Millimeters(0.05))), AS_PLAIN] = 4.0
    """The width of a stripe or a spot; or a ramp: { from = "2mm", to = "5mm" }."""
    balance: Annotated[float | Ramp, checked(_OrARamp(Number(0.2, 5))), AS_PLAIN] = 1.0
    """1 gives a maze, more gives spots, and less gives holes; or a ramp."""
    stretch: Annotated[float, checked(Number(1, 8))] = 1.0
    """How strongly stripes follow `flow`. Try 2."""
    flow: Annotated[str, checked(Choice("around", "along"))] = "around"
    """Whether they run round `axis`, or along it."""
    axis: Axis = "z"
    """It passes through the middle of the object."""
    density: Annotated[float, checked(Number(0, 1))] = 0.15
    """The share of cells that are on at the start."""
    steps: Annotated[int, checked(Whole(0, 100_000))] = 100
    """The most updates. It stops sooner if it settles."""
    plain: Plain = Field(default_factory=Plain)
    """Which parts have no pattern."""
    marks: Annotated[
        tuple[Mark, ...],
        BeforeValidator(as_marks),
        Accepts("up to 10,000 tables, each under [[marks]]"),
    ] = ()
    """Strokes, filled faces, words and logos. Later ones cover earlier ones."""

    @classmethod
    def prepare(cls, data: dict[str, Any]) -> dict[str, Any]:
        """A built-in object may be named as `solid.shape` too."""
        solid = data.get("solid")
        if not isinstance(solid, dict):
            return data
        solid, shape = dict(solid), str(solid.get("shape", "")).lower()
        if shape in (*OBJECTS, "mesh"):
            del solid["shape"]
            if shape != "mesh" and not isinstance(solid.get("mesh"), Source):
                solid["mesh"] = shape
        elif shape:
            raise ValueError(
                f"solid.shape: a pattern cannot grow on a {shape}. Use {', '.join(OBJECTS)}; or "
                "give your own solid.mesh."
            )
        if str(solid.get("finish")).lower() == "inlay":
            solid["two_color"] = True
        return data | {"solid": solid}

    def settled(self) -> Recipe:
        marks = (mark.settled(f"marks[{n}]") for n, mark in enumerate(self.marks, 1))
        return self.model_copy(update={"marks": tuple(marks)})

    def map_warnings(self) -> tuple[str, ...]:
        return tuple(text for mark in self.marks for text in mark.remarks())

    def what_grows(self) -> Recipe:
        kept = ("mesh", "unit", "up", "width", "height", "crease", "objects")
        solid = Solid().model_copy(update={key: getattr(self.solid, key) for key in kept})
        return super().what_grows().model_copy(update={"solid": solid})

    @model_validator(mode="after")
    def _makes_sense(self) -> Self:
        if self.size != Recipe.model_fields["size"].default:
            raise ValueError(
                "size: a surface has no grid. Set solid.width for the object, and feature for the "
                "pattern."
            )
        if self.layers:
            raise ValueError("layers: they are for tiles. Remove them.")
        if self.solid.feature:
            raise ValueError(
                "solid.feature: on a surface this is `feature`. Move it above [solid]."
            )
        least, most = ends(self.feature)
        if most > _MOST_RATIO * least:
            raise ValueError(
                f"feature: its ends may differ {_MOST_RATIO} times at most. Use {most / 4:g}mm to "
                f"{most:g}mm."
            )
        for number, mark in enumerate(self.marks, 1):
            if mark.feature and not most / _MOST_RATIO <= mark.feature <= least * _MOST_RATIO:
                raise ValueError(
                    f"marks[{number}].feature: it may differ {_MOST_RATIO} times at most from the "
                    f"pattern's. Use {most / _MOST_RATIO:g}mm to {least * _MOST_RATIO:g}mm."
                )
        return self
