"""Hold a patterned object to the plain one: what must not move, and what has changed."""

from dataclasses import replace
from typing import Any

import numpy as np

from artkit.geometry.mesh import Mesh
from artkit.geometry.nearness import Nearness
from artkit.solid.draft import Draft
from artkit.solid.placing import Placing
from artkit.solid.plan import Plan
from artkit.solid.printing.check import SolidReport, size_of

_MOST_FITS = 1000  # In a report.


def exact_faces(mesh: Mesh, draft: Draft, plan: Plan) -> np.ndarray | None:
    """The faces that lie on a fit, or on an object that was not chosen."""
    own, fits, found = draft.own, draft.fits, []
    if fits and plan.name != "paint":
        away, faces, _ = Nearness(mesh).closest(fits.samples.places[fits.kept])
        found.append(faces[away < 0.05])
    if own and not own.in_use.all() and plan.name != "paint":
        found.append(np.flatnonzero(~own.in_use[own.shells_of(mesh)][mesh.face_shells]))
    return np.concatenate(found) if found else None


def compared(
    report: SolidReport, made: Mesh, draft: Draft, plan: Plan, place: Placing
) -> SolidReport:
    """With the plain object's sizes and fits. `made` is in its working coordinates."""
    own, fits = draft.own, draft.fits
    assert own is not None
    if plan.name == "sculpture":
        drains = [
            each | {"at": place.points(each["at"]).round(2).tolist()} for each in draft.drains
        ]
        report = replace(
            report, saved_share=round(1 - made.volume / own.mesh.volume, 4), drains=drains
        )
    if own.source is None:
        return report
    listed = [
        {
            "kind": patch.kind,
            "at": place.points(fits.samples.places[patch.rows].mean(axis=0)).round(2).tolist(),
            "width_mm": round(patch.width, 2),
        }
        for patch in (fits.listed[:_MOST_FITS] if fits else ())
        if fits
    ]
    homes, warnings = own.bodies_of(made), report.warnings
    if (report.bodies or 0) < own.bodies and plan.name == "emboss" and not plan.keys.drop:
        warnings = (
            f"{own.bodies} bodies came in, and the relief has welded them into {report.bodies}. "
            "Raise plain.fits, or lower solid.depth.",
            *warnings,
        )
    objects: list[dict[str, Any]] = []
    for group in np.unique(own.shell_objects) if own.shell_objects.any() else ():
        if (faces := (own.shell_objects[homes] == group)[made.face_shells]).any():
            plain = own.mesh.select((own.shell_objects == group)[own.mesh.face_shells])
            sizes = {"size_mm": size_of(made.select(faces)), "plain_size_mm": size_of(plain)}
            objects.append({"name": own.name_of(group)} | sizes)
    return replace(
        report,
        warnings=warnings,
        plain_size_mm=size_of(own.mesh),
        objects=objects,
        fits=listed,
        kept_share=round(fits.share, 4) if fits else 0.0,
    )
