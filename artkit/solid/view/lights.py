"""Two ways to light a solid: by day, and by a lamp inside it. Light is linear, and vectors are
indexed [axis, sample]."""

import numpy as np
import scipy

from artkit.geometry.mesh import Mesh
from artkit.geometry.zbuffer import rasterize
from artkit.solid.view.camera import Camera, camera_on, way

_BACKDROP = np.array([0.25, 0.26, 0.285], np.float32)
_WARM = np.array([1.0, 0.62, 0.27], np.float32)
_NIGHT = np.array([0.010, 0.011, 0.017], np.float32)
_SHADOW_SIDE = 1400
_TAPS = ((-2, -1), (1, -2), (2, 1), (-1, 2), (1, 0), (-1, 0))


def blurred(values: np.ndarray, sigma: float) -> np.ndarray:
    """Three box filters: near enough a Gaussian, at a cost that ignores the width."""
    values = values.astype(np.float32)
    for _ in range(3):
        values = scipy.ndimage.uniform_filter(values, 2 * round(sigma) + 1)
    return values


class Daylight:
    """A soft key light, which casts shadows, and a fill from the other side."""

    def __init__(
        self, mesh: Mesh, closed: bool, camera: Camera, azimuth: float, lying: bool,
        framed: np.ndarray,
    ) -> None:  # fmt: skip
        up = -1 if camera.toward[2] < -0.2 else 1  # The lights follow the camera underneath.
        self.key = way(azimuth - 50, up * (27 if lying else 52))
        self.fill = way(azimuth + 55, up * 15)
        self.halfway = (self.key + camera.toward) / np.linalg.norm(self.key + camera.toward)
        self.sun = camera_on(framed, self.key, _SHADOW_SIDE, 0.96)
        self.blockers = self.sun.draw(mesh, closed)[1].astype(np.float32, copy=False).ravel()

    def _reached(self, points: np.ndarray, taps: tuple[tuple[int, int], ...]) -> np.ndarray:
        sun = self.sun
        x, y, depth = (
            np.einsum("ji,jk->ik", sun.axes.astype("f4"), points) + sun.origin.astype("f4")[:, None]
        )
        x, y = ((each + 0.5).clip(2, _SHADOW_SIDE - 3).astype(np.intp) for each in (x, y))
        spots, lit = y * _SHADOW_SIDE + x, np.zeros(len(x), np.uint8)
        depth -= 2
        for dx, dy in taps:
            lit += self.blockers.take(spots + (dy * _SHADOW_SIDE + dx)) > depth
        return np.asarray(lit / np.float32(len(taps)))

    def on_floor(self, points: np.ndarray) -> np.ndarray:
        """For a square of points, one for each pixel."""
        side = points.shape[1]
        lit = self._reached(points.reshape(3, -1), ((0, 0),)).reshape(side, side)
        row, column = (np.ogrid[:side, :side][axis].astype(np.float32) / side for axis in (0, 1))
        pool = 1.25 - 1.3 * ((row - 0.55) ** 2 + (column - 0.45) ** 2)
        return np.asarray(((0.5 + 0.5 * blurred(lit, side / 160)) * pool)[..., None] * _BACKDROP)

    def on_solid(
        self, points: np.ndarray, normals: np.ndarray, colors: np.ndarray, openness: np.ndarray
    ) -> np.ndarray:
        lit = self._reached(points + np.float32(4 / self.sun.scale) * normals, _TAPS)
        ambient = (0.36 + 0.14 * normals[2] + 0.24 * (self.fill @ normals).clip(0)) * openness
        light = ambient + 0.72 * (self.key @ normals).clip(0) * lit * (0.45 + 0.55 * openness)
        gleam = 0.16 * np.exp(40 * np.log((self.halfway @ normals).clip(0.3))) * lit * openness
        return np.asarray(colors * light + gleam)


class Lamplight:
    """A warm bulb in the middle. The wall glows, and its openings are thrown onto the floor."""

    def __init__(self, mesh: Mesh, camera: Camera) -> None:
        self._mesh, self._camera = mesh, camera
        self._bulb = (mesh.bounds.mean(axis=0) * (1, 1, 1.15)).astype(np.float32)
        self._radius = np.float32(np.ptp(mesh.bounds[:, :2], axis=0).mean() / 2)

    def on_floor(self, points: np.ndarray) -> np.ndarray:
        mesh, bulb, side = self._mesh, self._bulb, points.shape[1]
        below = mesh.vertices[:, 2] < 0.97 * bulb[2]
        stretch = bulb[2] / np.maximum(bulb[2] - mesh.vertices[:, 2:], 0.03 * bulb[2])
        thrown = self._camera.project(bulb + (mesh.vertices - bulb) * stretch) * (1, 1, 0)
        shade = (
            rasterize(thrown, mesh.faces[below[mesh.faces].all(axis=1)], self._camera.side)[0] < 0
        )
        fine = len(shade) // side
        lit = blurred(shade.reshape(side, fine, side, fine).mean(axis=(1, 3)), side / 900)
        falling = (bulb[2] / np.linalg.norm(points - bulb[:, None, None], axis=0)) ** 3
        return np.asarray(
            _NIGHT + (falling * (0.22 + 1.5 * lit))[..., None] * _WARM * np.float32(0.6)
        )

    def on_solid(
        self, points: np.ndarray, normals: np.ndarray, colors: np.ndarray, openness: np.ndarray
    ) -> np.ndarray:
        rays = self._bulb[:, None] - points
        away = np.linalg.norm(rays, axis=0)
        facing = np.einsum("ij,ij->j", rays, normals) / away
        near = (self._radius / away) ** 2
        direct = 3.4 * (facing + 0.45).clip(0) * near
        glow = 0.2 * near**1.5 * (0.35 + 0.65 * (self._camera.toward @ normals).clip(0))
        light = colors * ((direct + glow) * _WARM[:, None] + 2.5 * _NIGHT[:, None])
        return np.asarray(1 - np.exp(-1.15 * light))  # As film does, so that highlights stay warm.
