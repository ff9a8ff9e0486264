"""The sheets that a tile is laid on: a plate, or a surface of revolution."""

from dataclasses import dataclass
from functools import cached_property
from math import ceil, pi, sqrt

import numpy as np
import scipy

from artkit.errors import ArtkitError
from artkit.geometry.mesh import grid_faces
from artkit.growth import Growth
from artkit.machine import require_memory
from artkit.solid.plan import Plan

CUT_MARGIN = 0.02  # An opening's edge keeps this share of a step away from every node.
_NODES_A_FEATURE = 12


@dataclass(frozen=True, eq=False)
class SheetGrid:
    """A grid of nodes, in rows from the bottom up.

    `front` and `back` are the two faces of the bare sheet, and `outward` the way that relief
    rises. `x` and `y` say where each column and row falls in the tile, in cells from its top
    left corner. `scale` is millimeters to a cell, and `inset` millimeters from the border.
    """

    front: np.ndarray
    back: np.ndarray
    outward: np.ndarray
    x: np.ndarray
    y: np.ndarray
    scale: np.ndarray
    inset: np.ndarray
    spacing: float
    round: bool

    @cached_property
    def faces(self) -> np.ndarray:
        return grid_faces(self.front.shape, wraps=(False, self.round))


def _spacing(plan: Plan, area: float, feature: float) -> float:
    """Millimeters between nodes: fine enough for the features, and if it can, for the budget."""
    faces_a_node = 5 if plan.keys.two_color else 3.6 if plan.pierced else 2.3
    affordable = sqrt(faces_a_node * area / plan.keys.faces)
    wanted = min(feature / _NODES_A_FEATURE, sqrt(area) / 150)
    spacing = min(max(wanted, affordable), feature / 3, sqrt(area) / 24)
    require_memory(1500 * area / spacing**2, "size", "Use larger radii, or fewer repeats.")
    return spacing


def plate(plan: Plan, growth: Growth) -> SheetGrid:
    cells, feature = np.array(growth.cells.shape[::-1]) * plan.repeat, max(growth.feature, 2.0)
    cell = plan.width / cells[0]
    sides = plan.width, plan.keys.height or cell * cells[1]
    if 2 * plan.frame >= sides[1]:
        raise ArtkitError("solid.frame: it covers the whole plate. Make it thinner.")
    spacing = _spacing(plan, sides[0] * sides[1], feature * cell)
    x, y = (np.linspace(0, side, ceil(side / spacing) + 1) for side in sides)
    back = np.stack(np.broadcast_arrays(x, y[:, None], 0.0), axis=-1)
    up = np.array([0.0, 0.0, 1.0])
    inset = np.minimum(np.minimum(x, x[::-1]), np.minimum(y, y[::-1])[:, None])
    front = back + plan.thickness * up
    return SheetGrid(
        front, back, up, x / cell, y[::-1] / cell, np.array(cell), inset, spacing, False
    )


def revolved(
    plan: Plan, growth: Growth, height: float, knots: tuple[float, ...], axle: float = 0.0
) -> SheetGrid:
    """`knots` are relative radii from the bottom up. With an `axle` it is solid but for that hole.
    Rows are spaced in step with the radius, so that round spots stay round on a vase."""
    # A pattern that does not wrap closes on its own mirror image.
    copies = plan.repeat[0] if growth.wraps[1] else 2 * ceil(plan.repeat[0] / 2)
    around, feature = growth.cells.shape[1] * copies, max(growth.feature, 2.0)
    radius = plan.width / 2 - plan.depth
    levels = np.linspace(0, height, 2001)
    heights = np.linspace(0, height, len(knots))
    radii = scipy.interpolate.CubicSpline(heights, knots, bc_type="natural")(levels)
    radii *= radius / radii.max()
    slant = np.hypot(1, np.gradient(radii, levels))
    bore = np.full_like(radii, axle / 2) if axle else radii - plan.thickness * slant
    if bore.min() <= 0 or (radii - bore).min() <= 0 or 2 * plan.frame >= height:
        key = "axle" if axle else "thickness"
        raise ArtkitError(
            f"solid.{key}: with the relief, it does not fit a {plan.name} {plan.width:g} mm wide. "
            "Make it or solid.depth smaller, or raise solid.width."
        )
    cell = 2 * pi * radius / around
    turned = np.cumsum(slant * radius / radii) * levels[1]
    turned -= turned[0]
    spacing = _spacing(plan, 2 * pi * radius * turned[-1], feature * cell)
    rows = np.linspace(0, turned[-1], ceil(turned[-1] / spacing) + 1)
    z, outer, inner = (np.interp(rows, turned, curve)[:, None] for curve in (levels, radii, bore))
    columns = 4 * ceil(pi * radius / 2 / spacing)
    turn = np.arange(columns) / columns
    outward = np.column_stack([np.cos(2 * pi * turn), np.sin(2 * pi * turn), np.zeros(columns)])
    axis = np.stack(np.broadcast_arrays(plan.width / 2, plan.width / 2, z), axis=-1)
    front, back = (axis + reach[..., None] * outward for reach in (outer, inner))
    x = around * turn
    inset = np.broadcast_to(np.minimum(z, height - z), front.shape[:2])
    scale = cell * outer / radius
    return SheetGrid(front, back, outward, x, rows[::-1] / cell, scale, inset, spacing, True)
