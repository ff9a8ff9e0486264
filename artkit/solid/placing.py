"""From the working coordinates of a draft to those of its files."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from artkit.geometry.mesh import Mesh

Reading = Callable[[np.ndarray], np.ndarray]


@dataclass(frozen=True, eq=False)
class Placing:
    """A reflection in the plane x = `mirror`, if there is one, and then a `shift`."""

    shift: np.ndarray
    mirror: float | None = None

    def _reflected(self, points: np.ndarray) -> np.ndarray:
        if self.mirror is not None:
            points = points.copy()
            points[..., 0] = 2 * self.mirror - points[..., 0]
        return points

    def points(self, points: np.ndarray) -> np.ndarray:
        return np.asarray(self._reflected(points) + self.shift)

    def mesh(self, mesh: Mesh) -> Mesh:
        if self.mirror is not None:
            mesh = mesh.with_same_shells(self._reflected(mesh.vertices), mesh.faces[:, ::-1].copy())
        return mesh.moved(shift=self.shift)

    def reading(self, reading: Reading | None) -> Reading | None:
        """From a function of working points to the same of placed ones."""
        return reading and (lambda points: reading(self._reflected(points - self.shift)))
