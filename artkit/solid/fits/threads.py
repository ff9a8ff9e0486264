"""Threads, inside or out: narrow grooves that wind round one axis."""

import numpy as np

from artkit.geometry.mesh import components, dot, unit
from artkit.solid.fits.samples import Patch, Samples, grouped, principal_axes

_BALL = 2.0  # Millimeters: a ball of this radius cannot touch a thread's flank.
_WIDEST_ANGLE = 0.62  # The cosine between the normals of two flanks: a groove of about 128 degrees.


def find_threads(samples: Samples, widest: float) -> list[Patch]:
    """`widest` limits the groove, to half of it. The screw may be of any diameter."""
    rows, chords, second = _grooves(samples, widest / 2)
    ways = unit(chords)
    # One sample of each small box is enough to link the turns of a thread.
    reach = max(1.5, 3 * samples.pitch)
    boxes = np.column_stack([samples.places[rows] // (reach / 2.5), np.abs(ways).argmax(axis=1)])
    firsts, box = np.unique(boxes, axis=0, return_index=True, return_inverse=True)[1:]
    one, other = samples.neighbors(rows[firsts], reach).T
    parallel = np.abs(dot(ways[firsts[one]], ways[firsts[other]])) > 0.85
    parallel &= samples.bodies[rows[firsts[one]]] == samples.bodies[rows[firsts[other]]]
    labels = components(len(firsts), one[parallel], other[parallel])[box.ravel()]
    patches = (
        _thread(samples, rows[own], chords[own], second[own], widest)
        for own in grouped(labels)
        if samples.areas[rows[own]].sum() > 4
    )
    return [patch for patch in patches if patch]


def _grooves(samples: Samples, widest: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The samples on the flank of a groove; the chord from each to its mirror image on the other
    flank; and the normal there."""
    away, _, nearest = samples.near.nearly_closest(samples.lifted(slice(None), _BALL))
    rows = np.flatnonzero(away < _BALL - 0.04)
    normals, toward = samples.normals[rows], nearest[rows] - samples.places[rows]
    ways = unit(unit(toward - dot(toward, normals)[:, None] * normals) + 0.25 * normals)
    for last in (False, False, True):
        hits = samples.cast(samples.lifted(rows), ways, widest)
        cosines = dot(hits.normals, samples.normals[rows])
        good = (hits.bodies == samples.bodies[rows]) & (cosines < (_WIDEST_ANGLE if last else 0.9))
        rows, second, chords = rows[good], hits.normals[good], ways[good] * hits.lengths[good, None]
        ways = unit(samples.normals[rows] - second)
    mirrored = dot(ways, unit(chords)) > 0.95
    mirrored &= dot(second, samples.normals[rows]) > -0.98  # A square groove is a slot.
    return rows[mirrored], chords[mirrored], second[mirrored]


def _thread(
    samples: Samples, rows: np.ndarray, chords: np.ndarray, second: np.ndarray, widest: float
) -> Patch | None:
    """Across a thread's groove, the chords run along its axis. Those of a knurl, or of a fold in
    a figure, do not."""
    for _ in range(2):
        axes = principal_axes(unit(chords))[1]
        lengthwise = np.abs(unit(chords) @ axes[2]) > 0.72
        if lengthwise.mean() < 0.6:
            return None
        rows, chords, second = rows[lengthwise], chords[lengthwise], second[lengthwise]
    tilts = samples.normals[rows] @ axes[2]
    if (
        min((tilts > 0.3).mean(), (tilts < -0.3).mean()) < 0.08
    ):  # It has flanks that face both ways.
        return None
    middles, flat, axis = samples.places[rows] + chords / 2, axes[:2].T, axes[2]
    x = middles @ flat
    fitted = np.linalg.lstsq(np.column_stack([2 * x, np.ones(len(x))]), dot(x, x))[0]
    center = flat @ fitted[:2]
    outward = x - fitted[:2]
    radii, levels = np.linalg.norm(outward, axis=1), middles @ axis
    inner, outer = np.quantile(radii, (0.01, 0.99))
    widths = np.linalg.norm(chords, axis=1)
    pitch = float(np.quantile(widths, 0.9))
    sectors = grouped(np.floor(np.arctan2(*outward.T) * 6 / np.pi))
    is_round = len(sectors) >= 10 and outer - inner < max(1.5 * pitch, 0.1 * outer, 1)
    is_round &= np.std([np.median(radii[own]) for own in sectors]) < 0.15 + 0.01 * outer
    # Somewhere one turn lies above another, as it does not in the fold round a figure's neck.
    deep = (own[widths[own] <= np.median(widths[own])] for own in sectors)
    if (
        not is_round
        or max(np.ptp(np.quantile(levels[own], (0.1, 0.9))) for own in deep) < 0.7 * pitch
    ):
        return None

    opens = np.median(dot(unit((samples.normals[rows] + second) @ flat), unit(outward)))
    if abs(opens) < 0.97:
        return None

    is_inside = opens < 0
    slack = 0.4 * pitch + 0.3  # For the crests and the roots.
    along = samples.places @ axis
    out = samples.places - center - along[:, None] * axis
    beyond = np.maximum(levels.min() - along, along - levels.max())
    away = np.linalg.norm(out, axis=1)
    near = (away < outer + slack) & (beyond < widest) & (samples.bodies == samples.bodies[rows[0]])
    own = np.flatnonzero(near)
    facing = dot(samples.normals[own], unit(out[own]))
    if is_inside:  # All that the screw passes or seats on: whatever can be seen from within.
        eye = center + np.clip(along[own], *np.quantile(levels, (0.3, 0.7)))[:, None] * axis
        sight = eye - samples.lifted(own)
        seen = samples.cast(samples.lifted(own), unit(sight)).lengths > np.linalg.norm(
            sight, axis=1
        )
        on_it = (beyond[own] < pitch) & (facing < -0.1) & (away[own] > inner - slack)
        own = own[on_it | (seen & (dot(samples.normals[own], sight) > 0))]
    else:
        own = own[(facing > -0.2) & (away[own] > inner - slack)]
        own = own[(beyond[own] < 1.5 * pitch) | (dot(samples.normals[own], unit(out[own])) > 0.5)]
    return Patch("thread", np.union1d(own, rows), rows[:0], float(2 * outer), (axis,))
