"""A piece's meshes and materials, as Mitsuba takes them."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from artkit.solid.materials import Coat, grain_at
from artkit.solid.photo.stage import Entry, rgb
from artkit.solid.view.shading import View

_GRAIN_NODES = (320, 320, 20)  # Across the trunk, and along it.


def _grain(coat: Coat, bounds: np.ndarray, to_stage: np.ndarray) -> Entry:
    low, size = bounds[0] - 0.5, np.ptp(bounds, axis=0) + 1
    counts = np.take(_GRAIN_NODES, np.argsort(np.argsort(size)))
    z, y, x = np.meshgrid(*((np.arange(n) + 0.5) / n for n in counts[::-1]), indexing="ij")
    grid = coat.light * grain_at((np.stack([x, y, z], axis=-1) - 0.5) * size, size)
    box = np.vstack([np.column_stack([np.diag(size), low]), (0, 0, 0, 1)])
    volume = {"type": "gridvolume", "grid": grid.astype(np.float32), "to_world": to_stage @ box}
    return {"type": "volume", "volume": volume}


def _material(coat: Coat, bounds: np.ndarray, to_stage: np.ndarray) -> Entry:
    substance, light = coat.substance, coat.light
    rough = {"distribution": "ggx", "alpha": substance.roughness**2}
    if substance.is_metal:  # With an index of 1, this absorption reflects just its color.
        light = light.clip(0, 0.98)
        absorption = rgb(2 * np.sqrt(light / (1 - light)))
        return {"type": "roughconductor", "eta": rgb(1), "k": absorption} | rough
    if substance.grain:
        color = _grain(coat, bounds, to_stage)
        return {"type": "principled", "base_color": color, "roughness": substance.roughness}
    opaque = {"type": "roughplastic", "diffuse_reflectance": rgb(light)} | rough
    if not substance.clearness:
        return opaque
    clear = {"type": "roughdielectric", "specular_transmittance": rgb(light**0.16)} | rough
    both = {"opaque": {"type": "twosided", "each side": opaque}, "clear": clear}
    return {"type": "blendbsdf", "weight": substance.clearness} | both


def shapes_of(
    view: View, coats: list[Coat], to_stage: np.ndarray, glows: list[np.ndarray] | None
) -> Iterator[tuple[str, Entry]]:
    """`glows` has the radiance of each vertex, for each coat."""
    materials = [_material(each, view.bounds, to_stage) for each in coats]
    turn, faces = to_stage[:3, :3], view.corners.T
    points = view.points @ turn.T + to_stage[:3, 3]
    rows = np.column_stack([points, view.normals.T @ turn.T / np.linalg.norm(turn[0])])
    shares = None if view.vertex_paint is None else view.vertex_paint[:, None]
    pieces: list[tuple[np.ndarray, Entry, Any]]
    if not view.built.closed:
        pieces = [(faces, {"type": "twosided", "front": materials[0], "back": materials[1]}, 0.5)]
    elif shares is not None:
        weight = {"type": "mesh_attribute", "name": "vertex_share"}
        mixed = {"type": "blendbsdf", "weight": weight, "off": materials[0], "on": materials[1]}
        pieces = [(faces, mixed, shares)]
    else:
        pieces = [(faces[view.real_shares == tone], materials[tone], tone) for tone in (0, 1)]
    for number, (own, material, share) in enumerate(pieces):
        if not len(own):
            continue
        used, own = np.unique(own, return_inverse=True)
        values = {"points": rows[:, :3], "normals": rows[:, 3:]}
        values |= {} if shares is None else {"vertex_share": shares}
        entry = {"type": "arrays", "faces": own.reshape(-1, 3).astype(np.uint32), "bsdf": material}
        if glows and (glow := glows[0] + share * (glows[1] - glows[0])).any():
            values["vertex_glow"] = glow
            radiance = {"type": "mesh_attribute", "name": "vertex_glow"}
            # It is wide and dim, so paths find it without being aimed at it.
            entry["emitter"] = {"type": "area", "radiance": radiance, "sampling_weight": 0}
        yield f"piece {number}", entry | {k: n[used].astype("f4") for k, n in values.items()}
