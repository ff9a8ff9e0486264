"""A small recipe of each model, for the tests that run over all of them."""

SMALL = {
    "young": {"size": [40, 30], "r1": 3, "steps": 200},
    "gray-scott": {"model": "gray-scott", "size": [43, 37], "steps": 300},
    "multiscale": {"model": "multiscale", "size": 48, "scales": [[6], [2]], "steps": 12},
    "shell": {"model": "shell", "size": 24, "steps": 900, "after": {"steps": 50}},
    "surface": {"model": "surface", "feature": 4, "steps": 12, "solid": {"width": 16}},
}
