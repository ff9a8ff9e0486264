"""Where a bulb hangs in a piece, and how its light comes through the wall."""

import numpy as np

from artkit.errors import ArtkitError
from artkit.geometry.mesh import Mesh, dot, unit
from artkit.geometry.nearness import Nearness

_RAYS = 48
_RADIUS = 1.2  # Millimeters: a clear bulb with one LED, which throws the sharpest pattern.


def bulb_in(mesh: Mesh) -> tuple[np.ndarray, float]:
    """Its place and its radius: as near the middle as there is room."""
    near, (low, high) = Nearness.of(mesh), mesh.bounds
    steps = np.indices((9, 9, 9)).reshape(3, -1).T / 10 + 0.1
    places, ways = low + steps * (high - low), np.tile((0.02, 0.01, 1.0), (len(steps), 1))
    room, faces = near.nearly_closest(places)[0], near.first_hits(places, ways)[1]
    room *= (faces < 0) | (dot(mesh.normals[faces], ways) < 0)
    around = np.linspace(0.1, 2 * np.pi + 0.1, _RAYS, endpoint=False)
    level = np.column_stack([np.cos(around), np.sin(around), np.full(_RAYS, 0.01)])
    hits = near.first_hits(np.repeat(places, _RAYS, axis=0), np.tile(level, (len(places), 1)))[1]
    room *= (hits >= 0).reshape(-1, 4, _RAYS // 4).mean(axis=2).min(axis=1) >= 0.2  # Walled in.
    room *= (np.abs(steps - 0.5) < 0.25).all(axis=1)
    enough = min(0.2 * float((high - low).min()), 0.6 * float(room.max()))
    if room.max() < 0.02 * (high - low).min():
        raise ArtkitError(
            "look.lamp: this piece has no room inside for a bulb. Pierce or hollow it, or set "
            "look.lamp=studio."
        )
    best = np.where(room >= enough, np.linalg.norm(steps - 0.5, axis=1), np.inf).argmin()
    return places[best], min(_RADIUS, float(room[best]) / 4)


def through_the_wall(
    mesh: Mesh, points: np.ndarray, normals: np.ndarray, bulb: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """For points of the surface: the light that falls on the wall behind each, if a wall 1 mm from
    the bulb gets 1; and the millimeters that it must then come through."""
    near, ways = Nearness.of(mesh), unit(points - bulb)
    lengths, faces = near.first_hits(np.tile(bulb, (len(ways), 1)), ways)
    away, outward = np.linalg.norm(points - bulb, axis=1), dot(normals, ways)
    slant = np.abs(dot(mesh.normals[faces], ways)).clip(0.3)
    falling = (outward > -0.05) * (0.3 + 0.7 * slant) / away**2
    return falling, (away - np.minimum(lengths, away)) * slant
