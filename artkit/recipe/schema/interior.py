"""Inside a form: the keys that every model has there."""

from math import inf
from typing import Annotated, ClassVar, Self

from pydantic import model_validator

from artkit.fields import AS_PLAIN, Map
from artkit.fields.formula import FormulaMap
from artkit.keys.uses import Only
from artkit.keys.values import Choice, checked
from artkit.recipe.schema.base import Recipe
from artkit.recipe.schema.objects import STRETCHED, Flows, ObjectRecipe, upward
from artkit.recipe.schema.processes import PROCESSES
from artkit.recipe.schema.steered import ANGLES, STRETCHES_IN_SPACE

USUAL_PROCESS = "powder"
_ABOUT_AN_AXIS = Only(
    "a flow that is around, along or twist",
    lambda recipe, _: (
        isinstance(recipe.flow, str) and (recipe.flow != "outward" or recipe.angle != 0)
    ),
)


class InteriorRecipe(ObjectRecipe):
    refuses: ClassVar = (
        *(key for key in ObjectRecipe.refuses if key != "solid.thicken"),
        "tone",
        "solid.finish",
        "solid.two_color",
    )

    domain: str = "interior"
    stretch: Annotated[float | Map, checked(upward(STRETCHES_IN_SPACE)), AS_PLAIN] = 1.0
    """Above 1, struts and walls run along `flow`; below 1, sheets lie across it. Try 3, or 0.3."""
    flow: Annotated[
        str | FormulaMap, checked(Flows("around", "along", "outward", "twist")), STRETCHED, AS_PLAIN
    ] = "around"
    """Round `axis`; along it; from the middle of the form to its skin; winding, like a rope; or
    the way that a formula points."""
    axis: Annotated[str, checked(Choice("x", "y", "z")), STRETCHED, _ABOUT_AN_AXIS] = "z"
    """It passes through the middle of the form."""
    angle: Annotated[float | Map, checked(upward(ANGLES)), AS_PLAIN, STRETCHED] = 0.0
    """Turns the flow clockwise as seen from outside, in degrees. An `outward` one leans round the
    axis."""

    @property
    def cells_a_feature(self) -> int:
        """On its skin, where they only tell the plain parts and the marks from the rest."""
        return 6

    @property
    def features(self) -> tuple[float, float]:
        """The finest and the coarsest, with those of its marks."""
        sizes = [*self.span("feature"), *(mark.feature for mark in self.marks if mark.feature)]
        return min(sizes), max(sizes)

    @property
    def least_feature(self) -> float:
        """That would print. A strut's waist is thinner than the rest of it."""
        wall = PROCESSES[self.solid.process or USUAL_PROCESS].wall
        return round(1.5 * wall - 2 * self.solid.thicken, 6)

    def what_grows(self) -> Recipe:
        plain, solid = super().what_grows(), self.solid
        own = {"crease": 0.0, "objects": (), "layer": solid.layer}
        return plain.model_copy(update={"solid": plain.solid.model_copy(update=own)})

    @model_validator(mode="after")
    def _can_grow_inside(self) -> Self:
        if self.tone is not None:
            raise ValueError(
                "tone: it thins lines to nothing, which inside a form would not print. Give the "
                "picture to balance."
            )
        process = self.solid.process or USUAL_PROCESS
        if (finest := self.features[0]) < self.least_feature:
            raise ValueError(
                f"feature: {finest:g} mm would grow struts too thin for {process}. Use "
                f"{self.least_feature:g}mm or more."
            )
        for key in ("skin_thickness", "layer"):
            if (getattr(self.solid, key) or inf) < (wall := PROCESSES[process].wall):
                raise ValueError(
                    f"solid.{key}: it is too thin for {process}. Use {wall:g}mm or more."
                )
        if (ratio := self.features[1] / self.features[0]) > 4:
            raise ValueError(f"marks: their features differ {ratio:.2g} times. Use 4 at most.")
        return self
