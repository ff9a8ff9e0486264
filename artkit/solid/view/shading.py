"""A shaded view of a solid, drawn without a display or a GPU.

The solid is drawn larger and then reduced, to smooth its edges. Hollows darken by how far their
surroundings rise in front of them.
"""

import numpy as np
from PIL import Image

from artkit.geometry.mesh import Mesh, joined
from artkit.machine import in_parallel
from artkit.picture.palettes import from_linear, to_linear, two_tones
from artkit.recipe.schema.look import Look
from artkit.solid.build import Built
from artkit.solid.view.camera import Camera, camera_on, way
from artkit.solid.view.faults import mark_faults
from artkit.solid.view.lights import Daylight, Lamplight, blurred

MOST_PIXELS = 4096
CREASE = 38  # Degrees. An edge that bends by more stays sharp.
_KEPT = np.array([0.03, 0.5, 0.12], np.float32)  # In linear light.
REACHES = np.array([200, 70, 25])  # So many times a hollow's width make the picture's.
_STRIP = 2**16  # Pixels that are shaded at once.


class View:
    """What stays the same from whichever side a solid is seen."""

    def __init__(self, built: Built, look: Look, pixels: int | None = None) -> None:
        self.built = built = built.on_the_floor()
        self.look, self.side = look, min(pixels or look.pixels or 1000, MOST_PIXELS)
        self.fine = 2 if self.side <= 1600 else 1
        self.mesh = mesh = joined(built.parts) if len(built.parts) > 1 else built.parts[0]
        self._shadowing = Mesh(mesh.vertices[:, :3].astype(np.float32), mesh.faces)
        size = np.ptp(mesh.bounds, axis=0)
        self._lying = bool(size[2] < 0.2 * size[:2].max())
        seen_from: tuple[float, float] = (18, 52) if self._lying else built.shape.seen_from
        self.azimuth, self._elevation = seen_from
        self.apart = mesh.creased(CREASE)[0] if built.closed else mesh
        self.normals = self.apart.vertex_normals().astype(np.float32)
        if built.closed and built.shape.shows_cuts:  # A cut is flat, however gently it is met.
            cut = mesh.on_box() & (mesh.sizes > 1e-9)
            self.normals[self.apart.faces[cut]] = mesh.normals[cut, None]
        self.tones = _tones(look).astype(np.float32)
        self.shares = on_faces(built, mesh, look)
        self.paint = built.paint if built.shape.shows_paint and len(built.parts) == 1 else None

    def camera(self, azimuth: float, framed: np.ndarray) -> Camera:
        toward, fill = way(azimuth, self._elevation), 0.7 if self.look.lit else 0.84
        return camera_on(framed, toward, self.fine * self.side, fill)

    def daylight(self, camera: Camera, azimuth: float, framed: np.ndarray) -> Daylight:
        return Daylight(self._shadowing, self.built.closed, camera, azimuth, self._lying, framed)


def _tones(look: Look) -> np.ndarray:
    """In linear light, and never quite black or white."""
    return np.asarray(0.04 + 0.86 * to_linear(two_tones(look)[:, :3]))


def on_faces(built: Built, mesh: Mesh, look: Look) -> np.ndarray:
    """The faces of a closed solid that take the on color."""
    if len(built.parts) > 1:
        return np.arange(len(mesh.faces)) < len(built.parts[0].faces)
    # One material, in whichever tone shows form better; cut faces take the other.
    off, on = _tones(look).mean(axis=1) ** 0.5
    cut = mesh.on_box() if built.shape.shows_cuts else np.zeros(len(mesh.faces), bool)
    return np.asarray(cut ^ (abs(on - 0.6) < abs(off - 0.6)) ^ look.invert)


def shaded_view(built: Built, look: Look, pixels: int | None = None) -> np.ndarray:
    """An RGB picture."""
    view = View(built, look, pixels)
    return shaded(view, view.azimuth, view.mesh.vertices)


def shaded(view: View, azimuth: float, framed: np.ndarray) -> np.ndarray:
    """From one side, so that the `framed` points fill the picture."""
    built, look, side, fine, mesh = view.built, view.look, view.side, view.fine, view.mesh
    camera = view.camera(azimuth, framed)
    faces, depth = camera.draw(mesh, built.closed)
    light = Lamplight(mesh, camera) if look.lit else view.daylight(camera, azimuth, framed)
    surface = _Surface(view, camera)

    # Where no face shows, the floor does.
    steps = np.arange(0, fine * side, fine, dtype=np.float32)
    floor = camera.floor_depth(steps, steps[:, None])
    picture = light.on_floor(
        camera.unproject(np.dstack(np.broadcast_arrays(steps, steps[:, None], floor)))
    )
    seen = np.where(faces[::fine, ::fine] < 0, floor, depth[::fine, ::fine])
    around = {reach: _around(seen, reach / fine) for reach in camera.side / REACHES}
    rows = max(1, _STRIP // (side * fine**2))

    def shade(top: int) -> None:
        strip = np.s_[fine * top : fine * (top + rows)]
        y, x = np.nonzero(faces[strip] >= 0)
        if not len(x):
            return
        here, depths, pixel = faces[strip][y, x], depth[strip][y, x], y // fine * side + x // fine
        place = np.column_stack([x, y + fine * top, depths]).astype(np.float32)
        points, normals = camera.unproject(place), surface.normals(here, place)
        frontal, hidden = (normals @ camera.toward).clip(0), np.zeros(len(x), np.float32)
        for reach, mean in around.items():
            rise = (depths - mean[top:].ravel().take(pixel)) * frontal / np.float32(2 * reach)
            hidden += np.tanh(rise.clip(0))
        colors = light.on_solid(
            points, normals, surface.colors(here, points, pixel), np.exp(-0.55 * hidden)
        )
        out = picture[top : top + rows].reshape(-1, 3)
        out *= 1 - np.bincount(pixel, minlength=len(out))[:, None] / np.float32(fine**2)
        for channel in range(3):
            out[:, channel] += np.bincount(pixel, colors[:, channel], len(out)) / fine**2

    in_parallel(shade, range(0, side, rows))
    if look.faults:
        faults = built.report.faults.items()
        spots = {
            kind: camera.project(np.reshape(places, (-1, 3))) / fine for kind, places in faults
        }
        mark_faults(picture, seen / fine, spots)
    return np.concatenate(in_parallel(from_linear, np.array_split(picture, max(1, side // 64))))


def _around(depth: np.ndarray, reach: float) -> np.ndarray:
    """The mean depth round each pixel. A wide mean is taken at a smaller size."""
    fewer = max(1, int(reach / 2.5))
    small = blurred(np.asarray(Image.fromarray(depth).reduce(fewer)), reach / fewer)
    box = (0, 0, len(depth) / fewer, len(depth) / fewer)
    return np.asarray(Image.fromarray(small).resize(depth.shape, Image.Resampling.BILINEAR, box))


class _Surface:
    """The normal and the color at points on faces."""

    def __init__(self, view: View, camera: Camera) -> None:
        self._paint, self._backs = view.paint, view.mesh.areas @ camera.toward < 0
        self._kept = view.built.kept if view.look.fits else None
        self._faces, self._normals = view.apart.faces, view.normals
        seen = camera.project(view.apart.vertices)
        self._x, self._y, _ = np.ascontiguousarray(seen.T, np.float32)
        self._off, self._on = view.tones
        self._shares = view.shares if view.built.closed else self._backs

    def normals(self, faces: np.ndarray, place: np.ndarray) -> np.ndarray:
        corners = self._faces.take(faces, axis=0).T
        x, y = self._x.take(corners) - place[:, 0], self._y.take(corners) - place[:, 1]
        normals = np.zeros((len(faces), 3), np.float32)
        for k in range(3):
            weight = np.abs(x[k - 2] * y[k - 1] - x[k - 1] * y[k - 2]) + np.float32(1e-9)
            normals += weight[:, None] * self._normals.take(corners[k], axis=0)
        lengths = np.sqrt(np.einsum("ij,ij->i", normals, normals)) + np.float32(1e-20)
        return np.asarray(normals / np.where(self._backs[faces], -lengths, lengths)[:, None])

    def colors(self, faces: np.ndarray, points: np.ndarray, pixel: np.ndarray) -> np.ndarray:
        """Paint is dear, so it is read once for each `pixel` of the finished picture."""
        shares = self._shares[faces]
        if self._paint is not None:
            _, first, which = np.unique(pixel, return_index=True, return_inverse=True)
            shares = self._paint(points[first]).astype(np.float32)[which]
        colors = self._off + (self._on - self._off) * shares[:, None]
        if self._kept is not None:
            colors += (_KEPT - colors) * self._kept(points).astype(np.float32)[:, None]
        return np.asarray(colors)
