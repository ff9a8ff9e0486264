"""What every recipe has, whatever its model."""

from collections.abc import Iterator
from typing import Annotated, Any, ClassVar

from pydantic import Field, PlainSerializer

from artkit.recipe.schema import DEFAULT_MODEL
from artkit.recipe.schema.layers import Layer, as_layers, flattened
from artkit.recipe.schema.look import Look
from artkit.recipe.schema.maps import Map
from artkit.recipe.schema.solid import Solid
from artkit.recipe.schema.sources import Source, Takes
from artkit.recipe.schema.values import Accepts, Table, Whole, checked, grid_size, text

FORMAT = 1


class Recipe(Table):
    """How to grow a pattern, and how to draw and print it. Make one with `artkit.load`."""

    # Keys that say the same thing in two ways. An override of one removes the others.
    rivals: ClassVar[tuple[tuple[str, ...], ...]] = ()
    # Its own tables of keys, each under what comes before those keys. A table's docstring is
    # its heading in the manual.
    tables: ClassVar[dict[str, type[Table]]] = {}
    # Whether it grows on a grid, or on the surface of an object.
    on_grid: ClassVar[bool] = True
    # Whether its keys give the same cells on every machine.
    exact: ClassVar[bool] = False
    # Whether its maps lie on the tile, so that a stored photograph need be no finer than that.
    maps_on_tile: ClassVar[bool] = False

    format: Annotated[int, checked(Whole(1, FORMAT))] = FORMAT
    """The version of the recipe format."""
    model: str = DEFAULT_MODEL
    """Which rule grows it. Each has keys of its own."""
    description: Annotated[str, checked(text), Accepts("text")] = ""
    """A line about the pattern."""
    size: Annotated[
        tuple[int, ...],
        checked(grid_size),
        Accepts("up to 65,536 a side, as 512, 640x480 or 64x64x64"),
    ] = (512, 512)
    """Cells along x, y, and z for a volume. One number makes a square, or is the longer side if
    the recipe uses an image. A `.npy` start brings its own size."""
    seed: Annotated[int, checked(Whole(0, 2**63 - 1))] = 0
    """Picks the random start."""
    look: Look = Field(default_factory=Look)
    """How pictures are drawn."""
    solid: Solid = Field(default_factory=Solid)
    """How solids are built."""
    layers: Annotated[
        tuple[Layer, ...],
        checked(as_layers),
        Accepts("up to 16 tables, each under [[layers]]"),
        PlainSerializer(flattened),
        Takes.RECIPE,
    ] = ()
    """Further patterns, drawn over this one in pictures."""

    @property
    def shape(self) -> tuple[int, ...]:
        """The size in the order of an array's axes."""
        return self.size[::-1]

    @property
    def grid(self) -> tuple[int, ...]:
        """The size, or nothing for a pattern that has no grid."""
        return self.size if self.on_grid else ()

    def maps(self) -> dict[str, Map]:
        return {key: value for key, value in self if isinstance(value, Map)}

    def settled(self) -> "Recipe":
        """With the defaults that depend on its checked keys."""
        return self

    def inherited(self) -> dict[str, Any]:
        """The keys that a pattern takes from it, when it is one of its maps."""
        return {"size": self.size, "seed": self.seed}

    @classmethod
    def inherits(cls, offered: dict[str, Any]) -> dict[str, Any]:
        """Which of those keys this model takes, when it is the map."""
        return {"size": offered["size"][:2], "seed": offered["seed"]}

    def as_a_map(self) -> "Recipe":
        """With the defaults that suit a pattern inside another."""
        return self

    def map_warnings(self) -> tuple[str, ...]:
        maps = self.maps().items()
        return tuple(text for key, value in maps for text in value.warnings(self.size, key))

    def what_grows(self) -> "Recipe":
        """Without the keys that only say how its pattern is shown. Equal ones grow alike."""
        shown = {"description": "", "look": Look(), "solid": Solid(), "layers": ()}
        return self.model_copy(update=shown)

    @classmethod
    def prepare(cls, data: dict[str, Any]) -> dict[str, Any]:
        size = data.get("size")
        grids = [
            s
            for s in sources_in(
                data,
                (
                    "kernel",
                    "solid",
                    "layers",
                    "pattern",
                    "grown",
                    "letters",
                    "font",
                    "marks",
                    "painted",
                ),
            )
            if s.kind != "mesh" and s.data.ndim > 1
        ]
        arrays = [source.data.shape[::-1] for source in grids if source.kind == "array"]
        if size is None and arrays:
            return data | {"size": max(arrays, key=len)}
        if grids and (size is None or (isinstance(size, int) and 0 < size < 2**31)):
            sides = grids[0].data.shape[::-1]
            scale = (size or 1024) / max(sides)
            return data | {"size": [max(1, round(side * scale)) for side in sides]}
        return data


def sources_in(value: Any, but: tuple[str, ...] = ()) -> Iterator[Source]:
    """The files among some keys, at any depth, `but` for those under certain keys."""
    if isinstance(value, Source):
        yield value
    elif isinstance(value, dict):
        for key, item in value.items():
            yield from () if key in but else sources_in(item, but)
    elif isinstance(value, list):
        for item in value:
            yield from sources_in(item, but) if isinstance(item, dict) else ()
