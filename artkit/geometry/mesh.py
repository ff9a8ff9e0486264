"""A triangle mesh, and its plain measures."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy

from artkit.machine import in_pieces


def components(count: int, tails: np.ndarray, heads: np.ndarray) -> np.ndarray:
    """A label for each of `count` nodes, shared by those that the links join. Labels rise with
    their first nodes."""
    links = scipy.sparse.coo_array((np.ones(len(tails), bool), (tails, heads)), (count, count))
    return np.asarray(scipy.sparse.csgraph.connected_components(links, directed=False)[1])


def dot(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    return np.asarray(np.einsum("...j,...j->...", one, other))


def unit(vectors: np.ndarray) -> np.ndarray:
    return np.asarray(vectors / (np.linalg.norm(vectors, axis=-1, keepdims=True) + 1e-12))


def eased(values: np.ndarray) -> np.ndarray:
    """0 up to 0 and 1 from 1 on, with a smooth rise between."""
    values = values.clip(0, 1)
    return np.asarray(values**2 * (3 - 2 * values))


def expand_runs(first: np.ndarray, counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For runs of whole numbers: which run each number belongs to, and the numbers."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) + (first - np.cumsum(counts) + counts)[owner]


def sorted_with_order(keys: np.ndarray, limit: int) -> tuple[np.ndarray, np.ndarray]:
    """The stable order of whole numbers from 0 up to a `limit`, and the numbers in that order."""
    bits = len(keys).bit_length()
    if limit << bits >= 2**63:
        return (order := np.argsort(keys, kind="stable")), keys[order]
    both = keys << bits  # Sorting is far quicker than ranking.
    both |= np.arange(len(keys))
    both.sort()
    return both & (1 << bits) - 1, both >> bits


def next_corners(corners: np.ndarray) -> np.ndarray:
    """The one after each in its face, where all faces' corners are numbered in a row."""
    return np.asarray(corners + np.where(corners % 3 == 2, -2, 1))


def face_areas(columns: np.ndarray, faces: np.ndarray) -> np.ndarray:
    """`Mesh.areas`, from the x, the y and the z of the vertices."""
    a, b, c = faces.T.astype(np.intp, order="C")
    (ux, vx), (uy, vy), (uz, vz) = ((n[b] - n[a], n[c] - n[a]) for n in columns)
    return np.column_stack([uy * vz - uz * vy, uz * vx - ux * vz, ux * vy - uy * vx]) / 2


@dataclass(frozen=True, eq=False)
class Mesh:
    """Faces run counterclockwise, seen from outside. Columns past the third ride along."""

    vertices: np.ndarray
    faces: np.ndarray

    @cached_property
    def areas(self) -> np.ndarray:
        """Each face's normal, as long as the face's area."""
        columns = np.ascontiguousarray(self.vertices[:, :3].T)
        areas = np.empty((len(self.faces), 3))
        in_pieces(lambda n: np.copyto(areas[n], face_areas(columns, self.faces[n])), len(areas))
        return areas

    @cached_property
    def sizes(self) -> np.ndarray:
        """Each face's area."""
        return np.asarray(np.sqrt(np.einsum("ij,ij->i", self.areas, self.areas)))

    @property
    def normals(self) -> np.ndarray:
        return np.asarray(self.areas / np.maximum(self.sizes, 1e-300)[:, None])

    @cached_property
    def cones(self) -> np.ndarray:
        """Each face's share of the signed volume."""
        corners = self.vertices.take(self.faces[:, 0], axis=0)[:, :3]
        return np.asarray(np.einsum("ij,ij->i", corners, self.areas) / 3)

    @property
    def volume(self) -> float:
        return float(self.cones.sum())

    @cached_property
    def bounds(self) -> np.ndarray:
        columns = self.vertices.T[:3]
        return np.array([[c.min() for c in columns], [c.max() for c in columns]])

    @cached_property
    def shells(self) -> np.ndarray:
        """For each vertex, the number of the connected surface that it lies on."""
        # Each face is a node after the vertices, so that its links need no sorting.
        count, corners = len(self.vertices), self.faces.ravel().astype(np.int32)
        starts = np.pad(np.arange(0, len(corners) + 1, 3, dtype=np.int32), (count, 0))
        links = scipy.sparse.csr_array(
            (np.ones(len(corners)), corners, starts), (len(starts) - 1,) * 2
        )
        return np.array(scipy.sparse.csgraph.connected_components(links, directed=False)[1][:count])

    @property
    def face_shells(self) -> np.ndarray:
        return np.asarray(self.shells[self.faces[:, 0]])

    @cached_property
    def shell_volumes(self) -> np.ndarray:
        """Positive for the outside of a body, and negative for the inside of a cavity."""
        return np.bincount(self.face_shells, self.cones)

    @property
    def neighbors(self) -> np.ndarray:
        """For each side of each face of a closed mesh, the face across it."""
        return (self.twins // 3).reshape(-1, 3)

    def edges_by_ends(self) -> tuple[np.ndarray, np.ndarray]:
        """An order of the `edges` that brings together those between the same two vertices; and
        where in it each such group begins or the last one ends."""
        tails, heads = self.edges()
        keys = np.minimum(tails, heads) * np.int64(len(self.vertices)) + np.maximum(tails, heads)
        order, keys = sorted_with_order(keys, len(self.vertices) ** 2)
        return order, np.concatenate([[True], keys[1:] != keys[:-1], [True]])[: len(keys) + 1]

    @cached_property
    def twins(self) -> np.ndarray:
        """For each of the `edges`, the one that runs back along it; or on a border, itself."""
        order, tails = self.edges_by_ends()[0].astype(np.int32), self.faces.ravel()
        ends = tails.take(order), tails.take(next_corners(order))
        paired = np.flatnonzero((ends[0][:-1] == ends[1][1:]) & (ends[1][:-1] == ends[0][1:]))
        across = np.arange(self.faces.size, dtype=np.int32)
        across[order[paired]], across[order[paired + 1]] = order[paired + 1], order[paired]
        return across

    def shell_boxes(self) -> tuple[np.ndarray, np.ndarray]:
        """The low and the high corner of each shell."""
        order = np.argsort(self.shells, kind="stable")
        starts = np.flatnonzero(np.diff(self.shells[order], prepend=-1))
        points = self.vertices[order]
        return np.minimum.reduceat(points, starts), np.maximum.reduceat(points, starts)

    def edges(self) -> tuple[np.ndarray, np.ndarray]:
        """The tail and the head of each side of each face."""
        return self.faces.ravel(), self.faces.take((1, 2, 0), axis=1).ravel()

    def border(self) -> np.ndarray:
        """The (tail, head) edges that have a face on their left only."""
        return self._border.astype(np.int64)

    @cached_property
    def _border(self) -> np.ndarray:
        order, differs = self.edges_by_ends()
        alone = order[differs[:-1] & differs[1:]]
        return self.faces.take(np.column_stack([alone, next_corners(alone)]))

    def vertex_normals(self) -> np.ndarray:
        sums = np.zeros((len(self.vertices), 3))
        for axis in range(3):
            for corner in self.faces.T:
                sums[:, axis] += np.bincount(corner, self.areas[:, axis], len(sums))
        return np.asarray(sums / np.maximum(np.linalg.norm(sums, axis=1), 1e-300)[:, None])

    def creased(self, crease: float) -> tuple["Mesh", np.ndarray]:
        """The mesh cut apart along the edges that bend by over `crease` degrees, so that its
        vertex normals keep them sharp; and the vertex that each new one came from."""
        normals, corners, twins = self.normals.astype(np.float32), self.faces.ravel(), self.twins
        across = normals.take(twins // 3, axis=0).reshape(-1, 3, 3)
        own = np.flatnonzero(np.einsum("ik,ijk->ij", normals, across) >= np.cos(np.radians(crease)))
        own = own[twins[own] != own]
        # An edge's twin ends at the corner where the edge begins.
        fans = components(len(corners), own, next_corners(twins[own]))
        origins = np.empty(fans.max() + 1, int)
        origins[fans] = corners
        return Mesh(self.vertices[origins], fans.reshape(-1, 3)), origins

    def scattered(self, count: int) -> tuple[np.ndarray, np.ndarray]:
        """Points spread evenly over the surface, always the same ones, and the face of each."""
        totals = np.cumsum(self.sizes)
        faces = np.searchsorted(totals, (np.arange(count) + 0.5) * totals[-1] / count)
        mix = np.random.default_rng(0).dirichlet((1, 1, 1), count)
        return np.einsum("ij,ijk->ik", mix, self.vertices[self.faces[faces], :3]), faces

    def on_box(self) -> np.ndarray:
        """Which faces lie flat in a side of the bounding box."""
        sides = np.column_stack([self.vertices[:, :3] == bound for bound in self.bounds])
        bits = np.packbits(sides, axis=1)[:, 0][self.faces]
        return np.asarray(bits[:, 0] & bits[:, 1] & bits[:, 2] != 0)

    def moved(self, scale: float = 1.0, shift: np.ndarray | float = 0.0) -> "Mesh":
        vertices = self.vertices.copy()
        vertices[:, :3] = vertices[:, :3] * scale + shift
        return self.with_same_shells(vertices, self.faces)

    def with_same_shells(self, vertices: np.ndarray, faces: np.ndarray) -> "Mesh":
        """For a change that joins and parts nothing, so that they need not be found again."""
        mesh = Mesh(vertices, faces)
        if "shells" in vars(self):
            vars(mesh)["shells"] = self.shells
        return mesh

    def flipped(self) -> "Mesh":
        return Mesh(self.vertices, self.faces[:, ::-1])

    def select(self, which: np.ndarray | slice = slice(None)) -> "Mesh":
        """Some of the faces, and only the vertices that they use."""
        if isinstance(which, np.ndarray) and which.dtype == bool:
            which = np.flatnonzero(which)  # Far quicker than a mask of rows.
        faces = self.faces[which] if isinstance(which, slice) else self.faces.take(which, axis=0)
        faces, used = faces.astype(np.intp, order="C"), np.zeros(len(self.vertices), bool)
        used[faces] = True
        return Mesh(
            self.vertices.compress(used, 0), (np.cumsum(used, dtype=np.int32) - 1).take(faces)
        )

    def select_shells(self, kept: np.ndarray) -> "Mesh":
        """Those that are marked."""
        if kept.all():
            return self
        mesh = self.select(kept[self.face_shells])
        vars(mesh)["shells"] = (np.cumsum(kept) - 1)[self.shells[kept[self.shells]]]
        return mesh


def encloses(mesh: Mesh, point: np.ndarray) -> bool:
    """Whether a closed surface surrounds a point, by its solid angle."""
    if (point < mesh.bounds[0]).any() or (point > mesh.bounds[1]).any():
        return False
    ways = mesh.vertices[:, :3] - point
    a, b, c = (ways / np.linalg.norm(ways, axis=1, keepdims=True))[mesh.faces.T]
    apart = 1 + (a * b + b * c + c * a).sum(axis=1)
    return bool(abs(np.arctan2((a * np.cross(b, c)).sum(axis=1), apart).sum()) > np.pi)


def joined(meshes: Iterable[Mesh]) -> Mesh:
    """Several meshes side by side in one, without any cutting."""
    parts = list(meshes)
    starts = np.cumsum([0, *(len(part.vertices) for part in parts)]).tolist()
    faces = [part.faces + start for part, start in zip(parts, starts, strict=False)]
    return Mesh(np.concatenate([part.vertices for part in parts]), np.concatenate(faces))


def grid_faces(shape: tuple[int, ...], wraps: tuple[bool, bool] = (False, False)) -> np.ndarray:
    """Two faces for each square of a grid, facing up when columns run east and rows north."""
    index = np.arange(shape[0] * shape[1], dtype=np.int32).reshape(shape[:2])
    index = np.pad(index, [(0, int(wrap)) for wrap in wraps], "wrap")
    a, b, c, d = index[:-1, :-1], index[:-1, 1:], index[1:, 1:], index[1:, :-1]
    return np.stack([a, b, c, a, c, d], axis=-1).reshape(-1, 3)


def walls(edges: np.ndarray, lower: np.ndarray) -> np.ndarray:
    """Faces from a top surface's border `edges` down to the matching `lower` edges."""
    (a, b), (c, d) = edges.T, lower.T
    return np.column_stack([b, a, c, b, c, d]).reshape(-1, 3)
