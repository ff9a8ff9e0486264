"""The artist's own mesh, filled with a volume."""

from dataclasses import replace

from artkit.domains.objects import own_object
from artkit.growth import Growth
from artkit.solid.draft import Draft
from artkit.solid.plan import Plan, Shape
from artkit.solid.shapes.fittings import box_fittings, extent
from artkit.solid.shapes.from_volume import from_volume


def _build(growth: Growth, plan: Plan) -> Draft:
    own = own_object(plan.keys)
    size = extent(own.solid)
    # The volume spans the mesh's width, unless the mesh is seen edge-on that way.
    across = replace(plan, width=size[0] if size[0] > size.max() / 5 else size.max())
    draft = from_volume(growth, across, own.solid, box_fittings(plan, size))
    return replace(draft, notes=own.notes + draft.notes, own=own)


def _at_its_own_size(plan: Plan, size: tuple[int, ...]) -> Plan:
    own = own_object(plan.keys)
    return replace(plan, width=float(extent(own.solid).max()), doubts=own.warnings)


SHAPE = Shape(3, _build, width=0, adjust=_at_its_own_size, takes=("base", "feature"))
