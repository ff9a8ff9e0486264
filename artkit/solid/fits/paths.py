"""The space that must stay free round a fit: its walls, carried on past its mouths."""

import numpy as np
from scipy.spatial import KDTree

from artkit.geometry.mesh import dot, expand_runs, unit
from artkit.machine import threads
from artkit.solid.fits.holes import ALONG
from artkit.solid.fits.samples import Patch, Samples

_LIFT = 0.01
_FAN = np.arange(8) * np.pi / 4
_COARSE = 6  # A path is first tried at every so many of its points.


def shadows(samples: Samples, patches: list[Patch], depth: float) -> tuple[np.ndarray, np.ndarray]:
    """Points of the surface from which a ridge `depth` high would stand in a fit's way; and for
    each, the direction in which it would.

    A ridge holds only such points of space as are nearest to its own stretch of the surface. So it
    is enough to keep it off the nearest point to each point of a path.
    """
    step, reach = samples.pitch, depth + 0.1
    walls = np.zeros(len(samples.places), bool)
    walls[np.concatenate([patch.walls for patch in patches])] = True
    rays = [_fans(samples, samples.rims(walls, 1.8), 2 * depth + 0.5)]
    rays += [_sweep(samples, p.rows, a, reach) for p in patches for a in p.axes]
    starts, ways, lengths = (np.concatenate(each) for each in zip(*rays, strict=True))

    stride = _COARSE * step
    ray, count = expand_runs(np.zeros(len(lengths), int), np.ceil(lengths / stride).astype(int))
    middles = starts[ray] + ((count + 0.5) * stride)[:, None] * ways[ray]
    # Deep in a fit there is no pattern to keep off.
    free = np.delete(samples.places, np.concatenate([patch.rows for patch in patches]), axis=0)
    tree = KDTree(free, balanced_tree=False, compact_nodes=False)

    def is_near(points: np.ndarray, within: float) -> np.ndarray:
        return np.asarray(
            tree.query(points, distance_upper_bound=within, workers=threads())[0] < within
        )

    near = is_near(middles, reach + stride / 2 + step)
    ray, along = np.repeat(ray[near], _COARSE), count[near, None] * _COARSE + np.arange(_COARSE)
    along = (along.ravel() + 0.5) * step
    points = (starts[ray] + along[:, None] * ways[ray])[along < lengths[ray]]
    points = points[_one_to_a_box(points, step / 2)]
    points = points[is_near(points, reach + step)]
    away, _, feet = samples.near.nearly_closest(points)
    return feet[away < reach], unit(points - feet)[away < reach]


def _one_to_a_box(points: np.ndarray, side: float) -> np.ndarray:
    x, y, z = np.floor(points / side).astype(np.int64).T
    return np.asarray(np.unique((x << 42) + (y << 21) + z, return_index=True)[1])


def _fans(samples: Samples, rims: np.ndarray, length: float) -> tuple[np.ndarray, ...]:
    """Whichever way a thing comes in, it slides along the wall."""
    rows = np.flatnonzero(rims)
    normals = samples.normals[rows]
    across = unit(np.cross(normals, np.eye(3)[np.abs(normals).argmin(axis=1)]))
    ways = np.cos(_FAN)[:, None, None] * across + np.sin(_FAN)[:, None, None] * np.cross(
        normals, across
    )
    starts, ways = np.tile(samples.lifted(rows, _LIFT), (len(_FAN), 1)), ways.reshape(-1, 3)
    return starts, ways, np.minimum(samples.cast(starts, ways, length).lengths, length)


def _sweep(
    samples: Samples, rows: np.ndarray, axis: np.ndarray, reach: float
) -> tuple[np.ndarray, ...]:
    """Along an axis, both ways, until the object ends. Where the object is in the way, the path
    stops short of it, and leaves it its pattern."""
    rows = rows[np.abs(samples.normals[rows] @ axis) < ALONG]
    levels = samples.places[rows] @ axis  # One ray serves a stretch of samples that are in line.
    squashed = samples.places[rows] - 0.97 * levels[:, None] * axis
    rows = rows[_one_to_a_box(squashed, 0.7 * samples.pitch)]
    normals = samples.normals[rows]
    ways = unit(axis - (normals @ axis)[:, None] * normals)
    starts, ways = np.tile(samples.lifted(rows, _LIFT), (2, 1)), np.vstack([ways, -ways])
    hits, (low, high) = samples.cast(starts, ways), samples.mesh.bounds
    sides = np.where(ways > 0, high + reach - starts, starts - low + reach)
    leaves = (sides / (np.abs(ways) + 1e-9)).min(axis=1, initial=np.inf)
    short = 1.2 * reach / np.maximum(-dot(hits.normals, ways), 0.2)
    return starts, ways, np.minimum(hits.lengths - short, leaves).clip(0)
