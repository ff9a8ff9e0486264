"""Solids from a volume: the cube, or a shape cut out of the endless pattern."""

from math import ceil, prod

import numpy as np
import scipy
from manifold3d import Manifold, OpType

from artkit.errors import ArtkitError, figure
from artkit.geometry.booleans import from_manifold, to_manifold
from artkit.geometry.mesh import Mesh
from artkit.growth import Growth
from artkit.machine import require_memory
from artkit.solid.draft import Draft
from artkit.solid.meshing.block import open_surface, wall_surface
from artkit.solid.meshing.caps import cap_box
from artkit.solid.plan import Plan
from artkit.solid.shapes.fittings import extent

_MOST_FACES = 4_000_000
_MOST_CELLS = 200_000_000
_SPARE = 3  # Cells beyond a cut shape, to keep it clear of the block's own faces.


def block_size(growth: Growth, plan: Plan) -> np.ndarray:
    """Of the volume with its repeats, in millimeters."""
    counts = np.array(growth.cells.shape[::-1]) * plan.repeat
    return np.asarray(counts * (plan.width / counts[0]))


def from_volume(
    growth: Growth, plan: Plan, envelope: Manifold | None, fittings: list[Manifold]
) -> Draft:
    """The block itself, or what an `envelope` cuts from the endless pattern. That has the corner of
    its bounding box at the origin."""
    keys = plan.keys
    counts = np.array(growth.cells.shape[::-1]) * plan.repeat
    cell = keys.feature / growth.feature if keys.feature else plan.width / counts[0]
    outer = Manifold.cube(tuple(counts * cell)) if envelope is None else envelope
    shift, spare = np.zeros(3), 0 if envelope is None else _SPARE
    if spare:
        counts = np.ceil(extent(outer) / cell - 1e-6).astype(int) + 2 * spare
        shift = (extent(outer) - counts * cell) / 2
        _refuse_runaway(growth, plan, counts, cell)
    require_memory(16 * prod(counts.tolist()), "solid.repeat", "Use fewer, or a smaller size.")

    def laid_out(values: np.ndarray) -> np.ndarray:
        axes = zip(counts[::-1], values.shape, strict=True)
        return values[np.ix_(*((np.arange(count) - spare) % side for count, side in axes))]

    # The corners of the shape's box, in cells. A cube's far sides are its near ones again.
    sides = np.array([-shift, extent(outer) - shift][: 1 + bool(spare)]) / cell
    sign = -1 if keys.phase == "off" else 1
    zoom = 1
    if plan.wall:
        thickness = (plan.wall + 2 * keys.thicken) / cell
        zoom = _zoom_for(thickness, cell, counts)
        field = laid_out(growth.distance)
        if zoom > 1:
            field = zoom * scipy.ndimage.zoom(
                field, zoom, order=1, mode="grid-wrap", grid_mode=True
            )
        surface = wall_surface(
            field, zoom * thickness, max(keys.smoothing, 2), keys.smoother, zoom * sides
        )
        corner = bool(abs(field.flat[0]) < zoom * thickness / 2)
        if not len(surface.faces):
            raise ArtkitError(
                f"solid.wall: {plan.wall:g} mm leaves no pattern to see. Make it thinner, "
                "or raise solid.width."
            )
    else:
        if keys.thicken:
            field = sign * laid_out(growth.distance) + keys.thicken / cell
        else:
            field = sign * laid_out(growth.field)
        keeps_volume = keys.smoother == "taubin" and not keys.thicken
        volume = float(np.count_nonzero(field > 0)) if keeps_volume else None
        surface = open_surface(field, keys.smoothing, keys.smoother, volume, sides)
        corner = bool(field.flat[0] > 0)
    if keys.phase == "surface":
        return Draft((surface.moved(cell),))

    def closed(side: Mesh, solid_corner: bool) -> Mesh:
        block = cap_box(side, tuple(zoom * counts), solid_corner).moved(cell / zoom, shift)
        if envelope is None or not len(block.faces):
            return block
        return from_manifold(to_manifold(block) ^ outer)

    parts = [closed(surface, corner)]
    if keys.two_color:
        parts.append(closed(surface.flipped(), not corner))
    origin = shift[:2] + spare * cell

    def images(ends: np.ndarray) -> np.ndarray:
        flat = growth.images((ends[:, :2] - origin) / cell, counts[:2] - 2 * spare) * cell + origin
        return np.concatenate([flat, np.broadcast_to(ends[:, 2:], (len(flat), 2, 1))], axis=2)

    if keys.base and len(parts[0].faces) and not keys.two_color:
        fittings = [*fittings, _footing(parts[0], outer)]
    draft = Draft(tuple(parts), from_manifold(outer), images=images)
    return draft.with_fitting(Manifold.batch_boolean(fittings, OpType.Add)) if fittings else draft


def _refuse_runaway(growth: Growth, plan: Plan, counts: np.ndarray, cell: float) -> None:
    """A shape's box can hold far more cells than the pattern has."""
    cells = growth.cells
    own = 2 * sum(int(np.count_nonzero(cells != np.roll(cells, 1, axis))) for axis in range(3))
    copies = prod(counts.astype(float)) / cells.size
    allowed = max(_MOST_FACES, 4 * plan.keys.faces, 1.5 * own * prod(plan.repeat))
    excess = max(
        own * copies / allowed,
        copies * cells.size / max(_MOST_CELLS, 2 * cells.size * prod(plan.repeat)),
    )
    if excess > 1:
        feature = growth.feature * cell
        enough = 1.2 * feature * excess ** (1 / 3)
        raise ArtkitError(
            f"solid.feature: features {figure(feature, 2)} mm thick would take some "
            f"{own * copies:,.0f} faces in this {plan.name}. Set "
            f"solid.feature={figure(enough, 2)}mm or more."
        )


def _footing(pattern: Mesh, outer: Manifold) -> Manifold:
    """The foot of the shape, left solid up to where the pattern's main body has a fair section. So
    a base holds on to a shape with a rounded foot, and to a pattern that begins higher up."""
    main = pattern.select(pattern.face_shells == pattern.shell_volumes.argmax())
    low, high = main.bounds[:, 2]
    # A section's area is that of all the surface below it, as seen from underneath.
    levels = (main.vertices[main.faces, 2].max(axis=1) - low) / (high - low)
    sections = -np.cumsum(np.bincount(np.ceil(200 * levels - 1e-6).astype(int), main.areas[:, 2]))
    top = low + (high - low) * int((sections > sections.mean() / 5).argmax()) / 200
    return outer.trim_by_plane((0, 0, -1), -top) if top > 1e-6 * high else Manifold()


def _zoom_for(thickness: float, cell: float, counts: np.ndarray) -> int:
    """The two sides of a wall stay clear of each other if they are most of a cell apart."""
    zoom = ceil(0.75 / thickness)
    if zoom > 4:
        raise ArtkitError(
            f"solid.wall: it is too thin for cells {figure(cell, 2)} mm wide. "
            f"Use at least {figure(0.19 * cell, 2)} mm, or a larger size."
        )
    require_memory(24 * zoom**3 * prod(counts.tolist()), "solid.wall", "Make it thicker.")
    return zoom
