"""Distances and rays to a mesh, winding numbers round it, and its crossing faces."""

import importlib
from functools import cached_property
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary

import numpy as np

from artkit.compute.compiler import can_compile
from artkit.errors import ArtkitError
from artkit.geometry.mesh import Mesh

if TYPE_CHECKING:
    from artkit.geometry.face_tree import FaceTree

_SHARED: "WeakKeyDictionary[Mesh, Nearness]" = WeakKeyDictionary()


def _igl(module: str = "igl") -> Any:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ArtkitError(
            "solid.mesh: this needs the package libigl, which did not load. Install it with "
            "`pip install libigl`."
        ) from error


def crossing_pairs(vertices: np.ndarray, faces: np.ndarray) -> np.ndarray:
    """The pairs of faces that pass through each other, decided exactly."""
    if not len(faces):
        return np.empty((0, 2), int)
    arrays = np.ascontiguousarray(vertices[:, :3], float), np.ascontiguousarray(faces, np.int64)
    return np.reshape(_igl("igl.predicates").find_self_intersections(*arrays)[1], (-1, 2))


class Nearness:
    """One that is to answer only a `few` thousand questions is quicker to make."""

    def __init__(self, mesh: Mesh, few: bool = False) -> None:
        self._few = few
        self._vertices = np.ascontiguousarray(mesh.vertices[:, :3], float)
        self._faces = np.ascontiguousarray(mesh.faces, np.int64)

    @classmethod
    def of(cls, mesh: Mesh) -> "Nearness":
        """One that lasts as long as the mesh, for all who ask."""
        if mesh not in _SHARED:
            _SHARED[mesh] = cls(mesh)
        return _SHARED[mesh]

    @cached_property
    def _tree(self) -> Any:
        tree = _igl().AABB()
        tree.init(self._vertices, self._faces)
        return tree

    def closest(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For each point: the distance, the nearest face, and the nearest point of it."""
        points = np.ascontiguousarray(points, float)
        squares, faces, nearest = self._tree.squared_distance(self._vertices, self._faces, points)
        return np.sqrt(squares), faces, nearest

    @cached_property
    def _quick(self) -> "FaceTree":
        from artkit.geometry.face_tree import FaceTree

        return FaceTree(Mesh(self._vertices, self._faces), self._few)

    def prepare(self) -> None:
        """Build now what `nearly_closest` and `first_hits` will need."""
        _ = self._quick if can_compile() else self._tree

    def nearly_closest(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """`closest` in 32 bits, which is several times as quick where kernels run."""
        return self._quick.closest(points) if can_compile() else self.closest(points)

    def first_hits(
        self, starts: np.ndarray, ways: np.ndarray, far: float = np.inf
    ) -> tuple[np.ndarray, np.ndarray]:
        """How many times its way each ray runs to the first face, and that face; or infinity and
        -1, if there is none within `far`."""
        if not len(starts):
            return np.empty(0), np.empty(0, int)
        if can_compile():
            lengths, faces = self._quick.first_hits(starts, ways, far)
        else:
            rays = (np.ascontiguousarray(each, float) for each in (starts, ways))
            arrays = self._vertices, self._faces
            faces, lengths, _ = self._tree.intersect_ray_first(*arrays, *rays, far)
        return np.where(faces < 0, np.inf, lengths), faces

    def winding(self, points: np.ndarray) -> np.ndarray:
        """1 inside and 0 outside, and between the two across a hole (Barill and others, 2018)."""
        points = np.ascontiguousarray(points, float)
        return np.asarray(_igl().fast_winding_number(self._vertices, self._faces, points))
