"""Every brush on every flat preset: it does what its name says, and only where it was."""

import numpy as np
import pytest
from scipy import ndimage

import artkit
from artkit import models
from artkit.fields import Text
from artkit.models.painting import layers_of
from artkit.recipe.loading.load import Loader, recipe_of
from artkit.recipe.loading.presets import presets
from artkit.studio.work.brush import painted
from tests.sizes import one_of_each
from tests.test_presets import KEYS, YOUNG

FLAT = [n for n in YOUNG if np.size(KEYS[n].get("size", 1)) < 3 and not artkit.load(n).morphs]


def stroke(keys, tool, *points, radius=0.24):
    return painted(keys, {"tool": tool, "radius": radius, "points": [[*n, 1][:3] for n in points]})


def changes(cells, where, step):
    return (cells != np.roll(cells, step, (0, 1)))[where].mean()


def what_a_brush_meets(keys):
    found = {"kernel", "neighborhood", "threshold", "mask", "tone", "symmetry", "profile"} & {*keys}
    return sorted(found), any(isinstance(keys.get(key), dict) for key in ("angle", "scale"))


@pytest.mark.parametrize("name", one_of_each(FLAT, what_a_brush_meets))
def test_each_brush_is_local_and_does_what_it_says(name):
    keys = Loader().keys(presets()[name])
    given = recipe_of(keys)  # Every one gets a tile that is quick, with room for the stroke.
    keys["size"] = [700, 280] if isinstance(given.mask, Text) else 512 if given.tone else 256
    if given.kernel is None and given.threshold == 0 and given.profile == "flat":
        keys |= models.model_of(given).resized(given, min(3.6, np.mean(given.r1)))
    recipe = recipe_of(keys)
    run = models.start(recipe)
    before, line = run.finish(), ((0.32, 0.58), (0.68, 0.58))
    [cover] = layers_of(recipe_of(stroke(keys, "erase", *line)).painted, 6, recipe.shape)[-1:]
    reach = int(3 * max(before.feature, np.min(recipe.r1)))
    far, core = ~ndimage.maximum_filter(cover > 0, 2 * reach + 1, mode="wrap"), cover > 0.99
    for tool in models.model_of(recipe).brushes(recipe)[:-1]:
        after = run.repainted(recipe_of(stroke(keys, tool, *line))).look().cells
        assert (after == before.cells)[far].sum() >= 0.9 * far.sum(), tool
        assert says_its_name(tool, before.cells, after, core, recipe), tool


def test_a_ramp_keeps_its_colors_away_from_a_stroke():
    keys = Loader().keys("ember", {"size": 256, "r1": 5, "r2": 9})
    before, after = (
        np.array(artkit.grow(recipe_of(each)).image(), int)[:, :300]
        for each in (keys, stroke(keys, "larger", (0.7, 0.5), radius=0.16))
    )
    assert np.abs(after - before).mean() < 0.5


def says_its_name(tool, before, after, core, recipe):
    if tool == "erase":
        return not after[core].any()
    if tool in ("larger", "finer"):
        ratio = changes(before, core, (1, 1)) / changes(after, core, (1, 1))
        return ratio > 1.15 if tool == "larger" else ratio < 0.87
    labels = ndimage.label(after, np.ones((3, 3)))[0]
    depths = ndimage.maximum(
        ndimage.distance_transform_edt(after), labels, np.arange(labels.max() + 1)
    )
    lengths = np.bincount(labels.ravel()) / (np.pi * np.maximum(depths, 1) ** 2)
    is_spot = lengths[labels[core & after]] < 2.6
    if tool == "spots" and is_spot.mean() > 0.6:
        return True
    if recipe.tone:  # Where it is dark, spots and stripes run together.
        pieces = [max(ndimage.label((n == on) & core)[1] for on in (0, 1)) for n in (before, after)]
        if tool == "spots" and pieces[1] > 1.5 * pieces[0]:
            return True
    if tool == "flow" and recipe.symmetry == "p1":
        return changes(after, core, (0, 2)) < 0.6 * changes(after, core, (2, 0))
    return tool != "spots" and is_spot.mean() < 0.4


@pytest.mark.parametrize("symmetry", ["p1", "p4g", "p6m"])
def test_a_stroke_wraps_keeps_its_group_and_can_be_taken_off(symmetry):
    keys = Loader().keys({"size": 100, "symmetry": symmetry, "r1": 3})
    line = (0.95, 0.7), (1.05, 0.7)
    cells = artkit.grow(recipe_of(stroke(keys, "erase", *line, radius=0.1))).cells
    assert not cells[int(0.7 * len(cells)), [94, 99, 0, 5]].any()
    combed = stroke(keys, "flow", *line, radius=0.1)
    cells = artkit.grow(recipe_of(combed)).cells
    assert symmetry == "p1" or (cells == cells[::-1, ::-1]).mean() > 0.97
    assert recipe_of(stroke(combed, "restore", *line, radius=0.35)).painted is None


def test_a_pens_pressure_narrows_its_stroke():
    keys = Loader().keys({"size": 100, "density": 1, "steps": 0})
    cells = artkit.grow(
        recipe_of(stroke(keys, "erase", (0.2, 0.5, 1), (0.8, 0.5, 0.1), radius=0.15))
    ).cells
    assert (~cells[:, 22]).sum() > 2 * (~cells[:, 78]).sum() > 0


def test_a_painting_travels_and_is_the_same_on_a_gpu(vulkan):
    keys = Loader().keys({"size": 96, "r1": 3, "steps": 8})
    pattern = artkit.grow(
        recipe_of(stroke(stroke(keys, "flow", (0, 0), (0.5, 0.4)), "larger", (0.7, 0.7)))
    )
    pattern.save("a.png", "a.gif")
    assert np.array_equal(artkit.grow("a.png", "vulkan").cells, pattern.cells)
