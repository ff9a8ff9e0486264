"""What the models that keep a wallpaper group have in common."""

from contextlib import suppress
from typing import TYPE_CHECKING, Any, ClassVar

from artkit.recipe.schema.base import Recipe
from artkit.recipe.schema.groups import HEXAGONAL, SYMMETRIES, hexagonal_size
from artkit.recipe.schema.maps import Map, Varying
from artkit.recipe.schema.sources import Source
from artkit.recipe.schema.values import ANGLE, Choice, Number, grid_size, show

_STENCIL = {"black": 1, "white": 0, "fit": "contain"}
_DARK_IS_ON = Varying(Number(-1e9, 1e9), {"image": _STENCIL, "regions": {"value": 1}})
ANGLES = Varying(ANGLE, {"image": {"black": 90, "white": 0}}, angles=True)
STRETCHES = Varying(Number(1, 8), {"image": {"black": 3, "white": 1}})


def stencil(value: Any) -> float | Map:
    if not isinstance(value, Source | dict | list | tuple):
        raise ValueError(f"{show(value)} does not fit. Give an image, a .npy file or regions.")
    return _DARK_IS_ON(value)


class TiledRecipe(Recipe):
    """Each such model has the key `symmetry`."""

    maps_on_tile: ClassVar = True
    if TYPE_CHECKING:
        symmetry: str

    @classmethod
    def prepare(cls, data: dict[str, Any]) -> dict[str, Any]:
        with suppress(ValueError):
            if Choice(*SYMMETRIES)(data.get("symmetry")) in HEXAGONAL:
                data["size"] = hexagonal_size(grid_size(data.get("size", 512)))
        asked, data = data.get("size"), super().prepare(data)
        if data.get("size") != asked and str(data.get("symmetry")).lower() == "half-drop":
            data["size"] = [side + side % 2 for side in data["size"]]  # It came from a picture.
        return data

    @property
    def is_hexagonal(self) -> bool:
        return self.symmetry in HEXAGONAL

    @property
    def lattice(self) -> tuple[int, ...]:
        """The shape of the array that it grows on."""
        return (*self.shape[:-2], self.size[0], self.size[0]) if self.is_hexagonal else self.shape

    def inherited(self) -> dict[str, Any]:
        return super().inherited() | {"symmetry": self.symmetry}

    @classmethod
    def inherits(cls, offered: dict[str, Any]) -> dict[str, Any]:
        return offered
