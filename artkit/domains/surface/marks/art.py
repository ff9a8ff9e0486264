"""A word or a logo as polygons: one unit wide, round the origin, with y up."""

from typing import Any

import numpy as np
import shapely

from artkit.fields.image import roughness_of
from artkit.geometry.curves import fair_curves
from artkit.geometry.curves.areas import area_of
from artkit.inputs.images.picture import WHITE
from artkit.keys.sources import Source
from artkit.recipe.schema.marks import Mark


def art_of(mark: Mark) -> Any:
    """It is empty if the mark shows nothing."""
    if mark.image is not None:
        area = _traced(mark.image)
    else:
        assert mark.letters is not None
        area = _filled(mark.letters.data)
    if area.is_empty:
        return area
    low, high = np.reshape(area.bounds, (2, 2))
    return shapely.transform(area, lambda n: (n - (low + high) / 2) / (high - low)[0] * (1, -1))


def _filled(outlines: np.ndarray) -> Any:
    """By the winding rule, since a font's strokes may overlap."""
    parts = np.split(outlines[:, :2].astype(float), np.flatnonzero(np.diff(outlines[:, 2])) + 1)
    rings = [shapely.LinearRing(part) for part in parts if len(part) > 2]
    pieces = shapely.get_parts(shapely.polygonize(shapely.get_parts(shapely.union_all(rings))))
    if not len(pieces):
        return shapely.Polygon()
    tree = shapely.STRtree(shapely.make_valid(shapely.polygons(rings)))
    piece, ring = tree.query(shapely.point_on_surface(pieces), "intersects")
    windings = np.bincount(piece, np.where(shapely.is_ccw(rings), 1, -1)[ring], len(pieces))
    return shapely.union_all(pieces[windings != 0])


def _traced(image: Source) -> Any:
    inked = np.pad(1 - image.data / np.float32(WHITE), 4)
    if not (inked > 0.5).any():
        return shapely.Polygon()
    curves = fair_curves(
        inked > 0.5, (True, True), None, inked, roughness_of(image, image.data.shape)
    )
    return area_of(curves, (1, 1), False).simplify(0.1)
