"""What the camera sees with no light at all, which tells the denoiser where the true edges are.

A rasterizer draws it several times as quickly as rays would.
"""

import numpy as np

from artkit.geometry.zbuffer import rasterize
from artkit.machine import in_pieces
from artkit.solid.materials import Coat, grain_at
from artkit.solid.photo.stage import Lens
from artkit.solid.view.shading import View

_MOST_SAMPLES = 4500  # Along a side.


def guides_of(
    view: View, coats: list[Coat], to_stage: np.ndarray, lens: Lens
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The share of each pixel that the piece covers; and its color and normal, times that."""
    side, turn = view.side, to_stage[:3, :3]
    fine = int(np.clip(_MOST_SAMPLES // side, 1, 3))
    seen = lens.project(view.points @ turn.T + to_stage[:3, 3], fine * side).astype(np.float32)
    faces = rasterize(seen, np.ascontiguousarray(view.corners.T, np.int32), fine * side)[0]
    faces = faces.reshape(side, fine, side, fine).swapaxes(1, 2).reshape(side * side, -1)
    pixels, found = np.flatnonzero((faces >= 0).any(axis=1)), np.zeros((side * side, 7), "f4")
    normals = view.normals.T @ turn.T / np.linalg.norm(turn[0])
    rows = np.column_stack([normals, view.points - view.bounds.mean(axis=0)]).astype(np.float32)
    down, across = np.indices((fine, fine)).reshape(2, -1)

    def draw(piece: slice) -> None:
        own, (y, x) = faces[pixels[piece]], np.divmod(pixels[piece, None], side)
        corners = view.corners[:, own]
        u, v = seen[corners, 0] - (fine * x + across), seen[corners, 1] - (fine * y + down)
        areas = np.array([u[k - 2] * v[k - 1] - u[k - 1] * v[k - 2] for k in range(3)], "f4")
        weights = (np.abs(areas) + 1e-9) / (np.abs(areas) + 1e-9).sum(axis=0)
        values, shares = np.einsum("kij,kijl->ijl", weights, rows[corners]), view.real_shares[own]
        if not view.built.closed:
            shares = areas.sum(axis=0) > 0
        elif view.vertex_paint is not None:
            shares = (view.vertex_paint[corners] * weights).sum(axis=0)
        size = np.ptp(view.bounds, axis=0)
        off, on = (
            n.light * (grain_at(values[..., 3:], size) if n.substance.grain else 1) for n in coats
        )
        color = off + (on - off) * shares[..., None]
        both = np.dstack([np.ones(own.shape), color, values[..., :3]])
        found[pixels[piece]] = (both * (own >= 0)[..., None]).mean(axis=1)

    in_pieces(draw, len(pixels), 2**12)
    image = found.reshape(side, side, 7)
    return image[..., 0], image[..., 1:4], image[..., 4:]
