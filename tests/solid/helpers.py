"""Read meshes back with other people's software."""

import re
import subprocess

import numpy as np
import trimesh

import artkit


def solid(cells, *files, **keys):
    """Save given cells as a solid, and return its report."""
    pattern = artkit.grow({"start": cells, "steps": 0, "solid": keys}, "cpu")
    return pattern.save(*(files or ["solid.stl"])).solid


def sound(path):
    """The mesh in a file, welded as a slicer would weld it, and proved printable."""
    mesh = trimesh.load_mesh(path, process=False)
    corners, faces = np.unique(
        mesh.triangles.reshape(-1, 3).astype(np.float32), axis=0, return_inverse=True
    )
    mesh = trimesh.Trimesh(corners, faces.reshape(-1, 3))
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
