"""Embossing and engraving."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

import numpy as np
from manifold3d import Manifold
from scipy.spatial import KDTree

from artkit.domains.surface.cells import is_foot
from artkit.errors import ArtkitError, figure
from artkit.geometry.booleans import from_manifold, to_manifold
from artkit.geometry.mesh import Mesh, eased
from artkit.recipe.schema.processes import PROCESSES
from artkit.solid.draft import Draft
from artkit.solid.skin import overhangs
from artkit.solid.skin.bare import room_beside
from artkit.solid.skin.outline import Outline, Reading, soft_least
from artkit.solid.skin.walls import SHALLOWEST, room_to_engrave
from artkit.solid.skin.work import Work

_Made = TypeVar("_Made")
_MARGIN = 0.2  # Features between a plain part and the relief.
_ROUNDS = 7  # Of mending islands: the first two lower the relief there, and the rest remove it.


def emboss(work: Work) -> Draft:
    cells, depth = work.cells, work.plan.depth

    def raised(outline: Outline, floor: float | None) -> tuple[Mesh, np.ndarray]:
        ridges = _ridges(work, outline, 1)
        if floor is None:
            return ridges, np.empty((0, 3))
        return overhangs.blunted(ridges, work.band.heights, floor, 0.6 * work.band.step)

    room = work.room(depth)
    outline, mesh = _without_islands(work, depth * cells.shares, room, raised)
    ridges, keys = to_manifold(mesh), cells.sites.keys
    foot = keys.foot & is_foot(cells.places[:, 2], cells.normals, cells.features, cells.pitch)
    for each in work.lettering(foot | (room <= 0), "a fit or the foot"):
        root = float(each.walls(0.6).min(initial=0.6)) / 3
        if each.stamp.is_plain:
            ridges -= each.prism(-root, depth + 0.2, work.leans)
        else:
            ridges += each.prism(-root, depth, work.leans)
    if not ridges.is_empty() and ridges.bounding_box()[2] < 0 and cells.sites.plain.any():
        ridges = ridges.trim_by_plane((0, 0, 1), cells.pitch / 8)
    whole = cells.solid + ridges
    if work.plan.keys.two_color:
        draft = work.draft(outline, room, ridges - cells.solid, cells.solid)
        return replace(draft, outer=from_manifold(whole))
    return work.draft(outline, room, whole)


def engrave(work: Work) -> Draft:
    cells, depth, band = work.cells, work.plan.depth, work.band
    # The grid must have a node in what is left of a wall, whichever way it passes through.
    wall = max(PROCESSES[work.plan.process].wall, 0.75 * band.step)
    room = work.room(0, 0.5 * wall)
    bare = (cells.clear <= 0) | (room <= 0)
    for stamp in work.stamps:  # A word is cut even where the pattern is not.
        bare[stamp.rows[stamp.held > 0]] = False
    walls = room_to_engrave(cells, band.near, bare, depth, wall)
    if cells.areas[~bare & (walls.depths < depth)].sum() > 0.02 * cells.areas[~bare].sum():
        band.step = min(band.step, wall / 1.5)
    blank = walls.depths < min(SHALLOWEST, 0.9 * depth)
    if (blank | bare).all() and not bare.all():
        raise ArtkitError(
            f"solid.finish: the walls are too thin to engrave, since {wall:g} mm of each must "
            "stay. Use emboss."
        )
    off = blank | walls.rims
    beside = np.minimum(
        room, room_beside(cells, cells.places[off], cells.normals[off]) - cells.pitch
    )

    letters = work.lettering(off | (room <= 0), "a fit or too thin a wall")
    layer = PROCESSES[work.plan.process].layer
    watch = overhangs.IslandWatch(cells.sites.own.mesh, layer, depth + 1)

    def cut(outline: Outline, floor: float | None) -> tuple[Manifold, np.ndarray]:
        grooves = to_manifold(_ridges(work, outline, -1))
        for each in letters:
            deep = walls.depths[each.under] if len(each.under) else depth
            if each.stamp.is_plain:
                grooves -= each.prism(-deep - 0.2, 0.2, work.leans)
            else:
                grooves += each.prism(-deep, 0.2, work.leans)
        whole = cells.solid - grooves
        return whole, np.empty((0, 3)) if floor is None else watch.added(
            from_manifold(whole), floor
        )

    outline, whole = _without_islands(work, walls.depths * cells.shares, beside, cut)
    areas = cells.areas * ~bare / max(cells.areas[~bare].sum(), 1e-9)
    shallow = ~blank & (walls.depths < 0.8 * depth)
    told = []
    if (share := areas[shallow].sum()) >= 0.02:
        usual = figure(float(np.median(walls.depths[shallow & ~bare])), 2)
        told.append(f"{share:.0%} of the engraving is shallow, about {usual} mm for {depth:g}")
    if (share := areas[blank].sum()) >= 0.02:
        told.append(f"{share:.0%} of the surface stays blank")
    said = (f"To leave its walls {wall:g} mm thick, {', and '.join(told)}.",) * bool(told)
    if areas[blank].sum() > 0.7:
        draft = work.draft(outline, room, whole)
        return replace(draft, warnings=(*draft.warnings, f"{said[0]} Use solid.finish=emboss."))
    return work.draft(outline, room, whole, notes=said)


def _without_islands(
    work: Work,
    depths: np.ndarray,
    room: np.ndarray,
    make: Callable[[Outline, float | None], tuple[_Made, np.ndarray]],
) -> tuple[Outline, _Made]:
    """The outline, and what `make` has made of it. For filament, the relief is lower under an
    overhang, and gives way wherever it would still start in mid-air: `make` is then told a floor,
    and lists the islands above it."""
    cells, needs, depth = work.cells, PROCESSES[work.plan.process], work.plan.depth
    inside, droop = work.inside(_MARGIN), np.maximum(-cells.normals[:, 2], 0)
    room = work.beside_stamps(room)
    if work.plan.keys.edges == "crisp":  # Its foot lies outside the outline.
        room = room - overhangs.lean(droop * bool(needs.layer)) * depth / 4
    if work.plan.process != "filament":
        outline = Outline(cells, inside, depths, room)
        return outline, make(outline, None)[0]

    # Without a plain foot, the object stands on its ridges.
    floor = 0.0 if cells.sites.keys.foot else depth + needs.layer
    droop *= cells.places[:, 2] > floor
    level = (droop > overhangs.LEVEL) & (cells.clear > 0)
    room = np.minimum(room, room_beside(cells, cells.places[level], cells.normals[level]))
    depths = depths * overhangs.flattening(droop)
    for turn in range(_ROUNDS):
        outline = Outline(cells, inside, depths, room)
        made, islands = make(outline, max(floor, needs.layer / 2))
        if not len(islands):
            break
        away = KDTree(work.band.locate(islands)[1]).query(cells.places)[0] / cells.features
        if turn < 2:
            depths = depths * (0.4 + 0.6 * eased(away - 0.5))
        else:
            room = np.minimum(room, np.maximum(away - 0.25 * turn, 0) * cells.features)
    return outline, made


def _ridges(work: Work, outline: Outline, way: int) -> Mesh:
    """They stand out of the surface; or with a `way` of -1, into it."""
    step, depth = work.band.step, work.plan.depth

    def lean(at: Reading) -> np.ndarray:
        return overhangs.lean(at.droop * bool(PROCESSES[work.plan.process].layer))

    def rounded(heights: np.ndarray, at: Reading) -> np.ndarray:
        half = 0.46 * at.feature
        rest = np.clip(1 - at.inside / half, 0, 1.3)
        peak = soft_least(at.depth, half / 2 / lean(at), 0.1 * depth)
        top = peak * (1 - rest**2) + np.minimum(at.inside + 0.3 * half, 0) * 2
        return np.asarray((top - way * heights) / np.hypot(1, 2 * peak * rest / half))

    def crisp(heights: np.ndarray, at: Reading) -> np.ndarray:
        slant = lean(at)
        side = (at.inside - slant * (way * heights - at.depth / 4)) / np.hypot(1, slant)
        width = np.clip(2.5 * at.depth, 0.01, min(2.2 * step, depth))
        return soft_least(side, at.depth - way * heights, width)

    low, high = sorted((-way * work.band.root, way * (depth + step)))
    field = crisp if work.plan.keys.edges == "crisp" else rounded
    return work.band.solid(outline, field, low, high, way)
