"""What a finish leaves bare, beyond the cells that were plain while the pattern grew."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from artkit.domains.objects import OwnObject
from artkit.domains.surface.cells import Cells, Sites, is_foot
from artkit.domains.surface.inside import nearly_walled_in, walled_in
from artkit.domains.surface.points import Points
from artkit.errors import counted, figure, listed
from artkit.geometry.mesh import Mesh, unit
from artkit.geometry.nearness import Nearness
from artkit.solid.fits import Fits, find_fits
from artkit.solid.fits.samples import Patch, Samples

_LEAST_INSIDE = 0.005  # Of the surface.
_LONE = {
    "step": "a step {} mm wide, like a lid's",
    "pin": "a round pin {} mm thick",
    "slider": "a part {} mm thick, which suits a slot of another",
}
_RAYS = 48  # All round, of which a point casts half.


@dataclass(frozen=True, eq=False)
class Ground:
    """The surface as a finish finds it, once all that must stay bare is known.

    Its `cells` have every plain part taken out, and its `fits` are the holes, teeth and seats that
    must keep their shape. `others` marks the cells that not even a word may cover: those of objects
    that were not chosen, and of each object's own foot.
    """

    cells: Cells
    others: np.ndarray
    fits: Fits | None
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def ground_of(grown: Cells, height: float, only_cuts: bool = False) -> Ground:
    """For a relief of that `height`. If it `only_cuts`, nothing may stand outside the artist's
    model, so its facets are not rounded."""
    sites, own = grown.sites, grown.sites.own
    others = _of_other_objects(sites)
    plain, warnings = sites.plain | others | (grown.marks.plain if grown.marks else False), []
    if not own.chosen.all() and sites.areas[~others].sum() < 4 * sites.features.min() ** 2:
        warnings.append("solid.objects: other parts hide those, so no pattern shows. Choose more.")
    if sites.keys.inside:
        inside = _with_what_faces_it(sites, inside_of(sites))
        plain |= inside
        if sites.areas[inside].sum() < _LEAST_INSIDE * sites.areas.sum():
            warnings.append(
                "plain.inside found no inside: no part of the object has walls round it. To leave "
                "a side plain, use plain.facing."
            )
    # The built-in objects have nothing to fit.
    fits, notes = None, []
    if own.source and (widest := sites.keys.fits):
        samples = Samples(own.mesh)
        fits, doubtful = find_fits(samples, widest, own.shell_objects, height)
        notes = _about([each for each in doubtful if not _is_bare(each, samples, sites, plain)])
    parts, shells = own.clusters
    is_exact = (np.bincount(parts, minlength=shells.max() + 1) > 1)[shells]
    is_exact |= np.isin(shells, parts[~own.chosen]) | bool(own.source and only_cuts)

    def from_exact(points: np.ndarray) -> np.ndarray:
        """Rounding would move a fit, and would blur the line between two parts."""
        if is_exact.all():
            return np.zeros(len(points))
        away = fits.distances(points, sites.reach) if fits else np.full(len(points), sites.reach)
        return away * ~is_exact[own.shells_at(points)] if is_exact.any() else away

    if (sites.curved and (fits or is_exact.any())) or (plain != sites.plain).any():
        is_lettered = bool(grown.marks and grown.marks.stamps)
        grown = sites.cells(plain, from_exact, grown.is_sound, is_lettered).marked(grown.marks)
    return Ground(grown, others, fits, tuple(notes), tuple(warnings))


def _is_bare(patch: Patch, samples: Samples, sites: Sites, plain: np.ndarray) -> bool:
    away, cells = sites.tree.query(samples.places[patch.rows[::9]])
    return bool((plain[cells] | (away > 2 * sites.pitch)).mean() > 0.9)


def _about(doubtful: list[Patch]) -> list[str]:
    """Notes on what looks as if it had a job to do, and gets a pattern all the same."""
    notes, names = [], {"hole": "round hole", "pocket": "pocket"}
    if hollows := [each for each in doubtful if each.kind in names]:
        most, kinds = max(each.width for each in hollows), Counter(each.kind for each in hollows)
        what = listed(counted(count, names[kind]) for kind, count in kinds.items())
        notes.append(
            f"The pattern enters {what}, up to {figure(most)} mm wide. If something must fit "
            f"there, set plain.fits={np.ceil(most + 0.1):.0f}mm."
        )
    for kind, what in _LONE.items():
        if widths := [each.width for each in doubtful if each.kind == kind]:
            notes.append(
                f"The relief covers {what.format(figure(max(widths)))}. If that must go into "
                "something, set solid.finish=engrave, which adds nothing"
                + "; or put both in one file" * (kind != "slider")
                + "."
            )
    return notes


def inside_of(sites: Sites) -> np.ndarray:
    """A vessel that lies on its side has its inside too."""
    own, layer = sites.own, min(2 * sites.pitch, 0.7)
    points = sites.places + 1.5 * layer * sites.normals
    inside = walled_in(own.solid, points, layer)
    inside |= nearly_walled_in(own.solid, own.near, points, sites.normals, layer, 0.33)
    for turn in (1, 2) if sites.areas[inside].sum() < 0.05 * sites.areas.sum() else ():
        turned = own.solid.transform(np.roll(np.eye(4)[:3], turn, axis=0))
        inside |= walled_in(turned, np.roll(points, turn, axis=1), layer)
    if sites.areas[inside].sum() < 0.05 * sites.areas.sum():  # A long cover, open at one side.
        inside |= nearly_walled_in(own.solid, own.near, points, sites.normals, layer, 0.42)
    return inside


def _with_what_faces_it(sites: Sites, inside: np.ndarray) -> np.ndarray:
    """A cover that lacks a wall or two has no closed section, but its walls face its floor."""
    if not inside.any():
        return inside
    near, tree = sites.own.near, sites.tree
    rows = np.flatnonzero(~inside)
    heights, turns = 1 - (2 * np.arange(_RAYS) + 1) / _RAYS, np.arange(_RAYS) * 2.39996
    ways = np.column_stack([np.cos(turns), np.sin(turns), heights / np.sqrt(1 - heights**2)])
    starts, seen = sites.places[rows] + sites.pitch * sites.normals[rows], []
    for way in unit(ways):
        ahead = np.flatnonzero(sites.normals[rows] @ way > 0.1)
        lengths = near.first_hits(starts[ahead], np.tile(way, (len(ahead), 1)))[0]
        met = np.isfinite(lengths)
        seen.append((ahead[met], tree.query(starts[ahead[met]] + lengths[met, None] * way)[1]))
    looking, faced = map(np.concatenate, zip(*seen, strict=True))
    walled = np.bincount(looking, minlength=len(rows)) > 0.1 * _RAYS
    inside = inside.copy()
    for _ in range(3):
        views = np.bincount(looking, inside[faced], len(rows))
        inside[rows] |= walled & (views > 0.05 * _RAYS)
    return inside


def _of_other_objects(sites: Sites) -> np.ndarray:
    """The cells on parts that were not chosen; and on each object's own foot, since a slicer sets
    each one down on the bed."""
    own, plain = sites.own, np.zeros(len(sites.places), bool)
    if not own.chosen.all():
        near, far = (_distances(own, which, sites.places) for which in (~own.chosen, own.chosen))
        plain |= near < far + 1e-4
    if sites.keys.foot and own.shell_objects.any():
        floors = np.full(own.shell_objects.max() + 1, np.inf)
        np.minimum.at(floors, own.shell_objects, own.mesh.shell_boxes()[0][:, 2])
        if floors[own.shell_objects].max() > 0.01:
            heights = sites.places[:, 2] - floors[own.shell_objects[own.shells_at(sites.places)]]
            plain |= is_foot(heights, sites.normals, sites.features, sites.pitch)
    return plain


def _distances(own: OwnObject, parts: np.ndarray, points: np.ndarray) -> np.ndarray:
    corners = own.triangles_of(np.flatnonzero(parts)).reshape(-1, 3)
    return Nearness(Mesh(corners, np.arange(len(corners)).reshape(-1, 3))).closest(points)[0]


def room_beside(
    cells: Cells, places: np.ndarray, normals: np.ndarray, more: float = 0
) -> np.ndarray:
    """Each cell's distance from the nearest of some points of the surface, on its own side of a
    wall. It is exact up to a feature and `more`."""
    reach = 1.2 * float(cells.features.max()) + more
    if not len(places):
        return np.full(len(cells.places), np.inf)
    away = Points(places, normals, reach, 2).distances(cells.places, cells.normals)
    return np.where(away < 0.999 * reach, away, np.inf)
