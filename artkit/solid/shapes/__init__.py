"""A module for each shape, with its defaults and its builder; and what several of them share.

`recipe.schema.solid.SHAPES` lists their names. Each module of such a name has a `SHAPE`.
"""

import importlib

from artkit.errors import ArtkitError
from artkit.recipe.schema.solid import SHAPES, Solid
from artkit.solid.plan import Plan, Shape, make_plan


def shape_named(name: str) -> Shape:
    return importlib.import_module(f"artkit.solid.shapes.{name}").SHAPE


def name_of(solid: Solid, axes: int, domain: str) -> str:
    """The shape that a pattern with so many axes takes; or on a surface, its finish."""
    if domain == "interior":
        return "sculpture"
    if domain == "surface":
        return solid.finish or ("inlay" if solid.two_color else "emboss")
    return solid.shape or ("mesh" if solid.mesh else "cube" if axes == 3 else "relief")


def plan_for(solid: Solid, size: tuple[int, ...], domain: str = "grid") -> Plan:
    """`size` is that of a grid."""
    name = name_of(solid, axes := len(size), domain)
    if domain == "interior":
        from artkit.solid.sculpture import sculpture_plan

        return sculpture_plan(solid)
    if domain == "surface":
        from artkit.solid.skin import surface_plan

        return surface_plan(solid, name)
    if solid.finish:
        raise ArtkitError('solid.finish: it is for domain = "surface". Set that, or remove it.')
    if shape_named(name).axes != axes:
        fitting = [other for other in SHAPES if shape_named(other).axes == axes]
        fix = "give size a third number" if axes == 2 else "give size two numbers"
        raise ArtkitError(
            f"solid.shape: a {name} cannot be made from a {axes}D pattern. "
            f"Use {', '.join(fitting)}; or {fix}."
        )
    return make_plan(solid, name, shape_named(name), size)
