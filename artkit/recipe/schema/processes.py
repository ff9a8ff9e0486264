"""What each way of printing needs of a solid."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Process:
    """Millimeters: the thinnest wall; the hole that loose material needs to get out of a hollow,
    or 0; and the height of a layer, or 0 where a bed of powder holds up whatever starts on it."""

    wall: float
    drain: float
    layer: float


PROCESSES = {
    "filament": Process(wall=0.8, drain=0.0, layer=0.2),
    "resin": Process(wall=0.6, drain=2.5, layer=0.05),
    "powder": Process(wall=0.8, drain=3.5, layer=0.0),
}

# Filament bridges a ceiling within 15 degrees of level for only so many millimeters.
FLAT_CEILING, MOST_SPAN = 0.966, 30.0
