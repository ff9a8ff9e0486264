"""On an object, or in it: the keys that every model has there."""

from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Self

from pydantic import BeforeValidator, Field, model_validator

from artkit.fields import AS_PLAIN, Map, Varying
from artkit.fields.base import FACINGS
from artkit.fields.formula import FormulaMap
from artkit.keys.sources import Source
from artkit.keys.uses import Only
from artkit.keys.values import (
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
    checked,
)
from artkit.recipe.schema.base import Recipe
from artkit.recipe.schema.marks import Mark, as_marks
from artkit.recipe.schema.solid import OBJECTS, Solid
from artkit.recipe.schema.steered import ANGLES, STRETCHES, TONES, SteeredRecipe

_MOST_RATIO = 4


def upward(varying: Varying) -> Varying:
    """On an object, a gradient runs from the foot to the top unless it is told otherwise."""
    return replace(varying, defaults=varying.defaults | {"gradient": {"direction": "z"}})


_FEATURES = Varying(Millimeters(0.05), {"image": {"black": 2.5, "white": 5}})
# Lines that are any thinner would not print.
_TONES = replace(TONES, defaults={"image": {"black": 0.85, "white": 0.18}})
STRETCHED = Only(
    "a stretch other than 1",
    lambda recipe, situation: recipe.stretch != 1 or any(mark.stretch for mark in recipe.marks),
)
_NAMED_FLOW = Only("a flow that is a word", lambda recipe, _: isinstance(recipe.flow, str))


class Flows(Choice):
    """One of some words, or a formula of a direction."""

    def __call__(self, value: Any) -> Any:
        if callable(value):
            raise ValueError('a function of directions cannot be stored. Type it, as "-y, x, 0".')
        if not isinstance(value, dict):
            return super().__call__(value)
        found = FormulaMap.model_validate(value)
        if not (found.typed and len(found.typed.trees) in (2, 3)) or found.is_projected:
            raise ValueError('it must be a direction in space. Give x, y and z, as "-y, x, 0.5".')
        return found

    def __str__(self) -> str:
        return f"{super().__str__()}, or a formula"


def _facings(value: Any) -> tuple[str, ...]:
    words = value.strip("[]").replace(",", " ").split() if isinstance(value, str) else value
    return Several(Choice(*FACINGS), 0, 6)(words)


class Plain(Table):
    """Where an object stays plain"""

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
    within: Annotated[
        float,
        checked(Number(1, 120, units=DEGREES)),
        Only("plain.facing", lambda plain, situation: plain.facing),
    ] = 35.0
    """How many degrees from such a direction still count as facing it."""
    inside: Switch = False
    """The inside of a vessel, a box or a ring, even with ports and slots in its wall."""
    fits: LengthOrZero = 12.0
    """Holes, slots, threads and gaps up to this wide stay as they are. 0 turns that off."""
    fade: LengthOrNone = None
    """How far from a plain part the relief reaches its full depth. By default one `feature`."""


class ObjectRecipe(SteeredRecipe):
    tables: ClassVar = {"plain.": Plain}
    on_grid: ClassVar = False
    refuses: ClassVar = (
        "size",
        "layers",
        *(
            f"solid.{key}"
            for key in ("feature", "repeat", "wall", "base", "frame", "axle", "thicken")
        ),
    )

    if TYPE_CHECKING:
        steps: int

    domain: str = "surface"
    feature: Annotated[float | Map, checked(upward(_FEATURES)), AS_PLAIN] = 4.0
    """The width of a stripe or a spot. It may be a ramp, as { from = "2mm", to = "5mm" }."""
    stretch: Annotated[float | Map, checked(upward(STRETCHES)), AS_PLAIN] = 1.0
    """How strongly stripes follow `flow` and `angle`. Try 2."""
    flow: Annotated[str | FormulaMap, checked(Flows("around", "along")), STRETCHED, AS_PLAIN] = (
        "around"
    )
    """Whether they run round `axis`, along it, or the way that a formula points."""
    axis: Annotated[str, checked(Choice("x", "y", "z")), STRETCHED, _NAMED_FLOW] = "z"
    """It passes through the middle of the object."""
    angle: Annotated[float | Map, checked(upward(ANGLES)), AS_PLAIN, STRETCHED] = 0.0
    """Turns them clockwise from that flow, in degrees. Where a projected map reaches, it gives
    their direction as it would on a tile."""
    tone: Annotated[float | Map | None, checked(upward(_TONES)), AS_PLAIN] = None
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
        if shape == "lampshade" and solid.get("profile") == "vase":
            shape, solid["profile"], solid["pierced"] = "vase", None, None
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
        return super().settled().model_copy(update={"marks": tuple(marks)})

    def warnings(self) -> tuple[str, ...]:
        found = [text for mark in self.marks for text in mark.remarks()]
        worded = (getattr(each, "text", None) for each in (*self.marks, *self.maps().values()))
        if self.solid.mirror and any(worded):
            found.append("solid.mirror: its words will read backward. Remove them from this one.")
        return (*super().warnings(), *found)

    @property
    def shows_two_colors(self) -> bool:
        return self.solid.two_color or self.solid.finish == "paint"

    @property
    def cells_a_feature(self) -> int:
        """An engraving needs many fine lines, and its outlines lie between the cells."""
        return 9 if self.tone is None else 6

    @property
    def period(self) -> float:
        return 2 * self.span("feature")[0]

    def what_grows(self) -> Recipe:
        kept = ("mesh", "unit", "up", "width", "height", "inner_diameter", "crease", "objects")
        solid = Solid().model_copy(update={key: getattr(self.solid, key) for key in kept})
        return super().what_grows().model_copy(update={"solid": solid})

    @model_validator(mode="after")
    def _makes_sense(self) -> Self:
        if self.size != Recipe.model_fields["size"].default:
            raise ValueError(
                "size: on an object, artkit chooses the cells. Set solid.width for the object, "
                "and feature for the pattern."
            )
        if self.layers:
            raise ValueError("layers: they are for tiles. Remove them.")
        if self.solid.feature:
            raise ValueError(
                "solid.feature: on an object this is `feature`. Move it above [solid]."
            )
        least, most = self.span("feature")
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
