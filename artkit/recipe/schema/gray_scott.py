"""Gray-Scott: two substances, of which one feeds on the other."""

from typing import Annotated, Self

from pydantic import model_validator

from artkit.fields import AS_PLAIN, Map, Varying
from artkit.keys.sources import Source, Takes, painting
from artkit.keys.uses import Only
from artkit.keys.values import Accepts, Choice, Number, Whole, checked
from artkit.recipe.schema.groups import SYMMETRIES, check_grid
from artkit.recipe.schema.interior import InteriorRecipe
from artkit.recipe.schema.objects import ObjectRecipe, upward
from artkit.recipe.schema.steered import ANGLES, STRETCHES_IN_SPACE, check_stretch
from artkit.recipe.schema.tiled import TiledRecipe

_FEEDS = Varying(Number(0, 0.3), {"image": {"black": 0.045, "white": 0.03}})
_KILLS = Varying(Number(0, 0.3), {"image": {"black": 0.0585, "white": 0.066}})
_SCALES = Varying(Number(0.4, 6), {"image": {"black": 0.7, "white": 1.4}})
_DENSITIES = Varying(Number(0, 1), {"image": {"black": 0.5, "white": 0}})
_RANDOM = Only("random seeds; start takes their place", lambda recipe, _: recipe.start is None)
_STRETCHED = Only("a stretch other than 1", lambda recipe, _: recipe.stretch != 1)
_PAINTED = Only("seeds that the studio painted", lambda recipe, _: recipe.painted)
PERIOD = 12.0  # Cells from stripe to stripe, about.


class GrayScottRecipe(TiledRecipe):
    model: str = "gray-scott"
    feed: Annotated[float | Map, checked(_FEEDS), AS_PLAIN] = 0.0545
    """How fast the first substance is fed in. Patterns live between about 0.01 and 0.09."""
    kill: Annotated[float | Map, checked(_KILLS), AS_PLAIN] = 0.062
    """How fast the second, which is what shows, is taken away. More gives spots, and less holes."""
    steps: Annotated[int, checked(Whole(0, 10**8))] = 6000
    """The number of updates."""
    density: Annotated[float | Map, checked(_DENSITIES), AS_PLAIN, _RANDOM] = 0.15
    """About the share of the ground that the random seeds cover."""
    scale: Annotated[float | Map, checked(_SCALES), AS_PLAIN] = 1.0
    """Multiplies the size of the features. Above 1, the time goes with its square."""
    stretch: Annotated[float | Map, checked(STRETCHES_IN_SPACE), AS_PLAIN] = 1.0
    """How strongly stripes run along `angle`. Try 2. In a volume, less than 1 gives sheets across
    it."""
    angle: Annotated[float | Map, checked(ANGLES), AS_PLAIN, _STRETCHED] = 0.0
    """The way that they run, in degrees clockwise; in a volume, about z."""
    symmetry: Annotated[str, checked(Choice(*SYMMETRIES))] = "p1"
    """The wallpaper group that the pattern keeps, as in Young's automaton."""
    painted: Annotated[Source | None, checked(painting(1)), Accepts("a file"), Takes.FILE] = None
    """Set by the studio's brush: where seeds are dropped."""
    painted_at: Annotated[int, checked(Whole(0, 10**8)), _PAINTED] = 0
    """The step at which they are."""

    @property
    def period(self) -> float:
        return PERIOD * (1 if isinstance(self.scale, Map) else self.scale)

    @model_validator(mode="after")
    def _fits_the_grid(self) -> Self:
        check_grid(self.symmetry, self.size)
        check_stretch(self.span("stretch")[0], len(self.size))
        if len(self.size) == 3 and self.painted:
            raise ValueError("painted: it is only for a 2D tile. Remove it.")
        return self


class GrayScottSurfaceRecipe(ObjectRecipe):
    """Gray-Scott on a surface"""

    model: str = "gray-scott"
    feed: Annotated[float | Map, checked(upward(_FEEDS)), AS_PLAIN] = 0.0545
    """As on a grid. `feature` sets the size, whatever the rates are."""
    kill: Annotated[float | Map, checked(upward(_KILLS)), AS_PLAIN] = 0.062
    """As on a grid."""
    steps: Annotated[int, checked(Whole(0, 10**6))] = 5000
    """The number of updates."""
    density: Annotated[float | Map, checked(upward(_DENSITIES)), AS_PLAIN, _RANDOM] = 0.15
    """About the share of the surface that the random seeds cover."""


class GrayScottInteriorRecipe(InteriorRecipe):
    """Gray-Scott inside a form"""

    model: str = "gray-scott"
    feed: Annotated[float | Map, checked(upward(_FEEDS)), AS_PLAIN] = 0.035
    """As on a grid. `feature` sets the size, whatever the rates are."""
    kill: Annotated[float | Map, checked(upward(_KILLS)), AS_PLAIN] = 0.0605
    """As on a grid. More gives struts, and less a foam."""
    steps: Annotated[int, checked(Whole(0, 10**5))] = 2500
    """The number of updates."""
    density: Annotated[float | Map, checked(upward(_DENSITIES)), AS_PLAIN, _RANDOM] = 0.15
    """About the share of the form that the random seeds fill."""
