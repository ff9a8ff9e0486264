"""Photographs

`artkit mesh lantern`, as a whole process, to a photograph of 1,000 pixels and to an STL. The
difference is from a photograph with 16 times the samples, as a root mean square in levels of 255;
and the grain is the part of that which is finer than three pixels. Both are measured on the middle
half of the picture.
"""

import tempfile
from functools import partial

import numpy as np
from scipy import ndimage

import artkit
from artkit import models
from artkit.outputs.products import Products
from artkit.solid.photo import Photographer
from artkit.solid.photo.process import SAMPLES
from artkit.solid.view.shading import View
from benchmarks.timing import in_turns, python, row, table


def grain(look):
    recipe = artkit.load("lantern", look={"photo": True, "zoom": 2} | look)
    built = Products(recipe, models.grow(recipe, "auto")).solid()
    usual = View(built, recipe.look, 500, True, photographer := Photographer()).picture()
    many = Photographer(samples=16 * SAMPLES[photographer.tracer.variant])
    error = usual - View(built, recipe.look, 500, True, many).picture().astype(float)
    fine = error - ndimage.uniform_filter(error, (3, 3, 1))
    return [float(np.sqrt((each**2).mean())) for each in (error, fine)]


def main():
    table("Photograph", "s", "STL, s", "Times as long", "Difference", "Grain")
    looks = {"Lit from within": {}, "Gold": {"lamp": "studio", "material": "gold"}}
    with tempfile.TemporaryDirectory() as folder:
        run = partial(python, "-m", "artkit", "mesh", "lantern", cwd=folder)
        for name, look in looks.items():
            words = [f"-slook.{key}={value}" for key, value in ({"photo": "true"} | look).items()]
            works = partial(run, *words, "-o", "a.png"), partial(run, "-o", "a.stl")
            (photo, _), (mesh, _) = in_turns(*works, rounds=1)
            row(name, photo, mesh, photo / mesh, *grain(look))
