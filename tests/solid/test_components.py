import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from artkit.geometry.mesh import components


@pytest.mark.parametrize("seed", range(12))
def test_components_are_scipys(seed):
    random = np.random.default_rng(seed)
    count = int(random.integers(1, 3000))
    path = random.permutation(count)
    scattered = random.integers(0, count, (2, count * seed // 8))
    star = np.array([np.arange(count), np.full(count, count - 1)])
    for tails, heads in (scattered, star, (path[1:], path[:-1])):
        links = sparse.coo_array((np.ones(len(tails)), (tails, heads)), (count, count))
        expected = connected_components(links, directed=False)[1]
        assert np.array_equal(components(count, tails, heads), expected)
