import numpy as np
import pytest

from artkit.domains.grid.smoothing import signed_distance


@pytest.mark.parametrize("seed", range(12))
def test_the_distance_to_a_few_discs_reaches_across_the_seams(seed):
    random = np.random.default_rng(seed)
    shape, wraps = random.integers(60, 200, 2), (True, bool(seed % 3))
    ways = abs(np.indices(shape).T - random.uniform(8, shape - 8, (1 + seed, 1, 1, 2)))
    ways = np.where(wraps, np.minimum(ways, shape - ways), ways)
    expected = (4 - np.linalg.norm(ways, axis=-1).min(axis=0)).T
    found = signed_distance(expected.astype(np.float32), wraps)
    assert found[expected < 0] == pytest.approx(expected[expected < 0], abs=0.8)
