"""Close flat openings: the sides of a box, and the faces of a plate."""

import manifold3d
import numpy as np

from artkit.geometry.mesh import Mesh


def fill(points: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """Faces that cover what lies to the left of closed loops of (tail, head) edges."""
    following = dict(edges.tolist())
    loops = []
    while following:
        start, vertex = following.popitem()
        loop = [start]
        while vertex != start:
            loop.append(vertex)
            vertex = following.pop(vertex)
        loops.append(np.array(loop))
    if not loops:
        return np.empty((0, 3), np.int32)
    triangles = manifold3d.triangulate([points[loop] for loop in loops], allow_convex=False)
    return np.concatenate(loops)[triangles].astype(np.int32)


def cap_box(surface: Mesh, size: tuple[int, ...], corner_is_solid: bool) -> Mesh:
    """Close a periodic surface that has been clipped to its box.

    `corner_is_solid` settles it where there is no surface at all.
    """
    vertices, sides = _cap_outlines(surface, size, corner_is_solid)
    caps = [fill(vertices[:, across], edges) for across, edges in sides]
    return Mesh(vertices, np.concatenate([surface.faces, *caps])).select()


def capped_volume(surface: Mesh, size: tuple[int, ...], corner_is_solid: bool) -> float:
    """That of `cap_box`. Each far side adds a pyramid whose tip is the origin."""
    vertices, sides = _cap_outlines(surface, size, corner_is_solid)
    areas = [_area(vertices[edges][..., across]) for across, edges in sides[1::2]]
    return surface.volume + float(np.dot(areas, size)) / 3


def _cap_outlines(
    surface: Mesh, size: tuple[int, ...], corner_is_solid: bool
) -> tuple[np.ndarray, list[tuple[list[int], np.ndarray]]]:
    """The vertices, with the box's corners; and for each side, its two axes and its cap's edges."""
    corners = np.array(list(np.ndindex(2, 2, 2))) * size
    vertices = np.concatenate([surface.vertices, corners])
    on_side = ((vertices == 0) | (vertices == size)).any(axis=1)
    a, b, c = on_side[surface.faces.T]
    border = Mesh(vertices, surface.faces[a & b | b & c | c & a]).border()[:, ::-1]

    sides = []
    for axis in range(3):
        for plane in (0, size[axis]):
            across = [(axis + 1) % 3, (axis + 2) % 3][:: 1 if plane else -1]  # Seen from outside.
            edges = border[(vertices[border, axis] == plane).all(axis=1)]
            square = len(surface.vertices) + np.flatnonzero(corners[:, axis] == plane)
            sides.append((across, edges, *_along_the_rim(vertices, across, edges, square)))

    # On a torus the eight corners are one point, so any side that knows about it speaks for all.
    votes = [passed for *_, passed in sides if passed is not None]
    areas = [_area(vertices[edges][..., across]) for across, edges, *_ in sides if len(edges)]
    if votes or areas:
        solid = votes[0] if votes else areas[0] < 0
    else:  # A surface that touches no side is closed, and faces inward if the corners are solid.
        solid = surface.volume < 0 if len(surface.faces) else corner_is_solid
    return vertices, [
        (across, edges if passed is None and not solid else np.concatenate([edges, rim]))
        for across, edges, rim, passed in sides
    ]


def _area(segments: np.ndarray) -> float:
    (x0, y0), (x1, y1) = segments.transpose(1, 2, 0)
    return float((x0 * y1 - x1 * y0).sum() / 2)


def _along_the_rim(
    vertices: np.ndarray, across: list[int], edges: np.ndarray, square: np.ndarray
) -> tuple[np.ndarray, bool | None]:
    """Edges round the square from where each line ends to where the next begins, and whether
    they pass its corners. With no such lines: the whole square, and None."""
    ends, starts = np.setdiff1d(edges[:, 1], edges[:, 0]), np.setdiff1d(edges[:, 0], edges[:, 1])
    stops = np.concatenate([ends, starts, square])
    x, y = (vertices[stops][:, across] - vertices[square][:, across].mean(axis=0)).T
    stops = stops[np.argsort(np.arctan2(y, x))]
    rim = np.column_stack([stops, np.roll(stops, -1)])
    if not ends.size:
        return rim, None
    level = np.cumsum(np.isin(stops, ends).astype(int) - np.isin(stops, starts))
    rim = rim[level == level.max()]
    return rim, bool(np.isin(square[0], rim))
