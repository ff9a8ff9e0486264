"""Our own processes load less of their libraries, and the rest must still be there on demand."""

import pytest

from artkit.compute.devices import compiler

FIRST = """
import sys
from artkit.compute import quick_start
quick_start.allow()
from artkit.geometry import scipy_parts
assert not {"scipy.spatial", "scipy.spatial.transform", "numpy.f2py"} & set(sys.modules)
assert scipy_parts.KDTree([[0, 0], [3, 4]]).query([3, 0]) == (3, 0)
"""
LATER = {
    "a part before its package": """
from scipy.spatial.distance import cdist
from scipy.spatial.transform import Rotation
import scipy.spatial
assert cdist([[0, 0]], [[3, 4]]) == 5 and scipy.spatial.KDTree is scipy_parts.KDTree
""",
    "a package by its parent": """
import numpy, scipy.sparse
assert scipy.sparse.csgraph.minimum_spanning_tree([[0, 2], [2, 0]]).sum() == 2
assert scipy.sparse.csgraph.dijkstra is scipy_parts.dijkstra
numpy.testing.assert_equal(1, 1)
import scipy.interpolate, scipy.ndimage, trimesh
""",
    "a stand-in that was kept, or used at once": """
from artkit.compute.put_off import put_off
with put_off("colorsys", "wsgiref.util", "no_such_module"):
    import colorsys
    from wsgiref.util import is_hop_by_hop
assert "colorsys" not in sys.modules and is_hop_by_hop("upgrade")
assert colorsys.rgb_to_hsv(1, 1, 1) == (0, 0, 1)
""",
}
if compiler():
    LATER["what the compiler imports"] = """
import artkit.compute.runtime, urllib.request
assert urllib.request.url2pathname("a%20b") == "a b" and "urlopen" in vars(urllib.request)
"""


@pytest.mark.parametrize("later", LATER)
def test_what_was_put_off_still_loads(later, process):
    done = process("-c", FIRST + LATER[later])
    assert (done.code, done.err) == (0, "")
