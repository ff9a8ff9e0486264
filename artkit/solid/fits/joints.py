"""What comes into a narrow gap only when the joint turns or slides.

A motion that a surface allows is square to all of its normals (Gelfand and Guibas, 2004).
"""

from collections.abc import Callable, Iterator

import numpy as np
from scipy.spatial import KDTree

from artkit.geometry.mesh import dot, unit
from artkit.solid.fits.holes import ALONG
from artkit.solid.fits.samples import Samples, principal_axes

_SLIP = 0.15  # The sine by which a facet of a round surface may face along the motion.
_LEAST_AREA = 8.0  # Square millimeters.
_TRIALS = 60

# For points: where the motion leaves them unmoved in a plane, and the way in which they move.
Motion = Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]


def swept(samples: Samples, tight: np.ndarray, height: float) -> np.ndarray:
    """The samples of two bodies on which a relief of that `height` would jam their joint. `tight`
    are those that face each other closely now."""
    pair, found = np.unique(samples.bodies[tight]), [tight[:0]]
    if len(pair) != 2 or samples.areas[tight].sum() < _LEAST_AREA:
        return found[0]
    sides = [np.flatnonzero(samples.bodies == body) for body in pair]
    for motion in _motions(samples, tight):
        for own, other in (sides, sides[::-1]):
            places, normals = samples.places[own], samples.normals[own]
            rows = np.abs(dot(normals, motion(places)[1])) < _SLIP
            start, end = (motion(places[rows] + by * normals[rows])[0] for by in (0, 0.1))
            ways, theirs = unit(end - start), motion(samples.places[other])[0]
            tree = KDTree(theirs, balanced_tree=False, compact_nodes=False)
            jams = np.zeros(len(start), bool)
            for by in np.arange(height + 0.3, 0.3, -2 * samples.pitch):
                away, nearest = tree.query(start + by * ways, distance_upper_bound=samples.pitch)
                ahead = dot(theirs.take(nearest, 0, mode="clip") - start, ways) > 0.1
                jams |= np.isfinite(away) & ahead
            found.append(own[rows][jams])
    return np.concatenate(found)


def _motions(samples: Samples, tight: np.ndarray) -> Iterator[Motion]:
    normals = samples.normals[tight]
    shares, axes = principal_axes(normals)
    one_side = normals[samples.bodies[tight] == samples.bodies[tight[0]]]
    is_held = shares[1] > 0.1 and np.linalg.norm(one_side.mean(axis=0)) < 0.6
    if is_held and (np.abs(normals @ axes[0]) < ALONG).mean() > 0.95:
        yield lambda points: (points @ axes[1:].T, axes[:1])
    if line := _pivot(samples, tight):
        center, axis = line

        def turning(points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            ways = np.cross(axis, points - center)
            flat = np.column_stack([np.linalg.norm(ways, axis=1), (points - center) @ axis])
            return flat, unit(ways)

        yield turning


def _pivot(samples: Samples, tight: np.ndarray) -> tuple[np.ndarray, np.ndarray] | None:
    """A point and the direction of the line that most of a gap's curved walls run round."""
    pairs = tight[samples.neighbors(tight, 2.5 * samples.pitch)]
    bends = dot(*samples.normals[pairs.T])
    rows = np.unique(pairs[(bends > 0.85) & (bends < 0.99995)])
    if samples.areas[rows].sum() < _LEAST_AREA:
        return None
    rows = rows[:: len(rows) // 2000 + 1]
    places, normals = samples.places[rows], samples.normals[rows]

    def agreeing(center: np.ndarray, axis: np.ndarray) -> np.ndarray:
        return np.asarray(np.abs(dot(normals, unit(np.cross(axis, places - center)))) < _SLIP)

    random, best = np.random.default_rng(0), np.zeros(len(rows), bool)
    for seed in random.integers(len(rows), size=_TRIALS):
        nearest = np.argsort(np.linalg.norm(places - places[seed], axis=1))
        some = nearest[: int(len(rows) ** random.uniform(0.5, 1)) + 8]
        votes = agreeing(*_line_through(places[some], normals[some]))
        best = votes if votes.sum() > best.sum() else best
    if best.mean() < 0.5:
        return None
    center, axis = _line_through(places[best], normals[best])
    best = agreeing(center, axis)
    if best.mean() < 0.5:
        return None
    outward = unit(np.cross(axis, places[best] - center))
    # Two round things that only stand side by side face each other over a narrow arc.
    return (center, axis) if np.linalg.norm(outward.mean(axis=0)) < 0.85 else None


def _line_through(places: np.ndarray, normals: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The line that comes nearest to meeting all of the normals."""
    middle = places.mean(axis=0)
    moments = np.cross(places - middle, normals)
    to_shift = -np.linalg.solve(
        normals.T @ normals + 1e-4 * len(normals) * np.eye(3), normals.T @ moments
    )
    rest = moments + normals @ to_shift
    axis = np.linalg.eigh(rest.T @ rest)[1][:, 0]
    return middle + np.cross(axis, to_shift @ axis), axis
