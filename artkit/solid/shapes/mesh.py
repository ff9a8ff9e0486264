"""The artist's own mesh, filled with a volume."""

from dataclasses import replace

import numpy as np

from artkit.errors import ArtkitError
from artkit.geometry.booleans import to_manifold
from artkit.geometry.mesh import Mesh
from artkit.models.growth import Growth
from artkit.recipe.schema.sources import Source
from artkit.solid.draft import Draft
from artkit.solid.meshing.float32 import is_closed
from artkit.solid.plan import Plan, Shape
from artkit.solid.shapes.fittings import box_fittings, extent
from artkit.solid.shapes.from_volume import from_volume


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


def _build(growth: Growth, plan: Plan) -> Draft:
    assert plan.keys.mesh is not None
    mesh = _own_mesh(plan.keys.mesh)
    scale = plan.width / float(mesh.bounds[1, 0] - mesh.bounds[0, 0])
    outer = to_manifold(mesh.moved(scale, -scale * mesh.bounds[0]))
    return from_volume(growth, plan, outer, box_fittings(plan, extent(outer)))


def _at_its_own_size(plan: Plan, size: tuple[int, ...]) -> Plan:
    assert plan.keys.mesh is not None
    return replace(plan, width=plan.width or float(np.ptp(plan.keys.mesh.data[..., 0])))


SHAPE = Shape(3, _build, width=0, adjust=_at_its_own_size, takes=("base",))
