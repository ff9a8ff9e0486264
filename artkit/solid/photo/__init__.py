"""Photographs of a solid, path-traced by Mitsuba 3 and denoised by Open Image Denoise."""

from typing import Any

import numpy as np

from artkit.growth import Progress, silent
from artkit.machine import require_memory
from artkit.solid.materials import Coat, coats_of, main_tone
from artkit.solid.photo import developing, stage
from artkit.solid.photo.bulb import bulb_in, through_the_wall
from artkit.solid.photo.guides import guides_of
from artkit.solid.photo.process import Tracer
from artkit.solid.photo.surfaces import shapes_of
from artkit.solid.view.camera import way
from artkit.solid.view.shading import View

_PALE_FLOOR, _DARK_FLOOR = np.array([0.56, 0.545, 0.52]), np.array([0.15, 0.15, 0.16])
_BEHIND = 1.25  # From the bulb to the wall, in the piece's half diagonals.
_BYTES_A_PIXEL = 600


class Photographer:
    """Takes the place of `shading.shaded`. `samples` stands in for the usual number to a pixel."""

    def __init__(self, progress: Progress = silent, samples: int | None = None) -> None:
        self._progress, self.tracer = progress, Tracer(samples)

    def __call__(self, view: View, azimuth: float, framed: np.ndarray) -> np.ndarray:
        require_memory(_BYTES_A_PIXEL * view.side**2, "look.pixels", "Lower it.")
        self._progress("Photographing", 0, 1000)
        job, cover = job_for(view, azimuth, framed)
        light = self.tracer.trace(
            job, lambda share: self._progress("Photographing", round(1000 * share), 1000)
        )
        if view.look.is_lit:
            return developing.at_night(light, cover)
        if view.look.clear:
            return developing.with_only_its_shadow(light, cover, job["backdrop"])
        return developing.on_a_backdrop(light, cover)


def to_stage(view: View, azimuth: float) -> np.ndarray:
    """The matrix that turns that side of the piece to the camera."""
    toward, up = way(azimuth, 0), np.array([0, 0, 1])
    turn = (
        np.array([np.cross(up, toward), up, toward])
        * 2
        / np.linalg.norm(np.ptp(view.bounds, axis=0))
    )
    foot = view.bounds.mean(axis=0) * (1, 1, 0)
    return np.vstack([np.column_stack([turn, -turn @ foot]), (0, 0, 0, 1)])


def job_for(view: View, azimuth: float, framed: np.ndarray) -> tuple[dict[str, Any], np.ndarray]:
    """What `tracer.py` takes; and the share of each pixel that the piece covers."""
    look, coats, matrix = view.look, coats_of(view.look), to_stage(view, azimuth)
    points = framed[:, :3] @ matrix[:3, :3].T + matrix[:3, 3]
    main, has_floor, glows = coats[main_tone(look)], view.elevation >= 0, None
    if look.is_lit:
        (bulb, radius), scale = bulb_in(view.uncut), float(np.linalg.norm(matrix[0, :3]))
        place, backdrop = matrix[:3] @ np.append(bulb, 1), np.zeros(3)
        entries = stage.room(place, scale * radius, _BEHIND + place[2], has_floor)
        glows = _glows(view, coats, bulb, (_BEHIND + place[2]) / scale)
        lens = stage.Lens.on(points, view.elevation, 0.5 * look.zoom, 3.8)
        is_wall, shade = lens.sees_wall(view.side, -_BEHIND), np.full(3, stage.PLASTER)
    else:
        is_pale = main.light.min() > 0.42 and not (look.clear or main.substance.is_metal)
        backdrop = _DARK_FLOOR if is_pale else _PALE_FLOOR
        entries = stage.studio(backdrop, view.elevation)
        lens = stage.Lens.on(points, view.elevation, (0.7 if look.clear else 0.78) * look.zoom)
        is_wall, shade = np.zeros(view.side, bool), backdrop
    entries |= dict(shapes_of(view, coats, matrix, glows)) | {"camera": lens.entry(view.side)}
    bounces = 12 if main.substance.clearness else 7 if main.substance.is_metal else 5
    how = {
        "type": "path",
        "max_depth": bounces,
        "rr_depth": bounces,
        "hide_emitters": not look.is_lit,
    }
    cover, colors, normals = guides_of(view, coats, matrix, lens)
    bare, facing = 1 - cover[..., None], np.where(is_wall[:, None, None], (0, 0, 1), (0, 1, 0))
    guides = [(n + bare * rest).astype("f4") for n, rest in ((colors, shade), (normals, facing))]
    scene = {"type": "scene", "integrator": how} | entries
    return {"scene": scene, "guides": guides, "backdrop": backdrop}, cover


def _glows(view: View, coats: list[Coat], bulb: np.ndarray, behind: float) -> list[np.ndarray]:
    """The thicker the wall, the deeper its color."""
    falling, depths = through_the_wall(view.mesh, view.points, view.normals.T, bulb)
    found = []
    for coat in coats:
        passed = np.minimum(depths / max(coat.substance.glow, 1e-6), 30)[:, None]
        tint = (0.9 * coat.light / 0.88 * (1.1, 1.02, 0.9)).clip(0, 1) ** (0.6 + 0.4 * passed)
        light = 0.35 * behind**2 * falling[:, None] * stage.WARM * tint * np.exp(-passed)
        found.append(light * bool(coat.substance.glow and view.built.closed))
    return found
