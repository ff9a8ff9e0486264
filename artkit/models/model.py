"""What a model is. The gallery, the studio and the contract tests know a model only by this."""

import pkgutil
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from artkit.growth import Film, Growth
from artkit.models.run import Run

Keys = dict[str, Any]


def imported(path: str) -> Callable[..., Any]:
    """`module:name`, loaded at the first call, so that to read a descriptor loads no kernels."""
    return lambda *arguments: pkgutil.resolve_name(path)(*arguments)


@dataclass(frozen=True)
class Control:
    """A key that the studio shows first: as a slider if it has a `range` of (least, most, step),
    and otherwise as the schema has it. `@size` and `@flow` each set several keys."""

    key: str
    label: str
    range: tuple[float, float, float] | None = None
    options: tuple[str, ...] = ()
    help: str = ""
    pictures: str = ""  # A folder among the page's files, with a picture of each option.


SEED = Control("seed", "Seed")
STRETCH = Control("stretch", "Line up", (1, 6, 0.1))
FLOWS = ("straight", "waves", "noise", "circles", "rays", "spiral")
FLOW = Control("@flow", "Flow", options=FLOWS, help="Sets angle, and a stretch to show it.")
SYMMETRY = Control("symmetry", "Symmetry", pictures="groups")


@dataclass(frozen=True)
class Dice:
    """For a model's ideas of nearby recipes."""

    random: np.random.Generator

    def one_of(self, *options: Any) -> Any:
        return options[self.random.integers(len(options))]

    def about(self, value: float, factor: float) -> float:
        """Within that factor of `value`, to three figures."""
        return float(f"{value * factor ** self.random.uniform(-1, 1):.3g}")


@dataclass(frozen=True)
class Picker:
    """A picture of all that a model grows, to pick from. Places in it run from 0 to 1."""

    label: str
    picture: Keys  # The recipe that grows it.
    pick: Callable[[Any, float, float], Keys]  # The changes that take a recipe to (x, y).
    place: Callable[[Any], tuple[float, float] | None]  # Where a recipe lies, if in one place.


def ramp(ends: tuple[float, float], way: str) -> Keys:
    """A map for a picker's picture."""
    first, last = ends
    return {"gradient": "linear", "from": first, "to": last, "direction": way, "seamless": False}


@dataclass(frozen=True)
class Model:
    """Each function takes a recipe of this model first. Only the first three fields are needed."""

    title: str  # Its heading in the gallery and among the studio's presets.
    start: Callable[[Any, str], Run]  # On a device.
    controls: tuple[Control, ...]

    # Given the finished pattern, the most frames, and whether to loop. By default, even steps.
    film: Callable[[Any, Growth, int | None, bool], Film] | None = None
    # Makes a quicker way to grow many recipes in a row, on the CPU.
    series: Callable[[], Callable[[Any], Growth]] | None = None
    # Its weights, as an array, and a line about them.
    kernel: Callable[[Any], tuple[np.ndarray, str]] | None = None
    # For some keys: the range in which a pattern lives, with the other keys as they are.
    living: dict[str, Callable[[Any], tuple[float, float] | None]] = field(default_factory=dict)

    # The size of its features, and the changes that give it another.
    size: Callable[[Any], float | None] = lambda recipe: None
    resized: Callable[[Any, float], Keys] | None = None
    # Changes that are each worth a look, for the studio's variations.
    ideas: Callable[[Any, Dice], list[Keys]] = lambda recipe, dice: []
    picker: Picker | None = None

    # The studio's brushes that work on it, and the changes that a stroke makes: a `Stroke` on a
    # tile, or a table of a mark's keys on an object.
    brushes: Callable[[Any], tuple[str, ...]] = lambda recipe: ()
    painted: Callable[[Any, Any], Keys] | None = None
    # Where a slider stands if its key is not a plain number; and what else must follow when one
    # key gets a new value, so that what was painted keeps its place and its meaning.
    usual: Callable[[Any, str], float] = lambda recipe, key: sum(recipe.span(key)) / 2
    following: Callable[[Any, str, Any], Keys] = lambda recipe, key, value: {}
    # The changes that letter it with some words, or with none.
    lettered: Callable[[Any, str], Keys] | None = None
    # What else must change for a map of a key to show, and to be quick.
    with_map: Callable[[Any, str], Keys] = lambda recipe, key: {}

    # Whether its growth is a sight in itself, which the studio then shows frame by frame.
    is_lively: bool = False

    # Further headings, for a model with many presets, and which of them a recipe goes under.
    headings: tuple[str, ...] = ()
    heading: Callable[[Any], str | None] = lambda recipe: None
    # Whether a recipe with a solid shape is still meant to be seen as a picture first.
    picture_first: bool = False


_MEASURED = imported("artkit.domains.measuring:measured")


def sized_by_feature(title: str, run: str, controls: tuple[Control, ...], **own: Any) -> Model:
    """The descriptor of a model on or in an object, given the path of its run."""
    return Model(
        title,
        lambda recipe, device: imported(run)(_MEASURED(recipe), device),
        controls,
        size=lambda recipe: recipe.feature if isinstance(recipe.feature, float) else None,
        resized=lambda recipe, size: {"feature": size},
        **own,
    )
