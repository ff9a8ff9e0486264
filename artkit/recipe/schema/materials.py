"""What a piece can be made of. Photographs, GLBs and the shaded view all read this table."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Substance:
    """`roughness` is glTF's. Without a `color`, in sRGB, it takes the recipe's. Light from within
    fades to a third in each `glow` millimeters of wall. `clearness` is the share that is seen
    through it, and one with `grain` has a tree's rings."""

    roughness: float
    color: tuple[int, int, int] | None = None
    is_metal: bool = False
    glow: float = 0
    clearness: float = 0
    grain: bool = False


MATERIALS = {
    "plastic": Substance(0.55, glow=1.3),
    "resin": Substance(0.25, glow=4, clearness=0.85),
    "porcelain": Substance(0.4, (240, 238, 232), glow=1.8),
    "glaze": Substance(0.14),
    "gold": Substance(0.27, (255, 208, 118), is_metal=True),
    "silver": Substance(0.17, (244, 242, 236), is_metal=True),
    "bronze": Substance(0.42, (190, 140, 92), is_metal=True),
    "wood": Substance(0.6, (196, 146, 92), glow=0.3, grain=True),
}
