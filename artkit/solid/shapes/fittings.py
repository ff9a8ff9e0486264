"""The plates, frames and hoops that go with the shapes cut from a volume."""

import numpy as np
from manifold3d import Manifold

from artkit.solid.plan import Plan

SEGMENTS = 256


def extent(solid: Manifold) -> np.ndarray:
    """The size of a shape whose bounding box has its corner at the origin."""
    return np.array(solid.bounding_box()[3:])


def disc(radius: float, height: float) -> Manifold:
    return Manifold.cylinder(height, radius, quality=SEGMENTS)


def grip(plan: Plan) -> float:
    """How far a base plate reaches up into what stands on it."""
    return min(0.1, plan.keys.base / 4)


def hoop(plan: Plan) -> Manifold:
    """It stands a hair proud, so that it does not graze the cut faces of the pattern."""
    return disc(plan.width / 2 * 1.002, plan.frame) - disc(plan.width / 2 - plan.frame, plan.frame)


def box_fittings(plan: Plan, size: np.ndarray) -> list[Manifold]:
    """A plate under a box, and bars along its edges, if the plan has them."""
    base, parts = plan.keys.base, []
    if base:
        parts.append(Manifold.cube((*size[:2], base + grip(plan))).translate((0, 0, -base)))
    if plan.frame:
        frame = Manifold.cube(tuple(size))
        for through in np.eye(3):
            inset = np.where(through, -1.0, plan.frame)
            if (size > 2 * inset).all():  # A thin block has no room for windows in its sides.
                frame -= Manifold.cube(tuple(size - 2 * inset)).translate(tuple(inset))
        parts.append(frame)
    return parts
