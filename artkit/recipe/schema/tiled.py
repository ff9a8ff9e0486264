"""What the models that keep a wallpaper group have in common."""

from contextlib import suppress
from typing import TYPE_CHECKING, Any, ClassVar

from artkit.keys.values import Choice, grid_size
from artkit.recipe.schema.groups import HEXAGONAL, SYMMETRIES, hexagonal_size
from artkit.recipe.schema.steered import SteeredRecipe


class TiledRecipe(SteeredRecipe):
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
