"""The volume itself, whose opposite faces match."""

from artkit.growth import Growth
from artkit.solid.draft import Draft
from artkit.solid.plan import Plan, Shape
from artkit.solid.shapes.fittings import box_fittings
from artkit.solid.shapes.from_volume import block_size, from_volume


def _build(growth: Growth, plan: Plan) -> Draft:
    return from_volume(growth, plan, None, box_fittings(plan, block_size(growth, plan)))


SHAPE = Shape(3, _build, width=60, takes=("base", "surface"), shows_cuts=True)
