"""A column cut from a volume. Its frame is a hoop at each end."""

from artkit.growth import Growth
from artkit.solid.draft import Draft
from artkit.solid.plan import Plan, Shape
from artkit.solid.shapes.fittings import disc, grip, hoop
from artkit.solid.shapes.from_volume import block_size, from_volume


def _build(growth: Growth, plan: Plan) -> Draft:
    radius, base, fittings = plan.width / 2, plan.keys.base, []
    height = plan.keys.height or block_size(growth, plan)[2]
    if base:
        plinth = disc(radius + grip(plan), base + grip(plan))
        fittings.append(plinth.translate((radius, radius, -base)))
    if plan.frame:
        fittings += [hoop(plan).translate((radius, radius, z)) for z in (0, height - plan.frame)]
    return from_volume(growth, plan, disc(radius, height).translate((radius, radius, 0)), fittings)


SHAPE = Shape(3, _build, width=60, takes=("base", "feature"))
