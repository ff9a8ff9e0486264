"""The seventeen wallpaper groups: twelve on a square grid, and five on a hexagonal one."""

from math import sqrt
from typing import NamedTuple

from artkit.errors import dimensions


class Move(NamedTuple):
    """Swap x and y, then mirror each about the tile's middle, then slide by half the tile."""

    swap: bool = False
    flip_x: bool = False
    flip_y: bool = False
    half_x: bool = False
    half_y: bool = False


_HALF_TURN = Move(flip_x=True, flip_y=True)
_QUARTER_TURN = Move(swap=True, flip_x=True)
_MIRROR = Move(flip_x=True)
_CENTERING = Move(half_x=True, half_y=True)
_DIAGONAL_GLIDE = Move(flip_x=True, half_x=True, half_y=True)

# Each group's generators.
GROUPS: dict[str, tuple[Move, ...]] = {
    "p1": (),
    "p2": (_HALF_TURN,),
    "pm": (_MIRROR,),
    "pg": (Move(flip_x=True, half_y=True),),
    "cm": (_MIRROR, _CENTERING),
    "pmm": (_MIRROR, _HALF_TURN),
    "pmg": (Move(flip_x=True, half_x=True), _HALF_TURN),
    "pgg": (_DIAGONAL_GLIDE, _HALF_TURN),
    "cmm": (_MIRROR, _HALF_TURN, _CENTERING),
    "p4": (_HALF_TURN, _QUARTER_TURN),
    "p4m": (_HALF_TURN, _QUARTER_TURN, _MIRROR),
    "p4g": (_HALF_TURN, _QUARTER_TURN, _DIAGONAL_GLIDE),
    "half-drop": (_CENTERING,),
}
# How many turns make a whole one, and the angle of a mirror in degrees. Rows of the lattice run
# along 0, so the mirrors of p3m1 cross them, and pass through every center of a turn.
HEXAGONAL: dict[str, tuple[int, int | None]] = {
    "p3": (3, None),
    "p3m1": (3, 90),
    "p31m": (3, 0),
    "p6": (6, None),
    "p6m": (6, 0),
}
SYMMETRIES = (*list(GROUPS)[:-1], *HEXAGONAL, "half-drop")


def hexagonal_size(size: tuple[int, ...]) -> tuple[int, ...]:
    """The rectangle of that width which repeats."""
    return size[0], round(size[0] * sqrt(3)), *size[2:]


def check_grid(group: str, size: tuple[int, ...]) -> None:
    for move in GROUPS.get(group, ()):
        if move.swap and size[0] != size[1]:
            square = dimensions((max(size[:2]),) * 2 + size[2:])
            raise ValueError(f"symmetry: {group} turns by a quarter. Make size square: {square}.")
        if (move.half_x and size[0] % 2) or (move.half_y and size[1] % 2):
            raise ValueError(f"symmetry: {group} slides by half the tile. Make size even.")
