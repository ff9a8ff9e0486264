"""What a shape is; and a [solid] table with the blanks filled in for its shape."""

from collections.abc import Callable
from dataclasses import dataclass

from artkit.errors import ArtkitError
from artkit.growth import Growth
from artkit.recipe.schema.solid import Solid
from artkit.solid.draft import Draft


@dataclass(frozen=True)
class Shape:
    """A builder for patterns with `axes` axes, and its defaults in millimeters.

    `adjust` has the last word on a plan. `takes` names which of a `base`, a `feature` size, a
    `piece` and an open `surface` the shape can have. With `flat_sides`, decimation leaves the sides
    of its box alone, so that copies fit together. With `shows_cuts`, the view gives those sides a
    color of their own, and without `shows_paint` it has one color. `seen_from` is the view's
    azimuth and elevation in degrees.
    """

    axes: int
    build: Callable[[Growth, "Plan"], Draft]
    width: float
    frame: float = 0.0
    thickness: float = 0.0
    depth: float = 0.0
    process: str = "filament"
    pierced: Callable[[Solid], bool] = lambda keys: False
    adjust: Callable[["Plan", tuple[int, ...]], "Plan"] = lambda plan, size: plan
    takes: tuple[str, ...] = ()
    flat_sides: bool = True
    shows_cuts: bool = False
    shows_paint: bool = True
    seen_from: tuple[float, float] = (32, 24)


@dataclass(frozen=True)
class Plan:
    """`keys` are the recipe's own, for those that need no default from the shape. `doubts`
    are warnings that would explain any others, and so come first."""

    keys: Solid
    name: str
    shape: Shape
    width: float
    frame: float
    thickness: float
    depth: float
    wall: float
    struts: float
    pierced: bool
    process: str
    repeat: tuple[int, ...]
    doubts: tuple[str, ...] = ()


def make_plan(solid: Solid, name: str, shape: Shape, size: tuple[int, ...]) -> Plan:
    axes = len(size)
    if solid.phase == "surface" and "surface" not in shape.takes:
        raise ArtkitError("solid.phase: only a volume's cube has an open surface. Use on or off.")
    if solid.base and "base" not in shape.takes:
        raise ArtkitError(f"solid.base: a {name} has no base plate. Use solid.thickness.")
    if solid.piece == "hexagon" and "piece" not in shape.takes:
        raise ArtkitError(f"solid.piece: a {name} is not flat. Use a relief or a screen.")
    if solid.feature and "feature" not in shape.takes:
        raise ArtkitError(
            f"solid.feature: a {name} holds whole copies of its pattern. Use solid.width and "
            "solid.repeat."
        )
    if any(count > 1 for count in solid.repeat[axes:]):
        raise ArtkitError("solid.repeat: a tile has two axes. Give it as 2x2.")
    width, pierced = solid.width or shape.width, shape.pierced(solid)
    frame = min(shape.frame, width / 16, (solid.height or width) / 8)
    ties = 1.6 if pierced and solid.keep == "all" else 0
    plan = Plan(
        keys=solid,
        name=name,
        shape=shape,
        width=width,
        frame=frame if solid.frame is None else solid.frame,
        thickness=solid.thickness or shape.thickness,
        depth=0 if pierced else solid.depth or shape.depth,
        wall=(solid.wall or 1.2) if solid.phase == "wall" else 0,
        struts=ties if solid.struts is None else solid.struts,
        pierced=pierced,
        process=solid.process or shape.process,
        repeat=(*solid.repeat, 1)[:axes] if len(solid.repeat) > 1 else solid.repeat * axes,
    )
    plan = shape.adjust(plan, size)
    narrowest = min(plan.width, solid.height or plan.width) or float("inf")
    for key in ("wall", "frame", "struts", "thicken"):
        if 2 * (length := getattr(plan, key, solid.thicken)) >= narrowest:
            raise ArtkitError(
                f"solid.{key}: {length:g} mm is too thick for an object {narrowest:g} mm across. "
                + (" ".join(plan.doubts) or "Make it thinner, or raise solid.width.")
            )
    return plan
