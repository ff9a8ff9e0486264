"""Deal with loose bodies, sealed cavities and islands, and say what was done."""

from typing import TYPE_CHECKING

import numpy as np

from artkit.errors import counted, figure
from artkit.geometry.mesh import Mesh, encloses, joined
from artkit.solid.draft import Draft
from artkit.solid.plan import Plan
from artkit.solid.printing.struts import struts_note, tie_bodies, tie_islands

if TYPE_CHECKING:
    from artkit.domains.objects import OwnObject


def remedy(draft: Draft, plan: Plan) -> tuple[Mesh, tuple[str, ...]]:
    [mesh], keys, own = draft.parts, plan.keys, draft.own
    notes: tuple[str, ...] = ()
    if keys.fill and (cavities := mesh.shell_volumes < 0).any():
        before = mesh.volume
        mesh = without_shells(mesh, cavities)
        what = counted(int(cavities.sum()), "sealed cavity", "sealed cavities")
        notes += (f"Filled {what}, adding {figure((mesh.volume - before) / 1000)} cm3.",)
    if keys.drop:
        low, high = mesh.shell_boxes()
        mesh, note = _drop(mesh, (high - low).max(axis=1) < keys.drop)
        notes += note
    several = own if own and own.bodies > 1 else None  # Those stay several.
    if plan.struts and draft.outer is not None:
        mesh, note = _tied(mesh, plan, draft, several)
        notes += note
    if keys.keep == "largest":
        loose = (
            ~several.largest_of_each(mesh) if several else np.ones(len(mesh.shell_volumes), bool)
        )
        mesh, note = _drop(mesh, loose)
        notes += note
        if several:
            notes += (
                f"Kept the largest piece of each of the {several.bodies} bodies that came in.",
            )
    if plan.struts and not plan.pierced:  # A pierced sheet has had its own kind.
        is_lace = plan.name == "pierce"  # A leg outside it would spoil it.
        within = own.solid if own and (several or draft.fits or is_lace) else None
        has_room = draft.fits.leave_room_for if draft.fits and not (several or is_lace) else None
        mesh, note = tie_islands(mesh, plan, draft.images, within, has_room)
        notes += note
    return mesh, notes


def _tied(
    mesh: Mesh, plan: Plan, draft: Draft, several: "OwnObject | None"
) -> tuple[Mesh, tuple[str, ...]]:
    assert draft.outer is not None
    before, thickness = int((mesh.shell_volumes > 0).sum()), plan.struts
    if several:
        bodies, plain = several.bodies_of(mesh)[mesh.face_shells], several.mesh
        shapes = several.bodies_of(plain)[plain.face_shells]
        mesh = joined(
            tie_bodies(
                mesh.select(bodies == n), thickness, plain.select(shapes == n), draft.images, False
            )
            for n in np.unique(bodies)
        )
    else:
        may_leave = draft.own is None or plan.name == "mesh"
        mesh = tie_bodies(mesh, thickness, draft.outer, draft.images, may_leave)
    return mesh, struts_note(before - int((mesh.shell_volumes > 0).sum()), 0, thickness)


def _drop(mesh: Mesh, candidates: np.ndarray) -> tuple[Mesh, tuple[str, ...]]:
    """Drop the bodies among `candidates`, but never the largest."""
    dropped = candidates & (mesh.shell_volumes > 0)
    dropped[mesh.shell_volumes.argmax()] = False
    if not dropped.any():
        return mesh, ()
    kept = without_shells(mesh, dropped)
    count = int((mesh.shell_volumes > 0).sum() - (kept.shell_volumes > 0).sum())
    what = counted(count, "loose body", "loose bodies")
    share = 1 - kept.volume / mesh.volume
    part = f"{share:.2%}" if share >= 1e-4 else "under 0.01%"
    return kept, (f"Dropped {what}, {part} of the volume.",)


def without_shells(mesh: Mesh, shells: np.ndarray) -> Mesh:
    """Remove shells, and with each the ones directly inside it: a dropped body's cavities, or
    the bodies that rattled in a filled cavity."""
    volumes, face_shells = mesh.shell_volumes, mesh.face_shells
    gone = shells.copy()
    others = np.flatnonzero(np.sign(volumes) != np.sign(volumes[shells][0]))
    if others.size:
        low, high = mesh.shell_boxes()
        spots = mesh.vertices[np.unique(mesh.shells, return_index=True)[1]]
        by_shell = np.argsort(face_shells, kind="stable")
        groups = np.split(by_shell, np.cumsum(np.bincount(face_shells))[:-1])
        for inner in others:
            boxed = (low < low[inner]).all(axis=1) & (high > high[inner]).all(axis=1)
            around = np.flatnonzero(boxed & (np.sign(volumes) != np.sign(volumes[inner])))
            if not shells[around].any():
                continue
            for outer in around[np.argsort(np.abs(volumes[around]))]:  # The smallest first.
                if encloses(mesh.select(groups[outer]), spots[inner]):
                    gone[inner] = shells[outer]
                    break
    return mesh.select_shells(~gone)
