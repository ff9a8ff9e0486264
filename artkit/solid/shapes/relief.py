"""A plate with the tile embossed on it."""

from artkit.solid.plan import Shape
from artkit.solid.shapes.flat import flat

SHAPE = Shape(2, flat, width=120, thickness=2.4, depth=1.2, takes=("piece",))
