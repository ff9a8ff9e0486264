"""From a pattern's values to a field of material, with rounded ends and with all that is kept."""

import numpy as np

from artkit.growth import Growth
from artkit.solid.sculpture.block import FAR, FEWEST_CELLS, FILLET, RIB, Block
from artkit.solid.sculpture.net import from_ribs, hole_middles
from artkit.solid.skin.outline import soft_least

_TIP = 0.42  # In features: the radius of a rounded end.
_THINNEST = 0.2  # In features: half the thickness at which a tapering edge is cut off.


def soft_most(one: np.ndarray, other: np.ndarray, width: np.ndarray | float) -> np.ndarray:
    """The union of two fields, with a fillet."""
    return -soft_least(-one, -other, width)


def material_of(block: Block, growth: Growth) -> np.ndarray:
    pattern, fillet = _distances(block, growth), FILLET * block.features
    if block.keys.skin == "net":
        below = _ended(block, pattern, np.minimum(block.room, block.depths - block.skin / 2))
        made = soft_most(below, _net(block, pattern), 0.7 * fillet)
    else:
        made = _ended(block, pattern, block.room)
    return soft_most(np.minimum(made, block.room), block.kept, fillet)


def _distances(block: Block, growth: Growth) -> np.ndarray:
    """The pattern, scaled so that where it crosses zero it climbs a millimeter in a millimeter."""
    strips, sign = block.strips, -1 if block.keys.phase == "off" else 1
    values = strips.smoothed(sign * growth.field, 2, 0) * block.features
    edge = strips.inside & ((values > 0) != strips.shifted(values > 0, 0, 1))
    slopes = np.sqrt(sum(each[edge] ** 2 for each in strips.slopes(values)))
    values *= block.pitch / np.median(slopes) if edge.any() and slopes.any() else 1e3
    values += block.keys.thicken
    return np.asarray(values + block.roots)


def _ended(block: Block, pattern: np.ndarray, room: np.ndarray) -> np.ndarray:
    """With round ends where it runs out of `room`."""
    strips, features = block.strips, block.features
    # A wave's height falls short of the distance from its edge, most of all at its crest.
    crests = pattern * (1 + 3 * (pattern / features).clip(0, 0.4) ** 2)
    highs = (crests / features)[strips.inside & (crests > 0) & (block.roots == 0)]
    tip = min(float(np.quantile(highs, 0.85)), _TIP) if len(highs) else _TIP
    made, least = _rounded(crests, room, tip * features), min(_THINNEST, tip / 2) * features
    # A sheet that leans against the skin would taper to a blade.
    bodied = least + 1.2 * block.pitch - block.away_from(made > least, features)
    made = np.minimum(made, np.maximum(bodied, made - least))
    return strips.blurred(made, 2 if block.keys.thicken else 1)


def _net(block: Block, pattern: np.ndarray) -> np.ndarray:
    strips, depths, sizes = block.strips, block.depths, block.skin_features
    on_skin = strips.inside & (depths < block.pitch)
    middles = hole_middles(strips.points(on_skin), pattern[on_skin], sizes[on_skin])
    thickness = max(block.skin, FEWEST_CELLS * block.pitch)
    asked, net = block.near & (depths < thickness + sizes), np.full_like(pattern, FAR)
    half = np.maximum(RIB * sizes[asked], 1.3 * block.wall) / 2
    across = half - from_ribs(strips.points(asked), middles, sizes[asked])
    through = np.minimum(block.room[asked], thickness - depths[asked])
    net[asked] = _rounded(across, through, np.minimum(half, 0.48 * thickness))
    return net


def _rounded(one: np.ndarray, other: np.ndarray, radius: np.ndarray) -> np.ndarray:
    """What two fields have in common, with each edge rounded to a circle."""
    gaps = np.maximum(radius - one, 0), np.maximum(radius - other, 0)
    return np.asarray(np.maximum(np.minimum(one, other), radius) - np.hypot(*gaps))
