"""The whole way from a pattern to a finished solid."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from artkit.errors import ArtkitError
from artkit.geometry.mesh import Mesh
from artkit.models.growth import Growth, Progress
from artkit.recipe.schema.solid import Solid
from artkit.solid.meshing.decimate import decimate
from artkit.solid.meshing.float32 import snapped, uncrossed
from artkit.solid.plan import Plan, Shape
from artkit.solid.printing.check import SolidReport, check, size_of
from artkit.solid.printing.remedies import remedy
from artkit.solid.shapes import plan_for


@dataclass(frozen=True, eq=False)
class Built:
    """Verified parts in millimeters, standing on z = 0."""

    parts: tuple[Mesh, ...]
    shape: Shape
    closed: bool
    report: SolidReport
    paint: Callable[[np.ndarray], np.ndarray] | None = None


def build(growth: Growth, solid: Solid, progress: Progress) -> Built:
    plan = plan_for(solid, () if growth.surface else growth.cells.shape[::-1])
    full, empty = bool(growth.cells.all()), not growth.cells.any()
    if (empty and solid.phase != "off") or (full and solid.phase == "wall"):
        raise _empty(growth, plan)
    progress("Building the surface", 0, None)
    draft = plan.shape.build(growth, plan)
    parts, notes, outer, paint = list(draft.parts), draft.notes, draft.outer, draft.paint
    if not all(len(part.faces) for part in parts):
        raise _empty(growth, plan)
    closed = solid.phase != "surface"
    if len(parts) == 1 and closed:
        parts[0], done = remedy(draft, plan)
        notes += done
    elif closed and (solid.keep != "all" or solid.drop or solid.fill or solid.struts):
        notes += ("Each color holds the other, so nothing was dropped, filled or tied.",)
    del draft

    before = sum(len(part.faces) for part in parts)
    if before > solid.faces:
        progress("Decimating", 0, None)
        parts = [Mesh(part.vertices, part.faces) for part in parts]  # Lets go of their measures.
        keep_sides = plan.shape.flat_sides
        parts = [decimate(p, solid.faces * len(p.faces) // before, keep_sides) for p in parts]
        after = sum(len(part.faces) for part in parts)
        if after > solid.faces:
            raise ArtkitError(
                f"solid.faces: this shape cannot keep its holes and flat sides in {solid.faces:,} "
                f"faces. Raise it to {after:,} or more."
            )
        notes += (f"Decimated from {before:,} faces to {after:,}.",)

    progress("Checking", 0, None)
    lift = np.array([0, 0, -min(part.bounds[0, 2] for part in parts)])
    parts = [snapped(part.moved(shift=lift), closed) for part in parts]
    parts = [uncrossed(part) for part in parts] if growth.surface else parts
    faces = sum(len(part.faces) for part in parts)
    if not closed:
        return Built(
            tuple(parts),
            plan.shape,
            False,
            SolidReport("surface", size_of(parts[0]), faces, notes=notes),
        )
    whole = outer.moved(shift=lift) if len(parts) > 1 and outer is not None else parts[0]
    report = check(whole, plan.name, plan.process, faces, notes)
    report = replace(report, warnings=plan.doubts + report.warnings)
    return Built(
        tuple(parts), plan.shape, True, report, paint and (lambda points: paint(points - lift))
    )


def _empty(growth: Growth, plan: Plan) -> ArtkitError:
    if growth.cells.all() or not growth.cells.any():
        state = "on" if growth.cells.any() else "off"
        fix = growth.blank or f"The pattern is blank: all {state}."
    else:
        fix = f"No part of the pattern is solid in this {plan.name}. Try another seed."
    return ArtkitError(f"solid: it would be empty. {fix}")
