"""Diffusion along a surface, in millimeters, whatever its triangles.

The nodes lie on a lattice, as the cells do. Each is linked to those within about two steps, and the
links are weighed so that their sum is exact for any quadratic in the node's tangent plane. That is
the method of generalized finite differences.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from artkit.domains.surface.cells import Cells
from artkit.geometry.mesh import dot, unit
from artkit.geometry.sampling import OPPOSED, lattice_spots

_REACH = 2.15  # Of a link, in steps of the lattice.


@dataclass(frozen=True, eq=False)
class Nodes:
    """Points `pitch` apart on a surface, but not on its plain parts. `rows` has the number of each
    one's nearest cell."""

    pitch: float
    places: np.ndarray
    normals: np.ndarray
    areas: np.ndarray
    rows: np.ndarray

    @classmethod
    def on(cls, cells: Cells, pitch: float) -> "Nodes":
        spots, areas = lattice_spots(cells.mesh, pitch)
        places, normals = spots.places_on(cells.mesh), cells.mesh.normals[spots.faces]
        rows = cells.sites.nearest(places, normals)
        is_covered = np.linalg.norm(cells.places[rows] - places, axis=1) < 2 * pitch
        kept = is_covered & ~cells.sites.plain[rows]
        return cls(pitch, places[kept], normals[kept], areas[kept], rows[kept])

    def diffusions(
        self, ways: np.ndarray, *rates: tuple[np.ndarray, np.ndarray]
    ) -> list[csr_array]:
        """For each pair of `rates`, along the nodes' `ways` and across them: the matrix whose row
        weighs a node's neighbors. Less the row's sum times the node's own value, that gives the
        rate of change there. All have the same links."""
        count, normals = len(self.places), self.normals
        pairs = KDTree(self.places).query_pairs(_REACH * self.pitch, output_type="ndarray")
        pairs = pairs[dot(normals[pairs[:, 0]], normals[pairs[:, 1]]) > OPPOSED]
        links = csr_array(
            (np.ones(pairs.size), (pairs.ravel(), pairs[:, ::-1].ravel())), (count,) * 2
        )
        own, other = np.repeat(np.arange(count), np.diff(links.indptr)), links.indices
        steps, here, there = (
            (self.places[other] - self.places[own]) / self.pitch,
            normals[own],
            normals[other],
        )
        bell = (
            (1 - dot(steps, steps) / (1.1 * _REACH) ** 2) ** 2 * self.areas[other] / self.pitch**2
        )
        # Unfold the surface about the bend between the two, so that a link keeps its true length.
        steps -= (dot(steps, here) / (1 + dot(here, there)))[:, None] * (here + there)
        across = unit(np.cross(normals, ways))
        x, y = dot(steps, np.cross(across, normals)[own]), dot(steps, across[own])
        terms = np.column_stack([x, y, x * x, y * y, x * y])
        summing = csr_array((bell, np.arange(len(own)), links.indptr), (count, len(own)))
        moments = np.stack([summing @ (terms * each[:, None]) for each in terms.T], axis=1)
        found = []
        for along, sideways in rates:
            wanted = np.column_stack([0 * along, 0 * along, along, sideways, 0 * along])
            spread = summing @ terms
            plain = (along + sideways) / (spread[:, 2] + spread[:, 3] + 0.1)
            # At a rim there are too few neighbors for that, and the bell alone must do.
            lacking = (wanted - plain[:, None] * spread)[..., None]
            fix = np.linalg.solve(moments + 0.02 * np.eye(5), lacking)[..., 0]
            weights = (plain[own] + dot(terms, fix[own])).clip(0, 6 * plain[own])
            weights *= bell * 2 / self.pitch**2
            found.append(csr_array((weights, other, links.indptr), (count, count)))
        return found
