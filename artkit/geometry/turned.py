"""The built-in objects that a pattern can grow on, each turned from an outline."""

from functools import cache

import numpy as np
import shapely
from manifold3d import CrossSection, Manifold
from scipy.interpolate import CubicSpline

_SEGMENTS = 200
_ALONG = np.linspace(0, 1, 120)


def _curve(*points: tuple[float, float]) -> np.ndarray:
    return np.asarray(CubicSpline(np.linspace(0, 1, len(points)), points)(_ALONG))


def _sphere() -> shapely.Geometry:
    return shapely.Point(0, 35).buffer(35, quad_segs=50)


def _egg() -> shapely.Geometry:
    """Cut flat below, so that it stands."""
    up = -np.cos(np.pi * _ALONG)
    outline = np.column_stack([31 * np.sin(np.pi * _ALONG) * (1 - 0.15 * up), 42 * up + 35])
    return shapely.Polygon(outline)


def _vessel(wall: np.ndarray, thickness: float) -> shapely.Geometry:
    """The wall begins under the floor, which cuts it flat."""
    rim = shapely.LineString(wall).buffer(thickness / 2, quad_segs=12)
    floor = shapely.Polygon([*wall, (0, wall[-1, 1]), (0, wall[0, 1])]) & shapely.box(0, -9, 99, 4)
    return (rim | floor).buffer(3, quad_segs=12).buffer(-3, quad_segs=12)


def _bowl() -> shapely.Geometry:
    return _vessel(_curve((27, -4), (43, 15), (54, 35), (58, 56)), 4)


def _urn() -> shapely.Geometry:
    return _vessel(_curve((21, -4), (35, 22), (39, 50), (29, 80), (19, 102), (23, 122)), 4)


def _vase() -> shapely.Geometry:
    return _vessel(_curve((20, -4), (31, 20), (34, 46), (25, 74), (14, 96), (19, 118)), 3.2)


def _pot() -> shapely.Geometry:
    return _vessel(_curve((26, -4), (32, 18), (35, 41), (36, 64)), 3.2)


def _bangle() -> shapely.Geometry:
    outside = _curve((36, 0), (38.5, 12), (36, 24))
    band = shapely.Polygon([(32.5, 0), *outside, (32.5, 24)])
    return band.buffer(-0.8).buffer(0.8, quad_segs=8)


def _pebble() -> shapely.Geometry:
    turn = np.pi * _ALONG
    return shapely.Polygon(np.column_stack([35 * np.sin(turn), 11 - 17 * np.cos(turn)]))


_OUTLINES = {
    "sphere": _sphere,
    "egg": _egg,
    "bowl": _bowl,
    "bangle": _bangle,
    "urn": _urn,
    "pebble": _pebble,
    "pot": _pot,
    "vase": _vase,
}


@cache
def turned(name: str) -> Manifold:
    """At its usual size in millimeters, standing on z = 0."""
    outline = (_OUTLINES[name]() & shapely.box(0, 0, 999, 999)).simplify(0.002)
    ring = shapely.get_coordinates(shapely.geometry.polygon.orient(outline).exterior)[:-1]
    return Manifold.revolve(CrossSection([np.round(ring, 9)]), _SEGMENTS)


def ring(bore: float, width: float, height: float) -> Manifold:
    """With the corner of its box at the origin. Its section is an ellipse, cut flat by the bore,
    through which a rod of that diameter just passes."""
    inner, turn = bore / 2 / np.cos(np.pi / _SEGMENTS), 2 * np.pi * np.arange(160) / 160
    half = (width / 2 - inner) / 1.7
    outline = np.column_stack(
        [width / 2 + half * (np.cos(turn) - 1), height / 2 * (np.sin(turn) + 1)]
    )
    section = CrossSection([np.round(outline, 9)]) ^ CrossSection.square(
        (width, 2 * height)
    ).translate((inner, -1e-3))
    return Manifold.revolve(section, _SEGMENTS).translate((width / 2, width / 2, 0))
