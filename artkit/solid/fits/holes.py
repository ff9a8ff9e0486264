"""Holes and slots: where a body's own walls face each other, or would trap something between
them."""

from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from artkit.geometry.mesh import dot, unit
from artkit.solid.fits.samples import Patch, Samples, principal_axes

# Cosines between two walls' normals.
_ACUTE, _FACING, _PARALLEL, _EXACT = -0.3, -0.75, -0.985, -0.9998
_LEAST_AREA = 1.5  # Square millimeters.
ALONG = 0.06  # The sine of the most draft that a wall may have, and still run along an axis.
_MOST_AXES = 8
_SLANTS = np.radians([15, 30, 42, 52, 61, 69])
_MOUTH = 3.0  # Millimeters by which a chamfer or a countersink may be wider than a fit.


def find_holes(samples: Samples, widest: float) -> list[Patch]:
    """Their walls. `with_floors` adds the rest."""
    ahead = samples.ahead(widest)
    cosines = np.where(ahead.bodies == samples.bodies, dot(ahead.normals, samples.normals), 1)
    acute = np.flatnonzero((cosines >= _FACING) & (cosines < _ACUTE))
    trapped = acute[_traps(samples, acute, ahead.normals[acute], widest)]
    rows = np.union1d(np.flatnonzero(cosines < _FACING), trapped)
    ends = samples.places[rows] + ahead.lengths[rows, None] * samples.normals[rows]
    found = []
    for own in (rows[each] for each in samples.patches(rows, ends)):
        if (area := samples.areas[own].sum()) < _LEAST_AREA:
            continue
        # The folds of a figure face each other too, but they are not parallel, straight or round.
        normals, shares = samples.normals[own], principal_axes(samples.normals[own])[0]
        is_round = shares[1] > 0.2 and np.linalg.norm(normals.mean(axis=0)) < 0.4
        exact = samples.areas[own[cosines[own] < _EXACT]].sum()
        is_parallel = (cosines[own] < _PARALLEL).mean() > 0.5 or exact > max(0.1 * area, 4)
        is_straight = shares[0] < 2e-4 and area > 10
        if is_round or is_parallel or is_straight:
            width = float(np.median(ahead.lengths[own]))
            found.append(Patch("hole" if is_round else "slot", own, own, width))
    return found


def wider_holes(samples: Samples, widest: float) -> list[Patch]:
    """Truly round holes, and pockets with flat walls, that are too wide to count as fits. They
    might still hold a bearing or a magnet."""
    ahead = samples.ahead(2.5 * widest)
    across = (dot(ahead.normals, samples.normals) < _PARALLEL) & (ahead.bodies == samples.bodies)
    rows = np.flatnonzero(across & (ahead.lengths > widest))
    ends = samples.places[rows] + ahead.lengths[rows, None] * samples.normals[rows]
    found = []
    for own in (rows[each] for each in samples.patches(rows, ends)):
        shares, (low, high) = (
            principal_axes(samples.normals[own])[0],
            np.quantile(ahead.lengths[own], (0.1, 0.9)),
        )
        is_round = shares[0] < 0.01 and shares[1] > 0.2 and high < 1.02 * low
        is_curved = (np.abs(samples.normals[own] @ samples.normals[own[0]]) > 0.999).mean() < 0.2
        if is_round and is_curved and samples.areas[own].sum() > 3 * high:
            found.append(Patch("hole", own, own, float(high)))
        elif (
            shares[0] < 0.01
            and (dot(ahead.normals[own], samples.normals[own]) < _EXACT).mean() > 0.9
        ):
            narrowest = own[ahead.lengths[own] < 1.02 * low]
            if samples.areas[narrowest].sum() > 3 * low:
                found.append(Patch("pocket", narrowest, narrowest, float(low)))
    return found


def _traps(samples: Samples, rows: np.ndarray, second: np.ndarray, widest: float) -> np.ndarray:
    """Whether a third wall closes the sharp corner between a sample's and a second, as in a
    dovetail or a triangle."""
    first = samples.normals[rows]
    ways = unit(first - dot(first, second)[:, None] * second)
    third = samples.cast(samples.lifted(rows), ways, widest).normals
    closes = (dot(third, ways) < -0.5) & (dot(first + third, second) < -0.1)
    return np.asarray(closes & (np.abs(dot(np.cross(first, second), third)) < 0.05))


def _voted_axes(samples: Samples, rows: np.ndarray) -> list[np.ndarray]:
    """Two facets of a straight wall meet along its axis."""
    one, other = samples.normals[rows[samples.neighbors(rows).T]]
    edges = np.cross(one, other)
    edges = unit(edges[np.linalg.norm(edges, axis=1) > 0.03])
    axes: list[np.ndarray] = []
    while len(edges) and len(axes) < _MOST_AXES:
        agree = np.abs(edges[:: len(edges) // 48 + 1] @ edges.T) > 0.9998
        votes = agree[agree.sum(axis=1).argmax()]
        if votes.sum() < 6:
            break
        axes.append(principal_axes(edges[votes])[1][2])
        edges = edges[np.abs(edges @ axes[-1]) < 0.995]
    return axes


def with_floors(samples: Samples, patches: list[Patch], widest: float) -> list[Patch]:
    """With what lies between their walls: floors, ends, shoulders, chamfers and countersinks."""
    if not patches:
        return patches
    walls = np.concatenate([patch.rows for patch in patches])
    owners = np.repeat(np.arange(len(patches)), [len(patch.rows) for patch in patches])
    rows = np.delete(np.arange(len(samples.places)), walls)
    tree = KDTree(samples.places[walls], balanced_tree=False)
    nearest = tree.query(samples.places[rows], distance_upper_bound=widest / 2 + 0.5)[1]
    rows, nearest = rows[nearest < len(walls)], nearest[nearest < len(walls)]
    ways, starts = samples.normals[walls[nearest]], samples.lifted(rows, 0.02)
    ahead, behind = (samples.cast(starts, way, widest + _MOUTH) for way in (ways, -ways))
    squareness = np.minimum(-dot(ahead.normals, ways), dot(behind.normals, ways))
    span = ahead.lengths + behind.lengths
    between = (squareness > 0.25) & (span < widest + _MOUTH * (squareness < 0.95))
    between &= dot(samples.normals[rows], ways) > -0.5
    rows, owners = rows[between], owners[nearest[between]]
    grown = (np.append(patch.rows, rows[owners == n]) for n, patch in enumerate(patches))
    return [
        replace(patch, rows=_joined_to(samples, own, len(patch.rows)))
        for patch, own in zip(patches, grown, strict=True)
    ]


def _joined_to(samples: Samples, rows: np.ndarray, first: int) -> np.ndarray:
    """Those of the samples that neighbors lead to from the `first` so many."""
    if len(rows) == first:
        return rows
    groups = samples.patches(rows, samples.places[rows])
    return rows[np.sort(np.concatenate([own for own in groups if own[0] < first]))]


def with_axes(
    samples: Samples, holes: list[Patch], others: list[Patch], widest: float
) -> list[Patch]:
    """With their axes, and with the lips of slanting mouths, which have no wall straight across.
    Lips are not looked for on the `others`, which are kept anyway."""
    kept = np.zeros(len(samples.places), bool)
    for patch in holes + others:
        kept[patch.rows] = True
    rims = samples.rims(kept, 2.3) if holes else kept
    return [_with_axes(samples, each, kept, rims, widest) for each in holes]


def _with_axes(
    samples: Samples, patch: Patch, kept: np.ndarray, rims: np.ndarray, widest: float
) -> Patch:
    normals = samples.normals[patch.walls]
    shares, principal = principal_axes(normals)
    # Two flat walls run along every direction between them. Their floor and their ends decide.
    is_flat = (np.abs(normals @ principal[2]) > 0.95).mean() > 0.5
    axes = _voted_axes(samples, patch.rows if is_flat else patch.walls)
    if is_flat:
        flat = normals[np.abs(normals @ principal[2]).argmax()]
        axes = [axis for axis in axes if abs(axis @ flat) < ALONG][:3]
        more = [unit(np.cross(axis, flat)) for axis in axes[:1]]
    else:  # A rough or a tapering bore has no straight facets.
        more = [principal[0]] * int(shares[0] < 0.05)
    axes += [way for way in more if all(abs(axis @ way) < 0.999 for axis in axes)]

    beside = samples.around(patch.rows[rims[patch.rows]])
    lips = [_lips(samples, beside, kept, axis, widest) for axis in axes]
    walls, rows = (np.unique(np.concatenate([own, *lips])) for own in (patch.walls, patch.rows))
    return replace(patch, walls=walls, rows=rows, axes=tuple(axes))


def _lips(
    samples: Samples, rows: np.ndarray, kept: np.ndarray, axis: np.ndarray, widest: float
) -> np.ndarray:
    """Spread from some samples, over those that face a wall further along the axis."""
    tried, found = kept.copy(), [rows[:0]]
    slants = np.append(_SLANTS, -_SLANTS)[:, None, None]
    while len(rows := rows[~tried[rows] & (np.abs(samples.normals[rows] @ axis) < ALONG)]):
        tried[rows], normals = True, samples.normals[rows]
        ways = (normals + np.tan(slants) * axis).reshape(-1, 3)
        hits = samples.cast(np.tile(samples.lifted(rows), (len(slants), 1)), ways, widest)
        facing = dot(hits.normals.reshape(len(slants), -1, 3), normals) < _FACING
        facing &= hits.bodies.reshape(len(slants), -1) == samples.bodies[rows]
        found.append(rows[facing.any(axis=0)])
        rows = samples.around(found[-1])
    return np.concatenate(found)
