"""A roller that prints the tile in clay, with a hole for its axle."""

from dataclasses import replace

from artkit.growth import Growth
from artkit.solid.draft import Draft
from artkit.solid.meshing.sheet_grid import revolved
from artkit.solid.plan import Plan, Shape
from artkit.solid.shapes.from_tile import from_tile


def _build(growth: Growth, plan: Plan) -> Draft:
    grid = revolved(plan, growth, plan.keys.height or 2 * plan.width, (1, 1), plan.keys.axle or 8.4)
    # It carries the mirror image, so that its print in the clay reads the right way.
    return from_tile(growth, plan, replace(grid, x=len(grid.x) * grid.x[1] - grid.x))


SHAPE = Shape(2, _build, width=40, depth=1.2)
