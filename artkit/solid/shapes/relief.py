"""A plate with the tile embossed on it."""

from artkit.models.growth import Growth
from artkit.solid.draft import Draft
from artkit.solid.meshing.sheet_grid import plate
from artkit.solid.plan import Plan, Shape
from artkit.solid.shapes.from_tile import from_tile


def _build(growth: Growth, plan: Plan) -> Draft:
    return from_tile(growth, plan, plate(plan, growth))


SHAPE = Shape(2, _build, width=120, thickness=2.4, depth=1.2)
