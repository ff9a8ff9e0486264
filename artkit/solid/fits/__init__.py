"""Find an object's fits: its holes, slots, threads, teeth, seats, clips and gaps."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from artkit.solid.fits.clips import find_clips
from artkit.solid.fits.gaps import find_gaps
from artkit.solid.fits.holes import find_holes, wider_holes, with_axes, with_floors
from artkit.solid.fits.paths import shadows
from artkit.solid.fits.pegs import find_pegs
from artkit.solid.fits.samples import Patch, Samples
from artkit.solid.fits.seats import find_seats, find_sliders, lone_parts, prisms_of
from artkit.solid.fits.sections import stacks_of
from artkit.solid.fits.teeth import find_teeth
from artkit.solid.fits.threads import find_threads

_TOLERANCE = 0.05  # Millimeters by which a fit may be wider than was asked.


@dataclass(frozen=True, eq=False)
class Fits:
    """`kept` marks the samples that lie on a fit. Patches that are part of another are not among
    those `listed`."""

    samples: Samples
    patches: list[Patch]
    listed: list[Patch]
    kept: np.ndarray

    @property
    def share(self) -> float:
        return float(self.samples.areas[self.kept].sum() / self.samples.areas.sum())

    @cached_property
    def _tree(self) -> KDTree:
        return KDTree(self.samples.places[self.kept], balanced_tree=False, compact_nodes=False)

    def distances(self, points: np.ndarray, most: float) -> np.ndarray:
        """From a fit, up to `most`."""
        away = self._tree.query(points, distance_upper_bound=most + self.samples.pitch)[0]
        return np.asarray(np.clip(away - 0.8 * self.samples.pitch, 0, most))

    def covers(self, points: np.ndarray) -> np.ndarray:
        """From 0 to 1, for points of the surface."""
        pitch = self.samples.pitch
        return np.asarray(1 - self.distances(points, pitch / 2) / (pitch / 2))

    def leave_room_for(self, points: np.ndarray, radius: float) -> bool:
        """Whether balls at these points lie in no fit, and in no way into one."""
        for patch in self.patches:
            places = self.samples.places[patch.rows]
            places = places[:: len(places) // 2000 + 1]
            for axis in (np.zeros(3), *patch.axes):
                seen = np.eye(3) - np.outer(axis, axis)
                if KDTree(points @ seen).query(places @ seen)[0].min() < patch.width / 2 + radius:
                    return False
        return True

    def keep_off(self, depth: float) -> tuple[np.ndarray, np.ndarray]:
        """The points, with their normals, that a relief `depth` high must leave bare."""
        samples, kept = self.samples, self.kept
        feet, ways = shadows(samples, self.patches, depth)
        return np.vstack([samples.places[kept], feet]), np.vstack([samples.normals[kept], ways])


def find_fits(
    samples: Samples, widest: float, objects: np.ndarray, height: float
) -> tuple[Fits | None, list[Patch]]:
    """The fits, if there are any; and what is not kept, but looks as if it had a job to do.
    `objects` has a number for each shell of the mesh, shared by those of one object. `height` is
    that of the relief."""
    doubtful, widest = wider_holes(samples, widest), widest + _TOLERANCE
    gaps, stacks = find_gaps(samples, widest, objects, max(height, 1)), stacks_of(samples)
    prisms = [each for stack in stacks for each in prisms_of(stack)]
    seats = find_seats(prisms, widest, height)
    # A lid that lies well clear of its box only shares the bed with it.
    seated = [samples.bodies[each.rows[0]] for each in seats]
    gaps = [
        each
        for each in gaps
        if each.width <= 2 * height + 1 or not np.isin(samples.bodies[each.rows], seated).all()
    ]
    walled = with_floors(samples, gaps + find_holes(samples, widest), widest)
    patches = [each for stack in stacks for each in find_teeth(stack, widest)]
    patches += walled[: len(gaps)] + find_threads(samples, widest) + find_clips(samples)
    holes = with_axes(samples, walled[len(gaps) :], patches, widest)
    patches += holes + find_pegs(samples, holes) + seats
    doubtful += find_sliders(stacks, [each for each in holes if each.kind == "slot"] * bool(height))
    kept, listed = np.zeros(len(samples.places), bool), []
    for patch in patches:
        if kept[patch.rows].mean() < (0.9 if patch.kind in ("thread", "gap", "seat") else 0.5):
            listed.append(patch)
        kept[patch.rows] = True
    doubtful += lone_parts(prisms, widest) if height else []
    is_seat = np.zeros(len(kept), bool)
    for patch in seats:
        is_seat[patch.rows] = True
    doubtful = [n for n in doubtful if kept[n.rows].mean() < 0.9 and is_seat[n.rows].mean() < 0.05]
    return Fits(samples, patches, listed, kept) if patches else None, doubtful
