"""Assemblies

`artkit mesh skin` on a generated project of 36 overlapping parts in one object, as a whole process,
from 3MF to 3MF. Most of the parts are open, and some pass through themselves. The clean part is a
stepped lid beside its box and a gear. The first is one run and the second the best of three,
each beside the same command at commit 74e494a.
"""

import tempfile
import zipfile
from pathlib import Path

import numpy as np
import trimesh

from benchmarks.against import compare
from tests.solid.parts import box_and_lid, export, gear

RELEASE = "74e494a"


def coil(radius, thickness, turns, rise):
    """A tube along a helix, open at its ends, whose turns cut into each other."""
    along, around = np.meshgrid(
        np.linspace(0, 2 * np.pi * turns, 24 * turns), np.arange(10) * np.pi / 5, indexing="ij"
    )
    out = radius + thickness * np.cos(around)
    z = rise * along / (2 * np.pi) + thickness * np.sin(around)
    points = np.stack([out * np.cos(along), out * np.sin(along), z], axis=-1).reshape(-1, 3)
    a = np.arange(along.size - 10)
    b = a // 10 * 10 + (a + 1) % 10
    faces = np.vstack([np.column_stack([a, a + 10, b]), np.column_stack([b, a + 10, b + 10])])
    return trimesh.Trimesh(points, faces, process=False)


def tangled_parts():
    random, parts = np.random.default_rng(0), []
    for number in range(36):
        part = [
            trimesh.creation.box(random.uniform(6, 16, 3)),
            trimesh.creation.annulus(random.uniform(1.5, 3), random.uniform(4, 6), 14, sections=24),
            trimesh.creation.cylinder(random.uniform(2, 4), 22, sections=24),
            coil(3.5, 1.3, 4, 2),
        ][number % 4]
        if number % 4 < 3:
            part.update_faces(np.arange(len(part.faces)) >= 2)
        part.apply_transform(trimesh.transformations.random_rotation_matrix(random.random(3)))
        place = np.array([number % 6, number // 6 % 3, number // 18]) * 8.5
        parts.append(part.apply_translation(place + random.uniform(-1, 1, 3)))
    return parts


def write_project(path, parts):
    objects = []
    for number, part in enumerate(parts, 1):
        points = "".join('<vertex x="{}" y="{}" z="{}"/>'.format(*n) for n in part.vertices)
        faces = "".join('<triangle v1="{}" v2="{}" v3="{}"/>'.format(*n) for n in part.faces)
        mesh = f"<mesh><vertices>{points}</vertices><triangles>{faces}</triangles></mesh>"
        objects.append(f'<object id="{number}" name="part {number}">{mesh}</object>')
    links = "".join(f'<component objectid="{n + 1}"/>' for n in range(len(parts)))
    objects.append(f'<object id="99"><components>{links}</components></object>')
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr(
            "3D/3dmodel.model",
            f"<model><resources>{''.join(objects)}</resources>"
            '<build><item objectid="99"/></build></model>',
        )


def write_clean_part(path):
    box, lid = box_and_lid()
    export(box + lid.translate((50, 0, 0)) + gear(16).translate((45, 55, 0)), path)


def main():
    with tempfile.TemporaryDirectory() as folder:
        write_project(Path(folder, "tangled.3mf"), tangled_parts())
        write_clean_part(Path(folder, "clean.stl"))
        command = "mesh skin -s solid.mesh={} -o out.3mf".format
        works = {"Clean": (command("clean.stl"), 3), "Tangled": (command("tangled.3mf"), 1)}
        compare(RELEASE, works, folder)
