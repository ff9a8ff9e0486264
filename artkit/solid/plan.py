"""A [solid] table with the blanks filled in for its shape, and checked against its pattern."""

from dataclasses import dataclass

from artkit.errors import ArtkitError
from artkit.recipe.schema.solid import TILE_SHAPES, VOLUME_SHAPES, Solid, fitter_hole

# Millimeters: width, frame, thickness, depth.
_DEFAULTS: dict[str, tuple[float, float, float, float]] = {
    "cube": (60, 0, 0, 0),
    "sphere": (60, 0, 0, 0),
    "cylinder": (60, 0, 0, 0),
    "mesh": (0, 0, 0, 0),
    "relief": (120, 0, 2.4, 1.2),
    "screen": (160, 6, 3, 0),
    "lampshade": (110, 6, 2, 1.2),
    "roller": (40, 0, 0, 1.2),
    "seashell": (80, 0, 2, 0.35),
}


@dataclass(frozen=True)
class Plan:
    """`asked` holds the keys that need no defaults of their own."""

    asked: Solid
    shape: str
    width: float
    frame: float
    thickness: float
    depth: float
    wall: float
    axle: float
    struts: float
    fitter: float
    pierced: bool
    process: str
    repeat: tuple[int, ...]


def make_plan(solid: Solid, size: tuple[int, ...]) -> Plan:
    axes = len(size)
    shape = solid.shape or ("mesh" if solid.mesh else "cube" if axes == 3 else "relief")
    fitting = VOLUME_SHAPES if axes == 3 else TILE_SHAPES
    if shape not in fitting:
        fix = "give size a third number" if axes == 2 else "give size two numbers"
        raise ArtkitError(
            f"solid.shape: a {shape} cannot be made from a {axes}D pattern. "
            f"Use {', '.join(fitting)}; or {fix}."
        )
    if solid.phase == "surface" and shape != "cube":
        raise ArtkitError("solid.phase: only a volume's cube has an open surface. Use on or off.")
    if axes == 2 and solid.base and shape != "lampshade":
        raise ArtkitError(f"solid.base: a {shape} has no base plate. Use solid.thickness.")
    if any(count > 1 for count in solid.repeat[axes:]):
        raise ArtkitError("solid.repeat: a tile has two axes. Give it as 2x2.")
    width, frame, thickness, depth = _DEFAULTS[shape]
    if solid.mesh is not None and shape == "mesh":
        width = float(solid.mesh.data[..., 0].max() - solid.mesh.data[..., 0].min())
    pierced = shape == "screen" or (shape == "lampshade" and solid.pierced)
    if shape == "seashell":  # It keeps its proportions at any length.
        zoom = (solid.width or width) / width
        thickness, depth = thickness * zoom, 0 if solid.two_color else depth * zoom
    width = solid.width or width
    repeat = (*solid.repeat, 1)[:axes] if len(solid.repeat) > 1 else solid.repeat * axes
    aspect = size[1] * repeat[1] / (size[0] * repeat[0]) if shape == "screen" else 1
    frame = min(frame, width / 16, (solid.height or width * aspect) / 8)
    ties = 1.6 if pierced and solid.keep == "all" else 0
    plan = Plan(
        asked=solid,
        shape=shape,
        width=width,
        frame=frame if solid.frame is None else solid.frame,
        thickness=solid.thickness or thickness,
        depth=0 if pierced else solid.depth or depth,
        wall=(solid.wall or 1.2) if solid.phase == "wall" else 0,
        axle=solid.axle or 8.4,
        struts=ties if solid.struts is None else solid.struts,
        fitter=fitter_hole(solid.fitter) if shape == "lampshade" else 0,
        pierced=pierced,
        process=solid.process or ("resin" if shape == "seashell" else "filament"),
        repeat=repeat,
    )
    narrowest = min(width, solid.height or width) if plan.width else float("inf")
    for key in ("wall", "frame", "struts", "thicken"):
        if 2 * (length := getattr(plan, key, solid.thicken)) >= narrowest:
            raise ArtkitError(
                f"solid.{key}: {length:g} mm is too thick for an object {narrowest:g} mm across. "
                "Make it thinner, or raise solid.width."
            )
    return plan
