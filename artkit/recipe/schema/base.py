"""What every recipe has, whatever its model."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Annotated, Any, ClassVar

from pydantic import Field, PlainSerializer, PrivateAttr

from artkit.errors import ArtkitError
from artkit.fields import Map, span
from artkit.fields.cycle import MOST_TURNS, Cycle, number_at
from artkit.formulas import Formula, parameter_name
from artkit.formulas.tokens import names_in
from artkit.keys.sources import Source, Takes
from artkit.keys.uses import unused_keys, unused_warnings
from artkit.keys.values import (
    Accepts,
    Number,
    Several,
    Table,
    Whole,
    checked,
    grid_size,
    show,
    text,
)
from artkit.recipe.schema import DEFAULT_MODEL
from artkit.recipe.schema.layers import Layer, as_layers, flattened
from artkit.recipe.schema.look import TIME, Look
from artkit.recipe.schema.solid import Solid

FORMAT = 1
_MOST_PARAMS = 100
# Files under these keys are not laid over the grid, so they say nothing of its size.
_NOT_MAPS = ("kernel", "solid", "layers", "pattern", "grown", "letters", "font", "marks", "painted")


_PARAM = Number(-1e12, 1e12)


def _param(value: Any) -> Any:
    if isinstance(value, dict) and value.keys() == {"cycle"}:
        return {"cycle": [*Several(_PARAM, 2, MOST_TURNS)(value["cycle"])]}
    return _PARAM(value)


def params_at(params: dict[str, Any], time: float) -> dict[str, float]:
    return {k: number_at(n["cycle"], time) if isinstance(n, dict) else n for k, n in params.items()}


def _params(value: Any) -> dict[str, Any]:
    if not isinstance(value, dict) or len(value) > _MOST_PARAMS:
        raise ValueError(
            f"{show(value)} does not fit. Give a table of up to {_MOST_PARAMS} numbers, as "
            "{ k = 2.2 }."
        )
    found = {}
    for name, number in value.items():
        try:
            found[parameter_name(name)] = _param(number)
        except ValueError as error:
            raise ArtkitError(f"params.{name[:40]}: {error}") from None
    return found


def with_params(data: dict[str, Any]) -> dict[str, Any]:
    """A recipe's keys, in which each formula knows the values under `params`, and the time."""
    given, look, time = data.get("params"), data.get("look"), 0.0
    with suppress(ValueError):  # It will be refused by name.
        time = TIME(look.get("time", 0) if isinstance(look, dict) else getattr(look, "time", 0))
    params = tuple(params_at(_params(given), time).items()) if isinstance(given, dict) else ()

    def formula(text: str) -> Formula:
        return Formula(text, params, time % 1 if "t" in {*names_in(text)} else 0.0)

    return data | {
        key: table | {"formula": formula(str(table["formula"]))}
        for key, table in data.items()
        if key != "params" and isinstance(table, dict)
        if isinstance(table.get("formula"), str | int | float)
    }


def _names_in(formula: Any) -> set[str]:
    return set(getattr(getattr(formula, "formula", formula), "names", ()))


def formulas_in(value: Any) -> Iterator[str]:
    if isinstance(value, dict | list | tuple):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from [item] if key == "formula" and isinstance(item, str) else formulas_in(item)


@dataclass(frozen=True)
class Provenance:
    """How a recipe came by its keys. Recipes that differ only in this are equal.

    `given` are the keys that the artist wrote, and that did not come with a preset or an output.
    A recipe that `was_stored` came out of an output. Its `inputs` are the files that were read.
    `left_behind` has the keys that a change of model or domain removed, each with where it counts.
    One that is being stored says what was `made` of it, so that the studio can reopen that thing.
    """

    given: frozenset[str] = field(default=frozenset(), compare=False)
    left_behind: dict[str, str] = field(default_factory=dict, compare=False)
    was_stored: bool = field(default=False, compare=False)
    inputs: frozenset[Path] = field(default=frozenset(), compare=False)
    made: str = field(default="", compare=False)


class Recipe(Table):
    """How to grow a pattern, and how to draw and print it. Make one with `artkit.load`."""

    # Keys that say the same thing in two ways. An override of one removes the others.
    rivals: ClassVar[tuple[tuple[str, ...], ...]] = ()
    # Its own tables of keys, each under what comes before those keys. A table's docstring is
    # its heading in the manual.
    tables: ClassVar[dict[str, type[Table]]] = {}
    # Whether it grows on a grid, or on or in an object.
    on_grid: ClassVar[bool] = True
    # Keys of every recipe, or of its [solid], that its domain refuses.
    refuses: ClassVar[tuple[str, ...]] = ("solid.finish",)
    # What some keys amount to when they are not set.
    unset: ClassVar[dict[str, float]] = {}
    # Whether its keys give the same cells on every machine.
    exact: ClassVar[bool] = False
    # Whether it can grow a loop that closes.
    can_morph: ClassVar[bool] = False
    # Whether its maps lie on the tile, so that a stored photograph need be no finer than that.
    maps_on_tile: ClassVar[bool] = False

    _provenance: Provenance = PrivateAttr(Provenance())

    format: Annotated[int, checked(Whole(1, FORMAT))] = FORMAT
    """The version of the recipe format."""
    model: str = DEFAULT_MODEL
    """Which rule grows it. Each has keys of its own. `surface` stands for `young` on a surface."""
    domain: Annotated[
        str, Accepts("`grid`, `surface`, `interior`; for a shell, `edge`, `sheet`")
    ] = "grid"
    """Where it grows: on a `grid` of cells that wraps, on the `surface` of `solid.mesh`, or in
    its `interior`."""
    description: Annotated[str, checked(text), Accepts("text")] = ""
    """A line about the pattern."""
    size: Annotated[
        tuple[int, ...],
        checked(grid_size),
        Accepts("up to 65,536 a side, as 512, 640x480 or 64x64x64"),
    ] = (512, 512)
    """Cells along x, y, and z for a volume. One number makes a square, or is the longer side if
    the recipe uses an image or an array. A `.npy` start brings its own size."""
    seed: Annotated[int, checked(Whole(0, 2**63 - 1))] = 0
    """Picks the random start."""
    params: Annotated[dict[str, Any], checked(_params), Accepts("a table of numbers")] = Field(
        default_factory=dict
    )
    """Named numbers for its formulas. Each is a key like any other, as in `-s params.k=2`, and
    may be a cycle."""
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

    @property
    def rule(self) -> str:
        """Its model, by that model's own name."""
        return str(type(self).model_fields["model"].default)

    @property
    def provenance(self) -> Provenance:
        return self._provenance

    def with_provenance(self, provenance: Provenance) -> "Recipe":
        recipe = self.model_copy()
        recipe._provenance = provenance
        return recipe

    def made_as(self, kind: str) -> "Recipe":
        return self.with_provenance(replace(self.provenance, made=kind))

    @property
    def period(self) -> float:
        """About how far it is from one stripe to the next: in cells, or on an object in mm."""
        return 16.0

    def usual(self, key: str) -> float:
        """The value that a key would have without its map."""
        default = type(self).model_fields[key].default
        return self.unset.get(key, default if isinstance(default, float) else 0.0)

    def span(self, key: str) -> tuple[float, float]:
        """The least and the greatest value that a key can have."""
        return span(getattr(self, key), self.usual(key))

    def maps(self) -> dict[str, Map]:
        return {key: value for key, value in self if isinstance(value, Map)}

    @property
    def changing(self) -> list[str]:
        """The keys that change with time."""
        timed = {"t", *(name for name, value in self.params.items() if isinstance(value, dict))}
        return [
            key
            for key, value in self
            if isinstance(value, Cycle) or timed & _names_in(getattr(value, "formula", None))
        ]

    @property
    def morphs(self) -> bool:
        """Whether it grows as a loop, all of its frames at once."""
        return self.look.motion == "morph" or bool(self.changing)

    @property
    def decisive_threshold(self) -> float:
        return float("inf")

    def settled(self) -> "Recipe":
        """With the defaults that depend on its checked keys."""
        return self

    def inherited(self) -> dict[str, Any]:
        """The keys that a pattern takes from it, when it is one of its maps."""
        return {
            "size": self.size,
            "seed": self.seed,
            "params": params_at(self.params, self.look.time),
        }

    @classmethod
    def inherits(cls, offered: dict[str, Any]) -> dict[str, Any]:
        """Which of those keys this model takes, when it is the map."""
        return {"size": offered["size"][:2], "seed": offered["seed"], "params": offered["params"]}

    def as_a_map(self) -> "Recipe":
        """With the defaults that suit a pattern inside another."""
        return self

    def warnings(self) -> tuple[str, ...]:
        """About the keys that shape its pattern. Those that no rule will read come first."""
        situation = frozenset([self.domain])
        tables = {f"{key}.": value for key, value in self if isinstance(value, Table)}
        for key, value in self.maps().items():
            regions = enumerate(getattr(value, "regions", ()), 1)
            tables |= {f"{key}.regions[{number}].": each for number, each in regions}
        unused = self.provenance.left_behind | unused_keys(self, situation)
        for prefix in sorted(tables.keys() - {"look.", "solid."}):
            unused |= unused_keys(tables[prefix], situation, prefix)
        if self.params:
            used = {*names_in(" ".join(formulas_in(self.model_dump(warnings=False))))}
            unused |= {
                f"params.{n}": "a formula that names it" for n in self.params if n not in used
            }
        return unused_warnings(unused.items())

    def what_grows(self) -> "Recipe":
        """Without the keys that only say how its pattern is shown. Equal ones grow alike."""
        moment = {"motion": "morph", "time": self.look.time} if self.morphs else {}
        shown = {
            "description": "",
            "look": Look().model_copy(update=moment),
            "solid": Solid(),
            "layers": (),
        }
        return self.model_copy(update=shown)

    @classmethod
    def prepare(cls, data: dict[str, Any]) -> dict[str, Any]:
        size = data.get("size")
        grids = [s for s in sources_in(data, _NOT_MAPS) if s.kind != "mesh" and s.data.ndim > 1]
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
    elif isinstance(value, list | tuple):
        for item in value:
            yield from sources_in(item, but) if isinstance(item, dict) else ()
