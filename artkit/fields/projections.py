"""Lay a flat map on an object: round it, from one side, from six, or by its texture."""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.ndimage import gaussian_filter1d

from artkit.errors import ArtkitError
from artkit.fields.base import FACINGS, Map, MapKey
from artkit.fields.places import Flattening, OnObject
from artkit.geometry.mesh import unit

_FLAT = 0.45  # An object that is lower than this share of its width is seen from above.
_IN_SIGHT = 0.4  # The share of the way round that can be seen from one side.
_SHOULDER = 0.6  # Where the belly ends, as a share of its radius.
_MARGIN = 0.94  # The share of its room that a picture takes.
_LEVELS = 48


@dataclass(frozen=True, eq=False)
class Projection:
    """Each of its `views` flattens the object round the middle of the sheet, and has a weight for
    each point. In millimeters: `whole` is the width and the height that cover the object, and
    `room` those in which a picture shows well. Copies must close round its `girth`, if it has one.
    """

    views: list[tuple[Flattening, np.ndarray]]
    whole: tuple[float, float]
    room: tuple[float, float]
    girth: float = 0.0


def projection_of(value: Map, on: OnObject, key: MapKey) -> Projection:
    way, is_picture = facing_of(value, on), value.aspect(key) is not None
    if value.project == "uv":
        if (texture := on.texture()) is None:
            raise ArtkitError(
                f"{key.name}.project: this object has no texture coordinates. Give an OBJ, a GLB "
                "or a PLY that has some, or use wrap, front or box."
            )
        flatten, side = texture
        return Projection([(flatten, np.ones(len(on.points)))], (side, side), (side, side))
    middle, upward = on.bounds.mean(axis=0), 1 if way[2] else 2
    if value.level is not None:
        if value.level > on.sides[upward]:
            raise ArtkitError(
                f"{key.name}.level: {value.level:g} mm is past the end of the object. Use at most "
                f"{int(on.sides[upward])}mm."
            )
        middle[upward] = on.bounds[0, upward] + value.level
    if value.project in (None, "wrap") and not way[2]:
        return _wrapped(on, way, value.level, is_picture)
    flat = (flatten := _straight(way, middle))(on.points)
    width, height = np.ptp(flat.real), np.ptp(flat.imag)
    room = _MARGIN * width, _MARGIN * height
    if value.project != "box":
        return Projection([(flatten, on.is_seen_from(way))], (width, height), room)
    ways = [sign * each for each in (way, *_frame(way)) for sign in (1, -1)]
    views = [(_straight(each, middle), (on.normals @ each).clip(0) ** 8) for each in ways]
    return Projection(views, (max(on.sides),) * 2, room)


def facing_of(value: Map, on: OnObject) -> np.ndarray:
    """The direction from which the middle of a projected map is seen squarely."""
    is_flat = on.sides[2] < _FLAT * min(on.sides[:2]) and value.project in (None, "front")
    facing = ("up" if is_flat else "front") if value.facing is None else value.facing
    if isinstance(facing, str):
        return np.array(FACINGS[facing], float)
    return np.array([np.sin(np.radians(facing)), -np.cos(np.radians(facing)), 0])


def sheet_of(value: Map, projection: Projection, key: MapKey) -> tuple[float, float]:
    """The width and the height of one copy of a map, in millimeters."""
    aspect, (width, height) = value.aspect(key), projection.whole
    if value.project == "uv" or not (aspect or value.size):
        return width, height
    aspect, girth = aspect or 1, projection.girth
    if value.tiles:
        width = value.size or width
        width = girth / max(round(girth / width), 1) if girth else width
    else:
        usual = min(projection.room[0], projection.room[1] * aspect)
        width = min(value.size or usual, girth or np.inf)
    return width, width / aspect


def _frame(way: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Right and down, for someone who looks at the object from that direction."""
    right = unit(np.cross((0, 0, 1) if abs(way[2]) < 0.9 else (0, 1, 0), way))
    return right, np.cross(right, way)


def _straight(way: np.ndarray, middle: np.ndarray) -> Flattening:
    right, down = _frame(way)
    return lambda points: (points - middle) @ right + 1j * ((points - middle) @ down)


def _wrapped(on: OnObject, way: np.ndarray, level: float | None, is_picture: bool) -> Projection:
    """Across, it follows a string drawn tight round the object. Downward it is Mercator's
    projection of the profile, so that shapes keep their proportions where the object narrows."""
    heights, radii = _profile(on)
    if level is None:  # The middle of the belly, or for a pattern that of the whole object.
        stretches = np.cumsum(is_narrow := radii < _SHOULDER * radii.max() * is_picture)
        level = float(heights[(stretches == stretches[radii.argmax()]) & ~is_narrow].mean())
    radius = np.interp(level, heights, radii)
    slant = np.hypot(1, np.gradient(radii, heights).clip(-2, 2))
    rates = slant * radius / np.maximum(radii, 0.3 * radius)
    downs = -(np.cumsum(rates) - rates / 2) * (heights[1] - heights[0])
    downs -= np.interp(level, heights, downs)

    seen_from_above = way + 1j * _frame(way)[0]
    apart = np.abs(on.points[:, 2] - level)
    section = on.points[apart <= np.quantile(apart, 0.02)] @ seen_from_above
    hull = shapely.multipoints(np.column_stack([section.real, section.imag])).convex_hull
    string = shapely.orient_polygons(hull.buffer(0.01)).exterior
    middle, girth = complex(*hull.centroid.coords[0]), string.length
    lengths = np.linspace(0, girth, 720, endpoint=False)
    turns = np.angle(shapely.get_coordinates(string.interpolate(lengths)) @ (1, 1j) - middle)
    uneven = lengths - np.unwrap(turns) * girth / (2 * np.pi)
    uneven -= np.interp(0, turns, uneven, period=2 * np.pi)

    def flatten(points: np.ndarray) -> np.ndarray:
        turn, z = np.angle(points @ seen_from_above - middle), points[:, 2]
        across = turn * girth / (2 * np.pi) + np.interp(turn, turns, uneven, period=2 * np.pi)
        past_the_ends = z - z.clip(heights[0], heights[-1])
        return np.asarray(across + 1j * (np.interp(z, heights, downs) - past_the_ends))

    outward = np.exp(1j * np.angle(on.points @ seen_from_above - middle))
    is_outside = (on.normals @ seen_from_above / outward).real > 0.05
    narrow = np.abs(downs[radii < _SHOULDER * radius]).min(initial=np.inf)
    room = 2 * _MARGIN * max(min(narrow, abs(downs[0]), abs(downs[-1])), on.sides[2] / 10)
    whole = girth, 2 * np.abs(downs).max() + on.sides[2] / _LEVELS
    return Projection([(flatten, is_outside)], whole, (_IN_SIGHT * girth, room), girth)


def _profile(on: OnObject) -> tuple[np.ndarray, np.ndarray]:
    """Heights, and half the object's least width at each; so a handle or a spout does not count."""
    count = int(np.clip(on.sides[2] / (3 * on.pitch), 2, _LEVELS))
    levels = np.minimum(on.axes[2] * count, count - 1).astype(int)
    reaches = np.full((8, count), -np.inf)
    for reach, turn in zip(reaches, np.arange(8) * np.pi / 4, strict=True):
        np.maximum.at(reach, levels, on.points[:, :2] @ (np.cos(turn), np.sin(turn)))
    radii = np.maximum((reaches[:4] + reaches[4:]).min(axis=0) / 2, on.pitch)
    heights = on.bounds[0, 2] + (np.arange(count) + 0.5) / count * on.sides[2]
    return heights, gaussian_filter1d(radii, 1, mode="nearest")
