"""Solids from a pattern that grew inside a form.

The pattern becomes a field of `material`, whose loose pieces get `ties`. Whatever is not material
is marched, and cut out of the form. So nothing reaches outside it, and what is kept is exact.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from manifold3d import Manifold

from artkit.errors import ArtkitError, counted
from artkit.geometry.booleans import to_manifold
from artkit.geometry.marching import march_band
from artkit.geometry.merging import without_short_edges
from artkit.geometry.mesh import Mesh
from artkit.growth import Growth
from artkit.recipe.schema.interior import USUAL_PROCESS
from artkit.recipe.schema.processes import PROCESSES
from artkit.recipe.schema.solid import Solid
from artkit.solid.draft import Draft
from artkit.solid.plan import Plan, Shape, make_plan
from artkit.solid.printing.remedies import without_shells
from artkit.solid.sculpture.block import FEWEST_CELLS, Block
from artkit.solid.sculpture.drains import drained
from artkit.solid.sculpture.material import material_of
from artkit.solid.sculpture.ties import tied
from artkit.solid.skin.letters import Letters

_UNUSED = ("repeat", "wall", "base", "frame", "axle", "finish", "two_color")


def sculpture_plan(keys: Solid) -> Plan:
    for key in _UNUSED:
        if getattr(keys, key) != Solid.model_fields[key].default:
            raise ArtkitError(f"solid.{key}: it is not for a pattern inside a form. Remove it.")
    if keys.phase in ("wall", "surface"):
        raise ArtkitError("solid.phase: inside a form it is `on` or `off`. Choose one.")
    shape = Shape(
        0, _build, 0, depth=0.6, process=USUAL_PROCESS, flat_sides=False, shows_paint=False
    )
    return make_plan(keys, "sculpture", shape, ())


def _build(growth: Growth, plan: Plan) -> Draft:
    assert growth.interior is not None
    block = Block(growth.interior, plan)
    material, ties = tied(block, material_of(block, growth))
    own, ground = block.own, block.ground
    solid = own.solid - to_manifold(block.voids(material)) - _lettering(block, plan.depth)
    mesh, drains, notes = drained(solid, block, plan)
    mesh = without_short_edges(mesh, block.pitch / 150)

    volumes, kept = mesh.shell_volumes, own.largest_of_each(mesh)
    lost = volumes[(volumes > 0) & ~kept].sum() / volumes[volumes > 0].sum()
    notes += (f"Joined its pieces with {counted(ties, 'tie')}.",) * bool(ties)
    if (thin := block.thin_share) > 0.01:
        notes += (f"{thin:.0%} of the form is too thin to hold the pattern, and stays whole.",)
    warnings = ground.warnings + tuple(_doubts(block, plan, lost, mesh.volume / own.mesh.volume))
    return Draft(
        (_without_crumbs(mesh, kept),),
        notes=own.notes + ground.notes + notes,
        own=own,
        fits=ground.fits,
        warnings=warnings,
        drains=drains,
    )


def _doubts(block: Block, plan: Plan, lost: float, share: float) -> Iterator[str]:
    """`lost` is the share of the pattern that was loose, and `share` what is left of the form."""
    keys, deepest, least = plan.keys, float(block.depths.max()), PROCESSES[plan.process].drain
    if lost > 0.02:
        yield (
            f"{lost:.0%} of the pattern could not be tied to the rest, and is left out. Lower "
            "balance, or set solid.skin=net."
        )
    if keys.layer and keys.layer > deepest:
        yield f"solid.layer: the form is only {deepest:.1f} mm deep, so it has no core. Use less."
    if share > 0.98:
        yield "Hardly any pattern is left. Use a finer feature, or less skin and plain parts."
    if keys.drain and keys.drain < least:
        yield f"solid.drain: {plan.process} needs a hole {least:g} mm wide. Raise it, or remove it."
    if keys.skin == "net" and block.skin < (thinnest := FEWEST_CELLS * block.pitch) - 1e-6:
        yield f"solid.skin_thickness: the net is {thinnest:g} mm thick. For less, lower feature."


def _without_crumbs(mesh: Mesh, bodies: np.ndarray) -> Mesh:

    crumbs = (mesh.shell_volumes >= 0) & ~bodies
    return without_shells(mesh, crumbs) if crumbs.any() else mesh


def _lettering(block: Block, depth: float) -> Manifold:
    """Words are sunk into their plaques; or for one that is `plain`, the ground round it is."""
    cells, cut = block.ground.cells, Manifold()
    for stamp in cells.marks.stamps if cells.marks else ():
        if stamp.is_plain:
            around = stamp.shape.buffer(0.5 * float(np.median(cells.features[stamp.rows])))
            stamp = replace(stamp, shape=around - stamp.shape, is_plain=False)
        cut += Letters.of(stamp, cells, block.ground.others)[0].prism(-depth, block.pitch, False)
    return cut


def rough(growth: Growth, keys: Solid) -> Mesh:
    """Quickly, for a look: the pattern cut off at the skin, with nothing rounded, kept or tied."""
    assert growth.interior is not None
    strips, feature = growth.interior.form.strips, float(growth.interior.features.min())
    field = growth.field * np.float32(0.3 * feature / (growth.field.std() or 1))
    depths = strips.blurred(np.where(strips.inside, strips.depths + strips.pitch / 2, 0), 1)
    near, depths = depths > 0, depths - strips.pitch / 2
    values = strips.laid(-field if keys.phase == "off" else field) + keys.thicken
    if keys.layer:
        core = depths - keys.layer
        values = np.maximum(values, core) if keys.core == "solid" else np.minimum(values, -core)
    if keys.skin == "closed":
        values = np.maximum(values, (keys.skin_thickness or feature / 2) - depths)
    mesh = march_band(strips.numbers(near), np.minimum(values, depths)[near], strips.shape)
    return Mesh(mesh.vertices * strips.pitch + strips.origin, mesh.faces)
