"""Decimate a closed mesh in rounds. Each collapses the cheapest edges that do not touch."""

import numpy as np

from artkit.compute import runtime
from artkit.compute.devices import KERNEL_LOCK
from artkit.geometry.mesh import Mesh
from artkit.solid.meshing.collapse_kernels import FIXED, collapse, find_costs, gather_quadrics

_TRIED = 0.4  # The share of edges, the cheapest, that a round tries.
_BANDS = 16  # Not the number of threads, so that every machine takes the edges in one order.


def collapsed(mesh: Mesh, budget: int, fixed: np.ndarray) -> Mesh:
    """The `fixed` vertices stay. So do the bodies and the holes, even if that takes more faces."""
    origin = mesh.bounds.mean(axis=0)
    order = np.argsort(mesh.vertices[:, 2].astype(np.float32), kind="stable")  # Bands are slabs.
    numbers = np.empty(len(order), np.int32)
    numbers[order] = np.arange(len(order))
    points, marks = (mesh.vertices[order] - origin).ravel(), fixed[order].astype(np.uint8) * FIXED
    corners, twins = numbers[mesh.faces].ravel(), mesh.twins.copy()
    quadrics, tried = np.zeros(10 * len(marks)), _TRIED
    with KERNEL_LOCK:
        runtime.start("cpu")
        gather_quadrics(points, corners, quadrics, 2)
        for turn in range(400):
            if (needed := -((budget - len(corners) // 3) // 2)) <= 0:
                break
            costs = np.empty(len(corners), np.float32)
            find_costs(points, quadrics, marks, corners, costs)
            edges = _cheapest(costs, min(int(tried * len(costs) / 2), int(needed * tried / _TRIED)))
            # Seams between bands move from round to round, and a small mesh has none.
            bands = (_BANDS - turn % 5) if len(edges) > 50_000 else 1
            bounds = (np.arange(bands + 1) * len(marks) // bands).astype(np.int32)
            band = (np.searchsorted(bounds, corners[edges], "right") - 1).astype(np.uint8)
            firsts = np.append(0, np.cumsum(np.bincount(band, minlength=bands))).astype(np.int32)
            collapse(
                points,
                quadrics,
                marks,
                corners,
                twins,
                edges[np.argsort(band, kind="stable")],
                firsts,
                bounds,
            )
            marks &= FIXED
            kept = twins >= 0
            made = (len(kept) - int(np.count_nonzero(kept))) // 6
            corners, twins = corners[kept], (np.cumsum(kept, dtype=np.int32) - 1)[twins[kept]]
            if made < 0.1 * len(edges):  # The cheapest are stuck, so try dearer ones.
                if not made and len(edges) >= np.count_nonzero(costs < 1e29):
                    break
                tried *= 2
    vertices = np.empty_like(mesh.vertices)
    vertices[order] = np.clip(points.reshape(-1, 3) + origin, *mesh.bounds)
    vertices[fixed] = mesh.vertices[fixed]
    return Mesh(vertices, order.astype(np.int32)[corners].reshape(-1, 3)).select()


def _cheapest(costs: np.ndarray, count: int) -> np.ndarray:
    """About `count` of them, judged from a sample."""
    stride = max(1, min(count // 2000, 97)) | 1
    stride += 2 * (stride % 3 == 0)
    sample = costs[::stride]
    rank = min(max(count // stride, 1), len(sample)) - 1
    return np.flatnonzero(costs <= min(np.partition(sample, rank)[rank], 1e29)).astype(np.int32)
