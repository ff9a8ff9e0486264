"""Working parts, each with the gauges that must go on fitting it."""

import numpy as np
import trimesh
from manifold3d import CrossSection, Manifold, OpType

import artkit
from tests.solid.helpers import as_manifold, as_mesh

PLAY = 0.05  # A gauge is this much smaller than its hole, on every side.


def block(low, high):
    return Manifold.cube(tuple(np.subtract(high, low))).translate(tuple(low))


def export(solid, path):
    mesh = as_mesh(solid)
    trimesh.Trimesh(mesh.vertices, mesh.faces, process=False).export(path)
    return str(path)


def patterned(solid, path="out.stl", *, finish=None, keys=None, **recipe):
    """The report, and the solid as its file has it. `keys` go into [solid]."""
    keys = {"mesh": export(solid, "part.stl"), "finish": finish or "emboss"} | (keys or {})
    report = artkit.grow(artkit.load("skin", solid=keys, **recipe)).save(path)
    return report, as_manifold(path)


def thread(radius, pitch, length, less=0.0):
    """A screw along z, about the origin. Its section is a circle off the axis."""
    section = CrossSection.circle(radius - less, 32).translate((0.27 * pitch, 0))
    turns = length / pitch
    return section.extrude(length, int(turns * 24), 360 * turns).translate((0, 0, -length / 2))


def prism(kind, width, less=0.0):
    """Along z, far longer than any part."""
    sides = {"bore": 48, "nut trap": 6, "triangle": 3}
    if kind == "slot":
        section = CrossSection.square((width / 3 - 2 * less, width + 5 - 2 * less), True)
    else:
        section = CrossSection.circle(width / 2, sides[kind]).offset(-less)
    return section.extrude(120).translate((0, 0, -60))


def random_part(seed):
    """A block with two cuts at any angles, and a captive piece. Returns it, the gauges that pass
    through it, and a skin of material that must stay round each cut."""
    random = np.random.default_rng(seed)
    part, gauges, linings = block((-23, -9, -9), (23, 9, 9)), [], []
    kinds = ["bore", "slot", "thread", "nut trap", "triangle"]
    for x, kind in ((-15, kinds[seed % 5]), (0, random.choice(kinds))):
        turn = (random.uniform(0, 180), random.uniform(-15, 15), random.uniform(-15, 15))
        width, pitch = random.uniform(3, 7), random.uniform(1.2, 2)
        cut, gauge, wider = (
            (
                thread(width / 2 + 0.5, pitch, 32, less)
                if kind == "thread"
                else prism(kind, width, less)
            )
            .rotate(turn)
            .translate((x, 0, 0))
            for less in (0, PLAY, -0.15)
        )
        part, gauges, linings = part - cut, [*gauges, gauge], [*linings, wider]
    gap, turn = random.uniform(0.3, 0.8), (random.uniform(0, 180), 0, 0)

    def spool(more):
        rod = Manifold.cylinder(40, 2.5 + more, quality=32, center=True)
        return (rod + Manifold.sphere(4.5 + more, 32)).rotate(turn).translate((15, 0, 0))

    whole = block((-23, -9, -9), (23, 9, 9))
    part = (part - spool(gap)) + (spool(0) ^ whole)
    lining = Manifold.batch_boolean(linings, OpType.Add) ^ part
    return part, gauges, lining
