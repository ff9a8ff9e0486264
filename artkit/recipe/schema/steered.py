"""Start, mask and tone: the maps that steer every model but the shell, on every domain."""

from typing import Annotated, Any

from artkit.fields import AS_PLAIN, ImageMap, Map, Varying
from artkit.keys.sources import Source, Takes
from artkit.keys.values import ANGLE, Accepts, Number, checked, show
from artkit.recipe.schema.base import Recipe

_STENCIL = {"black": 1, "white": 0, "fit": "contain"}
_DARK_IS_ON = Varying(Number(-1e9, 1e9), {"image": _STENCIL, "regions": {"value": 1}})
TONES = Varying(Number(0, 1), {"image": {"black": 0.88, "white": 0.1}})
ANGLES = Varying(ANGLE, {"image": {"black": 90, "white": 0}}, angles=True)
STRETCHES = Varying(Number(1, 8), {"image": {"black": 3, "white": 1}})
STRETCHES_IN_SPACE = Varying(Number(0.125, 8), STRETCHES.defaults)


def check_stretch(least: float, axes: int) -> None:
    if least < 1 and axes == 2:
        raise ValueError(
            f"stretch: {least:g} is out of range on a tile. Use 1 to 8, and turn it with angle."
        )


def _stencil(value: Any) -> float | Map:
    if not (isinstance(value, Source | dict | list | tuple) or callable(value)):
        raise ValueError(f"{show(value)} does not fit. Give an image, a .npy file or regions.")
    return _DARK_IS_ON(value)


_Stencil = Annotated[
    Map | None, checked(_stencil), Accepts("a file, or a map"), AS_PLAIN, Takes.FILE
]


class SteeredRecipe(Recipe):
    start: _Stencil = None
    """A start in place of the random one: a `.npy` (not zero is on), an image (dark is on), or
    any other map. For Gray-Scott these are seeds, and one under half a stripe wide dies."""
    mask: _Stencil = None
    """Where cells may be on, given like `start`. Everywhere else they stay off."""
    tone: Annotated[float | Map | None, checked(TONES), AS_PLAIN] = None
    """The share of on cells that each place should have. Lines are thickened or thinned to give
    it. With a photograph, that makes an engraving."""

    def usual(self, key: str) -> float:
        return 0.5 if key == "tone" else super().usual(key)

    @property
    def shows_two_colors(self) -> bool:
        return self.look.style not in ("height", "normal")

    def _is_negative(self) -> bool:
        """Whether the darker parts of a photograph in `tone` come out lighter."""
        if not isinstance(self.tone, ImageMap) or not self.shows_two_colors:
            return False
        return (self.tone.black > self.tone.white) == self.look.is_light_on_dark()

    def settled(self) -> Recipe:
        """A named palette runs whichever way makes a photograph a positive."""
        look = self.look
        if look.colors or "invert" in look.model_fields_set or not self._is_negative():
            return self
        return self.model_copy(update={"look": look.model_copy(update={"invert": True})})

    def warnings(self) -> tuple[str, ...]:
        negative = "look: these colors make the photograph a negative. Set look.invert=true."
        return super().warnings() + (negative,) * (self._is_negative() and not self.look.invert)
