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
