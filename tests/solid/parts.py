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


def gear(teeth, module=2.0, thickness=8.0, twist=0.0):
    """With involute flanks, a little backlash and a bore; a tooth points along x."""
    pitch, pressure = module * teeth / 2, np.radians(20)
    radii = np.linspace(pitch - 1.25 * module, pitch + 0.9 * module, 7)
    rolls = np.arccos(np.minimum(pitch * np.cos(pressure) / radii, 1))
    halves = (np.pi / 2 - 0.1) / teeth + np.tan(pressure) - pressure - np.tan(rolls) + rolls
    tooth = np.append(radii * np.exp(-1j * halves), (radii * np.exp(1j * halves))[::-1])
    outline = np.outer(np.exp(2j * np.pi * np.arange(teeth) / teeth), tooth).ravel()
    section = CrossSection([np.column_stack([outline.real, outline.imag])])
    return (section - CrossSection.circle(2.5, 32)).extrude(thickness, 8 * bool(twist), twist)


def box_and_lid(section=None):
    """The lid lies on its back, with its step upward. Their corner is at the origin."""
    section = section or CrossSection.square((40, 30))
    box = section.extrude(20) - section.offset(-2).extrude(20).translate((0, 0, 2))
    return box, section.extrude(3) + section.offset(-2.2).extrude(7)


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
