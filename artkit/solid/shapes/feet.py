"""What closes the foot of a lampshade: a vase's floor, or a ring on spokes for a lamp holder.

Both lie flat on the bed, so they print without supports.
"""

import numpy as np
from manifold3d import CrossSection, Manifold

from artkit.errors import ArtkitError
from artkit.recipe.schema.solid import fitter_hole
from artkit.solid.meshing.sheet_grid import SheetGrid
from artkit.solid.plan import Plan

_FITTER_THICKNESS = 3.0  # Millimeters, as are the next two.
_RING_WIDTH = 9.0  # Enough for the shade rings that clamp it.
_SPOKE_WIDTH = 7.0
_SEGMENTS = 256


def foot_height(plan: Plan) -> float:
    return plan.keys.base or _FITTER_THICKNESS * bool(fitter_hole(plan.keys.fitter))


def foot(grid: SheetGrid, plan: Plan) -> Manifold:
    """It reaches halfway into the wall, along whatever curve the wall has there."""
    height, levels, middle = foot_height(plan), grid.front[:, 0, 2], plan.width / 2
    if height >= levels[-1] - 1:
        raise ArtkitError(
            f"solid.base: it would fill a shape {levels[-1]:g} mm high. Make it thinner."
        )
    outer, inner = (side[:, 0, 0] - middle for side in (grid.front, grid.back))
    z = np.linspace(0, height, 2 + int(height))
    radii = np.interp(z, levels, (outer + inner) / 2)
    outline = [(0, 0), *zip(radii, z, strict=True), (0, height)]
    floor = Manifold.revolve(CrossSection([outline]), _SEGMENTS)
    if fitter_hole(plan.keys.fitter):
        floor ^= Manifold.extrude(
            _fitter(plan, float(inner.min(initial=np.inf, where=levels <= height))), height + 2
        ).translate((0, 0, -1))
    return floor.translate((middle, middle, 0))


def _fitter(plan: Plan, room: float) -> CrossSection:
    """Seen from above. With a floor, that is all of it but the hole; else air gets through."""
    hole = fitter_hole(plan.keys.fitter) / 2
    if hole + 3 > room:
        raise ArtkitError(
            f"solid.fitter: a {2 * hole:g} mm hole does not fit a foot {2 * room:.0f} mm wide "
            "inside. Raise solid.width, or set solid.fitter to e14 or none."
        )
    kept = CrossSection.circle(plan.width, 16)
    if not plan.keys.base and hole + _RING_WIDTH + 4 < room:
        spoke = CrossSection.square((2 * plan.width, _SPOKE_WIDTH), center=True)
        ring = CrossSection.circle(hole + _RING_WIDTH, _SEGMENTS)
        kept = (ring + spoke + spoke.rotate(90)).offset(4).offset(-4)  # With rounded corners.
    return kept - CrossSection.circle(hole, _SEGMENTS)
