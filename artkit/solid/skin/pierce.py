"""Hollow an object out, and cut the pattern through its wall."""

from dataclasses import replace

import numpy as np
from manifold3d import Manifold

from artkit.domains.objects import OwnObject
from artkit.errors import ArtkitError, counted
from artkit.geometry.booleans import from_manifold, to_manifold
from artkit.geometry.mesh import Mesh, encloses, joined
from artkit.recipe.schema.processes import PROCESSES
from artkit.recipe.schema.solid import fitter_hole
from artkit.solid.draft import Draft
from artkit.solid.skin.openings import bridged
from artkit.solid.skin.outline import Outline, Reading, pattern_inside, soft_least
from artkit.solid.skin.walls import SHALLOWEST
from artkit.solid.skin.work import Work

_GAP = 1.5  # Millimeters: the narrowest hollow worth making.


def pierce(work: Work) -> Draft:
    cells, wall, band = work.cells, work.plan.thickness, work.band
    outline, roomy, room = _openings(work, wall)
    letters = work.lettering(~roomy | (room <= 0), "a fit or a part too thin to pierce")
    is_lettered = any(each.shape.area for each in letters)
    if not is_lettered and not (outline.at(cells.places, cells.normals).inside > 0).any():
        raise _refusal(work, roomy)

    def field(heights: np.ndarray, at: Reading) -> np.ndarray:
        # An opening flares toward the surface, and meets it at a slope, which keeps its rim clean.
        lip = np.minimum(0.4 * wall, 0.25 * at.feature)
        flare = np.maximum(1 + heights / lip, 0)
        flare = lip * np.where(flare < 1, flare**2 / 2, flare - 0.5) - 0.3 * lip
        deepest = 0.3 * at.feature  # Nothing flares where no opening is near.
        side = -at.inside - flare * np.clip(2 + at.inside / deepest * 1.3, 0, 1)
        return soft_least(side, wall + heights, 1.6 * lip)

    shell = to_manifold(band.solid(outline, field, -wall - band.step, band.root))
    for each in letters:
        stencil = each.stenciled(1.15 * PROCESSES[work.plan.process].wall)
        shell -= stencil.prism(-wall - band.step, band.root / 2, work.leans)
    shell ^= cells.solid
    own = cells.sites.own
    if not own.in_use.all():  # No cells lie on the others, so no band does.
        shell = to_manifold(
            joined([_of(from_manifold(shell), own, True), _of(cells.mesh, own, False)])
        )
    if across := fitter_hole(work.plan.keys.fitter):
        shell -= _foot_hole(cells.mesh, across, wall)
    draft = work.draft(outline, room, shell)
    mesh, notes = _in_one_piece(draft.parts[0], own)
    solid_share = cells.areas[~roomy & (cells.clear > 0) & (room > 0)].sum() / cells.areas.sum()
    if solid_share > 0.02:
        notes += (f"{solid_share:.0%} of the surface is too thin to pierce, and stays solid.",)
    return replace(draft, parts=(mesh,), notes=draft.notes + notes)


def _of(mesh: Mesh, own: OwnObject, in_use: bool) -> Mesh:
    return mesh.select_shells(own.in_use[own.shells_of(mesh)] == in_use)


def _thickness(work: Work, most: float) -> np.ndarray:
    """Of the object under each cell, up to `most`. Less is found beside a sharp edge."""
    below = work.cells.places - most / 2 * work.cells.normals
    return np.asarray(np.maximum(most / 2 - work.band.locate(below)[0], 0))


def _openings(work: Work, wall: float) -> tuple[Outline, np.ndarray, np.ndarray]:
    """With the cells that have a hollow behind them, and each cell's room beside the fits."""
    cells, holes, room = work.cells, work.on, work.room(0, wall)
    roomy = _thickness(work, 2 * wall + _GAP) > 2 * wall + 0.7 * _GAP
    if work.plan.keys.phase is None and cells.areas[holes].sum() > 0.53 * cells.areas.sum():
        holes = ~holes
    free = work.beside_stamps(room)
    holes = holes & roomy & (cells.clear > 0.3 * cells.features) & (free > 0)
    inside = pattern_inside(cells, bridged(cells, holes), 0.3)
    return Outline(cells, inside, cells.shares, free), roomy, room


def _refusal(work: Work, roomy: np.ndarray) -> ArtkitError:
    """It offers only what would work."""
    cells, wall, least = work.cells, work.plan.thickness, PROCESSES[work.plan.process].wall
    fixes, thinner = [], round(1.25 * least, 1)
    if thinner < wall:
        outline = _openings(work, thinner)[0]
        if (outline.at(cells.places, cells.normals).inside > 0).mean() > 0.02:
            fixes.append(f"solid.thickness={thinner:g}mm")
    walls = work.band.near.first_hits(cells.places - 1e-3 * cells.normals, -cells.normals)[0]
    if np.median(walls) > max(least, 0.75 * work.band.step) + SHALLOWEST + 0.03:
        fixes.append("solid.finish=engrave")
    cause = f"is nowhere thick enough to hollow out behind a wall of {wall:g} mm"
    if (roomy & (cells.clear > 0)).mean() > 0.2:
        cause = "has no room for an opening between its plain parts and its fits"
    fixes.append("solid.finish=emboss")
    return ArtkitError(f"solid.finish: the object {cause}. Set {', or '.join(fixes)}.")


def _foot_hole(mesh: Mesh, across: float, wall: float) -> Manifold:
    foot = mesh.vertices[mesh.vertices[:, 2] < 0.1, :2]
    if across > (room := np.ptp(foot, axis=0).min() - 2 * wall):
        raise ArtkitError(
            f"solid.fitter: a hole of {across:g} mm does not fit in the foot, which has room for "
            f"{max(room, 0):.0f} mm. Make it smaller, or raise solid.width."
        )
    middle = (foot.min(axis=0) + foot.max(axis=0)) / 2
    return Manifold.cylinder(1.3 * wall + 1, across / 2, quality=96).translate((*middle, -1))


def _in_one_piece(mesh: Mesh, own: OwnObject) -> tuple[Mesh, tuple[str, ...]]:
    """Of each body that came in: fill the hollows that no opening reaches, and drop what the
    openings have cut loose. A cavity that came in stays, if its wall is still joined on."""
    volumes, kept = mesh.shell_volumes, own.largest_of_each(mesh)
    loose = int(np.count_nonzero(~kept & (volumes > 0)))
    notes = (f"Dropped {counted(loose, 'piece')} that the openings cut loose.",) * bool(loose)
    if (came := own.mesh.shell_volumes < 0).any():
        points = mesh.vertices[np.unique(mesh.shells, return_index=True)[1]]
        cavities = (
            (volumes < 0) & came[own.shells_at(points)] & (own.near.closest(points)[0] < 0.02)
        )
        whole = mesh.select_shells(kept)
        for shell in np.flatnonzero(cavities):
            kept[shell] = encloses(whole, points[shell])
        if lost := int(came.sum() - (kept & cavities).sum()):
            what = counted(lost, "sealed cavity is", "sealed cavities are")
            notes += (f"{what} now part of the hollow.",)
    return mesh.select_shells(kept), notes
