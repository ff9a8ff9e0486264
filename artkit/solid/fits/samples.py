"""Points all over the plain object, and what can be seen from them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from artkit.geometry.mesh import Mesh, components
from artkit.geometry.nearness import Nearness
from artkit.geometry.sampling import lattice_spots
from artkit.machine import threads, together

_FINEST, _MOST = 0.35, 600_000  # Millimeters between samples, unless there would be too many.
LIFT = 0.005  # A ray starts this far off the surface.


def principal_axes(vectors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The share of some unit vectors that lies along each of three axes, the least first; and those
    axes, as rows."""
    shares, axes = np.linalg.eigh(vectors.T @ vectors / len(vectors))
    return shares, axes.T


def grouped(labels: np.ndarray) -> list[np.ndarray]:
    """The rows that have each label."""
    order = np.argsort(labels, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(labels[order])) + 1) if len(order) else []


@dataclass(frozen=True, eq=False)
class Hits:
    """A ray that meets nothing is infinitely long, and has no normal and a body of -1."""

    lengths: np.ndarray
    normals: np.ndarray
    bodies: np.ndarray


class Samples:
    """They do not depend on the pattern, so neither do the fits."""

    def __init__(self, mesh: Mesh) -> None:
        self.mesh, self.near = mesh, Nearness.of(mesh)
        self.pitch = max(_FINEST, float(np.sqrt(mesh.sizes.sum() / _MOST)))
        self.face_normals, self._face_bodies = mesh.normals, mesh.face_shells
        spots, areas = together(self.near.prepare, lambda: lattice_spots(mesh, self.pitch))[1]
        outer = mesh.shell_volumes[self._face_bodies[spots.faces]] > 0
        faces = spots.faces[outer]
        self.places, self.areas = spots.places_on(mesh)[outer], areas[outer]
        self.normals, self.bodies = self.face_normals[faces], self._face_bodies[faces]
        self._ahead = 0.0, self.cast(self.places[:0], self.normals[:0])

    @cached_property
    def tree(self) -> KDTree:
        return KDTree(self.places, balanced_tree=False, compact_nodes=False)

    def lifted(self, rows: np.ndarray | slice, by: float = LIFT) -> np.ndarray:
        return np.asarray(self.places[rows] + by * self.normals[rows])

    def cast(self, starts: np.ndarray, ways: np.ndarray, far: float = np.inf) -> Hits:
        lengths, faces = self.near.first_hits(starts, ways, far)
        met = faces >= 0
        normals, bodies = self.face_normals[faces] * met[:, None], self._face_bodies[faces]
        return Hits(lengths, normals, np.where(met, bodies, -1))

    def neighbors(self, rows: np.ndarray, reach: float = 0) -> np.ndarray:
        """Pairs of places in `rows`, of samples that lie side by side or within `reach`."""
        tree = KDTree(self.places[rows], balanced_tree=False, compact_nodes=False)
        return np.asarray(tree.query_pairs(max(reach, 1.8 * self.pitch), output_type="ndarray"))

    def around(self, rows: np.ndarray) -> np.ndarray:
        """These samples and those beside them."""
        near = self.tree.query(self.places[rows], 13, distance_upper_bound=2.3 * self.pitch)[1]
        return np.unique(near[near < len(self.places)])

    def rims(self, marked: np.ndarray, pitches: float) -> np.ndarray:
        """Marks those of some samples that have others within so many pitches."""
        rims, reach = marked.copy(), pitches * self.pitch
        tree = KDTree(self.places[~marked], balanced_tree=False, compact_nodes=False)
        away = tree.query(self.places[marked], distance_upper_bound=reach, workers=threads())[0]
        rims[marked] = away < reach
        return rims

    def ahead(self, far: float) -> Hits:
        """What each sample faces. The longest rays yet cast serve for shorter ones."""
        if far > self._ahead[0]:
            self._ahead = far, self.cast(self.lifted(slice(None)), self.normals, far)
        hits = self._ahead[1]
        met = hits.lengths < far
        lengths = np.where(met, hits.lengths, np.inf)
        return Hits(lengths, hits.normals * met[:, None], np.where(met, hits.bodies, -1))

    def patches(self, rows: np.ndarray, ends: np.ndarray) -> list[np.ndarray]:
        """Places in `rows`, in groups that lie side by side, or face each other: `ends` has the
        point that each one faces."""
        if not len(rows):
            return []
        reach, tree = 2 * self.pitch, KDTree(self.places[rows], balanced_tree=False)
        faced = tree.query(ends, distance_upper_bound=reach)[1]
        across = np.column_stack([np.arange(len(rows)), faced])[faced < len(rows)]
        return grouped(components(len(rows), *np.vstack([self.neighbors(rows), across]).T))


@dataclass(frozen=True, eq=False)
class Patch:
    """The samples of one fit, of a `kind` such as `hole`, `teeth` or `gap`; those of them that lie
    on its `walls`; and the `axes` along which something may slide through it."""

    kind: str
    rows: np.ndarray
    walls: np.ndarray
    width: float
    axes: tuple[np.ndarray, ...] = ()
