"""Build a printable solid from a pattern.

The recipe's shape makes a draft. Loose bodies and islands are then dealt with, the mesh is
decimated and snapped to 32-bit floats, and the print check reports on it.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from artkit.errors import ArtkitError
from artkit.geometry.mesh import Mesh
from artkit.growth import Growth, Progress
from artkit.recipe.schema.solid import Solid
from artkit.solid.draft import Draft
from artkit.solid.keeping import compared, exact_faces
from artkit.solid.meshing.decimate import decimate
from artkit.solid.meshing.float32 import snapped, uncrossed
from artkit.solid.placing import Placing
from artkit.solid.plan import Plan, Shape
from artkit.solid.printing.check import Given, SolidReport, check, size_of
from artkit.solid.printing.remedies import remedy
from artkit.solid.shapes import plan_for

if TYPE_CHECKING:
    from artkit.domains.objects import OwnObject
    from artkit.solid.fits import Fits


@dataclass(frozen=True, eq=False)
class Built:
    """A finished solid: one mesh for each color, in millimeters, and the print check's `report`.

    It stands on z = 0, unless it keeps the coordinates of the artist's `own` object. `shift` is how
    far it has been moved from that object's working coordinates, in which its `fits` are given. For
    previews, `paint` gives the share of the on color at any points, and `kept` whether they lie on
    a fit. It is `closed` unless it is an open surface.
    """

    parts: tuple[Mesh, ...]
    shape: Shape
    closed: bool
    report: SolidReport
    paint: Callable[[np.ndarray], np.ndarray] | None = None
    kept: Callable[[np.ndarray], np.ndarray] | None = None
    own: "OwnObject | None" = None
    shift: np.ndarray = field(default_factory=lambda: np.zeros(3))
    fits: "Fits | None" = None

    @property
    def bounds(self) -> np.ndarray:
        corners = np.vstack([part.bounds for part in self.parts])
        return np.array([corners.min(axis=0), corners.max(axis=0)])

    def on_the_floor(self) -> "Built":
        """Near the origin and standing on z = 0, to be looked at."""
        way = -np.append(self.shift[:2], min(part.bounds[0, 2] for part in self.parts))
        if not way.any():
            return self
        faults = {
            kind: (np.reshape(places, (-1, 3)) + way).tolist()
            for kind, places in self.report.faults.items()
        }
        return replace(
            self,
            parts=tuple(part.moved(shift=way) for part in self.parts),
            report=replace(self.report, faults=faults),
            paint=Placing(way).reading(self.paint),
            kept=Placing(way).reading(self.kept),
            shift=self.shift + way,
        )


def _middle(draft: Draft, parts: list[Mesh]) -> float:
    """Along x: of the artist's object, or else of the solid."""
    ends = np.array([each.bounds[:, 0] for each in ([draft.own.mesh] if draft.own else parts)])
    return float(ends.min() + ends.max()) / 2


def build(growth: Growth, solid: Solid, progress: Progress) -> Built:
    plan = plan_for(solid, growth.cells.shape[::-1], growth.domain)
    if growth.seen_from:
        turn, tilt = growth.seen_from
        seen_from = (-turn if solid.mirror else turn, tilt)
        plan = replace(plan, shape=replace(plan.shape, seen_from=seen_from))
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
    draft = replace(draft, parts=())

    if sum(len(part.faces) for part in parts) > solid.faces:
        progress("Decimating", 0, None)
        parts = [Mesh(part.vertices, part.faces) for part in parts]  # Lets go of their measures.
        parts, done, doubts = _decimated(parts, draft, plan)
        notes, draft = notes + done, replace(draft, warnings=draft.warnings + doubts)

    if solid.mirror and draft.own and len(draft.own.layout.parts) > 1:
        notes += ("A mirror image is one object, without the file's names, parts and plates.",)

    progress("Checking", 0, None)
    shift = np.array([0, 0, -min(part.bounds[0, 2] for part in parts)])
    if draft.own and draft.own.corner is not None:
        shift = draft.own.corner + shift * bool(solid.base)
    finished = partial(snapped, closed=closed) if growth.domain == "grid" else uncrossed
    place = Placing(shift, _middle(draft, parts) if solid.mirror else None)
    plain = parts[0] if len(parts) == 1 or outer is None else outer
    parts = [finished(place.mesh(part)) for part in parts]
    faces = sum(len(part.faces) for part in parts)
    if not closed:
        return Built(
            tuple(parts),
            plan.shape,
            False,
            SolidReport("surface", size_of(parts[0]), faces, notes=notes, warnings=draft.warnings),
        )
    whole = place.mesh(outer) if len(parts) > 1 and outer is not None else parts[0]
    kept = place.reading(draft.fits.covers) if draft.fits else None
    drains = "Raise solid.drain" if growth.interior else ""
    given = None
    if own := draft.own:
        came = place.mesh(own.mesh) if own.source else None
        given = Given(own.bodies, kept, bool(growth.surface), drains, came)
    report = check(whole, plan.name, plan.process, faces, notes, given)
    report = replace(report, warnings=plan.doubts + draft.warnings + report.warnings)
    if growth.domain != "grid":
        report = compared(report, plain, draft, plan, place)
    elif draft.own and draft.own.source:
        report = replace(report, plain_size_mm=size_of(draft.own.mesh))
    return Built(
        tuple(parts),
        plan.shape,
        True,
        report,
        place.reading(paint),
        kept,
        None if solid.mirror else draft.own,
        shift,
        None if solid.mirror else draft.fits,
    )


def _decimated(
    parts: list[Mesh], draft: Draft, plan: Plan
) -> tuple[list[Mesh], tuple[str, ...], tuple[str, ...]]:
    """With a note, or a warning."""
    most, before, smaller = plan.keys.faces, sum(len(part.faces) for part in parts), []
    for part in parts:
        budget, exact = most * len(part.faces) // before, exact_faces(part, draft, plan)
        if (mesh := decimate(part, budget, plan.shape.flat_sides, exact)) is None:
            warning = (
                f"It keeps all {before:,} faces: to decimate it takes pymeshlab, which did not "
                "load. On Linux that needs libgl1 and libopengl0."
            )
            return parts, (), (warning,)
        smaller.append(mesh)
    if (after := sum(len(part.faces) for part in smaller)) > most:
        raise ArtkitError(
            f"solid.faces: this shape cannot keep its holes and flat sides in {most:,} faces. "
            f"Raise it to {after:,} or more."
        )
    return smaller, (f"Decimated from {before:,} faces to {after:,}.",), ()


def _empty(growth: Growth, plan: Plan) -> ArtkitError:
    if growth.cells.all() or not growth.cells.any():
        state = "on" if growth.cells.any() else "off"
        fix = growth.blank or f"The pattern is blank: all {state}."
    else:
        fix = f"No part of the pattern is solid in this {plan.name}. Try another seed."
    return ArtkitError(f"solid: it would be empty. {fix}")
