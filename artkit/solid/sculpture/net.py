"""A net in a form's skin. Its holes lie over the gaps of the pattern below, and its ribs run
halfway between each hole and the next."""

import numpy as np
from scipy.spatial import KDTree

from artkit.machine import threads

_APART, _CORNER = 2.3, 0.16  # In features: the least between two holes, and how round they are.
_AROUND = 5  # The neighbors of a hole that can shape its rim at one place.


def hole_middles(points: np.ndarray, values: np.ndarray, features: np.ndarray) -> np.ndarray:
    """Some of the points of the skin, spread evenly: first those with the lowest values."""
    tree, is_free, found = KDTree(points), np.ones(len(points), bool), []
    for row in np.argsort(values, kind="stable").tolist():
        if is_free[row]:
            found.append(row)
            is_free[tree.query_ball_point(points[row], _APART * features[row])] = False
    return points[found]


def from_ribs(points: np.ndarray, middles: np.ndarray, features: np.ndarray) -> np.ndarray:
    """How far each point lies from the middle line of a rib; less, where ribs meet."""
    if len(middles) < 2:
        return np.zeros(len(points))
    away, near = KDTree(middles).query(points, min(_AROUND + 1, len(middles)), workers=threads())
    gaps = np.linalg.norm(middles[near[:, 1:]] - middles[near[:, :1]], axis=2)
    to_ribs, corner = (away[:, 1:] ** 2 - away[:, :1] ** 2) / (2 * gaps), _CORNER * features
    return np.asarray(-corner * np.log(np.exp(-to_ribs / corner[:, None]).sum(axis=1) + 1e-30))
