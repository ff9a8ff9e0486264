"""How thick a solid is, by rays sent straight in from its surface.

The rays go through a tree of boxes all together. Handing the mesh to manifold3d for its rays takes
longer than all of this, and holds up the check's other threads.
"""

from functools import reduce

import numpy as np

from artkit.geometry.mesh import Mesh

_RAYS = 4000
_PARALLEL = 0.866  # The two sides of a wall are within 30 degrees of it.
_BRANCHES = 4


def wall_thicknesses(mesh: Mesh, share: float, least: float) -> np.ndarray:
    """Through the solid from points spread evenly over its surface.

    A wall has two sides that face apart. A ray that comes out at over 30 degrees has only cut an
    edge, and counts as thick. So does one that is longer than `least`, unless it is among the
    thinnest `share`.
    """
    points, faces = mesh.scattered(_RAYS)
    inward = -mesh.areas[faces] / mesh.sizes[faces, None]
    most = float(np.ptp(mesh.bounds, axis=0).min())
    tree, found, rays = _Tree(mesh), np.full(_RAYS, most), np.arange(_RAYS)
    near, far = 1e-6 * most, 3 * least
    while near < most and rays.size and (found < near).sum() <= share * _RAYS:
        ray, face, length = tree.first_hits(points[rays], inward[rays], near, min(far, 1.01 * most))
        cosines = (mesh.areas[face] * inward[rays[ray]]).sum(axis=1) / mesh.sizes[face]
        found[rays[ray[cosines > _PARALLEL]]] = length[cosines > _PARALLEL]
        rays, near, far = np.delete(rays, ray), far, 2.5 * far
    return found


class _Tree:
    """Faces in Morton order, and boxes round ever larger groups of them."""

    def __init__(self, mesh: Mesh) -> None:
        self._mesh = mesh
        size = float(np.ptp(mesh.bounds, axis=0).max())
        columns = np.ascontiguousarray((mesh.vertices[:, :3] - mesh.bounds[0]).T, np.float32)
        spaced = sum((np.arange(1024) >> bit & 1) << 3 * bit for bit in range(10))
        cells = (columns * np.float32(1023 / size)).astype(np.intp)
        codes = reduce(np.bitwise_or, (np.take(spaced, cells[axis]) << axis for axis in range(3)))
        self._order = np.sort(codes[mesh.faces[:, 0]] << 32 | np.arange(len(mesh.faces))) % 2**32
        a, b, c = (columns.take(corner, axis=1) for corner in mesh.faces[self._order].T)
        slack = np.float32(1e-6 * size)
        low, high = np.minimum(np.minimum(a, b), c) - slack, np.maximum(np.maximum(a, b), c) + slack
        self._levels = []
        while True:
            spare = ((0, 0), (0, -low.shape[1] % _BRANCHES))
            low, high = np.pad(low, spare, "edge"), np.pad(high, spare, "edge")
            # By side, axis, branch and node: NumPy is slow along a short last axis.
            self._levels.append(
                np.reshape([low, high], (2, 3, -1, _BRANCHES)).swapaxes(2, 3).copy()
            )
            if low.shape[1] == _BRANCHES:
                break
            low = reduce(np.minimum, (low[:, k::_BRANCHES] for k in range(_BRANCHES)))
            high = reduce(np.maximum, (high[:, k::_BRANCHES] for k in range(_BRANCHES)))

    def first_hits(
        self, points: np.ndarray, ways: np.ndarray, near: float, far: float
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The rays that meet a face from `near` to `far` along them, that face, and how far."""
        starts = (points - self._mesh.bounds[0]).T.astype(np.float32, order="C")
        slowness = (1 / np.where(np.abs(ways) < 1e-12, 1e-12, ways)).T.astype(np.float32, order="C")
        ray, node = np.arange(len(points)), np.zeros(len(points), np.intp)
        for boxes in reversed(self._levels):
            real = node < boxes.shape[3]  # The others only fill out the level above.
            ray, node, enter, leave = ray[real], node[real], np.float32(near), np.float32(far)
            for axis in range(3):
                start, slow = starts[axis].take(ray), slowness[axis].take(ray)
                one, other = ((side[axis].take(node, axis=1) - start) * slow for side in boxes)
                enter = np.maximum(enter, np.minimum(one, other))
                leave = np.minimum(leave, np.maximum(one, other))
            pair, branch = np.divmod(np.flatnonzero((enter <= leave).T), _BRANCHES)
            ray, node = ray[pair], _BRANCHES * node[pair] + branch

        face = self._order[node.clip(max=len(self._order) - 1)]
        a, b, c = self._mesh.vertices[self._mesh.faces[face].T, :3] - points[ray]
        sides = np.array([(np.cross(*e) * ways[ray]).sum(axis=1) for e in ((a, b), (b, c), (c, a))])
        through = (sides >= 0).all(axis=0) & (sides.sum(axis=0) > 0)  # On its way out.
        ray, face, normals = ray[through], face[through], self._mesh.areas[face[through]]
        length = (a[through] * normals).sum(axis=1) / ((ways[ray] * normals).sum(axis=1) + 1e-300)
        order = np.flatnonzero((length > near) & (length <= far))
        order = order[np.argsort(length[order])]
        first = order[np.unique(ray[order], return_index=True)[1]]
        return ray[first], face[first], length[first]
