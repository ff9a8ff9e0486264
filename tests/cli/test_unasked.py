"""Nothing is resized, overwritten or let run for hours without a word."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from manifold3d import Manifold

import artkit
from artkit import models
from artkit.cli import console
from artkit.recipe.loading.nesting import layer_recipes
from artkit.recipe.loading.presets import presets
from tests.solid.helpers import as_manifold
from tests.solid.parts import block, export


def test_a_presets_width_leaves_the_artists_model_alone(cli):
    export(block((0, 0, 0), (40, 24, 12)), "mine.stl")
    words = ("mesh", "knot", "-s", "solid.mesh=mine.stl", "-s", "solid.feature=8mm", "-o", "a.stl")
    assert cli(*words, "--json").json["solid"]["size_mm"] == pytest.approx([40, 24, 12], abs=0.1)
    said = cli(*words, "-s", "solid.width=20mm").out
    assert ("40 x 24 x 12 mm" in said, "20 x 12 x 6 mm" in said) == (True, True)


def test_no_preset_resizes_a_model_that_is_swapped_in():
    mesh = export(block((0, 0, 0), (40, 24, 12)), "mine.stl")
    for name in presets():
        if (recipe := artkit.load(name)).solid.mesh or len(recipe.grid) == 3:
            solid = artkit.load(name, solid={"mesh": mesh}).solid
            assert (solid.width, solid.height) == (None, None), name


def test_an_output_never_replaces_an_input(cli):
    export(block((0, 0, 0), (9, 9, 9)), "mine.stl")
    cli("render", "leopard", "--size", 32, "-o", "a.png")
    os.link("a.png", "same.png")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    for words in (
        "mesh skin -s solid.mesh=mine.stl -o ./mine.stl",
        "render leopard -s mask=a.png -o same.png",
        "render a.png -o a.png",
        "explore leopard -s start=a.png --vary seed=1:2 -o a.png",
    ):
        assert "an input" in cli(*words.split(), code=2).err
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_a_pierced_drop_grows_no_legs():
    drop = Manifold.batch_hull([Manifold.sphere(8, 32), Manifold.sphere(1.5).translate((0, 0, 17))])
    keys = {
        "mesh": export(drop, "drop.stl"),
        "finish": "pierce",
        "thickness": 1,
        "process": "resin",
    }
    artkit.grow(artkit.load("skin", feature=2, solid=keys | {"crease": 0})).save("a.stl")
    assert (as_manifold("a.stl") - drop).volume() < 0.5


@pytest.mark.parametrize("change", [{"seed": 5}, {"size": 96}])
def test_the_layers_of_a_picture_stay_in_line(change):
    recipe = artkit.load("rosettes", **change)
    for layer in layer_recipes(recipe):
        assert (layer.seed, layer.size) == (recipe.seed, recipe.size)


def test_a_small_coral_lives():
    assert artkit.grow(artkit.load("living-coral", size=48, steps=300)).cells.mean() > 0.05


def test_a_film_of_slices_is_not_said_to_show_one(cli):
    words = (
        "render",
        "knot",
        "--size",
        "16x16x8",
        "-s",
        "look.pixels=16",
        "-s",
        "look.motion=slices",
    )
    assert "one layer" not in cli(*words, "-o", "a.gif").out
    assert "one layer" in cli(*words, "-o", "a.png").out


def test_a_film_too_large_is_refused_before_it_grows(cli, monkeypatch):
    monkeypatch.setattr(models, "grow", None)
    assert (
        "too much" in cli("render", "leopard", "-s", "look.pixels=9000", "-o", "a.gif", code=2).err
    )


def test_a_view_that_is_made_smaller_says_so(monkeypatch):
    monkeypatch.setattr("artkit.recipe.schema.look.MOST_VIEW_PIXELS", 32)
    recipe = artkit.load("knot", size=[16] * 3, look={"pixels": 40, "frames": 2, "motion": "turn"})
    report = artkit.grow(recipe).save("a.gif")
    assert (report.pixels, "at most 32, not 40" in " ".join(report.warnings)) == ([32, 32], True)


def test_days_of_steps_are_refused_and_hours_are_foretold(monkeypatch, capsys):
    with pytest.raises(artkit.ArtkitError, match="steps: 100,000,000"):
        artkit.grow(artkit.load("mitosis", size=1024, steps=10**8), device="cpu")
    times = iter([0, *[2] * 9])
    monkeypatch.setattr(console, "monotonic", lambda: next(times))
    with console.progress_bar() as progress:
        for done in (0, 100, 200):
            progress("Growing", done, 900_100)
    assert capsys.readouterr().err.count("up to 5 hours") == 1


def test_letters_too_fine_for_the_pattern_are_refused():
    with pytest.raises(artkit.ArtkitError, match=r"marks\[1\].*too fine"):
        artkit.grow(artkit.load("skin", solid={"width": 20}, marks=[{"text": "word " * 100}]))


def test_a_command_that_succeeds_has_nothing_on_stderr():
    words = ["mesh", "skin", "-s", "solid.width=20mm", "-s", "solid.process=powder", "-o", "a.stl"]
    done = subprocess.run([sys.executable, "-m", "artkit", *words], capture_output=True, check=True)
    assert done.stderr == b""
