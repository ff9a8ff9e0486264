"""A plate with the tile cut through it, in a frame."""

from dataclasses import replace

from artkit.solid.plan import Plan, Shape
from artkit.solid.shapes.flat import flat


def _with_room_inside_its_frame(plan: Plan, size: tuple[int, ...]) -> Plan:
    if plan.keys.frame is not None or plan.keys.height:
        return plan
    height = plan.width * size[1] * plan.repeat[1] / (size[0] * plan.repeat[0])
    return replace(plan, frame=min(plan.frame, height / 8))


SHAPE = Shape(
    2,
    flat,
    width=160,
    frame=6,
    thickness=3,
    takes=("piece",),
    pierced=lambda keys: True,
    adjust=_with_room_inside_its_frame,
    flat_sides=False,  # Nearly all of it lies in its two faces.
)
