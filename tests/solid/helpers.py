"""Read meshes back with other people's software."""

import re
import subprocess
from pathlib import Path

import numpy as np
import shapely
import trimesh
from manifold3d import Manifold, Mesh64

import artkit
from artkit.geometry.mesh import Mesh


def solid(cells, *files, **keys):
    """Save given cells as a solid, and return its report."""
    pattern = artkit.grow({"start": cells, "steps": 0, "solid": keys}, "cpu")
    return pattern.save(*(files or ["solid.stl"])).solid


def sound(path):
    """The mesh in a file, welded as a slicer would weld it, and proved printable."""
    mesh = trimesh.load_mesh(path, process=False)
    corners = mesh.triangles.reshape(-1, 3).astype(np.float32)
    order, numbers = np.lexsort(corners.T[::-1]), np.empty(len(corners), int)
    is_new = np.append(True, np.diff(corners[order], axis=0).any(axis=1))
    numbers[order] = np.cumsum(is_new) - 1
    mesh = trimesh.Trimesh(corners[order[is_new]], numbers.reshape(-1, 3))
    assert mesh.is_watertight
    assert mesh.is_winding_consistent
    assert mesh.volume > 0
    assert mesh.nondegenerate_faces().all()
    # Round each vertex its faces form one fan, so no two sheets merely touch there.
    pairs, shared = mesh.face_adjacency, mesh.face_adjacency_edges
    links = [
        np.column_stack(
            [
                3 * pairs[:, side] + (mesh.faces[pairs[:, side]] == end[:, None]).argmax(axis=1)
                for side in (0, 1)
            ]
        )
        for end in shared.T
    ]
    fans = trimesh.graph.connected_component_labels(np.concatenate(links), 3 * len(mesh.faces))
    assert fans.max() + 1 == len(mesh.vertices)
    return mesh


def admesh_repairs(admesh, path):
    text = subprocess.run(
        [admesh, path], capture_output=True, text=True, errors="replace", check=True
    ).stdout
    rows = "Total disconnected facets|Degenerate facets|Edges fixed|Facets removed|Facets added"
    rows += "|Facets reversed|Backwards edges|Normals fixed"
    counts = dict(re.findall(rf"({rows})\s*:\s*(\d+)", text))
    assert len(counts) == 8
    return {name: count for name, count in counts.items() if count != "0"}


def side(mesh, axis, end):
    """The vertices and the area of the cap on one side of the box."""
    plane = mesh.bounds[end, axis]
    points = np.delete(mesh.vertices[mesh.vertices[:, axis] == plane], axis, axis=1)
    return points, mesh.area_faces[(mesh.triangles[:, :, axis] == plane).all(axis=1)].sum()


def centered(shape):
    """z, y and x of the cells' centers, from the middle."""
    return [axis + 0.5 - n / 2 for axis, n in zip(np.indices(shape), shape, strict=True)]


def maze(size, seed=0):
    radii = {"r1": 4, "r2": 6} if len(size) == 3 else {"r1": 3, "r2": 6}
    return artkit.grow({"size": size, "seed": seed, "density": 0.5, "steps": 15} | radii).cells


def as_mesh(manifold):
    made = manifold.to_mesh64()
    return Mesh(np.array(made.vert_properties)[:, :3], np.array(made.tri_verts, np.int32))


def as_manifold(path):
    mesh = trimesh.load_mesh(path)
    return Manifold(Mesh64(np.array(mesh.vertices), np.array(mesh.faces, np.uint64)))


def sections(path, layer):
    """The area of each layer, cut at its middle by manifold3d."""
    body = as_manifold(path)
    areas = []
    for z in np.arange(layer / 2, body.bounding_box()[5], layer):
        parts = [part.to_polygons() for part in body.slice(z).decompose()]
        loops = [sorted(part, key=lambda loop: -shapely.Polygon(loop).area) for part in parts]
        areas.append(shapely.MultiPolygon([(outer, holes) for outer, *holes in loops]).buffer(0))
    return areas


def toolpaths(program, path, *options):
    """What PrusaSlicer extrudes, without skirt or supports: {height: {extruder: lines}}."""
    plain = ["--layer-height", "0.2", "--first-layer-height", "0.2", "--skirts", "0"]
    slicer = [program("prusa-slicer"), "--datadir", "settings", *plain, *options]
    subprocess.run([*slicer, "-g", path, "-o", "s.gcode"], capture_output=True, check=True)
    layers, tool, z, here = {}, 0, None, (0.0, 0.0)
    for line in Path("s.gcode").read_text().splitlines():
        if line.startswith(";Z:"):
            z = float(line[3:])
        elif re.fullmatch(r"T\d", line):
            tool = int(line[1])
        elif move := re.match(r"G1 X([-\d.]+) Y([-\d.]+)( E)?", line):
            there = float(move[1]), float(move[2])
            if move[3]:
                layers.setdefault(z, {}).setdefault(tool, []).append((here, there))
            here = there
    return {
        z: {tool: shapely.line_merge(shapely.multilinestrings(each)) for tool, each in by.items()}
        for z, by in layers.items()
    }


def crossing_faces(mesh):
    """By MeshLab's own test."""
    import pymeshlab

    meshes = pymeshlab.MeshSet()
    meshes.add_mesh(pymeshlab.Mesh(np.array(mesh.vertices), np.array(mesh.faces)))
    meshes.compute_selection_by_self_intersections_per_face()
    return meshes.current_mesh().selected_face_number()
