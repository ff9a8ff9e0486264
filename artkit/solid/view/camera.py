"""A camera with parallel rays, and what it sees of a mesh."""

from dataclasses import dataclass

import numpy as np

from artkit.geometry.mesh import Mesh
from artkit.geometry.zbuffer import rasterize

_PIECE = 2**13  # Points.


@dataclass(frozen=True)
class Camera:
    """Onto `side` pixels: (column, row, depth) = points @ axes + origin."""

    axes: np.ndarray
    origin: np.ndarray
    side: int
    toward: np.ndarray

    @property
    def scale(self) -> float:
        """Pixels to a millimeter."""
        return float(np.linalg.norm(self.axes[:, 0]))

    def project(self, points: np.ndarray) -> np.ndarray:
        return _times(points, self.axes.astype(points.dtype), self.origin.astype(points.dtype))

    def unproject(self, seen: np.ndarray) -> np.ndarray:
        """From columns, rows and depths to x, y and z, both indexed [axis, sample]."""
        back = np.linalg.inv(self.axes).T.astype(np.float32)
        return np.asarray(np.einsum("ij,jk->ik", back, seen - self.origin.astype("f4")[:, None]))

    def floor_depth(self, columns: np.ndarray, rows: np.ndarray) -> np.ndarray:
        """From level or below there is no floor to see, and it is as if far behind."""
        if self.toward[2] < 0.02:
            return np.full(columns.shape, 1e3 * self.side, np.float32)
        back = np.linalg.inv(self.axes)[:, 2]
        flat = (columns - self.origin[0]) * back[0] + (rows - self.origin[1]) * back[1]
        return np.asarray(self.origin[2] - flat / back[2], np.float32)

    def draw(self, mesh: Mesh, closed: bool) -> tuple[np.ndarray, np.ndarray]:
        """The nearest face at each pixel, or -1; and its depth, or infinity."""
        return rasterize(self.project(mesh.vertices), mesh.faces, self.side, closed)


def _times(points: np.ndarray, matrix: np.ndarray, shift: np.ndarray) -> np.ndarray:
    """In pieces so small that BLAS wakes no threads, which would spin on after it."""
    rows = points.reshape(-1, 3)
    out, shifts = np.empty(rows.shape, np.result_type(rows, matrix)), np.tile(shift, (_PIECE, 1))
    for first in range(0, len(rows), _PIECE):
        piece = np.matmul(rows[first : first + _PIECE], matrix, out=out[first : first + _PIECE])
        piece += shifts[: len(piece)]
    return out.reshape(points.shape)


def way(azimuth: float, elevation: float) -> np.ndarray:
    turn, tilt = np.radians([azimuth, elevation])
    return np.array(
        [np.sin(turn) * np.cos(tilt), -np.cos(turn) * np.cos(tilt), np.sin(tilt)], np.float32
    )


def camera_on(
    points: np.ndarray, toward: np.ndarray, side: int, fill: float, zoom: float = 1
) -> Camera:
    """The points take up that share of the picture, before the zoom."""
    right = np.cross((0, 0, 1), toward)
    right /= np.linalg.norm(right)
    axes = np.column_stack([right, np.cross(right, toward), -toward])
    seen = axes.T @ points.T
    low, high = seen.min(axis=1), seen.max(axis=1)
    scale = side * min(fill / (high - low)[:2].max(), 3 / max((high - low)[2], 1e-9))
    middle = np.array([side / 2, side / 2, 2 * side])
    scales = scale * np.array([zoom, zoom, min(zoom, 1)])  # Depths must stay within four sides.
    return Camera(axes * scales, middle - scales * (low + high) / 2, side, toward)
