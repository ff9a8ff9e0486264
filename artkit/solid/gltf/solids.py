"""A built solid, in its colors."""

import numpy as np

from artkit.geometry.mesh import Mesh
from artkit.picture.palettes import from_linear
from artkit.recipe.schema.base import Recipe
from artkit.solid.build import Built
from artkit.solid.files.objects import items_of
from artkit.solid.files.plain import painted
from artkit.solid.gltf.document import Material, Objects, Primitive
from artkit.solid.materials import coats_of, grain_at, substance_of
from artkit.solid.view.shading import cut_faces, on_faces, shading_normals


def objects_of(built: Built, recipe: Recipe) -> Objects:
    """The artist's own object stays where it was. Any other stands on the origin."""
    coats, bounds = coats_of(recipe.look), built.bounds
    tones = np.array([each.color for each in coats])
    stays = built.own is not None and built.own.corner is not None
    shift = (bounds.min(axis=0) + bounds.max(axis=0)) * (-0.5, -0.5, 0) * (not stays)
    off, on = (
        Material(n, c.color, substance=c.substance)
        for n, c in zip(("off", "on"), coats, strict=True)
    )
    white = Material("painted", np.full(3, 255), substance=substance_of(recipe.look))
    if not built.closed:
        mesh, colors = painted(built, recipe)
        points, normals = mesh.vertices[:, :3] + shift, mesh.vertex_normals()
        return [("surface", [Primitive(white, mesh.faces, points, normals, colors)])]

    def grain(material: Material, mesh: Mesh) -> np.ndarray | None:
        if not material.substance.grain:
            return None
        return from_linear(
            grain_at(mesh.vertices[:, :3] - bounds.mean(axis=0), bounds[1] - bounds[0])
        )

    def primitives(mesh: Mesh, part: int) -> list[Primitive]:
        apart, normals = shading_normals(built, mesh)
        rows = np.column_stack([apart.vertices[:, :3], normals])
        if len(built.parts) > 1:
            is_on = np.full(len(mesh.faces), part == (recipe.solid.phase == "off"))
        elif built.paint is None:
            cut = None if recipe.look.material else cut_faces(built, mesh)
            is_on = on_faces(built, mesh, recipe.look, cut)
        else:
            colors = np.rint(
                tones[0] + built.paint(rows[:, :3])[:, None] * np.diff(tones * 1.0, axis=0)
            )
            return [Primitive(white, apart.faces, rows[:, :3] + shift, rows[:, 3:], colors)]
        pieces = ((m, Mesh(rows, apart.faces).select(is_on == n)) for n, m in enumerate((off, on)))
        return [
            Primitive(
                material,
                each.faces,
                each.vertices[:, :3] + shift,
                each.vertices[:, 3:],
                grain(material, each),
            )
            for material, each in pieces
            if len(each.faces)
        ]

    return [
        (item.name, [n for each in item.volumes for n in primitives(each.mesh, each.color)])
        for item in items_of(built, recipe.solid)
    ]
