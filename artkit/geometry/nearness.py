"""Distances to a mesh and winding numbers round it, from libigl; and its crossing faces."""

import importlib
from functools import cached_property
from typing import Any

import numpy as np

from artkit.errors import ArtkitError
from artkit.geometry.mesh import Mesh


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
    def __init__(self, mesh: Mesh) -> None:
        self._vertices = np.ascontiguousarray(mesh.vertices[:, :3], float)
        self._faces = np.ascontiguousarray(mesh.faces, np.int64)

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

    def winding(self, points: np.ndarray) -> np.ndarray:
        """1 inside and 0 outside, and between the two across a hole (Barill and others, 2018)."""
        points = np.ascontiguousarray(points, float)
        return np.asarray(_igl().fast_winding_number(self._vertices, self._faces, points))
