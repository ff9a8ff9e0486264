"""Solids from a pattern on a surface."""

from dataclasses import replace

from artkit.errors import ArtkitError
from artkit.recipe.schema.solid import Solid
from artkit.solid.plan import Plan, Shape, make_plan
from artkit.solid.skin.finishes import build

_UNUSED = ("repeat", "wall", "base", "frame", "axle", "thicken")
_DEPTHS = {"emboss": 1.0, "engrave": 1.0, "inlay": 1.2, "pierce": 0.0, "paint": 0.0}


def surface_plan(keys: Solid, finish: str) -> Plan:
    for key in _UNUSED:
        if getattr(keys, key) != Solid.model_fields[key].default:
            raise ArtkitError(f"solid.{key}: it is not for a pattern on a surface. Remove it.")
    if keys.phase in ("wall", "surface"):
        raise ArtkitError("solid.phase: on a surface it is `on` or `off`. See also solid.finish.")
    if keys.two_color and finish not in ("inlay", "emboss"):
        raise ArtkitError(f"solid.two_color: `{finish}` makes one part. Use inlay or emboss.")
    if keys.fitter != "none" and finish != "pierce":
        raise ArtkitError("solid.fitter: only a hollow object has room. Set solid.finish=pierce.")
    shape = Shape(
        0,
        build,
        0,
        thickness=2,
        depth=_DEPTHS[finish],
        flat_sides=False,
        shows_paint=finish == "paint",
    )
    plan = make_plan(keys, finish, shape, ())
    if finish == "pierce" and keys.struts is None:
        return replace(plan, struts=min(1.4, plan.thickness))
    return plan
