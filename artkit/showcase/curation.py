"""Which presets the gallery shows first, and how."""

from typing import Any

OPENING, PAPERS = "A dozen to begin with", "Figures from the papers"
FIRST_DOZEN = (
    *("gills", "whirlpool", "lantern"),
    *("living-coral", "reef-head", "engraving"),
    *("zellige", "name-pot", "rosettes"),
    *("scallops-solid", "diatom", "pufferfish-urn"),
)
FROM_THE_PAPERS = (
    *("dappled", "blur-sharpen", "young-a", "young-b", "young-c", "young-d"),
    *("trio-euclidean", "trio-taxicab", "trio-supremum", "directional", "sliding"),
    *("caverns", "knot", "sponge", "beads", "labyrinth"),
    *("census", "dc-spheres", "dc-pipes", "areas", "uc-pipes", "uc-spheres"),
    *("conus-hirasei", "amoria-ellioti", "amoria-wavy", "palmadusta", "growing-edge"),
)
# Presets that show best as a solid with these settings, which their commands then include.
STAGED: dict[str, dict[str, Any]] = {
    "palmadusta": {
        "solid.shape": "seashell",
        "solid.form": "olive",
        "solid.thicken": 0.35,
        "look.colors": ["#7a4318", "#fbf0d8"],
    },
    "conus-hirasei": {"solid.thicken": 0.35, "look.colors": ["#fdf3e1", "#a8401a"]},
    "uc-spheres": {"solid.phase": "off", "solid.keep": "all", "solid.repeat": 2, "solid.frame": 1},
    "census": {"solid.repeat": 2, "solid.frame": 1},
    "wall-tile": {"solid.two_color": True, "look.colors": ["#f3efe4", "#2c5591"]},
}
# What the presets' solids are photographed in. The rest are plastic.
MADE_OF = {
    "gold": ("coral-ring", "rope", "membrane", "uc-spheres"),
    "silver": ("graded-lattice", "molecule"),
    "bronze": ("seed-pod", "knot", "census"),
    "porcelain": ("ribbed-lamp", "pufferfish-urn", "portrait-pot", "dunes"),
    "wood": ("screen", "sunburst"),
    "resin": ("foam",),
    "glaze": (
        *("bowl", "vase", "coral-vase", "name-pot", "river-stone", "wall-tile", "netted-egg"),
        *("reef-head", "labyrinth", "beads", "areas", "dc-pipes", "scallops", "palmadusta"),
        *("conus-hirasei", "amoria-ellioti", "amoria-wavy", "oliva-porphyria"),
    ),
}


def photographed(name: str) -> dict[str, Any]:
    """The settings for a preset's solid."""
    material = next((each for each, names in MADE_OF.items() if name in names), None)
    return {"look.photo": True} | ({"look.material": material} if material else {})
