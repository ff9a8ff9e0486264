"""A small recipe of each model on each of its domains, for the tests that run over all of them."""

_OBJECT = {"domain": "surface", "feature": 3, "solid": {"width": 16}}
_FORM = {"domain": "interior", "feature": 3, "solid": {"width": 15}}
SMALL = {
    ("young", "grid"): {"size": [40, 30], "r1": 3, "steps": 200},
    ("young", "surface"): _OBJECT | {"steps": 12},
    ("young", "interior"): _FORM | {"steps": 6},
    ("gray-scott", "interior"): _FORM | {"model": "gray-scott", "steps": 200},
    ("gray-scott", "grid"): {"model": "gray-scott", "size": [43, 37], "steps": 300},
    ("gray-scott", "surface"): _OBJECT | {"model": "gray-scott", "steps": 300},
    ("multiscale", "grid"): {"model": "multiscale", "size": 48, "scales": [[6], [2]], "steps": 12},
    ("shell", "edge"): {"model": "shell", "size": 24, "steps": 900, "after": {"steps": 50}},
    ("shell", "sheet"): {
        "model": "shell",
        "domain": "sheet",
        "size": 16,
        "steps": 900,
        "pigment": 1,
    },
}
