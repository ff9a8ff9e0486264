"""Round pegs that are made to go into a hole of another body."""

import numpy as np

from artkit.geometry.mesh import dot
from artkit.solid.fits.samples import Patch, Samples, principal_axes

_PLAY = (0.2, 0.6)  # Millimeters by which a peg may be thinner than its hole.


def find_pegs(samples: Samples, holes: list[Patch]) -> list[Patch]:
    """Straight across a peg, as far away as the hole is wide, lies its other side."""
    owners: dict[float, set[int]] = {}
    for hole in (each for each in holes if each.kind == "hole"):
        owners.setdefault(round(hole.width * 4) / 4, set()).update(samples.bodies[hole.rows])
    found, taken = [], np.zeros(len(samples.places), bool)
    for width, bodies in owners.items() if len(np.unique(samples.bodies)) > 1 else ():
        rows = np.flatnonzero(~taken & ~np.isin(samples.bodies, [*bodies] * (len(bodies) == 1)))
        places, normals, across = samples.places[rows], samples.normals[rows], []
        for play in _PLAY:
            opposite = places - (width - play) * normals
            others = samples.tree.query(opposite, distance_upper_bound=1.5 * samples.pitch)[1]
            facing = dot(samples.normals.take(others, 0, mode="clip"), normals) < -0.95
            across.append(facing & (others < len(samples.places)))
        rows = rows[np.any(across, axis=0)]
        ends = samples.places[rows] - (width - 0.4) * samples.normals[rows]
        for own in (rows[each] for each in samples.patches(rows, ends)):
            shares, axes = principal_axes(samples.normals[own])
            turns = np.arctan2(*(axes[1:] @ samples.normals[own].T))
            all_round = np.histogram(turns, 8, (-np.pi, np.pi))[0].min() > len(own) / 24
            if shares[0] < 0.05 and all_round and samples.areas[own].sum() > 3 * width:
                found.append(Patch("peg", own, own, width))
                taken[own] = True
    return found
