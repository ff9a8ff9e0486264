"""A shaded view of a solid, drawn without a display or a GPU.

The solid stands on a floor under a soft key light, which casts shadows. Hollows darken by how
far their surroundings rise in front of them.
"""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from artkit.geometry.mesh import Mesh, joined
from artkit.picture.palettes import from_linear, to_linear, two_tones
from artkit.recipe.schema.look import Look
from artkit.solid.build import Built
from artkit.solid.view.marks import mark_faults
from artkit.solid.view.zbuffer import rasterize

MOST_PIXELS = 4096
_BACKDROP = np.array([0.25, 0.26, 0.285])
_CREASE = 0.8  # A corner whose normal strays further than this cosine from its face's is sharp.
_SHADOW_SIDE = 1400


@dataclass(frozen=True)
class _Camera:
    """Parallel projection onto `side` pixels: (column, row, depth) = points @ axes + origin."""

    axes: np.ndarray
    origin: np.ndarray
    side: int
    toward: np.ndarray

    def project(self, points: np.ndarray) -> np.ndarray:
        return np.asarray(points @ self.axes + self.origin)


def _way(azimuth: float, elevation: float) -> np.ndarray:
    turn, tilt = np.radians([azimuth, elevation])
    return np.array([np.sin(turn) * np.cos(tilt), -np.cos(turn) * np.cos(tilt), np.sin(tilt)])


def _camera(points: np.ndarray, toward: np.ndarray, side: int, fill: float) -> _Camera:
    right = np.cross((0, 0, 1), toward)
    right /= np.linalg.norm(right)
    axes = np.column_stack([right, np.cross(right, toward), -toward])
    seen = points @ axes
    low, high = seen.min(axis=0), seen.max(axis=0)
    scale = side * min(fill / (high - low)[:2].max(), 3 / max((high - low)[2], 1e-9))
    middle = np.array([side / 2, side / 2, 2 * side])
    return _Camera(axes * scale, middle - scale * (low + high) / 2, side, toward)


def shaded_view(built: Built, look: Look, pixels: int | None = None) -> np.ndarray:
    """An RGB picture, drawn larger and then reduced to smooth its edges."""
    pixels = min(pixels or look.pixels or 1000, MOST_PIXELS)
    fine = 2 if pixels <= 1600 else 1
    mesh = joined(built.parts)
    size = np.ptp(mesh.bounds, axis=0)
    lying = size[2] < 0.2 * size[:2].max()
    azimuth, elevation = (18, 52) if lying else built.shape.seen_from
    camera = _camera(mesh.vertices, _way(azimuth, elevation), fine * pixels, 0.84)
    faces, depth = _draw(mesh, camera, built.closed)
    solid = faces >= 0

    # Where no face shows, the floor does.
    row, column = np.indices(faces.shape, np.float32)
    back = np.linalg.inv(camera.axes)
    flat = (column - camera.origin[0]) * back[0, 2] + (row - camera.origin[1]) * back[1, 2]
    depth = np.where(solid, depth, camera.origin[2] - flat / back[2, 2])
    points = ((np.stack([column, row, depth], axis=-1) - camera.origin) @ back).astype(np.float32)
    normals = np.zeros_like(points)
    normals[..., 2] = 1
    color = np.empty_like(points)
    color[:] = _BACKDROP
    normals[solid], color[solid] = _surface(built, mesh, look, faces[solid], points[solid], camera)

    key = _way(azimuth - 50, 27 if lying else 52)
    lit = _daylight(mesh, built.closed, key, points, normals, solid)
    openness = _openness(points, normals, float(np.linalg.norm(back[0])))
    fill = np.clip(normals @ _way(azimuth + 55, 15), 0, 1)
    ambient = (0.36 + 0.14 * normals[..., 2] + 0.24 * fill) * openness
    light = ambient + 0.72 * np.clip(normals @ key, 0, 1) * lit * (0.45 + 0.55 * openness)
    pool = 1.25 - 1.3 * ((row / camera.side - 0.55) ** 2 + (column / camera.side - 0.45) ** 2)
    light = np.where(solid, light, (0.5 + 0.5 * lit) * pool)
    halfway = (key + camera.toward) / np.linalg.norm(key + camera.toward)
    gleam = 0.16 * np.clip(normals @ halfway, 0, 1) ** 40 * lit * openness * solid
    picture = color * light[..., None] + gleam[..., None]
    if look.faults:
        faults = built.report.faults.items()
        spots = {kind: camera.project(np.reshape(places, (-1, 3))) for kind, places in faults}
        mark_faults(picture, depth, spots)
    return from_linear(picture.reshape(pixels, fine, pixels, fine, 3).mean(axis=(1, 3)))


def _draw(mesh: Mesh, camera: _Camera, closed: bool) -> tuple[np.ndarray, np.ndarray]:
    facing = np.flatnonzero((mesh.areas @ camera.toward > 0) | (not closed))
    faces, depth = rasterize(camera.project(mesh.vertices), mesh.faces[facing], camera.side)
    return np.where(faces < 0, -1, facing[faces]), depth


def _surface(
    built: Built, mesh: Mesh, look: Look, faces: np.ndarray, points: np.ndarray, camera: _Camera
) -> tuple[np.ndarray, np.ndarray]:
    """The normal and the color at points on faces. Sharp edges stay sharp."""
    caps = mesh.on_box()
    flat = mesh.normals[faces].astype(np.float32)
    rounded = Mesh(mesh.vertices, mesh.faces[~caps]).vertex_normals().astype(np.float32)
    corners = mesh.vertices.astype(np.float32)[mesh.faces[faces]] - points[:, None]
    normals = np.zeros_like(flat)
    for corner in range(3):
        opposite = np.cross(corners[:, corner - 2], corners[:, corner - 1])
        weight = np.linalg.norm(opposite, axis=1, keepdims=True) + np.float32(1e-12)
        normal = rounded[mesh.faces[faces, corner]]
        sharp = caps[faces] | ((normal * flat).sum(axis=1) < _CREASE)
        normals += weight * np.where(sharp[:, None], flat, normal)
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)

    tones = to_linear(two_tones(look)[:, :3])
    off, on = 0.04 + 0.86 * tones
    if not built.closed:
        share = flat @ camera.toward < 0
        normals[share] *= -1
    elif len(built.parts) > 1:
        share = faces < len(built.parts[0].faces)
    elif built.paint is not None and built.shape.shows_paint:
        share = built.paint(points)
    else:
        # One material, in whichever tone shows form better; a volume's cut faces take the other.
        cut = caps[faces] & built.shape.shows_cuts
        share = cut ^ (abs(on.mean() ** 0.5 - 0.6) < abs(off.mean() ** 0.5 - 0.6))
    return normals, off + (on - off) * share[:, None]


def _daylight(
    mesh: Mesh,
    closed: bool,
    key: np.ndarray,
    points: np.ndarray,
    normals: np.ndarray,
    solid: np.ndarray,
) -> np.ndarray:
    """How much of the key light reaches each point: 0 in shadow, 1 in the open."""
    lamp = _camera(mesh.vertices, key, _SHADOW_SIDE, 0.96)
    blockers = _draw(mesh, lamp, closed)[1].astype(np.float32)
    seen = lamp.project(points) + 4 * normals @ (lamp.axes / np.linalg.norm(lamp.axes[:, 0]))
    x, y, depth = np.moveaxis(seen.astype(np.float32), -1, 0)
    lit = np.zeros(solid.shape, np.float32)
    for dx, dy in ((-2.0, -0.7), (0.7, -2.0), (2.0, 0.7), (-0.7, 2.0), (0.0, 0.0)):
        spots = (np.rint(at).astype(np.int32).clip(0, _SHADOW_SIDE - 1) for at in (y + dy, x + dx))
        lit += blockers[tuple(spots)] > depth - 2
    lit /= 5
    softness = len(solid) / 160
    floor = _blurred(lit * ~solid, softness) / (_blurred(~solid, softness) + 1e-6)
    return np.where(solid, ndimage.uniform_filter(lit, 3), floor)


def _openness(points: np.ndarray, normals: np.ndarray, pixel: float) -> np.ndarray:
    """1 on a plane or a ridge, and less the further its surroundings rise in front of a point."""
    side, hidden = len(points), np.zeros(points.shape[:2], np.float32)
    for reach in (side / 200, side / 70, side / 25):
        around = np.stack([_blurred(points[..., axis], reach) for axis in range(3)], axis=-1)
        rise = ((around - points) * normals).sum(axis=-1) / (reach * pixel)
        hidden += np.tanh(np.maximum(rise, 0) / 2)
    return np.asarray(np.exp(-0.55 * hidden))


def _blurred(values: np.ndarray, sigma: float) -> np.ndarray:
    """Three box filters: near enough a Gaussian, at a cost that ignores the width."""
    values = values.astype(np.float32)
    for _ in range(3):
        values = ndimage.uniform_filter(values, 2 * round(sigma) + 1)
    return values
