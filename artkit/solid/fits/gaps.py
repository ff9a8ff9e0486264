"""Gaps between separate bodies."""

import numpy as np

from artkit.geometry.mesh import components, dot
from artkit.geometry.nearness import Nearness
from artkit.solid.fits.joints import swept
from artkit.solid.fits.samples import Patch, Samples, grouped

_TIGHT = 1.1  # Millimeters: the most clearance that a joint has.


def find_gaps(samples: Samples, widest: float, objects: np.ndarray, height: float) -> list[Patch]:
    """One for each pair of bodies. `objects` has a number for each shell of the mesh, shared by
    those of one object. `height` is that of the relief."""
    mesh = samples.mesh
    if len(objects) < 2:
        return []
    ahead = samples.ahead(widest)
    lows, highs = mesh.shell_boxes()
    found = []
    for body, faces in enumerate(grouped(mesh.face_shells)):
        middle, reach = (lows[body] + highs[body]) / 2, (highs[body] - lows[body]) / 2 + widest
        rows = np.array(samples.tree.query_ball_point(middle, reach.max(), np.inf), int)
        rows = rows[(np.abs(samples.places[rows] - middle) < reach).all(axis=1)]
        rows = rows[samples.bodies[rows] != body]
        if not len(rows):
            continue
        away, _, nearest = Nearness(mesh.select(faces)).closest(samples.places[rows])
        # The nearer the other body, the further from straight ahead it may lie.
        before = dot(nearest - samples.places[rows], samples.normals[rows])
        facing = (away < widest) & (before > away * np.clip(0.1 * away, 0.1, 0.8))
        sight = (nearest - samples.lifted(rows))[facing]
        seen = samples.cast(samples.lifted(rows[facing]), sight, 0.999).bodies
        facing[facing] = (seen < 0) | (seen == body)
        facing |= ahead.bodies[rows] == body
        rows, away = rows[facing], away[facing]
        for own in grouped(samples.bodies[rows]):
            found.append((body, int(samples.bodies[rows[own[0]]]), rows[own], away[own]))

    # Objects that a relief cannot join only share a plate.
    close = np.array(
        [objects[[a, b]] for a, b, _, gap in found if gap.min() <= 2 * height + 1], int
    )
    assemblies = components(objects.max() + 1, *close.reshape(-1, 2).T)[objects]
    pairs: dict[frozenset[int], list[tuple[np.ndarray, np.ndarray]]] = {}
    for one, other, rows, gap in found:
        if assemblies[one] == assemblies[other]:
            pairs.setdefault(frozenset((one, other)), []).append((rows, gap))
    patches = []
    for sides in pairs.values():
        walls, gaps = (np.concatenate(each) for each in zip(*sides, strict=True))
        walls = np.union1d(walls, swept(samples, walls[gaps < _TIGHT], height))
        patches.append(Patch("gap", walls, walls, float(gaps.min())))
    return patches
