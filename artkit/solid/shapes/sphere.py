"""A ball cut from a volume. Its base is a stand, and its frame is three hoops."""

from manifold3d import Manifold

from artkit.growth import Growth
from artkit.solid.draft import Draft
from artkit.solid.plan import Plan, Shape
from artkit.solid.shapes.fittings import SEGMENTS, disc, hoop
from artkit.solid.shapes.from_volume import from_volume


def _build(growth: Growth, plan: Plan) -> Draft:
    radius, base, fittings = plan.width / 2, plan.keys.base, []
    middle = (radius, radius, radius)
    if base:  # The ball sinks into its stand, to meet it over an area and not in a point.
        fittings.append(disc(0.6 * radius, base + 0.2 * radius).translate((radius, radius, -base)))
    if plan.frame:
        ring = hoop(plan).translate((0, 0, -plan.frame / 2))
        turns = ((0, 0, 0), (90, 0, 0), (0, 90, 0))
        fittings += [ring.rotate(turn).translate(middle) for turn in turns]
    return from_volume(growth, plan, Manifold.sphere(radius, SEGMENTS).translate(middle), fittings)


SHAPE = Shape(3, _build, width=60, takes=("base", "feature"))
