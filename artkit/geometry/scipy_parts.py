"""What geometry takes from SciPy, which loads sooner this way."""

from typing import TYPE_CHECKING

from artkit.compute.quick_start import from_scipy

if TYPE_CHECKING:
    from scipy.sparse.csgraph import connected_components, dijkstra
    from scipy.spatial import KDTree
else:
    KDTree = from_scipy("scipy.spatial", "_kdtree", "KDTree")
    connected_components = from_scipy("scipy.sparse.csgraph", "_traversal", "connected_components")
    dijkstra = from_scipy("scipy.sparse.csgraph", "_shortest_path", "dijkstra")

from scipy.sparse import coo_array, csr_array

__all__ = ["KDTree", "connected_components", "coo_array", "csr_array", "dijkstra"]
