"""Where a sculpture has material: a field over the form's voxels, about equal to the distance in
millimeters from its surface, and positive inside."""

from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from artkit.domains.interior.form import ROOM, Interior
from artkit.geometry.marching import march_band
from artkit.geometry.mesh import Mesh, dot, eased
from artkit.geometry.nearness import Nearness
from artkit.growth import Growth
from artkit.machine import threads
from artkit.recipe.schema.processes import PROCESSES
from artkit.solid.plan import Plan
from artkit.solid.sculpture.net import from_ribs, hole_middles
from artkit.solid.skin.bare import ground_of
from artkit.solid.skin.outline import soft_least

_TIP, _FILLET = 0.42, 0.45  # Radii, in features.
_RIB = 0.66  # The width of a net's, in features.
FEWEST_CELLS = 2.5  # Through a net or a plain part.
_ROOT = 2.4  # In features: how far a whole part's root reaches into the pattern.
_THINNEST = 0.2  # In features: half the thickness at which a tapering edge is cut off.
_AMPLE = 2.2  # In features: half the thickness of a part that always has room for the pattern.
_FAR = np.float32(-1e3)


def soft_most(one: np.ndarray, other: np.ndarray, width: np.ndarray | float) -> np.ndarray:
    """The union of two fields, with a fillet."""
    return -soft_least(-one, -other, width)


def _rounded(one: np.ndarray, other: np.ndarray, radius: np.ndarray) -> np.ndarray:
    """What two fields have in common, with each edge rounded to a circle. Where both are thinner
    than that circle, nothing is left."""
    gaps = np.maximum(radius - one, 0), np.maximum(radius - other, 0)
    return np.asarray(np.maximum(np.minimum(one, other), radius) - np.hypot(*gaps))


def _rim(depths: np.ndarray, thickness: np.ndarray | float) -> np.ndarray:
    """How much to take off the side of a solid part, so that it curves in to meet the skin."""
    return np.asarray(0.2 * thickness * (1 - depths / (0.6 * thickness)).clip(0, 1.5) ** 2)


class Block:
    """The form, ready for any pattern to be cut from it. Its arrays are in strips. `features` is
    the size of the pattern, and `depths` the exact distance under the skin, where that matters."""

    def __init__(self, interior: Interior, plan: Plan) -> None:
        self._interior, self._plan, self.keys = interior, plan, plan.keys
        self.own, self.strips = interior.form.own, interior.form.strips
        self.pitch, self.wall = self.strips.pitch, PROCESSES[plan.process].wall
        finest = float(interior.features.min())
        usual = finest * (_RIB if self.keys.skin == "net" else 0.5)
        self.skin = self.keys.skin_thickness or max(usual, 1.25 * self.wall)
        self.features = self._spread(interior.features)
        self._skin_features = self._spread(interior.skin_features)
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
        strips, sizes = self.strips, self._skin_features
        # What counts as thin is relative, so that a slender form still has its pattern.
        radii = np.clip(0.55 * self.depths.max(), ROOM * sizes, _AMPLE * sizes)
        roomy, reach = self.depths > radii, 1.25 * radii + sizes / 2
        labels = strips.pieces(roomy)
        volumes = np.bincount(labels, (self.pitch / sizes[roomy]) ** 3)
        roomy[roomy] = (volumes >= min(2, volumes.max(initial=0)))[labels]  # Not a mere bulge.
        beyond = self._away_from(roomy, reach + radii + sizes) - reach
        # A corner reaches only a little way beyond, and is no part of its own.
        parts = strips.inside & (beyond > 0.42 * radii)
        return np.minimum(beyond, radii + sizes - self._away_from(parts, radii + 4 * sizes))

    def _away_from(self, marked: np.ndarray, most: np.ndarray | float) -> np.ndarray:
        """A smooth distance in millimeters, up to `most`."""
        steps, strips = int(np.max(most) / self.pitch) + 1, self.strips
        if not marked.any():
            return np.full(marked.shape, steps * self.pitch, np.float32)
        return np.asarray(
            strips.blurred(strips.distances(marked, steps), 2) * np.float32(self.pitch)
        )

    @cached_property
    def _roots(self) -> np.ndarray:
        """How much thicker the pattern is near a part that stays whole, so that it holds that."""
        reach = _ROOT * self._skin_features
        away = self._away_from(self.strips.inside & (self.whole > 0), reach)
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
    def _kept(self) -> np.ndarray:
        """Positive in all that is solid whatever the pattern does. It runs on outside the form."""
        keys, depths, cells = self.keys, self.depths, self.ground.cells
        kept = np.where(self.near, self.whole - _rim(depths, self._skin_features), _FAR)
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
        reach = thickness + _FILLET * float(self.features.max()) + 2 * self.pitch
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
            room = np.minimum(room, self._away_from(self._masked, self.features) - self.pitch / 2)
        return np.asarray(room)

    def material(self, growth: Growth) -> np.ndarray:
        strips, features, sign = self.strips, self.features, -1 if self.keys.phase == "off" else 1
        values = strips.smoothed(sign * growth.field, 2, 0) * features
        # Scale it so that it climbs by a millimeter in each millimeter, where it crosses zero.
        edge = strips.inside & ((values > 0) != strips.shifted(values > 0, 0, 1))
        slopes = np.sqrt(sum(each[edge] ** 2 for each in strips.slopes(values)))
        values *= self.pitch / np.median(slopes) if edge.any() and slopes.any() else 1e3
        values += self.keys.thicken
        values += self._roots
        # A wave's height falls short of the distance from its edge, most of all at its crest.
        crests = values * (1 + 3 * (values / features).clip(0, 0.4) ** 2)
        highs = (crests / features)[strips.inside & (crests > 0) & (self._roots == 0)]
        tip = min(float(np.quantile(highs, 0.85)), _TIP) if len(highs) else _TIP
        is_netted = self.keys.skin == "net"
        room = np.minimum(self.room, self.depths - self.skin / 2) if is_netted else self.room
        made, least = _rounded(crests, room, tip * features), min(_THINNEST, tip / 2) * features
        # A sheet that leans against the skin would taper to a blade.
        bodied = least + 1.2 * self.pitch - self._away_from(made > least, features)
        made = strips.blurred(
            np.minimum(made, np.maximum(bodied, made - least)), 2 if self.keys.thicken else 1
        )
        made = soft_most(made, self._net(values), 0.7 * _FILLET * features) if is_netted else made
        return soft_most(np.minimum(made, self.room), self._kept, _FILLET * features)

    def _net(self, pattern: np.ndarray) -> np.ndarray:
        strips, depths, sizes = self.strips, self.depths, self._skin_features
        on_skin = strips.inside & (depths < self.pitch)
        middles = hole_middles(strips.points(on_skin), pattern[on_skin], sizes[on_skin])
        thickness = np.maximum(self.skin, FEWEST_CELLS * self.pitch)
        asked, net = self.near & (depths < thickness + sizes), np.full_like(pattern, _FAR)
        half = np.maximum(_RIB * sizes[asked], 1.3 * self.wall) / 2
        across = half - from_ribs(strips.points(asked), middles, sizes[asked])
        through = np.minimum(self.room[asked], thickness - depths[asked])
        net[asked] = _rounded(across, through, np.minimum(half, 0.48 * thickness))
        return net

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
