"""The shapes that a volume is cut to, and the plates and frames that go with them."""

import numpy as np
from manifold3d import Manifold, OpType

from artkit.errors import ArtkitError
from artkit.recipe.schema.sources import Source
from artkit.solid.booleans import to_manifold
from artkit.solid.mesh import Mesh
from artkit.solid.meshing.float32 import is_closed
from artkit.solid.plan import Plan

_SEGMENTS = 256


def envelope(plan: Plan, block: np.ndarray) -> Manifold:
    """The outer shape, with its bounding box's corner at the origin. `block` is the cube's size."""
    radius = plan.width / 2
    if plan.shape == "sphere":
        return Manifold.sphere(radius, _SEGMENTS).translate((radius, radius, radius))
    if plan.shape == "cylinder":
        return _disc(radius, plan.asked.height or block[2]).translate((radius, radius, 0))
    if plan.shape == "mesh" and plan.asked.mesh is not None:
        mesh = _own_mesh(plan.asked.mesh)
        scale = plan.width / float(mesh.bounds[1, 0] - mesh.bounds[0, 0])
        return to_manifold(mesh.moved(scale, -scale * mesh.bounds[0]))
    return Manifold.cube(tuple(block))


def extent(solid: Manifold) -> np.ndarray:
    return np.array(solid.bounding_box()[3:])


def _disc(radius: float, height: float) -> Manifold:
    return Manifold.cylinder(height, radius, quality=_SEGMENTS)


def _own_mesh(source: Source) -> Mesh:
    points, corners = np.unique(source.data.reshape(-1, 3) + 0.0, axis=0, return_inverse=True)
    faces = corners.reshape(-1, 3)
    mesh = Mesh(points.astype(float), faces).select((faces != faces[:, (1, 2, 0)]).all(axis=1))
    if not len(mesh.faces) or not is_closed(mesh) or not mesh.volume:
        holes = len(mesh.border())
        cause = f"{holes} of its edges border a hole" if holes else "its faces do not pair up"
        raise ArtkitError(
            f"solid.mesh: {source.name} is not watertight: {cause}. "
            "Repair it in your modeler or slicer, and export it again."
        )
    return mesh if mesh.volume > 0 else mesh.flipped()


def fittings(plan: Plan, outer: Manifold) -> Manifold:
    """The base plate and the frame, if any."""
    x, y, z = size = extent(outer)
    bar, base, parts = plan.frame, plan.asked.base, []
    if base and plan.shape == "sphere":
        # The ball sinks into its stand, to meet it over an area and not in a point.
        stand = _disc(0.3 * x, base + 0.1 * z)
        parts.append(stand.translate((x / 2, y / 2, -base)))
    elif base:
        grip = min(0.1, base / 4)
        round_plate = _disc(x / 2 + grip, base + grip).translate((x / 2, y / 2, 0))
        plate = round_plate if plan.shape == "cylinder" else Manifold.cube((x, y, base + grip))
        parts.append(plate.translate((0, 0, -base)))
    # Round bars stand a hair proud, so that they do not graze the cut faces of the pattern.
    proud = x / 2 * 1.002
    if bar and plan.shape in ("sphere", "cylinder"):
        hoop = _disc(proud, bar) - _disc(x / 2 - bar, bar)
        if plan.shape == "cylinder":
            parts += [hoop.translate((x / 2, y / 2, level)) for level in (0, z - bar)]
        else:
            turns = ((0, 0, 0), (90, 0, 0), (0, 90, 0))
            hoop = hoop.translate((0, 0, -bar / 2))
            parts += [hoop.rotate(turn).translate(tuple(size / 2)) for turn in turns]
    elif bar:
        frame = Manifold.cube(tuple(size))
        for through in np.eye(3):
            inset = np.where(through, -1.0, bar)
            if (size > 2 * inset).all():  # A thin block has no room for windows in its sides.
                frame -= Manifold.cube(tuple(size - 2 * inset)).translate(tuple(inset))
        parts.append(frame)
    return Manifold.batch_boolean(parts, OpType.Add)
