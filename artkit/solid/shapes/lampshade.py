"""A tube with the tile cut through it or embossed on it. With a floor it is a vase."""

from artkit.growth import Growth
from artkit.recipe.schema.solid import PROFILES
from artkit.solid.draft import Draft
from artkit.solid.meshing.sheet_grid import revolved
from artkit.solid.plan import Plan, Shape
from artkit.solid.shapes.feet import foot, foot_height
from artkit.solid.shapes.from_tile import from_tile


def _build(growth: Growth, plan: Plan) -> Draft:
    profile, height = plan.keys.profile, plan.keys.height or 1.2 * plan.width
    grid = revolved(
        plan, growth, height, PROFILES[profile] if isinstance(profile, str) else profile
    )
    rim = foot_height(plan)
    draft = from_tile(growth, plan, grid, rim * plan.pierced)
    return draft.with_fitting(foot(grid, plan)) if rim else draft


SHAPE = Shape(
    2,
    _build,
    width=110,
    frame=6,
    thickness=2,
    depth=1.2,
    pierced=lambda keys: keys.pierced,
    takes=("base",),
    seen_from=(-84, 24),  # The middle of the tile.
)
