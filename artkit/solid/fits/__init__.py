"""Find an object's fits: the holes, slots, threads and gaps that have a job to do."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from artkit.solid.fits.gaps import find_gaps
from artkit.solid.fits.holes import find_holes, with_axes, with_floors
from artkit.solid.fits.paths import shadows
from artkit.solid.fits.pegs import find_pegs
from artkit.solid.fits.samples import Patch, Samples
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


def find_fits(samples: Samples, widest: float, objects: np.ndarray, height: float) -> Fits | None:
    """`objects` has a number for each shell of the mesh, shared by those of one object. `height`
    is that of the relief."""
    widest += _TOLERANCE
    gaps = find_gaps(samples, widest, objects, max(height, 1))
    threads = find_threads(samples, widest)
    patches = with_floors(samples, gaps + find_holes(samples, widest), widest)
    holes = [with_axes(samples, patch, widest) for patch in patches[len(gaps) :]]
    patches, listed = patches[: len(gaps)] + threads + holes + find_pegs(samples, holes), []
    kept = np.zeros(len(samples.places), bool)
    for patch in patches:
        if kept[patch.rows].mean() < (0.9 if patch.kind == "thread" else 0.5):
            listed.append(patch)
        kept[patch.rows] = True
    return Fits(samples, patches, listed, kept) if patches else None
