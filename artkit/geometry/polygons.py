"""Triangles for polygons in space, concave ones too."""

import manifold3d
import numpy as np

from artkit.geometry.mesh import expand_runs


def flattened(points: np.ndarray) -> np.ndarray:
    """A loop as seen from the side on which it runs counterclockwise."""
    points = points - points.mean(axis=0)
    normal = np.cross(points, np.roll(points, -1, axis=0)).sum(axis=0)
    across = np.cross(normal, np.eye(3)[np.abs(normal).argmin()])
    axes = np.array([across, np.cross(normal, across)])
    return np.asarray(points @ (axes / np.maximum(np.linalg.norm(axes, axis=1), 1e-300)[:, None]).T)


def fill_loop(points: np.ndarray) -> np.ndarray | None:
    """Triangles among a loop's own points, or None if it crosses itself however it is seen."""
    flat = flattened(points)
    import shapely

    if not (np.isfinite(flat).all() and shapely.Polygon(flat).is_valid):
        return None
    return np.asarray(manifold3d.triangulate([flat], allow_convex=False))


def triangulated(vertices: np.ndarray, corners: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """Faces for polygons, whose `corners` come one after another, `counts` to each. They are given
    as rows of `corners`."""
    if (counts == 3).all():
        return np.arange(len(corners)).reshape(-1, 3)
    starts = np.cumsum(counts) - counts
    polygon, second = expand_runs(starts + 1, np.maximum(counts - 2, 0))
    faces = np.column_stack([starts[polygon], second, second + 1])
    # A fan is right unless some of its triangles face against the whole.
    a, b, c = vertices[corners[faces.T]]
    normals = np.cross(b - a, c - a)
    whole = np.column_stack([np.bincount(polygon, axis, len(counts)) for axis in normals.T])
    firsts = np.searchsorted(polygon, np.arange(len(counts)))
    for concave in np.unique(polygon[(normals * whole[polygon]).sum(axis=1) < 0]):
        own = corners[starts[concave] : starts[concave] + counts[concave]]
        found = fill_loop(vertices[own])
        if found is None:  # Such as one that reaches round a hole, along a doubled edge.
            found = manifold3d.triangulate([flattened(vertices[own])], allow_convex=False)
        if len(found) == len(own) - 2:
            faces[firsts[concave] : firsts[concave] + len(found)] = starts[concave] + found
    return np.asarray(faces)
