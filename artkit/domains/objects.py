"""Load the object that a pattern covers or fills: the artist's mesh file, or a built-in form.

It comes back as a closed solid, mended, upright and in millimeters, and remembers how its file was
placed and divided into parts, so that outputs can keep both.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

import numpy as np
from manifold3d import Manifold

from artkit.errors import ArtkitError, figure, listed, suggest
from artkit.geometry.booleans import from_manifold
from artkit.geometry.mending import Mended, mend
from artkit.geometry.mesh import Mesh, components
from artkit.geometry.nearness import Nearness
from artkit.inputs.meshes.layout import Layout
from artkit.keys.sources import Source
from artkit.recipe.schema.solid import UNITS, Solid

_PLAUSIBLE = (10, 1000)  # Millimeters along the longest side.
_FURTHEST = 4000  # Millimeters from the origin, past which 32-bit floats are too coarse.
_USUAL_RING, _BAND = 17.3, 4.0  # Its inner diameter, and how thick it is.
# The turn, in degrees about x, y and z, that brings each axis to the top.
_TURNS = {
    "z": (0, 0, 0),
    "-z": (180, 0, 0),
    "y": (90, 0, 0),
    "-y": (-90, 0, 0),
    "x": (0, -90, 0),
    "-x": (0, 90, 0),
}


@dataclass(frozen=True, eq=False)
class OwnObject:
    """An object in working coordinates: millimeters, with z up and its box's corner at the origin.

    `to_here` takes a point of its file to those; a built-in object counts as a file of its usual
    size. `corner` is where that corner lay in the file, if outputs are to go back there. `unit` is
    the one that it was read in, if that was only a guess. `chosen` marks the parts of the file that
    get a pattern, and `notes` say how it was mended. A shell is one connected surface of its mesh.
    """

    solid: Manifold
    notes: tuple[str, ...] = ()
    source: Source | None = None
    corner: np.ndarray | None = None
    unit: str = ""
    chosen: np.ndarray = field(default_factory=lambda: np.ones(0, bool))
    to_here: Callable[[np.ndarray], np.ndarray] = np.asarray
    bore: float = 0.0  # The inner diameter of a ring.

    @cached_property
    def mesh(self) -> Mesh:
        return from_manifold(self.solid)

    @property
    def near(self) -> Nearness:
        return Nearness.of(self.mesh)

    @property
    def layout(self) -> Layout:
        return self.source.layout if self.source else Layout()

    @property
    def bodies(self) -> int:
        return int(np.count_nonzero(self.mesh.shell_volumes > 0))

    def on_bore(self, points: np.ndarray) -> np.ndarray:
        """Marks the points of its surface that touch the finger."""
        across = 2 * np.linalg.norm(points[:, :2] - self.mesh.bounds[:, :2].mean(axis=0), axis=1)
        return np.asarray(across < 1.001 * self.bore)

    def as_it_came(self) -> tuple[np.ndarray, np.ndarray | None]:
        """Its triangles, unmended but where the solid is; and their texture coordinates, if any."""
        if self.source is None:
            return self.mesh.vertices[self.mesh.faces], None
        rows, uv = np.s_[: self.layout.faces], self.source.texture_coordinates
        return self.to_here(self.source.data[rows].astype(float)), None if uv is None else uv[rows]

    def to_file(self, points: np.ndarray) -> np.ndarray:
        origin, *axes = self.to_here(np.eye(4, 3, -1))
        return np.asarray((points - origin) @ np.linalg.inv(axes - origin))

    def shells_at(self, points: np.ndarray) -> np.ndarray:
        """The shell of `mesh` that is nearest to each point."""
        return np.asarray(self.mesh.face_shells[self.near.nearly_closest(points)[1]])

    def shells_of(self, made: Mesh) -> np.ndarray:
        """For each shell of something made from this object, the shell of `mesh` it came of."""
        order = np.argsort(made.shells, kind="stable")
        counts = np.bincount(made.shells)
        picks = (np.cumsum(counts) - counts)[:, None] + counts[:, None] * np.arange(9) // 9
        votes = self.shells_at(made.vertices[order[picks.ravel()], :3]).reshape(picks.shape)
        return np.asarray(np.sort(votes, axis=1)[:, 4])

    def bodies_of(self, made: Mesh) -> np.ndarray:
        """The same, but a cavity counts as the body that it lies in."""
        mesh, found = self.mesh, self.shells_of(made)
        volumes, (low, high) = mesh.shell_volumes, mesh.shell_boxes()
        for cavity in np.unique(found[volumes[found] < 0]):
            around = (low <= low[cavity]).all(axis=1) & (high >= high[cavity]).all(axis=1)
            found[found == cavity] = np.where(around & (volumes > 0), volumes, np.inf).argmin()
        return found

    def largest_of_each(self, made: Mesh) -> np.ndarray:
        """Marks the shells that are the largest piece of one of its bodies."""
        order, largest = np.argsort(-made.shell_volumes), np.zeros(len(made.shell_volumes), bool)
        largest[order[np.unique(self.bodies_of(made)[order], return_index=True)[1]]] = True
        return largest & (made.shell_volumes > 0)

    @cached_property
    def in_use(self) -> np.ndarray:
        """Marks the shells that have a chosen part."""
        parts, shells = self.clusters
        return np.asarray(np.isin(shells, parts[self.chosen]) | self.chosen.all())

    def triangles_of(self, parts: np.ndarray | list[int]) -> np.ndarray:
        """Of some of the layout's parts, as the file has them but in the solid's coordinates."""
        assert self.source is not None
        known, data = self.layout.parts, self.source.data
        rows = np.concatenate([data[known[n].first : known[n].last] for n in parts])
        return self.to_here(rows.astype(float))

    @cached_property
    def owners(self) -> np.ndarray:
        """For each of the layout's parts, the number of its object."""
        sizes = [len(each.parts) for each in self.layout.objects]
        return np.repeat(np.arange(len(sizes)), sizes)

    @cached_property
    def clusters(self) -> tuple[np.ndarray, np.ndarray]:
        """A number for each part and for each shell, shared by the parts that touch, and by their
        shells."""
        parts, shells = len(self.owners), len(self.mesh.shell_volumes)
        if parts < 2:
            return np.zeros(parts, int), np.zeros(shells, int)
        middles = [self.triangles_of([n]).mean(axis=1) for n in range(parts)]
        tails = np.repeat(np.arange(parts), [*map(len, middles)])
        labels = components(parts + shells, tails, parts + self.shells_at(np.concatenate(middles)))
        return labels[:parts], labels[parts:]

    @cached_property
    def shell_objects(self) -> np.ndarray:
        """A number for each shell, shared by those of one object, or of objects that touch."""
        parts, shells = self.clusters
        count = int(max(shells.max(), parts.max(initial=0))) + 1
        return components(count + len(parts), parts, count + self.owners)[shells]

    def name_of(self, group: int) -> str:
        """Of the objects whose shells have that number in `shell_objects`."""
        parts, shells = self.clusters
        numbers = np.unique(self.owners[np.isin(parts, shells[self.shell_objects == group])])
        return " + ".join(self.layout.objects[n].name or f"Object {n + 1}" for n in numbers)

    @property
    def warnings(self) -> tuple[str, ...]:
        longest = float(np.ptp(self.mesh.bounds, axis=0).max())
        if not self.unit or _PLAUSIBLE[0] <= longest <= _PLAUSIBLE[1]:
            return ()
        return (self.doubt(lambda times: True),)

    def doubt(self, would_do: Callable[[float], bool]) -> str:
        """About its unit. Another is offered only if the object `would_do` at that scale."""
        assert self.source is not None
        longest, likely = float(np.ptp(self.mesh.bounds, axis=0).max()), []
        for unit in ("um", "mm", "cm", "in", "m"):
            times = UNITS[unit] / UNITS[self.unit]
            if 15 <= longest * times <= 500 and would_do(times):
                likely.append(f"solid.unit={unit} ({figure(longest * times)} mm)")
        units = f"Set {' or '.join(likely)}, or give" if likely else "Give"
        return (
            f"{self.source.name} is {figure(longest)} mm long, so its unit is probably not "
            f"{self.unit}. {units} its size with solid.width."
        )


@lru_cache(maxsize=1)
def _mended(source: Source, name: str) -> Mended:
    try:
        firsts = [each.first for each in source.layout.parts]
        return mend(source.data[: source.layout.faces], name, firsts=firsts)
    except ArtkitError as error:
        raise ArtkitError(f"solid.mesh: {error}") from error


def _built_in(name: str, keys: Solid) -> OwnObject:
    from artkit.geometry.turned import ring, turned

    if name == "ring":
        bore = keys.inner_diameter or _USUAL_RING
        if (width := keys.width or bore + 2 * _BAND) < bore + 1:
            raise ArtkitError(
                f"solid.width: a ring must be wider than its inner diameter, {bore:g} mm. Raise "
                "it, or set solid.inner_diameter alone."
            )
        return OwnObject(ring(bore, width, keys.height or width - bore), bore=bore)
    solid = turned(name)
    low, high = np.reshape(solid.bounding_box(), (2, 3))
    upward = keys.height and keys.height / (high - low)[2]
    across = keys.width / (high - low)[0] if keys.width else upward or 1
    scales = (across, across, upward or across)
    placed = solid.translate(tuple(-low)).scale(scales)
    return OwnObject(placed, to_here=lambda points: points * scales)


def _chosen(layout: Layout, wanted: tuple[str, ...]) -> np.ndarray:
    """An object goes by its name, with or without an ending, or its number; a part by its name."""

    def spellings(name: str) -> set[str]:
        bare = re.sub(r"( v\d+)?(:\d+)?$", "", name)  # Without a CAD program's version and copy.
        return {each.casefold() for each in (name, name.rpartition(".")[0], bare)} - {""}

    known = [
        spellings(each.name) | spellings(part.name) | {str(number)}
        for number, each in enumerate(layout.objects, 1)
        for part in each.parts
    ]
    for name in wanted:
        if not known:
            raise ArtkitError("solid.objects: only a 3MF or a STEP file has objects. Remove it.")
        if not any(name.casefold() in names for names in known):
            titles = [each.name or str(n) for n, each in enumerate(layout.objects, 1)]
            titles += [part.name for part in layout.parts if part.name]
            raise ArtkitError(
                f"solid.objects: the file has no '{name}'. {suggest(name, dict.fromkeys(titles))}"
            )
    return np.array([not wanted or any(n.casefold() in k for n in wanted) for k in known], bool)


def upright_corners(keys: Solid) -> np.ndarray:
    """The corners of a file's triangles, turned upright but not yet mended, moved or scaled."""
    source = keys.mesh
    corners = source.data[: source.layout.faces].reshape(-1, 3)
    return np.asarray(corners @ _matrix(_TURNS[keys.up or source.about.get("up", "z")]).T)


def scale_of(keys: Solid) -> float:
    """From the numbers of its file to millimeters."""
    if not isinstance(keys.mesh, Source):
        return float(own_object(keys).to_here(np.ones(3))[0])
    if keys.width:
        return keys.width / max(float(np.ptp(upright_corners(keys)[:, 0])), 1e-30)
    return UNITS[keys.unit or keys.mesh.about.get("unit", "mm")]


def _matrix(turn: tuple[int, int, int]) -> np.ndarray:
    """Of a turn about one axis, by quarters."""
    quarter = np.diag(np.abs(np.sign(turn))) + np.cross(np.eye(3), np.sign(turn))
    return np.linalg.matrix_power(quarter, abs(sum(turn)) // 90)


def own_object(keys: Solid) -> OwnObject:
    source = keys.mesh
    if not isinstance(source, Source):
        _chosen(Layout(), keys.objects)
        return _built_in(source or "sphere", keys)
    chosen, mended = _chosen(source.layout, keys.objects), _mended(source, source.name)
    stated_up = source.about.get("up", "z")
    turn = _TURNS[keys.up or stated_up]
    solid = mended.solid.rotate(turn)
    low, high = np.reshape(solid.bounding_box(), (2, 3))
    unit = keys.unit or source.about.get("unit", "mm")
    scale = keys.width / (high - low)[0] if keys.width else UNITS[unit]
    notes = (f"Mended {source.name}: {mended.repairs}.",) * bool(mended.repairs)
    if dropped := source.layout.dropped:
        notes += (f"Left out of {source.name}: {listed(dropped)}.",)
    if abs(scale / UNITS[unit] - 1) > 1e-6:
        sizes = (" x ".join(figure(n * by, 4) for n in high - low) for by in (UNITS[unit], scale))
        notes += ("Scaled {} from {} mm to {} mm, by solid.width.".format(source.name, *sizes),)
    stays = keys.up in (None, stated_up) and abs(scale / UNITS[unit] - 1) < 1e-6
    if stays and scale * np.abs([low, high]).max() > _FURTHEST + scale * (high - low).max():
        stays, notes = False, (*notes, f"Moved {source.name} in from far outside any printer.")

    def to_here(points: np.ndarray) -> np.ndarray:
        return np.asarray((points @ _matrix(turn).T - low) * scale)

    placed = solid.translate(tuple(-low)).scale((scale,) * 3)
    in_doubt = "" if keys.width or keys.unit else unit
    return OwnObject(
        placed, notes, source, low * scale if stays else None, in_doubt, chosen, to_here
    )
