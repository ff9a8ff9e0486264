"""From loose triangles to closed shells that each face one way."""

from collections import Counter

import numpy as np
import scipy

from artkit.geometry.mesh import Mesh, components, sorted_with_order
from artkit.geometry.polygons import fill_loop

_CRACK = 2e-4  # Of the whole size: open edges that are this near are one edge.


def rows_alike(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A number for each row, shared by equal rows; and one row of each number."""
    columns = np.ascontiguousarray(rows.T)
    if rows.dtype.kind != "f":
        return _numbered(columns)
    # Most corners come six times, and a hash drops those copies sooner than sorting them would.
    hashes = np.zeros(len(rows), np.uint64)
    for column in columns.view(f"u{rows.itemsize}"):
        hashes += column
        hashes *= np.uint64(0x9E3779B97F4A7C15)
    order = sorted_with_order((hashes >> 32).view(np.int64), 2**32)[0]
    differs = _differ(columns, order)
    kept = order[differs]
    numbers, firsts = _numbered(columns.take(kept, axis=1))
    spread = np.empty(len(rows), np.int32)
    spread[order] = numbers.take(np.cumsum(differs) - 1)
    return spread, kept[firsts]


def _differ(columns: np.ndarray, order: np.ndarray) -> np.ndarray:
    ordered = columns.take(order, axis=1)
    return np.append(True, (ordered[:, 1:] != ordered[:, :-1]).any(axis=0))


def _numbered(columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    order = np.lexsort(columns)
    differs = _differ(columns, order)
    numbers = np.empty(len(order), np.int32)
    numbers[order] = np.cumsum(differs) - 1
    return numbers, order[differs]


def _proper(mesh: Mesh) -> Mesh:
    a, b, c = mesh.faces.T
    return mesh.select((a != b) & (b != c) & (c != a))


def welded(triangles: np.ndarray, mended: Counter[str]) -> Mesh:
    """Equal corners become one, and so do near ones along open edges. Doubled faces go."""
    corners = triangles.reshape(-1, 3)
    numbers, firsts = rows_alike(corners)
    mesh = _proper(Mesh(corners[firsts].astype(float), numbers.reshape(-1, 3)))
    if not len(mesh.faces):
        return mesh
    if len(shore := np.unique(mesh.border())):
        points, reach = mesh.vertices[shore], _CRACK * float(np.ptp(mesh.bounds, axis=0).max())
        near = scipy.spatial.KDTree(points).query(points, 8, distance_upper_bound=reach)[1]
        one, other = np.nonzero(near < len(points))
        groups = components(len(points), one, near[one, other])
        moved = np.arange(len(mesh.vertices), dtype=np.int32)
        moved[shore] = shore[np.unique(groups, return_index=True)[1]][groups]
        mended["cracked corner"] += int((moved != np.arange(len(moved))).sum())
        mesh = _proper(Mesh(mesh.vertices, moved[mesh.faces]))
    return _single(mesh, mended) if len(mesh.faces) else mesh


def _single(mesh: Mesh, mended: Counter[str]) -> Mesh:
    """Two faces back to back are the wall between parts that touch, and both go. But where that
    would open the surface they are one face, drawn from both sides."""
    sums = np.random.default_rng(0).integers(2**61, size=len(mesh.vertices)).take(mesh.faces.T)
    if np.diff(np.sort(sums.sum(axis=0))).all():  # Doubled faces would have equal sums.
        return mesh
    numbers, firsts = rows_alike(np.sort(mesh.faces, axis=1))
    if len(firsts) == len(numbers):
        return mesh
    a, b, c = mesh.faces.T
    turns = np.sign(b - a) * np.sign(c - b) * np.sign(a - c)
    net = np.bincount(numbers, turns)
    chosen = np.flatnonzero(turns * net[numbers] >= 0)
    firsts[numbers[chosen[::-1]]] = chosen[::-1]
    once, without = mesh.select(np.sort(firsts)), mesh.select(np.sort(firsts[net != 0]))
    walls = 2 * len(without.faces) > len(once.faces) and len(without.border()) <= len(once.border())
    kept = without if walls else once
    mended["doubled face"] += len(mesh.faces) - len(kept.faces)
    return kept


def oriented(mesh: Mesh, mended: Counter[str]) -> Mesh:
    """Split into patches along edges of more than two faces. In each patch, the faces that disagree
    with most of it are turned over. Every vertex must be in use."""
    count, tails = len(mesh.faces), mesh.faces.ravel()
    order, differs = mesh.edges_by_ends()
    twos = np.flatnonzero(differs[:-2] & ~differs[1:-1] & differs[2:])
    one, other = order[twos], order[twos + 1]
    clash = tails[one] == tails[other]
    if not clash.any() and not components(count, one // 3, other // 3).any():
        return mesh
    # Each face is two nodes, as it is and turned over, linked to those that agree with it.
    links = [(2 * (one // 3) + side, 2 * (other // 3) + (side ^ clash)) for side in (0, 1)]
    same, turned = components(2 * count, *np.concatenate(links, axis=1)).reshape(-1, 2).T
    areas = np.bincount(same, mesh.sizes, 2 * count)
    flip = (areas[same] < areas[turned]) | ((areas[same] == areas[turned]) & (same > turned))
    mended["flipped face"] += int(flip.sum())
    faces = np.where(flip[:, None], mesh.faces[:, ::-1], mesh.faces)
    patches = np.minimum(same, turned).astype(np.int64)
    own, faces = np.unique(patches[:, None] * len(mesh.vertices) + faces, return_inverse=True)
    return Mesh(mesh.vertices[own % len(mesh.vertices)], faces.reshape(-1, 3).astype(np.int32))


def closed(mesh: Mesh) -> tuple[Mesh, int]:
    """With each hole filled, and the number of holes."""
    onward: dict[int, list[int]] = {}
    for tail, head in mesh.border().tolist():
        onward.setdefault(head, []).append(tail)  # A lid runs against its hole.
    vertices, faces, count = [mesh.vertices], [mesh.faces], len(mesh.vertices)
    while onward:
        path = {next(iter(onward)): None}
        while (last := next(reversed(path))) in onward:
            step = onward[last].pop()
            if not onward[last]:
                del onward[last]
            if step not in path:
                path[step] = None
                continue
            loop = []
            while next(reversed(path)) != step:
                loop.append(path.popitem()[0])
            own = np.array([step, *loop[::-1]])
            if len(own) > 2 and (lid := fill_loop(mesh.vertices[own])) is not None:
                faces.append(own[lid])
            else:
                vertices.append(mesh.vertices[own].mean(axis=0, keepdims=True))
                faces.append(np.column_stack([own, np.roll(own, -1), np.full(len(own), count)]))
                count += 1
    return Mesh(np.concatenate(vertices), np.concatenate(faces, dtype=np.int32)), len(faces) - 1
