"""Distances to a mesh and winding numbers round it, from libigl. Both tolerate holes."""

import importlib
from functools import cached_property
from typing import Any

import numpy as np

from artkit.errors import ArtkitError
from artkit.geometry.mesh import Mesh


def _igl() -> Any:
    try:
        return importlib.import_module("igl")
    except ImportError as error:
        raise ArtkitError(
            "solid.mesh: this needs the package libigl, which did not load. Install it with "
            "`pip install libigl`."
        ) from error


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
