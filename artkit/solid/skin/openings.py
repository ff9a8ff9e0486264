"""Turn a pattern into openings that leave a strong shell."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.spatial import KDTree

from artkit.domains.surface.cells import Cells
from artkit.domains.surface.points import Points
from artkit.geometry.mesh import dot
from artkit.geometry.sampling import OPPOSED

_LONGEST = 3.2  # In features: about half the length of an opening.
_BRIDGE = 0.4  # Half a bridge's width.


def bridged(cells: Cells, holes: np.ndarray) -> np.ndarray:
    """Long and branching holes are parted by bridges, so that none can surround a piece of the
    shell. Each part is what lies nearest to one seed, by ways within the hole."""
    rows = np.flatnonzero(holes)
    if not len(rows):
        return holes
    places, normals = cells.places[rows], cells.normals[rows]
    tree = KDTree(places, balanced_tree=False)
    one, other = tree.query_pairs(1.9 * cells.pitch, output_type="ndarray").T
    facing = dot(normals.take(one, axis=0), normals.take(other, axis=0)) > OPPOSED
    one, other = one[facing], other[facing]
    lengths = np.linalg.norm(places.take(one, axis=0) - places.take(other, axis=0), axis=1) + 1e-9
    graph = csr_array((lengths, (one, other)), (len(rows),) * 2)
    labels = connected_components(graph, directed=False)[1]

    seeds, free = [], np.ones(len(rows), bool)
    for cell in np.random.default_rng(0).permutation(len(rows)).tolist():
        if free[cell]:
            near = np.array(
                tree.query_ball_point(places[cell], _LONGEST * cells.features[rows[cell]])
            )
            free[near[labels[near] == labels[cell]]] = False
            seeds.append(cell)
    owners = dijkstra(graph, False, seeds, min_only=True, return_predecessors=True)[2]
    borders = np.unique(one[owners[one] != owners[other]])
    widths = _BRIDGE * cells.features[rows]
    walls = Points(places[borders], normals[borders], 1.01 * widths.max())
    parted = holes.copy()
    parted[rows] = walls.distances(places, normals) > widths
    return parted
