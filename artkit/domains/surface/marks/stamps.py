"""Turn a mark that has a word or a logo into a `Stamp`: find its place and its size on the object,
lay a flat chart there, and note which cells the letters cover."""

from typing import Any

import numpy as np
import shapely
from scipy.spatial import KDTree

from artkit.domains.surface.cells import Cells
from artkit.domains.surface.marks import Stamp
from artkit.domains.surface.marks.art import art_of
from artkit.domains.surface.marks.charts import Chart, chart_of
from artkit.domains.surface.marks.paths import on_the_side
from artkit.errors import ArtkitError, figure
from artkit.fields.base import FACINGS
from artkit.geometry.mesh import Mesh, dot, unit
from artkit.geometry.nearness import Nearness
from artkit.recipe.schema.marks import Mark

_MOST_NODES = 400  # Along the chart's longer side.
_NOTABLE_STRETCH = 0.2
_SMALLEST = 4  # Millimeters of width that are worth offering.
_HAIR = 0.04  # Millimeters: a line that no printer or texture would show.
_MANY = 48  # Letters, past which each counts as a blob.
_LINE = 0.4  # Millimeters: the finest that a nozzle draws.


def stamp_of(mark: Mark, key: str, cells: Cells) -> tuple[Stamp | None, tuple[str, ...]]:
    """The stamp, or None if it misses the object or is blank; and the warnings about it."""
    if (art := art_of(mark)).is_empty:
        return None, (f'{key}: its logo is blank. Try by = "ink", or another file.',)
    if (placed := _placed(mark, cells)) is None:
        return None, ()
    start, normal, right, span = placed
    feature = float(cells.features[cells.sites.tree.query(start)[1]])
    margin, tall = mark.margin or feature, 2 * art.bounds[3]
    spread = (0.6 if mark.plain else 1.6 if mark.cells == "off" else 1) * margin
    width = mark.width or span or _usual_width(cells.mesh, start, normal, right, tall)
    if not (mark.width or span) and width < _SMALLEST:
        return None, (f"{key}: there is no smooth place for it there. Try another facing or path.",)
    most = 4 * float(np.ptp(cells.mesh.bounds, axis=0).max())
    width, spread, margin = min(width, most / max(tall, 1)), min(spread, most), min(margin, most)
    if (line := 2 * art.area / art.length * width) < _HAIR:
        raise ArtkitError(
            f"{key}: at {figure(width)} mm wide, its lines would be {figure(line, 1)} mm thick, "
            f"too fine to grow round. Use fewer letters or more lines, or raise {key}.width."
        )
    reach = np.array([1, tall]) * width / 2 + spread + 1.5 * feature
    step = max(cells.pitch, 2 * float(reach.max()) / _MOST_NODES)
    level = not span and not mark.angle and abs(normal[2]) < 0.75
    chart = chart_of(cells.mesh, start, normal, right, reach, step, level, tall * width / 2)
    letters = shapely.transform(art, lambda points: points * width)
    rows, flat = chart.flattened(cells.places, cells.normals)

    shape, halo = letters, _halo(letters, margin)
    if mark.cells == "off":
        plaque = _halo(letters, 0.8 * margin)
        shape, halo = plaque - letters, plaque.buffer(0.8 * margin)
    room = _distances(letters if mark.plain else halo, flat, step / 2)
    if mark.plain:
        held = np.select([room < 0, room < spread], [-1, 1])
    else:
        held = np.where(shapely.contains_xy(shape, *flat.T), 1, -1) * (room < 0)
    beyond = chart.squares(~chart.valid)
    stamp = Stamp(
        key, chart, shape - beyond, bool(mark.plain), rows, flat, room, held.astype(np.int8),
        np.zeros(len(rows), bool),
    )  # fmt: skip
    return stamp, _warnings(key, letters, letters - beyond, chart, width)


def _halo(letters: Any, margin: float) -> Any:
    """One smooth shape round them, with no nooks too small for the pattern."""
    if len(parts := shapely.get_parts(letters)) > _MANY:  # The cost would go with their square.
        blobs = shapely.simplify(shapely.convex_hull(parts), margin / 30)
        wide = shapely.union_all(shapely.buffer(blobs, 2.2 * margin, quad_segs=6))
        return wide.simplify(margin / 30).buffer(-1.2 * margin)
    return letters.buffer(2.2 * margin).buffer(-1.2 * margin)


def _distances(area: Any, points: np.ndarray, step: float) -> np.ndarray:
    """Negative inside."""
    shapely.prepare(area)
    away = KDTree(shapely.get_coordinates(area.segmentize(step))).query(points)[0]
    return np.where(shapely.contains_xy(area, *points.T), -away, away)


def _warnings(key: str, letters: Any, laid: Any, chart: Chart, width: float) -> tuple[str, ...]:
    def narrower(faulty: np.ndarray) -> str:
        fits = _widest_between(chart.places(faulty), 2 * letters.bounds[3] / width) - 3 * chart.step
        return f"Set {key}.width={int(fits)}mm, or move it." if fits > _SMALLEST else "Move it."

    if (lost := 1 - laid.area / letters.area) > 0.01:
        cause = "lies past an edge, or reaches right round"
        return (f"{key}: {lost:.0%} of it {cause}, and is left out. {narrower(~chart.valid)}",)
    warped = chart.stretch > _NOTABLE_STRETCH
    if (chart.squares(warped) & letters).area > 0.1 * letters.area:
        return (
            f"{key}: the surface is so curved that it warps. {narrower(warped | ~chart.valid)}",
        )
    # Lines that are too fine for a nozzle at one size, as they would be at others.
    for times in (1, 1.2, 1.5, 2, 3, 5, 10):
        if letters.buffer(-_LINE / 2 / times).buffer(_LINE / 2 / times).area > 0.7 * letters.area:
            break
    return (
        f"{key}: its lines are under {_LINE:g} mm wide, too fine to print. Set "
        f"{key}.width={np.ceil(times * width):.0f}mm, or use a shorter or a bolder design.",
    ) * (times > 1)


def _widest_between(places: np.ndarray, tall: float, most: float = np.inf) -> float:
    """For art that is `tall` times its width, round the origin and clear of these (u, v)."""
    u, v = np.abs(places).T
    return float(np.maximum(2 * u, 2 * v / tall).min(initial=most))


def _placed(mark: Mark, cells: Cells) -> tuple[np.ndarray, np.ndarray, np.ndarray, float] | None:
    """Its middle, the normal there, the way that it reads, and the length of its path."""
    mesh, right, span = cells.mesh, None, 0.0
    if mark.path:
        ends = cells.sites.own.to_here(np.array(mark.path)[:, :3])
        away, faces, ends = Nearness.of(mesh).nearly_closest(ends)
        if away.max() > max(5, 0.05 * np.ptp(mesh.bounds, axis=0).max()):
            return None
        way = unit(mesh.normals[faces].mean(axis=0))
        [start], [face] = on_the_side(mesh, ends.mean(axis=0)[None], way[None])
        if span := float(np.linalg.norm(ends - start, axis=1).sum()) * (
            np.ptp(ends, axis=0).max() > 0
        ):
            right = ends[-1] - ends[0]
    else:
        start, face = _seen_from(mark.facing or "front", mark.level, cells)
    if face < 0:
        return None
    normal = mesh.normals[face]
    if right is None:
        right = np.cross((0, 0, 1) if abs(normal[2]) < 0.9 else (0, 1, 0), normal)
    right, angle = unit(right - dot(right, normal) * normal), np.radians(mark.angle or 0)
    return start, normal, np.cos(angle) * right + np.sin(angle) * np.cross(normal, right), span


def _seen_from(facing: str, level: float | None, cells: Cells) -> tuple[np.ndarray, int]:
    """The middle of what looks that way, so that a handle does not pull it aside."""
    way, (low, high) = np.array(FACINGS[facing], float), cells.mesh.bounds
    middle, squareness = (low + high) / 2, cells.normals @ way
    rows = np.flatnonzero(squareness > 0.2)
    if not way[2] and level is not None:
        middle[2] = level
        rows = rows[np.abs(cells.places[rows, 2] - middle[2]) < 1.5 * cells.pitch]
    near = Nearness.of(cells.mesh)
    starts = cells.places[rows] + 0.01 * cells.normals[rows]
    rows = rows[near.first_hits(starts, np.tile(way, (len(rows), 1)))[1] < 0]
    if not len(rows):
        return middle, -1
    weights = squareness[rows] ** 8
    if not way[2]:
        weights *= np.exp(-np.minimum(np.abs(cells.places[rows, 2] - middle[2]) / cells.pitch, 50))
    # The nearer it is, the more it counts: a mug's side beats its handle.
    weights *= np.exp(
        ((depths := cells.places[rows] @ way) - depths.max()) / (0.25 * (high - low) @ np.abs(way))
    )
    center = np.average(cells.places[rows], axis=0, weights=weights)
    center[2] = center[2] if way[2] else middle[2]
    # If that is cramped, as at the hole of a ring, the most open place is better.
    aside, room = (
        np.linalg.norm(np.cross(cells.places[rows] - center, way), axis=1),
        _room(cells, rows),
    )
    if aside.min() > 3 * cells.pitch or room[aside.argmin()] < 0.45 * room.max():
        center = cells.places[rows[(room * squareness[rows] - 0.01 * aside).argmax()]]
    eye = center + way * (high - low).sum()
    [length], [face] = near.first_hits(eye[None], -way[None])
    return eye - min(length, 1e9) * way, int(face)


def _room(cells: Cells, rows: np.ndarray) -> np.ndarray:
    """How far some cells are from a sharp edge."""
    one, other = cells.sites.links.nonzero()
    edges = np.unique(one[dot(cells.normals[one], cells.normals[other]) < 0.6])
    if not len(edges):
        return np.ones(len(rows))
    return np.asarray(KDTree(cells.places[edges]).query(cells.places[rows])[0])


def _usual_width(
    mesh: Mesh, start: np.ndarray, normal: np.ndarray, right: np.ndarray, tall: float
) -> float:
    """Most of the way to where the surface ends, or turns from the eye."""
    size = float(np.ptp(mesh.bounds, axis=0).max())
    chart = chart_of(mesh, start, normal, right, np.full(2, size / 2), size / 120, False, 1)
    most = _widest_between(chart.places(~chart.valid), 1.1 * tall, size / max(tall, 1))
    # A bump may turn away here and there.
    u, v = np.abs(chart.places(chart.valid)).T
    order = np.argsort(widths := np.maximum(2 * u, 2 * v / (1.2 * tall)))
    away = np.cumsum((chart.normals[chart.valid] @ normal < 0.6)[order]) / np.arange(1, len(u) + 1)
    return 0.78 * min(most, float(widths[order][away < 0.06].max(initial=0)))
