"""A form, measured for sculpting: where a pattern has room, and what stays solid whatever it does.

Each field here is about equal to a distance in millimeters, and is positive inside.
"""

from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from artkit.domains.interior.form import ROOM, Interior
from artkit.geometry.marching import march_band
from artkit.geometry.mesh import Mesh, dot, eased
from artkit.geometry.nearness import Nearness
from artkit.machine import threads
from artkit.recipe.schema.processes import PROCESSES
from artkit.solid.plan import Plan
from artkit.solid.skin.bare import ground_of

FILLET = 0.45  # Where two things join, in features.
RIB = 0.66  # The width of a net's, in features.
FEWEST_CELLS = 2.5  # Through a net or a plain part.
_ROOT = 2.4  # In features: how far a whole part's root reaches into the pattern.
_AMPLE = 2.2  # In features: half the thickness of a part that always has room for the pattern.
FAR = np.float32(-1e3)


def _rim(depths: np.ndarray, thickness: np.ndarray | float) -> np.ndarray:
    """How much to take off the side of a solid part, so that it curves in to meet the skin."""
    return np.asarray(0.2 * thickness * (1 - depths / (0.6 * thickness)).clip(0, 1.5) ** 2)


class Block:
    """Its arrays are in strips. `features` is the size of the pattern, and `depths` the distance
    under the skin, which is exact where that matters. `wall` is the thinnest that prints, and
    `skin` the thickness of a net, a closed skin or a plain part."""

    def __init__(self, interior: Interior, plan: Plan) -> None:
        self._interior, self._plan, self.keys = interior, plan, plan.keys
        self.own, self.strips = interior.form.own, interior.form.strips
        self.pitch, self.wall = self.strips.pitch, PROCESSES[plan.process].wall
        finest = float(interior.features.min())
        usual = finest * (RIB if self.keys.skin == "net" else 0.5)
        self.skin = self.keys.skin_thickness or max(usual, 1.25 * self.wall)
        self.features = self._spread(interior.features)
        self.skin_features = self._spread(interior.skin_features)
        self.ground = ground_of(interior.skin(), 0)

    def _spread(self, values: np.ndarray) -> np.ndarray:
        if np.ptp(values) == 0:
            return np.broadcast_to(np.float32(values[0]), self.strips.inside.shape)
        return self.strips.smoothed(values, 3, float(values.min()))

    @cached_property
    def near(self) -> np.ndarray:
        """The voxels that are inside, or within two steps of that."""
        return np.asarray(self.strips.blurred(self.strips.inside, 2) > 0)

    @cached_property
    def depths(self) -> np.ndarray:
        strips = self.strips
        depths = np.where(self.near, strips.depths, np.float32(-3 * self.pitch))
        asked = self.near & (depths < max(self.skin, self.keys.layer or 0) + 1.2 * self.features)
        away = self.own.near.nearly_closest(strips.points(asked))[0]
        depths[asked] = np.where(strips.inside[asked], away, -away)
        return depths

    @cached_property
    def whole(self) -> np.ndarray:
        """Positive in the parts that are too thin for the pattern."""
        strips, sizes = self.strips, self.skin_features
        # What counts as thin is relative, so that a slender form still has its pattern.
        radii = np.clip(0.55 * self.depths.max(), ROOM * sizes, _AMPLE * sizes)
        roomy, reach = self.depths > radii, 1.25 * radii + sizes / 2
        labels = strips.pieces(roomy)
        volumes = np.bincount(labels, (self.pitch / sizes[roomy]) ** 3)
        roomy[roomy] = (volumes >= min(2, volumes.max(initial=0)))[labels]  # Not a mere bulge.
        beyond = self.away_from(roomy, reach + radii + sizes) - reach
        # A corner reaches only a little way beyond, and is no part of its own.
        parts = strips.inside & (beyond > 0.42 * radii)
        return np.minimum(beyond, radii + sizes - self.away_from(parts, radii + 4 * sizes))

    def away_from(self, marked: np.ndarray, most: np.ndarray | float) -> np.ndarray:
        """A smooth distance in millimeters, up to `most`."""
        steps, strips = int(np.max(most) / self.pitch) + 1, self.strips
        if not marked.any():
            return np.full(marked.shape, steps * self.pitch, np.float32)
        return strips.blurred(strips.distances(marked, steps) * np.float32(self.pitch), 2)

    @cached_property
    def roots(self) -> np.ndarray:
        """How much thicker the pattern is near a part that stays whole, so that it holds that."""
        reach = _ROOT * self.skin_features
        away = self.away_from(self.strips.inside & (self.whole > 0), reach)
        return np.asarray(0.55 * self.features * eased(1 - away / reach))

    @property
    def thin_share(self) -> float:
        return float((self.whole[self.strips.inside] > 0).mean())

    @cached_property
    def outside(self) -> Nearness:
        """For distances to the form's skin, and not to any cavity of its own."""
        mesh = self.own.mesh
        return Nearness.of(mesh.select_shells(mesh.shell_volumes > 0))

    @cached_property
    def barred(self) -> np.ndarray:
        """The points of the skin that lie on a fit or a word, where no hole may come out."""
        cells, fits = self.ground.cells, self.ground.fits
        found = [fits.samples.places[fits.kept]] if fits else []
        found += [cells.places[cells.marks.held != 0]] if cells.marks else []
        return np.vstack([np.empty((0, 3)), *found, cells.places[self.own.on_bore(cells.places)]])

    @cached_property
    def kept(self) -> np.ndarray:
        """Positive in all that is solid whatever the pattern does. It runs on outside the form."""
        keys, depths, cells = self.keys, self.depths, self.ground.cells
        kept = np.where(self.near, self.whole - _rim(depths, self.skin_features), FAR)
        if keys.skin == "closed":
            kept = np.maximum(kept, self.skin - depths)
        if keys.layer and keys.core == "solid":
            kept = np.maximum(kept, depths - keys.layer)
        under = self.strips.find(cells.places - self.pitch * cells.normals)
        is_plain = (cells.clear <= -cells.pitch) & ~self._masked.take(under)
        plain = np.vstack([cells.places[is_plain | self._is_blade()], self.barred])
        if not len(plain):
            return kept
        thickness = max(self.skin, FEWEST_CELLS * self.pitch)
        thickness += self._plan.depth * bool(cells.marks and cells.marks.stamps)
        reach = thickness + FILLET * float(self.features.max()) + 2 * self.pitch
        low, high = plain.min(axis=0) - reach, plain.max(axis=0) + reach
        asked = self.near & (depths < reach)
        points = self.strips.points(asked)
        asked[asked] = boxed = ((points > low) & (points < high)).all(axis=1)
        tree = KDTree(plain, balanced_tree=False, compact_nodes=False)
        away = tree.query(points[boxed], distance_upper_bound=reach, workers=threads())[0]
        rim = _rim(depths[asked], thickness)
        kept[asked] = np.maximum(kept[asked], thickness - away.clip(max=1e3) - rim)
        return kept

    def _is_blade(self) -> np.ndarray:
        """Marks the skin's cells on walls so thin that they might pass between the voxels."""
        places, normals = self.ground.cells.places, self.ground.cells.normals
        backs = self.own.near.first_hits(places - 1e-3 * normals, -normals, 2 * self.pitch)[1]
        return np.asarray((backs >= 0) & (dot(self.own.mesh.normals[backs], normals) < -0.9))

    @cached_property
    def _masked(self) -> np.ndarray:
        return self.strips.laid(~self._interior.allowed)

    @cached_property
    def room(self) -> np.ndarray:
        """Positive where the pattern may be: under the skin, above a hollow core, in the mask."""
        room = self.depths - np.float32(self.pitch / 25)
        if self.keys.layer and self.keys.core == "hollow":
            room = np.minimum(room, self.keys.layer - self.depths)
        if self._masked.any():
            room = np.minimum(room, self.away_from(self._masked, self.features) - self.pitch / 2)
        return np.asarray(room)

    def _marched(self, values: np.ndarray) -> Mesh:
        strips = self.strips
        mesh = march_band(strips.numbers(self.near), values[self.near], strips.shape)
        return Mesh(mesh.vertices * self.pitch + strips.origin, mesh.faces)

    def voids(self, material: np.ndarray) -> Mesh:
        """All that is to be cut from the form. It reaches a little outside."""
        return self._marched(np.minimum(-material, self.depths + 1.6 * self.pitch))

    def surface(self, material: np.ndarray, shrunk: np.ndarray | float = 0) -> Mesh:
        """Of the material itself, where even the form's skin is only as fine as the voxels."""
        return self._marched(np.minimum(material, self.depths) - shrunk)

    def seed(self) -> Mesh:
        """A grain at the lowest cell, to show where there is nothing yet."""
        values = np.full(self.near.shape, -1.0)
        values.flat[self.strips.inside.argmax()] = 1
        return self._marched(values)
