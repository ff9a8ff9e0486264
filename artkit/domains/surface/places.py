"""Describe a surface's cells to the fields that are read at them."""

from functools import cache

import numpy as np

from artkit.domains.objects import OwnObject
from artkit.fields.places import Flattening, OnObject
from artkit.geometry.corners import stretches
from artkit.geometry.mesh import Mesh, dot, unit
from artkit.geometry.nearness import Nearness
from artkit.recipe.schema.objects import ObjectRecipe


def on_object(
    recipe: ObjectRecipe, own: OwnObject, points: np.ndarray, normals: np.ndarray,
    bounds: np.ndarray, pitch: float,
) -> OnObject:  # fmt: skip
    def is_seen_from(way: np.ndarray) -> np.ndarray:
        is_seen = normals @ way > 0.05
        starts = points[is_seen] + 3 * pitch * normals[is_seen]
        is_seen[is_seen] = own.near.first_hits(starts, np.tile(way, (len(starts), 1)))[1] < 0
        return is_seen

    @cache
    def ways() -> np.ndarray:
        usual = _flow(recipe, points - bounds.mean(axis=0), normals)
        if isinstance(recipe.flow, str):
            return usual
        given = recipe.flow.directions_at(on_object(recipe, own, points, normals, bounds, pitch))
        return np.asarray(unit(given - normals * dot(given, normals)[:, None] + 1e-3 * usual))

    return OnObject(
        points, normals, bounds, pitch, ways, is_seen_from, lambda: texture_of(own, points)
    )


def _flow(recipe: ObjectRecipe, offsets: np.ndarray, normals: np.ndarray) -> np.ndarray:
    """The way that stripes run, at these offsets from the middle. Where the surface is square to
    the axis, they circle it, or radiate from it."""
    axis = np.eye(3)["xyz".index(recipe.axis)]
    level, circling = np.cross(axis, normals), np.cross(axis, offsets)
    circling -= normals * np.einsum("ij,ij->i", circling, normals)[:, None]
    circling /= np.linalg.norm(circling, axis=1, keepdims=True) + 1e-12
    ways = level + 0.3 * circling * np.copysign(1, np.einsum("ij,ij->i", circling, level))[:, None]
    ways = ways if recipe.flow == "around" else np.cross(normals, ways)
    return np.asarray(ways / (np.linalg.norm(ways, axis=1, keepdims=True) + 1e-12))


def texture_of(own: OwnObject, points: np.ndarray) -> tuple[Flattening, float] | None:
    """Each point goes by the nearest triangle of the file as it came."""
    triangles, uv = own.as_it_came()
    if uv is None:
        return None
    mesh = Mesh(triangles.reshape(-1, 3), np.arange(3 * len(triangles)).reshape(-1, 3))
    faces, steps = Nearness(mesh).closest(points)[1], stretches(mesh, uv)
    areas = np.linalg.norm(np.cross(steps[:, 0], steps[:, 1]), axis=1)[faces]
    if not areas.any():
        return None
    side = float(np.sqrt(np.median(areas[areas > 0])))
    rates, firsts = (np.linalg.pinv(steps) @ (1, 1j))[faces], (uv[faces, 0] - 0.5) @ (1, 1j)
    return lambda at: side * (firsts + dot(at - triangles[faces, 0], rates)), side
