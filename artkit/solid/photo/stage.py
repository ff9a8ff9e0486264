"""Where a piece is photographed: the camera, and a studio or a dark room.

On the stage y is up, the camera looks along -z, and the piece stands on the origin and is one unit
from its middle to its corners. It is the piece that turns, so the lights never move.
"""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from artkit.geometry.mesh import unit

Entry = dict[str, Any]

_FAR = 5.5  # From the camera to the piece: a portrait lens.
WARM = np.array([1.0, 0.66, 0.33])
PLASTER, _BRIGHT = 0.5, 2.4
# Each soft box: degrees round from the camera and up; half its width and height; its radiance.
_SOFT_BOXES = (
    (-52, 42, 21, 19, (9.2, 8.9, 8.4)),
    (68, 16, 9, 30, (2.3, 2.45, 2.7)),
    (150, 48, 26, 10, (2.8, 2.8, 2.9)),
    (8, 14, 24, 11, (0.9, 0.9, 0.9)),
)


def rgb(values: Any) -> Entry:
    return {"type": "rgb", "value": np.broadcast_to(values, 3).astype(float).tolist()}


@dataclass(frozen=True)
class Lens:
    """`frame` has the camera's left, up, forward and place as columns. `half` is the tangent of
    half its angle."""

    frame: np.ndarray
    half: float

    @classmethod
    def on(cls, points: np.ndarray, tilt: float, fill: float, far: float = _FAR) -> "Lens":
        """The points lie in the middle of the picture, and take up that share of it."""
        target = (points.min(axis=0) + points.max(axis=0)) / 2
        eye = target + far * np.array([0, np.sin(np.radians(tilt)), np.cos(np.radians(tilt))])
        for _ in range(3):
            forward = unit(target - eye)
            left = unit(np.cross((0, np.cos(np.radians(tilt)), -np.sin(np.radians(tilt))), forward))
            axes = np.column_stack([left, np.cross(forward, left), forward])
            seen = (points - eye) @ axes
            low, high = (end(seen[:, :2] / seen[:, 2:], axis=0) for end in (np.min, np.max))
            target = eye + axes @ np.append((low + high) / 2, 1)
        frame = np.vstack([np.column_stack([axes, eye]), (0, 0, 0, 1)])
        return cls(frame, float((high - low).max() / 2 / fill))

    def project(self, points: np.ndarray, side: int) -> np.ndarray:
        """As columns, rows and depths that `rasterize` takes."""
        left, up, ahead = ((points - self.frame[:3, 3]) @ self.frame[:3, :3]).T
        x, y = (side / 2 * (1 - each / ahead / self.half) - 0.5 for each in (left, up))
        return np.column_stack([x, y, side * (4 - 3.9 * ahead.min() / ahead)])

    def sees_wall(self, side: int, wall: float) -> np.ndarray:
        """Marks the rows of pixels that look over the floor, at a wall which stands at that z."""
        ups = self.half * (1 - (2 * np.arange(side) + 1) / side)
        _, y, z = (self.frame[:3, 2] + ups[:, None] * self.frame[:3, 1]).T
        return np.asarray((z < 0) & (self.frame[1, 3] + y * (wall - self.frame[2, 3]) / z > 0))

    def entry(self, side: int) -> Entry:
        film = {"type": "hdrfilm", "width": side, "height": side, "pixel_format": "rgba"}
        return {
            "type": "perspective",
            "fov": float(np.degrees(2 * np.arctan(self.half))),
            "to_world": self.frame,
            "film": film | {"rfilter": {"type": "box"}},  # The denoiser needs pixels apart.
            "sampler": {"type": "multijitter"},
        }


@cache
def _sky() -> np.ndarray:
    """A dim dome with soft boxes in it. Under it, a white floor has a radiance of 1."""
    down, around = np.meshgrid(np.linspace(0, 180, 128), np.arange(256) / 256 * 360, indexing="ij")
    up, round_from_camera = 90 - down, 180 - around
    sky = np.repeat((0.16 + 0.2 * np.sin(np.radians(up)) ** 2)[..., None], 3, axis=2)
    for azimuth, elevation, width, height, radiance in _SOFT_BOXES:
        across = ((round_from_camera - azimuth + 180) % 360 - 180) * np.cos(np.radians(up))
        reach = (across / width) ** 4 + ((up - elevation) / height) ** 4
        sky += np.exp(-(reach**2) - 0.4 * reach)[..., None] * radiance
    weights = np.sin(np.radians(2 * up)).clip(0)[..., None]
    floor = (sky * weights).sum(axis=(0, 1)) / weights.sum()
    return np.asarray(sky / floor, np.float32)


def _plane(shape: str, frame: list[list[float]], shade: Any) -> Entry:
    matte = {"type": "diffuse", "reflectance": rgb(shade)}
    return {"type": shape, "to_world": np.array([*frame, [0, 0, 0, 1]], float), "bsdf": matte}


def _floor(shade: Any) -> Entry:
    return _plane("disk", [[60, 0, 0, 0], [0, 0, 1, -1e-4], [0, -60, 0, 0]], shade)


def studio(shade: np.ndarray, tilt: float) -> Entry:
    """Where nothing shadows it, the floor's radiance is its `shade`. From below there is no floor,
    and the lights come round with the camera."""
    sky = {"type": "envmap", "bitmap": _sky()}
    if tilt >= 0:
        return {"sky": sky, "floor": _floor(shade)}
    cos, sin = np.cos(np.radians(15 - tilt)), np.sin(np.radians(15 - tilt))
    lowered = np.array([[1, 0, 0, 0], [0, cos, -sin, 0], [0, sin, cos, 0], [0, 0, 0, 1]])
    return {"sky": sky | {"to_world": lowered}}


def room(bulb: np.ndarray, radius: float, behind: float, has_floor: bool) -> Entry:
    """A floor, and a wall so far `behind` the bulb. The bulb is as bright as it takes to light
    that wall well."""
    wall = _plane("rectangle", [[60, 0, 0, 0], [0, 60, 0, 0], [0, 0, 1, bulb[2] - behind]], PLASTER)
    light = {
        "type": "area",
        "radiance": rgb(_BRIGHT * WARM * (behind / radius) ** 2),
        "sampling_weight": 9,
    }
    ball = {"type": "sphere", "center": bulb.tolist(), "radius": radius, "emitter": light}
    dusk = {"type": "constant", "radiance": rgb((0.012, 0.014, 0.024))}
    entries = {"wall": wall, "bulb": ball, "dusk": dusk}
    return entries | ({"floor": _floor(PLASTER)} if has_floor else {})
