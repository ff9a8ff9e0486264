"""Solids from a tile: embossed on a sheet, or cut through it."""

import numpy as np
import scipy

from artkit.geometry.mesh import Mesh, eased, grid_faces, walls
from artkit.growth import Growth
from artkit.solid.draft import Draft
from artkit.solid.meshing.caps import fill
from artkit.solid.meshing.clip import clip
from artkit.solid.meshing.sheet_grid import CUT_MARGIN, SheetGrid
from artkit.solid.plan import Plan
from artkit.solid.printing.sheet_struts import piece_count, with_struts

_BACK_ROWS = 64  # The plain inside of a tube needs few.


def from_tile(growth: Growth, plan: Plan, grid: SheetGrid, rim: float = 0.0) -> Draft:
    """Up to the height `rim` it is solid whatever the pattern, to hold what meets it there."""
    keys, feature = plan.keys, max(growth.feature, 2.0)
    # Millimeters into the solid phase.
    inside = distance_at(growth, grid.y[:, None], grid.x) * grid.scale

    def framed(inside: np.ndarray) -> np.ndarray:
        inside = np.maximum(inside, plan.frame - grid.inset) if plan.frame else inside
        return np.maximum(inside, rim + 1 - grid.front[..., 2]) if rim else inside

    notes: tuple[str, ...] = ()
    if plan.wall:
        inside = plan.wall / 2 - np.abs(inside)
    elif keys.phase == "off":
        inside = -inside
    elif (
        keys.phase is None
        and plan.pierced
        and piece_count(framed(-inside), grid) < piece_count(framed(inside), grid)
    ):
        inside = -inside
        notes += ("The off cells are solid, since they hang together better (see solid.phase).",)
    inside = framed(inside + keys.thicken)
    if plan.pierced and plan.struts and not keys.two_color:
        inside, done = with_struts(inside, grid, growth, plan)
        notes += done

    # Shoulders are as gentle as the features allow, up to a slope that prints without support.
    bevel = max(min(1.6 * plan.depth, 0.7 * feature * float(grid.scale.min())), 2 * grid.spacing)
    front = grid.front + plan.depth * shoulder(inside / bevel)[..., None] * grid.outward
    whole = _tube(front, grid.back) if grid.round else _slab(front, grid.back)
    if keys.two_color:
        return Draft((_cut(front, grid, inside), _cut(front, grid, -inside)), whole, notes)
    return Draft((_cut(front, grid, inside) if plan.pierced else whole,), None, notes)


def distance_at(growth: Growth, y: np.ndarray, x: np.ndarray, order: int = 3) -> np.ndarray:
    """The signed distance at places, in cells. An axis that does not wrap repeats in a mirror."""
    spots = np.array(np.broadcast_arrays(y, x)) - 0.5
    for along, side, wraps in zip(spots, growth.cells.shape, growth.drawn.wraps, strict=True):
        if not wraps:
            along[...] = (side - np.abs((along + 0.5) % (2 * side) - side) - 0.5).clip(0, side - 1)
    return np.asarray(
        scipy.ndimage.map_coordinates(growth.distance, spots, float, order=order, mode="grid-wrap")
    )


def shoulder(inside: np.ndarray) -> np.ndarray:
    """A smooth rise from 0 to 1, as `inside` goes from -1/2 to 1/2."""
    return eased(0.5 + inside)


def _tube(front: np.ndarray, back: np.ndarray) -> Mesh:
    """Up the outside and down the inside: a grid that closes both ways."""
    rows = np.unique(np.linspace(0, len(back) - 1, _BACK_ROWS).round().astype(int))
    straight = np.allclose(back[..., :2], back[0, :, :2])
    rings = np.concatenate([front, back[[-1, 0] if straight else rows[::-1]]])
    return Mesh(rings.reshape(-1, 3), grid_faces(rings.shape, wraps=(True, True)))


def _slab(front: np.ndarray, back: np.ndarray) -> Mesh:
    """The top, four walls, and a fan for the flat bottom."""
    top = Mesh(front.reshape(-1, 3), grid_faces(front.shape))
    border, count = top.border(), len(top.vertices)
    fan = np.column_stack([border[:, ::-1] + count, np.full(len(border), 2 * count)])
    vertices = np.concatenate(
        [top.vertices, back.reshape(-1, 3), [(back[0, 0] + back[-1, -1]) / 2]]
    )
    return Mesh(vertices, np.concatenate([top.faces, walls(border, border + count), fan])).select()


def _cut(front: np.ndarray, grid: SheetGrid, inside: np.ndarray) -> Mesh:
    """The sheet where `inside` is positive, with walls from its front to its back."""
    both = np.concatenate([front, grid.back], axis=-1).reshape(-1, 6)
    kept, _ = clip(Mesh(both, grid.faces), inside.ravel(), CUT_MARGIN)
    border, count = kept.border(), len(kept.vertices)
    top = bottom = kept.faces
    if not grid.round:  # A flat face needs no vertices but its outline's.
        bottom = fill(kept.vertices[:, 3:5], border)
        top = top if np.ptp(front[..., 2]) else bottom
    faces = np.concatenate([top, bottom[:, ::-1] + count, walls(border, border + count)])
    return Mesh(np.concatenate([kept.vertices[:, :3], kept.vertices[:, 3:]]), faces).select()
