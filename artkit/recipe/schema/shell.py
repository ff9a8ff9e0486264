"""Shell patterns: the recipe for the reaction-diffusion equations of Gierer and Meinhardt."""

from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from artkit.fields import AS_PLAIN, Map, Varying
from artkit.keys.sources import Takes
from artkit.keys.uses import Only, only_with
from artkit.keys.values import Accepts, Choice, Number, UnknownKey, Whole, checked, show
from artkit.recipe.schema.base import Recipe

RATES = ("rho", "rho0", "mu", "nu", "sigma", "kappa")
DIFFUSIONS = ("da", "dh")
PARAMETERS = (*RATES, *DIFFUSIONS)
EQUATIONS = ("inhibitor", "substrate", "oliva")
# For each set of equations: the parameters, then a and h, then the noise on rho.
_DEFAULTS = {
    "inhibitor": (0.05, 0.0006, 0.01, 0.01, 0, 0, 0.001, 0.04, 2, 5, 0.025),
    "substrate": (0.01, 0.001, 0.01, 0, 0.015, 0, 0.002, 0.4, 1, 1, 0.025),
    "oliva": (0.1, 0, 0.1, 0.014, 0.1, 0.25, 0.015, 0, 0, 0.1, 0.04),
}
Amount = Annotated[float | Map, checked(Varying(Number(0, 1e6))), AS_PLAIN]
Moment = Annotated[float | None, checked(Number(0, 1e12))]
_EQUATIONS = Choice(*EQUATIONS)
_EDGE = only_with("domain", "edge")
_WIDENS = Only("an edge with a first_width", lambda recipe, _: recipe.first_width)


def _shares(*names: str) -> Any:
    def check(value: Any) -> dict[str, float]:
        if not isinstance(value, dict):
            raise ValueError(f"{show(value)} does not fit. Give a table, as {{ rho = 0.025 }}.")
        if strange := [key for key in value if key not in names]:
            raise UnknownKey(strange[0], list(names))
        return {name: Number(0, 1)(value[name]) for name in names if name in value}

    return checked(check)


def _earlier(value: Any) -> dict[str, Any]:
    if not isinstance(value, dict) or value.get("after"):
        raise ValueError("give one recipe's name or a table of keys, with no `after` of its own.")
    return value


class ShellRecipe(Recipe):
    model: str = "shell"
    equations: Annotated[str, checked(_EQUATIONS)] = "inhibitor"
    """Activator-inhibitor, activator-substrate, or Meinhardt's three substances for Oliva. Each
    has working defaults for the parameters below, any of which may be a map."""
    domain: Annotated[str, checked(Choice("edge", "sheet"))] = "edge"
    """An `edge` is one row of cells, drawn down the picture as time passes. A `sheet` is a 2D
    grid, drawn as it is at the end."""
    ends: Annotated[str, checked(Choice("reflect", "wrap"))] = "reflect"
    """With `wrap`, an edge is a ring and a sheet tiles."""
    method: Annotated[str, checked(Choice("euler", "crank-nicolson", "splitting"))] = "euler"
    """Forward Euler; implicit diffusion with explicit reaction; or Strang splitting, the only one
    of second order."""
    dt: Annotated[float, checked(Number(0, 1000, above=True))] = 1.0
    """The time step."""
    steps: Annotated[int, checked(Whole(0, 2 * 10**9))] = 10_000
    """How many of them."""
    skip: Annotated[int, checked(Whole(0, 2 * 10**9)), _EDGE] = 0
    """Steps before an edge's first row. The rows share the rest evenly."""
    rho: Amount
    """Source density: how fast the activator feeds itself."""
    rho0: Amount
    """Its base production."""
    mu: Amount
    """Its decay."""
    nu: Amount
    """The decay of the second substance."""
    sigma: Amount
    """The supply of the second substance. For `oliva`, what is added to it in the divisor."""
    kappa: Amount
    """Saturation of the activator."""
    da: Amount
    """Diffusion of the activator."""
    dh: Amount
    """Diffusion of the second substance; also spelled `ds`."""
    eta: Annotated[float, checked(Number(0, 1000)), only_with("equations", "oliva")] = 0.1
    """For `oliva`: how fast the third substance follows the mean activator. It starts at 0.1."""
    a: Amount
    """The activator at the start. A band makes a step, a linear gradient a ramp, a wave a sine."""
    h: Amount
    """The second substance at the start; also spelled `s`."""
    sparks: Annotated[int, checked(Whole(0, 10**6))] = 0
    """This many random cells start with one more unit of activator. `oliva` defaults to 8."""
    after: Annotated[
        dict[str, Any] | None,
        checked(_earlier),
        Accepts("a name, or a table of keys"),
        Takes.RECIPE,
    ] = None
    """Start from the end of another run, on this grid: a preset, a file, or keys to change."""
    noise: Annotated[
        dict[str, float], _shares(*PARAMETERS, "a", "h"), Accepts("a table of shares")
    ] = Field(default_factory=dict)
    """Fixed noise from cell to cell on any parameter, or on `a` and `h`: `{ rho = 0.025 }` is
    2.5% either way. `rho` has a little unless you set it to 0."""
    flicker: Annotated[dict[str, float], _shares(*PARAMETERS), Accepts("a table of shares")] = (
        Field(default_factory=dict)
    )
    """The same, drawn afresh for every cell in each unit of time."""
    stop_da: Moment = None
    """The time at which the activator stops diffusing."""
    stop_dh: Moment = None
    """The time at which the second substance does."""
    first_width: Annotated[int | None, checked(Whole(1, 2**16))] = None
    """An edge starts with this many cells, and grows steadily to its full size."""
    widening: Annotated[str, checked(Choice("end", "random")), _WIDENS] = "end"
    """Where new cells go. Each is a copy of its neighbor."""
    pigment: Annotated[float | None, checked(Number(0, 1e6))] = None
    """A cell is on where the activator is above this. By default, midway through its range."""
    tolerance: Annotated[float, checked(Number(0, 1, above=True))] = 0.05
    """Stripes have set in once the edge stays within this share of its last state."""

    @classmethod
    def prepare(cls, data: dict[str, Any]) -> dict[str, Any]:
        try:
            equations = _EQUATIONS(data.get("equations", "inhibitor"))
        except ValueError as error:
            raise ValueError(f"equations: {error}") from None
        *values, noise = _DEFAULTS[equations]
        data = dict(zip((*PARAMETERS, "a", "h"), values, strict=True)) | data
        for key, default in (("noise", {"rho": noise}), ("look", {"palette": "cone"})):
            if isinstance(data.get(key, {}), dict):
                data[key] = default | data.get(key, {})
        return {"size": [128, 128], "sparks": 8 * (equations == "oliva")} | data

    def usual(self, key: str) -> float:
        return float(_DEFAULTS[self.equations][(*PARAMETERS, "a", "h").index(key)])

    @model_validator(mode="after")
    def _fits_the_grid(self) -> Self:
        if len(self.size) != 2:
            raise ValueError("size: a shell pattern is flat. Give two numbers.")
        if self.skip > self.steps:
            raise ValueError("skip: it is more than steps. Lower it.")
        if self.first_width and (self.domain == "sheet" or self.first_width > self.size[0]):
            raise ValueError("first_width: give an edge no more cells than its size, or remove it.")
        return self
