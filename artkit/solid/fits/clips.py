"""Snap clips: a barb, with a flat catch under a ramp, on an arm that is thin enough to bend."""

import numpy as np

from artkit.geometry.mesh import dot, unit
from artkit.solid.fits.samples import Patch, Samples

_SQUARE = 0.3  # The cosine by which the catch may be off square to the arm.
_MOST_BARB, _MOST_RAMP, _MOST_ARM = 3.5, 9.0, 3.6  # Millimeters: out, along and through.
_LENGTHS = 10  # Of its thickness: how far along an arm bends.
_SUNK = 0.01


def find_clips(samples: Samples) -> list[Patch]:
    """Each is found from the inside corner between its catch and its arm."""
    mesh, normals = samples.mesh, samples.face_normals
    (tails, heads), catches, arms = mesh.edges(), np.arange(mesh.faces.size) // 3, mesh.twins // 3
    rows = np.flatnonzero(np.abs(dot(normals[catches], normals[arms])) < _SQUARE)
    tails, heads = mesh.vertices[tails[rows], :3], mesh.vertices[heads[rows], :3]
    backs, outs = -normals[catches[rows]], normals[arms[rows]]
    is_corner = dot(np.cross(backs, outs), heads - tails) > 1  # Hollow, and over 1 mm long.
    tails, heads, backs, outs = (each[is_corner] for each in (tails, heads, backs, outs))
    middles, bodies = (tails + heads) / 2, mesh.face_shells[catches[rows][is_corner]]

    ramps = samples.cast(middles + 0.2 * outs + _SUNK * backs, backs, _MOST_RAMP)
    barbs = samples.cast(middles + _SUNK * outs + 0.05 * backs, outs, _MOST_BARB)
    through = samples.cast(middles - _SUNK * outs - 0.1 * backs, -outs, _MOST_ARM)
    along = samples.cast(middles + 0.05 * outs - _SUNK * backs, -backs)
    is_clip = (dot(ramps.normals, outs) > 0.4) & (dot(ramps.normals, backs) > 0.15)
    is_clip &= (barbs.bodies >= 0) & (dot(through.normals, outs) < -0.95) & (along.lengths > 1)

    found = []
    for n in np.flatnonzero(is_clip):
        width, thickness = np.linalg.norm(heads[n] - tails[n]), through.lengths[n]
        frame = np.array([unit(heads[n] - tails[n]), outs[n], backs[n]])
        low = np.array([-width / 2, -thickness, -min(along.lengths[n], _LENGTHS * thickness)])
        high = np.array([width / 2, barbs.lengths[n], ramps.lengths[n] + 1])
        near = np.array(samples.tree.query_ball_point(middles[n], np.linalg.norm(high - low)), int)
        places = (samples.places[near] - middles[n]) @ frame.T
        is_on = (places > low - (0.1, 0.1, -0.05)).all(axis=1) & (places < high + 0.1).all(axis=1)
        own = near[is_on & (samples.bodies[near] == bodies[n])]
        found += [Patch("clip", own, own, float(width))] * bool(len(own))
    return found
