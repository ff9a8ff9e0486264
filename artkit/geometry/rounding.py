"""Round off a coarse mesh's facets by Phong tessellation (Boubekeur and Alexa, 2008)."""

from dataclasses import dataclass

import numpy as np

from artkit.geometry.booleans import from_manifold, to_manifold
from artkit.geometry.mesh import Mesh
from artkit.geometry.nearness import Nearness, crossing_pairs
from artkit.geometry.sampling import Spots, spots_of
from artkit.geometry.sheets import doubtful_faces, unproven_faces

_UNSEEN = 0.02  # Millimeters.
_FEW = 0.02  # Of the surface.


@dataclass(frozen=True, eq=False)
class Rounding:
    """The same surface in smaller faces, with each vertex's normal and its `move` to the curve."""

    mesh: Mesh
    normals: np.ndarray
    moves: np.ndarray

    def applied(self, shares: np.ndarray, was_sound: bool) -> tuple[Mesh, bool]:
        """Each vertex makes its share of its move, unless that would turn a face over or push it
        through another. Also says whether no faces cross. That is quicker to tell if it is known
        that none did."""
        mesh, moves = self.mesh, self.moves * shares[:, None]
        for attempt in range(8):
            moved = Mesh(mesh.vertices + moves, mesh.faces)
            turned = np.einsum("ij,ij->i", moved.normals, mesh.normals) < 0.7
            turned &= mesh.sizes > 1e-9
            among = doubtful_faces(moved) if was_sound else unproven_faces(moved)
            turned[among[pairs := crossing_pairs(moved.vertices, mesh.faces[among])]] = True
            if not moves[corners := np.unique(mesh.faces[turned])].any():
                break
            moves[corners] *= 0.4 * (attempt < 2)
        return moved, not len(pairs)


def rounding(mesh: Mesh, crease: float, edge: float) -> Rounding | None:
    """Edges that bend by over `crease` degrees stay sharp. None if no facet would show."""
    if np.median(mesh.sizes) < (edge / 3) ** 2:
        return None
    # Large faces count for more in these, so a flat side stays flat beside a rounded edge.
    apart = mesh.creased(crease)[0]
    normals, corners = apart.vertex_normals()[apart.faces], mesh.vertices[mesh.faces]

    def moves(spots: Spots) -> np.ndarray:
        ways = normals[spots.faces]
        heights = np.einsum(
            "ijk,ijk->ij", corners[spots.faces] - spots.mixed(corners)[:, None], ways
        )
        found = np.einsum("ij,ijk->ik", spots.weights * heights / 2, ways)
        lengths = np.linalg.norm(found, axis=1, keepdims=True)
        return np.asarray(found / np.sqrt(1 + (lengths / (2 * edge)) ** 2))

    middles = Spots(np.arange(len(corners)), np.full((len(corners), 3), 1 / 3))
    if mesh.sizes[np.linalg.norm(moves(middles), axis=1) > _UNSEEN].sum() < _FEW * mesh.sizes.sum():
        return None
    fine = from_manifold(to_manifold(mesh).refine_to_length(edge))
    spots = spots_of(mesh, Nearness.of(mesh).closest(fine.vertices)[1], fine.vertices)
    return Rounding(fine, spots.mixed(normals), moves(spots))
