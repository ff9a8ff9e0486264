"""A shaded view of a solid, drawn without a display or a GPU.

Each pixel has four samples, and only one that lies on an edge shades them all. Hollows darken by
how far their surroundings rise in front of them. Vectors are indexed [axis, sample].
"""

from collections.abc import Callable
from copy import copy
from dataclasses import replace
from functools import cached_property

import numpy as np
from PIL import Image

from artkit.geometry.mesh import Mesh, joined
from artkit.machine import in_pieces
from artkit.picture.palettes import from_linear, to_linear, two_tones
from artkit.recipe.schema.look import Look
from artkit.solid.build import Built
from artkit.solid.materials import coats_of, main_tone
from artkit.solid.view.camera import Camera, camera_on, way
from artkit.solid.view.faults import mark_faults
from artkit.solid.view.lights import Daylight, Lamplight, blurred
from artkit.solid.view.section import cut_open

Drawer = Callable[["View", float, np.ndarray], np.ndarray]

SIDE = 1000
_CREASE = 38  # Degrees. An edge that bends by more stays sharp.
_KEPT = np.array([[0.03], [0.5], [0.12]], np.float32)  # In linear light.
_REACHES = np.array([200, 70, 25])  # So many times a hollow's width make the picture's.
_PIECE = 2**14  # Samples that are shaded at once.
_CONTRAST = 16  # Of 255, between two pixels on an edge.
_STEPS = 8192  # Of linear light.
_SRGB, _LINEAR = from_linear(np.linspace(0, 1, _STEPS + 1)), to_linear(np.arange(256)).astype("f4")


def _lies_flat(built: Built) -> bool:
    size = np.ptp(built.bounds, axis=0)
    return bool(size[2] < 0.2 * size[:2].max())


def seen_from(built: Built, look: Look) -> tuple[float, float]:
    """The camera's turn and tilt, in degrees."""
    turn, tilt = built.shape.seen_from
    if _lies_flat(built) and tilt > 0:
        turn, tilt = 18, 52
    if look.photo and look.is_lit:  # Low enough to see the wall.
        tilt = min(tilt, 16)
    turn = turn if look.turn is None else look.turn
    return turn, tilt if look.tilt is None else min(max(look.tilt, -89.9), 89.9)


class View:
    """What stays the same from whichever side a solid is seen. Paint is dear to read, so for
    one that `turns` it is read once, at the vertices. `draw` stands in for `shaded`."""

    def __init__(
        self, built: Built, look: Look, pixels: int | None = None, turns: bool = False,
        draw: "Drawer | None" = None,
    ) -> None:  # fmt: skip
        self._lying = _lies_flat(built)
        self.azimuth, self.elevation = seen_from(built, look)
        self.draw = draw or shaded
        self.look, self.side = look, pixels or look.pixels or SIDE
        self.fine = 2 if self.side <= 1600 else 1
        self._whole = built.on_the_floor()
        self.bounds = self._whole.bounds
        self._show(self._whole, turns)

    @cached_property
    def uncut(self) -> Mesh:
        parts = self._whole.parts
        return self.mesh if self.built is self._whole else joined(parts)

    def picture(self) -> np.ndarray:
        """In RGB, or RGBA."""
        return self.draw(self, self.azimuth, self.mesh.vertices)

    def of(self, *parts: Mesh) -> "View":
        """The same view of other parts, which lie where the solid does when on the floor."""
        view = copy(self)
        view._show(replace(self._whole, parts=parts, paint=None), False)
        return view

    def _show(self, whole: Built, turns: bool) -> None:
        look = self.look
        built, cut = cut_open(whole, look.section, self.azimuth, self.bounds)
        self.built = built
        self.mesh = mesh = joined(built.parts) if len(built.parts) > 1 else built.parts[0]
        self.mesh_to_draw = Mesh(mesh.vertices[:, :3].astype(np.float32), mesh.faces)
        apart, normals = shading_normals(built, mesh, cut)
        self.points, self.corners = (
            apart.vertices[:, :3].astype(np.float32),
            apart.faces.T.astype(np.intp, order="C"),
        )
        self.normals = np.ascontiguousarray(normals.T, np.float32)
        self.tones = _tones(look).astype(np.float32)
        self.shares = on_faces(built, mesh, look, cut_faces(built, mesh, cut))
        self.real_shares = on_faces(built, mesh, look, cut)  # A block's sides are not painted.
        self.paint = built.paint if built.shape.shows_paint and len(built.parts) == 1 else None
        self.vertex_paint = self.paint(self.points).astype("f4") if self.paint and turns else None

    def camera(self, azimuth: float, framed: np.ndarray) -> Camera:
        toward, fill = way(azimuth, self.elevation), 0.7 if self.look.is_lit else 0.84
        return camera_on(framed, toward, self.fine * self.side, fill, self.look.zoom)

    def light(self, camera: Camera, azimuth: float, framed: np.ndarray) -> Daylight | Lamplight:
        if self.look.is_lit:
            return Lamplight(self.mesh, camera)
        return Daylight(self.mesh_to_draw, self.built.closed, camera, azimuth, self._lying, framed)


def _tones(look: Look) -> np.ndarray:
    """In linear light, and never quite black or white."""
    tones = [each.color for each in coats_of(look)] if look.material else two_tones(look)[:, :3]
    return np.asarray(0.04 + 0.86 * to_linear(np.array(tones)))


def shading_normals(
    built: Built, mesh: Mesh, cut: np.ndarray | None = None
) -> tuple[Mesh, np.ndarray]:
    """A mesh cut apart along its sharp edges, and the normal of each vertex of that."""
    apart = mesh.creased(_CREASE)[0] if built.closed else mesh
    normals = apart.vertex_normals()
    if built.closed and (flat := cut_faces(built, mesh, cut)).any():
        flat = flat & (mesh.sizes > 1e-9)  # A cut is flat, however gently it is met.
        normals[apart.faces[flat]] = mesh.normals[flat, None]
    return apart, normals


def cut_faces(built: Built, mesh: Mesh, section: np.ndarray | None = None) -> np.ndarray:
    """Those in a `section`, and those in the sides of a block."""
    cut = mesh.on_box() if built.shape.shows_cuts else np.zeros(len(mesh.faces), bool)
    return cut if section is None else cut | section


def on_faces(built: Built, mesh: Mesh, look: Look, cut: np.ndarray | None = None) -> np.ndarray:
    """The faces of a closed solid that take the on color. In one part, those that are `cut` take
    the color that the rest does not."""
    if len(built.parts) > 1:
        return np.arange(len(mesh.faces)) < len(built.parts[0].faces)
    return np.asarray(
        (np.zeros(len(mesh.faces), bool) if cut is None else cut) ^ bool(main_tone(look))
    )


def shaded(view: View, azimuth: float, framed: np.ndarray) -> np.ndarray:
    """From one side, so that the `framed` points fill the picture."""
    side, fine = view.side, view.fine
    frame = _Frame(view, azimuth, framed)
    picture, firsts = frame.floor.copy(), frame.faces[::fine, ::fine]
    pixels = picture.reshape(-1, 3)

    def shade(rows: np.ndarray, down: int = 0, across: int = 0) -> np.ndarray:
        y, x = np.divmod(rows, side)
        return frame.light_at(rows, fine * x + across, fine * y + down)

    def shade_once(piece: slice) -> None:
        pixels[covered[piece]] = _as_bytes(shade(covered[piece])).T

    def shade_finely(piece: slice) -> None:
        rows = edges[piece]
        total = np.zeros((3, len(rows)), np.float32)
        for down, across in np.ndindex(fine, fine):
            light = _LINEAR.take(frame.floor.reshape(-1, 3)[rows].T)
            is_hit = frame.faces[fine * (rows // side) + down, fine * (rows % side) + across] >= 0
            light[:, is_hit] = shade(rows[is_hit], down, across)
            total += light
        pixels[rows] = _as_bytes(total / fine**2).T

    covered = np.flatnonzero(firsts >= 0).astype(np.int32)
    in_pieces(shade_once, len(covered), _PIECE)
    edges = np.flatnonzero(_edges(picture) & (fine > 1)).astype(np.int32)
    in_pieces(shade_finely, len(edges), _PIECE)
    if not view.look.faults:
        return picture
    faults, light = view.built.report.faults.items(), _LINEAR.take(picture)
    spots = {kind: frame.camera.project(np.reshape(at, (-1, 3))) / fine for kind, at in faults}
    mark_faults(light, frame.depth[::fine, ::fine].clip(max=1e9) / fine, spots)
    return _as_bytes(light)


def _as_bytes(light: np.ndarray) -> np.ndarray:
    return np.asarray(_SRGB.take((light * _STEPS + 0.5).astype(np.intp), mode="clip"))


def _edges(picture: np.ndarray) -> np.ndarray:
    """Marks the pixels that differ much from the next one to the right or below."""
    values, found = picture >> 1, np.zeros(picture.shape, bool)
    for own, other in ((np.s_[:-1], np.s_[1:]), (np.s_[:, :-1], np.s_[:, 1:])):
        found[own] |= np.abs((values[own] - values[other]).view(np.int8)) > _CONTRAST // 2
    return np.asarray(found[..., 0] | found[..., 1] | found[..., 2])


def _enlarged(values: np.ndarray, side: int, times: int) -> np.ndarray:
    box = (0, 0, side / times, side / times)
    return np.asarray(Image.fromarray(values).resize((side,) * 2, Image.Resampling.BILINEAR, box))


class _Frame:
    """What one camera sees: the nearest `faces` and their `depth` at each sample, and the `floor`
    behind them at each pixel. The floor and the hollows change gently, so they are found coarsely.
    """

    def __init__(self, view: View, azimuth: float, framed: np.ndarray) -> None:
        self._view, side, fine = view, view.side, view.fine
        self.camera = camera = view.camera(azimuth, framed)
        self.faces, self.depth = camera.draw(view.mesh_to_draw, view.built.closed)
        self._light = view.light(camera, azimuth, framed)
        self._x, self._y, _ = np.ascontiguousarray(camera.project(view.points).T)
        times = 1 if view.look.is_lit else max(side // 256, 1)
        steps = np.minimum((np.arange(0, side, times) + times // 2) * fine, camera.side - 1)
        y, x = np.meshgrid(*[steps.astype(np.float32)] * 2, indexing="ij")
        floor = camera.floor_depth(x, y)
        points = camera.unproject(np.array([x, y, floor]).reshape(3, -1)).reshape(3, *x.shape)
        self.floor = _enlarged(_as_bytes(self._light.on_floor(points)), side, times)
        seen = np.minimum(self.depth[np.ix_(steps, steps)], floor)
        self._around = {
            reach: _enlarged(blurred(seen, reach / fine / times), side, times)
            for reach in (camera.side / _REACHES).tolist() * (not view.look.is_lit)
        }

    def light_at(self, pixels: np.ndarray, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        """The red, green and blue of samples that lie on the solid, in those pixels."""
        view, camera, at = self._view, self.camera, y * self.camera.side + x
        faces, depths = self.faces.take(at).astype(np.intp), self.depth.take(at)
        seen = np.array([x, y, depths], np.float32)
        corners = view.corners.take(faces, axis=1)
        u, v = self._x.take(corners) - seen[0], self._y.take(corners) - seen[1]
        areas = np.array([u[k - 2] * v[k - 1] - u[k - 1] * v[k - 2] for k in range(3)])
        weights = np.abs(areas) + np.float32(1e-9)
        normals = (view.normals.take(corners, axis=1) * weights).sum(axis=1)
        normals /= np.sqrt((normals * normals).sum(axis=0)) + np.float32(1e-20)
        points, shares = camera.unproject(seen), view.shares.take(faces)
        if not view.built.closed:  # Its back has the other color.
            shares = areas.sum(axis=0) > 0
            normals = np.where(shares, -normals, normals)
        elif view.vertex_paint is not None:
            shares = (view.vertex_paint.take(corners) * weights).sum(axis=0) / weights.sum(axis=0)
        elif view.paint:
            shares = view.paint(points.T).astype(np.float32)
        off, on = view.tones[..., None]
        colors = off + (on - off) * shares
        if view.look.fits and view.built.kept:
            colors += (_KEPT - colors) * view.built.kept(points.T).astype(np.float32)

        frontal, hidden = np.maximum(camera.toward @ normals, 0), np.zeros(len(x), np.float32)
        for reach, mean in self._around.items():
            hidden += np.tanh(np.maximum(seen[2] - mean.take(pixels), 0) * frontal / (2 * reach))
        return self._light.on_solid(points, normals, colors, np.exp(-0.55 * hidden))
