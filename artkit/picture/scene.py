"""What a picture shows, and how large it is."""

from dataclasses import dataclass
from math import ceil

from artkit.errors import ArtkitError, dimensions
from artkit.growth import Growth
from artkit.recipe.schema.look import MOST_PIXELS, Look

MOST_AREA = 2**31
_INCH = 25.4


@dataclass(frozen=True)
class Overlay:
    """One tile and its look. The first overlay of a scene also sets the size and the repeats."""

    growth: Growth
    look: Look
    opacity: float = 1.0
    blend: str = "normal"

    @property
    def outline(self) -> float:
        """The width of its outline, in cells."""
        if self.look.outline is None and self.look.style == "outline":
            return self.growth.feature / 6
        return self.look.outline or 0.0


Scene = list[Overlay]


@dataclass(frozen=True)
class Canvas:
    """The pixels of one tile, its repeats, and the pixels to an inch if that is known."""

    tile: tuple[int, int]
    repeat: tuple[int, ...] = (1, 1)
    mirror: bool = False
    dpi: float | None = None

    @property
    def width(self) -> int:
        return self.tile[0] * self.repeat[0]

    @property
    def height(self) -> int:
        return self.tile[1] * self.repeat[1]


def canvas_for(look: Look, size: tuple[int, ...], least: int = 1024) -> Canvas:
    if look.pixels:
        pixels = look.pixels
    elif look.width:
        pixels = max(1, round(look.width / _INCH * (look.dpi or 300)))
    else:
        pixels = size[0] * ceil(least / max(size[:2]))
    dpi = look.dpi
    if look.width:
        dpi = pixels * _INCH / look.width if look.pixels else dpi or 300
    canvas = Canvas(
        (pixels, max(1, round(pixels * size[1] / size[0]))), look.repeat, look.mirror, dpi
    )
    if max(canvas.width, canvas.height) > MOST_PIXELS or canvas.width * canvas.height > MOST_AREA:
        raise ArtkitError(
            f"look: the picture would be {dimensions((canvas.width, canvas.height))} pixels. "
            f"Accepted: up to {MOST_PIXELS:,} a side and {MOST_AREA:,} in all. "
            "Lower look.pixels, look.width, look.dpi or look.repeat."
        )
    return canvas
