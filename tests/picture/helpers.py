import numpy as np
from PIL import Image

import artkit

MAZE = {"size": [60, 44], "r1": 3, "r2": 6, "steps": 30}


def grown(base=MAZE, **look):
    return artkit.grow(artkit.load(base, look=look))


def pixels(path, mode="RGB"):
    with Image.open(path) as image:
        return np.asarray(image.convert(mode)).astype(int)


def picture(base=MAZE, mode="RGB", **look):
    grown(base, **look).save("picture.png")
    return pixels("picture.png", mode)


def still(cells, **keys):
    return {"start": cells, "steps": 0} | keys


def disc(side, radius):
    y, x = np.indices((side, side)) + 0.5 - side / 2
    return x * x + y * y <= radius * radius


def assert_same(actual, expected, tolerance=0):
    """On failure, leave both pictures and their difference in the test's folder."""
    difference = np.abs(actual - expected)
    if difference.max() > tolerance:
        for name, array in (
            ("actual", actual),
            ("expected", expected),
            ("difference", 8 * difference),
        ):
            Image.fromarray(array.clip(0, 255).astype(np.uint8)).save(f"{name}.png")
    assert difference.max() <= tolerance
