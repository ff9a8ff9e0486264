"""The artist's own triangles, with a surface's pattern baked into their textures."""

from dataclasses import dataclass
from pathlib import PurePath

import numpy as np
from scipy import ndimage

from artkit.domains.objects import OwnObject
from artkit.geometry.corners import corner_normals, corner_tangents, stretches, welded
from artkit.geometry.mesh import Mesh, dot, unit
from artkit.geometry.stitching import rows_alike
from artkit.growth import Growth, Progress
from artkit.machine import in_parallel, threads
from artkit.recipe.schema.base import Recipe
from artkit.solid.gltf.document import Material, Objects, Primitive, as_normal_map
from artkit.solid.gltf.plate import MOST_SIDE, check_size
from artkit.solid.gltf.unwrap import flaw_of, texels, unwrapped
from artkit.solid.materials import coats_of, substance_of
from artkit.solid.skin import surface_plan
from artkit.solid.skin.paint import Paint

_ENOUGH, _TOO_FEW = 16, 5  # Texels to a feature.
_SIDES = (1024, 2048, 4096)
_GUTTER = 1 / 128  # Of the side: how far past a chart's edge the pattern runs on.
_DEPTH, _BEVEL = 0.13, 0.5  # In features.
_CHUNK = 2**15


@dataclass(frozen=True, eq=False)
class Baked:
    objects: Objects
    side: int
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def baked(growth: Growth, recipe: Recipe, progress: Progress) -> Baked:
    assert growth.surface is not None
    own, feature = growth.surface.sites.own, float(np.quantile(growth.surface.features, 0.05))
    progress("Unwrapping", 0, None)
    triangles, uv = own.as_it_came()
    mesh, notes = welded(triangles), []
    if uv is not None:
        if flaw := flaw_of(uv, mesh):
            notes.append(f"Its own texture coordinates {flaw}, so it has new ones.")
            uv = None
        else:
            notes.append("It keeps its own texture coordinates.")
    uv = unwrapped(mesh, recipe.look.pixels or _SIDES[0]) if uv is None else uv
    uv = uv.astype(np.float32).astype(float)
    steps = stretches(mesh, uv)
    lengths = np.sqrt(np.linalg.norm(np.cross(steps[:, 0], steps[:, 1]), axis=1))
    usual = np.quantile(lengths, 0.9, weights=mesh.sizes, method="inverted_cdf")
    side = recipe.look.pixels or next(
        (n for n in _SIDES if n * feature >= _ENOUGH * usual), _SIDES[-1]
    )
    check_size(side, side)

    paint = Paint(growth, surface_plan(recipe.solid, "paint"))
    warnings = list(paint.warnings)
    if side * feature < _TOO_FEW * usual:
        wanted = 2 ** int(_TOO_FEW * usual / feature).bit_length()
        fix = f"Set look.pixels={wanted}" if wanted <= MOST_SIDE else "Raise feature"
        warnings.append(f"A texture of {side} pixels is too coarse for these features. {fix}.")
    normals = corner_normals(mesh, recipe.solid.crease)
    tangents = corner_tangents(mesh, normals, uv, steps)
    frames = np.hstack([normals, tangents]).reshape(-1, 3, 7)
    leaves = (uv.min(axis=(0, 1)) < -0.5 / side) | (uv.max(axis=(0, 1)) > 1 + 0.5 / side)
    colors, bumps = _textures(mesh, uv, steps / side, leaves, frames, side, paint, recipe, progress)
    repeats = bool(leaves[0]) or _joins(colors.swapaxes(0, 1)), bool(leaves[1]) or _joins(colors)
    material = Material("pattern", colors, bumps, None, repeats, True, substance_of(recipe.look))

    low, high = own.mesh.bounds
    shift = own.corner if own.corner is not None else (low + high) * (-0.5, -0.5, 0)
    corners = np.hstack([triangles.reshape(-1, 3) + shift, uv.reshape(-1, 2), normals, tangents])
    objects = []
    for name, rows in _objects(own, len(triangles)):
        numbers, firsts = rows_alike(some := corners[3 * rows.start : 3 * rows.stop].astype("f4"))
        points, places, facing, along = np.split(some[firsts], (3, 5, 8), axis=1)
        faces = numbers.reshape(-1, 3)
        objects.append((name, [Primitive(material, faces, points, facing, None, places, along)]))
    return Baked(objects, side, (*paint.notes, *notes), tuple(warnings))


def _joins(colors: np.ndarray) -> bool:
    """Whether its last row runs on into its first, as round a globe or a tube."""
    first, second, last = colors[[0, min(1, len(colors) - 1), -1]].astype(float)
    return bool(np.abs(first - last).sum() < 2 * np.abs(first - second).sum())


def _objects(own: OwnObject, count: int) -> list[tuple[str, slice]]:
    title = PurePath(own.source.name).stem if own.source else "pattern"
    spans = [
        (each.name or title, slice(each.parts[0].first, each.parts[-1].last))
        for each in own.layout.objects
    ]
    is_whole = sum(rows.stop - rows.start for _, rows in spans) == count
    return (
        spans if is_whole and max(n.stop for _, n in spans) == count else [(title, slice(0, count))]
    )


def _textures(
    mesh: Mesh, uv: np.ndarray, steps: np.ndarray, leaves: np.ndarray, frames: np.ndarray,
    side: int, paint: Paint, recipe: Recipe, progress: Progress,
) -> tuple[np.ndarray, np.ndarray]:  # fmt: skip
    """Its colors and its normals. `steps` are each face's millimeters to a texel. `leaves` says
    whether u and v run out of the texture, and so round it. `frames` has the normal and the tangent
    of each corner."""
    faces = texels(uv, side)
    # A face that covers no texel's center may be all of its chart.
    middles = uv.mean(axis=1) * side
    x, y = np.floor(middles).astype(int).T % side
    faces[y, x] = np.where(faces[y, x] < 0, np.arange(len(x)), faces[y, x])
    faces, is_read = _with_gutters(faces, leaves)
    spots, faces = np.flatnonzero(is_read), faces.ravel()
    sizes = np.sqrt(np.linalg.norm(np.cross(steps[:, 0], steps[:, 1]), axis=1)) + 1e-9
    corners = mesh.vertices[mesh.faces]
    weighing = np.linalg.pinv((uv[:, 1:] - uv[:, :1]) * side)
    off, on = (each.color.astype(float) for each in coats_of(recipe.look))
    colors, normals = np.empty((2, side * side, 3), np.uint8)

    def bake(some: np.ndarray) -> None:
        own = faces[some]
        places = np.column_stack([some % side, some // side]) + 0.5
        offsets = (
            places + side * leaves * np.rint((middles[own] - places) / side) - uv[own, 0] * side
        )
        weights = np.einsum("ij,ijk->ik", offsets, weighing[own])
        weights = np.column_stack([1 - weights.sum(axis=1), weights])
        # Past a chart's edge the face's plane runs on, but a sliver's must not run far.
        within = weights.clip(0) / weights.clip(0).sum(axis=1, keepdims=True)
        points, beyond = (
            np.einsum("ij,ijk->ik", n, corners[own]) for n in (within, weights - within)
        )
        most = 3 * _GUTTER * side * sizes[own]
        points += beyond * (most / np.maximum(np.linalg.norm(beyond, axis=1), most))[:, None]
        inside, slopes, features = paint.at(points)
        colors[some] = off + (on - off) * (0.5 + inside / sizes[own]).clip(0, 1)[:, None] + 0.5

        bevel, depth = _BEVEL * features, recipe.solid.depth or _DEPTH * features
        risen = (0.2 + inside / bevel).clip(0, 1)  # The ground is flat, as a plain part must be.
        slopes *= (6 * risen * (1 - risen) * depth / bevel)[:, None]
        frame = np.einsum("ij,ijk->ik", within, frames[own])
        along, up = unit(frame[:, 3:6]), unit(np.cross(frame[:, :3], frame[:, 3:6])) * frame[:, 6:]
        normals[some] = as_normal_map(dot(slopes, along), dot(slopes, up))

    chunks, abreast = np.array_split(spots, len(spots) // _CHUNK + 1), 4 * threads()
    for first in range(0, len(chunks), abreast):
        progress("Baking", first, len(chunks))
        in_parallel(bake, chunks[first : first + abreast])
    colors, normals = colors.reshape(side, side, 3), normals.reshape(side, side, 3)
    colors[~is_read], normals[~is_read] = _local_means(colors, is_read)[~is_read], (128, 128, 255)
    return colors, normals


def _with_gutters(faces: np.ndarray, wraps: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each texel's nearest face, and whether that is near enough to run on over it."""
    side = len(faces)
    width = max(int(_GUTTER * side), 4)
    wide = np.pad(faces, [(width * each,) * 2 for each in wraps[::-1]], "wrap")
    y, x = ndimage.distance_transform_edt(wide < 0, return_distances=False, return_indices=True)
    rows, columns = np.arange(len(wide), dtype="i4")[:, None], np.arange(wide.shape[1], dtype="i4")
    own = tuple(slice(width * each, width * each + side) for each in wraps[::-1])
    return wide[y[own], x[own]], ((y - rows) ** 2 + (x - columns) ** 2)[own] <= width**2


def _local_means(colors: np.ndarray, is_known: np.ndarray) -> np.ndarray:
    """For the room between charts, with which they mix when seen from far away."""
    fewer = max(len(colors) // 256, 1)
    weights = is_known[::fewer, ::fewer, None].astype(np.float32)
    sums = np.dstack([colors[::fewer, ::fewer] * weights, weights])
    sums = ndimage.gaussian_filter(sums, (4, 4, 0)) + 1e-4 * sums.mean(axis=(0, 1)) + 1e-12
    means = np.rint(sums[..., :3] / sums[..., 3:]).astype(np.uint8)
    return np.asarray(means.repeat(fewer, 0).repeat(fewer, 1)[: len(colors), : len(colors)])
