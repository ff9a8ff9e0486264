"""From the points of strokes to short legs that lie on the surface, all on the side where they
began."""

from dataclasses import dataclass

import numpy as np

from artkit.geometry.mesh import Mesh, dot, expand_runs, unit
from artkit.geometry.nearness import Nearness
from artkit.geometry.sampling import OPPOSED

DEEPEST_STEP = 2.5  # Millimeters. What lies further behind a leg, and faces it, is a far wall.
_LONGEST = 1.6  # Of a leg, in radii.
_MOST_WALLS = 6  # That a ray passes in search of the right side.


@dataclass(frozen=True, eq=False)
class Legs:
    """`ends` and `normals` have a pair for each leg. A dab is a leg of no length."""

    strokes: np.ndarray
    ends: np.ndarray
    normals: np.ndarray
    radii: np.ndarray


def legs_of(
    mesh: Mesh, points: np.ndarray, radii: np.ndarray, strokes: np.ndarray, pitch: float
) -> Legs:
    """Each point has its radius, and the number of its stroke. One that is further than its radius
    from the surface does not touch it."""
    near, normals, spans = Nearness.of(mesh), mesh.normals, np.maximum(radii, 2 * pitch)
    rows = _thinned(points, spans, strokes)
    table = np.column_stack([points, radii, spans, strokes])[rows]
    is_on = near.nearly_closest(table[:, :3])[0] <= table[:, 4]
    table = _sampled_in_the_air(table, is_on, mesh.bounds)
    away, faces, feet = near.nearly_closest(table[:, :3])
    is_on, table = away <= table[:, 4], np.column_stack([feet, table[:, 3:], normals[faces]])
    joined = is_on[1:] & is_on[:-1] & (table[1:, 5] == table[:-1, 5])
    alone = is_on & ~np.append(joined, False) & ~np.append(False, joined)
    legs = np.stack([table[:-1][joined], table[1:][joined]], axis=1)
    done = [np.stack([table[alone]] * 2, axis=1)]
    while len(legs):
        lengths = np.linalg.norm(legs[:, 1, :3] - legs[:, 0, :3], axis=1)
        is_short = lengths <= _LONGEST * legs[:, :, 4].mean(axis=1)
        is_short &= (dot(legs[:, 0, 6:], legs[:, 1, 6:]) > 0.9) | (lengths < DEEPEST_STEP)
        done.append(legs[is_short])
        legs, lengths = legs[~is_short], lengths[~is_short]
        middles = legs.mean(axis=1)
        middles[:, :3], faces = on_the_side(mesh, middles[:, :3], unit(middles[:, 6:]))
        middles[:, 6:] = normals[faces]
        halves = [np.stack([legs[:, 0], middles], 1), np.stack([middles, legs[:, 1]], 1)]
        legs, faces = np.concatenate(halves), np.tile(faces, 2)
        shorter = np.linalg.norm(legs[:, 1, :3] - legs[:, 0, :3], axis=1) < 0.95 * np.tile(
            lengths, 2
        )
        # Where the surface has a gap, the stroke has one too.
        is_cut = ~shorter | (faces < 0)
        ends = legs[np.arange(len(legs)), np.arange(len(legs)) // max(len(lengths), 1)][is_cut]
        done.append(np.stack([ends] * 2, axis=1))
        legs = legs[~is_cut]
    legs = np.concatenate(done)
    legs = legs[np.argsort(legs[:, 0, 5], kind="stable")]
    return Legs(
        legs[:, 0, 5].astype(int), legs[:, :, :3], legs[:, :, 6:], legs[:, :, 3].mean(axis=1)
    )


def on_the_side(mesh: Mesh, points: np.ndarray, ways: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Near each point, one on a face that looks its way; and that face, or -1."""
    near, normals = Nearness.of(mesh), mesh.normals
    away, faces, feet = near.nearly_closest(points)
    cosines = dot(normals[faces], ways)
    rows = np.flatnonzero((cosines < 0.3) & ways.any(axis=1))
    # The flank of a rim will do, unless a face that looks the right way is nearly as close.
    least = np.where(cosines > OPPOSED, 2 * away + DEEPEST_STEP, np.inf)
    faces[np.isinf(least)] = -1
    for sign in (1, -1):
        left, run = rows, np.zeros(len(points))
        for _ in range(_MOST_WALLS):
            starts = points[left] + sign * run[left, None] * ways[left]
            lengths, met = near.first_hits(starts, sign * ways[left])
            left, lengths, met = left[met >= 0], lengths[met >= 0], met[met >= 0]
            run[left] += lengths + 1e-3
            fits = dot(normals[met], ways[left]) > 0
            won = fits & (run[left] < least[left])
            faces[left[won]], least[left[won]] = met[won], run[left[won]]
            feet[left[won]] = (points + sign * (run - 1e-3)[:, None] * ways)[left[won]]
            left = left[~fits]
    return feet, faces


def _thinned(points: np.ndarray, spans: np.ndarray, strokes: np.ndarray) -> np.ndarray:
    """Marks the ends, the corners, and a point for each radius."""
    steps = np.diff(points, axis=0, prepend=points[:1], append=points[-1:])
    lengths = np.linalg.norm(steps, axis=1)
    is_end = np.diff(strokes, prepend=-1, append=-1) != 0
    passed = np.floor(np.cumsum(np.minimum(lengths[:-1] / spans, 1) * ~is_end[:-1]))
    is_corner = dot(unit(steps[:-1]), unit(steps[1:])) < 0.8
    is_corner &= np.minimum(lengths[:-1], lengths[1:]) > spans / 12
    return np.asarray(is_end[:-1] | is_end[1:] | is_corner | (np.diff(passed, prepend=0) > 0))


def _sampled_in_the_air(table: np.ndarray, is_on: np.ndarray, bounds: np.ndarray) -> np.ndarray:
    """A leg with an end in the air runs straight, and may touch the object on its way."""
    rows = np.flatnonzero(~(is_on[1:] & is_on[:-1]) & (table[1:, 5] == table[:-1, 5]))
    starts, steps, spans = table[rows], table[rows + 1] - table[rows], table[rows, 4:5]
    sides = np.array([bounds[0] - spans, bounds[1] + spans]) - starts[:, :3]
    times = np.sort(sides / np.where(steps[:, :3] == 0, 1e-30, steps[:, :3]), axis=0)
    enters, leaves = times[0].max(axis=1).clip(0, 1), times[1].min(axis=1).clip(0, 1)
    lengths = np.linalg.norm(steps[:, :3], axis=1) * np.maximum(leaves - enters, 0)
    counts = np.ceil(2 * lengths / spans[:, 0]).astype(int)
    leg, number = expand_runs(np.zeros(len(rows), int), counts)
    along = enters[leg] + (number + 0.5) / counts[leg] * (leaves - enters)[leg]
    return np.insert(table, rows[leg] + 1, starts[leg] + along[:, None] * steps[leg], axis=0)
