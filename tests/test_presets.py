"""The promises about stored work: presets keep their cells, and old files keep opening."""

import hashlib
import json
import shutil
import tomllib
from pathlib import Path

import numpy as np
import pytest

import artkit
from artkit.recipe.loading.presets import presets
from tests.sizes import FULL, is_on_an_object, one_of_each, preset_keys

DATA = Path(__file__).parent / "data"
PINS = json.loads((DATA / "cells.json").read_text())
KEYS = {name: preset_keys(name) for name in presets()}
SURFACES = {name for name, keys in KEYS.items() if is_on_an_object(keys)}
INTERIORS = [name for name, keys in KEYS.items() if keys.get("domain") == "interior"]
PINNED_INSIDE = [n for n in INTERIORS if "model" not in KEYS[n]] if FULL else ["rope", "bone"]
YOUNG = [name for name, keys in KEYS.items() if "model" not in keys and name not in SURFACES]
# These are to be looked at and not printed, as their descriptions say.
PRINTED = [
    name
    for name, keys in KEYS.items()
    if ("solid" in keys or np.size(keys.get("size")) == 3)
    and "not to print" not in keys["description"]
]


def digest(cells):
    return hashlib.sha256(str(cells.shape).encode() + np.packbits(cells).tobytes()).hexdigest()[:20]


@pytest.mark.parametrize("name", YOUNG + PINNED_INSIDE)
def test_the_cells_of_each_young_preset_are_pinned(name):
    pattern = artkit.grow(name)
    assert pattern.report.warnings == []
    assert digest(pattern.cells) == PINS[name]


@pytest.mark.parametrize("name", sorted(KEYS.keys() - YOUNG - SURFACES))
def test_the_other_presets_grow_something(name, small_presets):
    pattern = artkit.grow(name)
    assert pattern.report.warnings == []
    assert 0.03 < pattern.cells.mean() < 0.9


def way_of_building(keys):
    solid = keys.get("solid", {})
    if keys.get("domain") == "interior":
        return "sculpture"
    return solid.get("finish", "emboss") if is_on_an_object(keys) else solid.get("shape")


@pytest.mark.parametrize("name", one_of_each(PRINTED, way_of_building))
def test_each_preset_for_printing_is_one_body_and_passes_its_check(name, small_presets):
    report = artkit.grow(name).save("solid.3mf" if name in SURFACES else "solid.stl")
    assert report.solid.bodies == 1
    if "needs supports" in KEYS[name]["description"]:
        assert report.solid.process == "resin"
        assert [warning[:17] for warning in report.warnings] == ["It needs supports"]
    else:
        assert (report.warnings, report.solid.islands) == ([], 0)


@pytest.mark.parametrize("name", ["dc-spheres", "dc-pipes", "areas", "uc-pipes", "uc-spheres"])
def test_each_class_has_its_preset(name):
    report = artkit.grow(name).report
    assert (report.structure, report.evidence.mixed, report.evidence.borderline) == (
        name,
        False,
        False,
    )


@pytest.mark.parametrize("file", sorted(path.name for path in (DATA / "format-1").glob("young.*")))
def test_young_files_in_format_1_give_the_same_cells(file):
    assert digest(artkit.grow(DATA / "format-1" / file).cells) == PINS["format-1"]


@pytest.mark.parametrize("model", ["shell", "multiscale"])
def test_other_files_in_format_1_open_whole(model):
    stored = tomllib.loads((DATA / "format-1" / f"{model}.toml").read_text())
    recipe = artkit.load(DATA / "format-1" / f"{model}.png")
    assert recipe == artkit.load(stored)
    assert artkit.grow(recipe).report.steps == stored["steps"]


def test_a_surface_in_format_1_keeps_its_cells():
    """A box with a slot. Another machine's rounding may move a few."""
    cells = artkit.grow(DATA / "format-1/surface.png").cells
    stored = np.load(DATA / "format-1/surface-cells.npy")
    assert len(np.packbits(cells)) == len(stored)
    assert (np.unpackbits(stored, count=len(cells)) == cells).mean() > 0.98


def test_a_sweep_in_format_1_draws_and_resumes(cli):
    shutil.copy(DATA / "format-1/sweep.sqlite", ".")
    assert cli("atlas", "sweep.sqlite", "-o", "a.npz", "--json").json["points"] == 3
    words = ("--size", 12, "--vary", "r1=2,3", "--vary", "r2=3,4", "--where", "r1<r2")
    assert cli("sweep", "census", *words, "-o", "sweep.sqlite", "--json").json["grown"] == 0
