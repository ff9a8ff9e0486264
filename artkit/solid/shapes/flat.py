"""A tile on a plate: a rectangle, or the hexagon in the middle of one."""

from dataclasses import replace
from math import sqrt

import numpy as np

from artkit.geometry.booleans import from_manifold, to_manifold
from artkit.geometry.mesh import Mesh
from artkit.growth import Growth
from artkit.solid.draft import Draft
from artkit.solid.meshing.sheet_grid import plate
from artkit.solid.plan import Plan
from artkit.solid.shapes.from_tile import from_tile


def flat(growth: Growth, plan: Plan) -> Draft:
    if plan.keys.piece != "hexagon":
        return from_tile(growth, plan, plate(plan, growth))
    # It stands on a corner, and its two upright sides are those of the plate.
    rows, columns = np.multiply(growth.cells.shape, plan.repeat[::-1])
    height = plan.width * max(rows / columns, 1.2)
    grid = plate(replace(plan, keys=plan.keys.model_copy(update={"height": height})), growth)
    middle, turns = np.array([plan.width, height, 0]) / 2, np.pi * np.array([1, 2, 4, 5]) / 3
    ways = np.column_stack([np.cos(turns), np.sin(turns), 0 * turns])
    slanted = plan.width / 2 - ((grid.back - middle) @ ways.T).max(axis=-1)
    draft = from_tile(growth, plan, replace(grid, inset=np.minimum(grid.inset, slanted)))

    def trimmed(mesh: Mesh) -> Mesh:
        solid = to_manifold(mesh)
        for way in ways:
            solid = solid.trim_by_plane(-way, -(way @ middle) - plan.width / 2)
        return from_manifold(solid.translate((0, plan.width / sqrt(3) - height / 2, 0)))

    parts = tuple(map(trimmed, draft.parts))
    return replace(draft, parts=parts, outer=draft.outer and trimmed(draft.outer))
