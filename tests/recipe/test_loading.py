"""Recipes as people write them, overrides, and what is said of bad ones."""

import codecs
import tomllib
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import artkit
from artkit.recipe.loading import files
from artkit.recipe.loading.lifting import parsed
from artkit.recipe.loading.settings import parse_settings

CLEAN = """description = "Caf\u00e9"
size = [40, 30]
r1 = 0.5
w2 = -0.25
metric = "taxicab"
neighborhood = "half"

[look]
colors = ["white", "navy"]
mirror = true
"""
SAVED = {
    "byte-order mark": codecs.BOM_UTF8 + CLEAN.encode(),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16, big end, no mark": CLEAN.encode("utf-16-be"),
    "code page": CLEAN.encode("cp1252"),
    "CRLF": CLEAN.replace("\n", "\r\n").encode(),
    "CR": CLEAN.replace("\n", "\r").encode(),
    "capitals": CLEAN.upper().replace("CAF\u00c9", "Caf\u00e9").encode(),
    "British": CLEAN.replace("neighborhood", "Neighbourhood").replace("colors", "colours").encode(),
    "synonym": CLEAN.replace("taxicab", "Manhattan").encode(),
    "curly quotes": CLEAN.replace('"taxicab"', "\u201ctaxicab\u201d").encode(),
    "word processor": CLEAN.replace(" = -", "\u00a0=\u00a0\u2212").replace("0.5", ".5").encode(),
}


def written(content, name="recipe.toml"):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return name


def with_settings(recipe, *settings):
    return artkit.load(recipe, **parse_settings(settings))


@pytest.mark.parametrize("way", SAVED)
def test_however_it_was_saved(way):
    assert artkit.load(written(SAVED[way], "My r\u00e9cipe.TOML")) == artkit.load(written(CLEAN))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("seed = 1\nw2 = -0,33", r"line 2.*w2 = -0\.33"),
        ('\n\nstart = "C:\\Users\\me\\a.png"', "line 3.*C:/Users/me/a.png"),
        ('start = "maps\\new.png"', "start.*backslash.*Use /"),
        ("metric = taxicab", 'line 1.*metric = "taxicab"'),
        ("r1 = '4'", "r1.*quotes"),
        (b"seed = 1\ndescription = '\xcb\xe5\xee\xef\xe0\xf0\xe4'", "line 2.*UTF-8"),
        ("\n", "empty"),
        ("r1: 4", "line 1.*r1 = 4"),
        ("r1 = 4\nr1 = 5", "line 2.*twice"),
        ("r1 = 4\nR1 = 5", "r1.*twice"),
        ("densty = 0.2", "densty.*Did you mean 'density'"),
        ("pixels = 200", "Did you mean 'look.pixels'"),
        ("[look]\nr1 = 3", r"look.r1.*above \[look\]"),
        ("[look]\npalete = 'ink'", "look.palete.*Did you mean 'palette'"),
        ("metric = 'taxicap'", "metric.*Did you mean 'taxicab'"),
        ("model = 'yung'", "model.*Did you mean 'young'"),
        ("format = 2\nnew_key = 1", "newer artkit"),
        ("r1 = nan", "r1.*not a number"),
        ("w2 = inf", "w2.*out of range"),
        ("r2 = -3", "r2.*out of range"),
        ("r1 = -3", "r1.*out of range"),
        ("r1 = true", "r1.*not a number"),
        ("r1 = 1500", "r2.*out of range"),
        ("size = [9, 9, 9]\nr2 = 151", "r2.*at most 150"),
        ("r1 = [1, 2, 3]", "r1.*2 axes"),
        ("w2 = -0.33333", r"w2.*four decimal places.*-0\.3333"),
        ("w2 = -1\nbalance = 1", "Keep one"),
        ("density = 1.5", "density.*from 0 to 1"),
        ("steps = -1", "steps"),
        ("size = 0x40", "size.*0 is out of range"),
        ('seed = "7"', "seed.*quotes"),
        ("equations = 'oliva'\ndt = 1", 'equations.*model = "shell"'),
        ("scales = [[4, 8]]", 'scales.*model = "multiscale"'),
        ("a" + ".a" * 50_000 + " = 1", "nest too deeply"),
        ("steps = 2.5", "steps.*whole"),
        ("size = [0, 4]", "size"),
        ("size = [65536, 65536]", "size.*limit"),
        ("size = [4]", "size"),
        ("look = 3", "look.*not a table"),
        ("start = 'nowhere.npy'", "start.*no file.*nowhere.npy"),
        ("kernel = [[1, 2]]", "kernel.*odd"),
        ("kernel = [[1], [1, 2, 3], [1]]", "kernel.*differ"),
        ("w2 = { gradient = 'linear', from = 1 }", "w2.to.*needed"),
        ("w2 = { gradiant = 'linear' }", "w2.gradiant.*Did you mean 'gradient'"),
        ("density = [{ shape = 'disc', radius = 0.2, value = 7 }]", "density.*from 0 to 1"),
        ("w2 = [{ shape = 'disc', value = 1 }]", r"w2.regions\[1\].*radius"),
        ("[[layers]]\nr1 = -1", r"layers\[1\].r1"),
        ("a = " + "[" * 5000, "recipe.toml"),
        ("\x00\x01\x02junk", "recipe.toml, line 1"),
    ],
)
def test_bad_recipes_name_the_key_or_line_and_the_fix(content, words):
    with pytest.raises(artkit.ArtkitError, match=words):
        artkit.load(written(content))


def test_missing_recipes():
    with pytest.raises(artkit.ArtkitError, match="Did you mean 'leopard'"):
        artkit.load("leopadr")
    written("", "mine.toml")
    with pytest.raises(artkit.ArtkitError, match=r"no file.*Did you mean 'mine.toml'"):
        artkit.load("mien.toml")


def test_work_past_free_memory_is_refused_before_it_starts(monkeypatch):
    monkeypatch.setattr("artkit.machine.free_memory", lambda: 10**8)
    with pytest.raises(artkit.ArtkitError, match=r"size.*GB"):
        artkit.grow({"size": 30_000})


def test_overrides():
    recipe = artkit.load("leopard", size=(30, 20), balance=1.2, look={"pixels": 90})
    assert (recipe.size, recipe.w2, recipe.look.palette) == ((30, 20), None, "leopard")
    assert artkit.load(recipe, w2=-0.1 - 0.2).w2 == -0.3
    assert artkit.load(recipe, r1=np.float32(2.3), seed=np.int64(4)).r1 == 2.3
    assert artkit.load(recipe, look={"width": "1in"}).look.pixels is None
    assert artkit.load("labyrinth", size=20).size == (20, 20, 20)
    assert artkit.load("leopard", start=np.ones((4, 6))).size == (6, 4)
    assert artkit.load("jaguar", look={"palette": "moss"}).look.colors is None


def test_settings_forgive_what_a_shell_does_to_them():
    recipe = with_settings(
        "leopard",
        "metric=chebyshev",
        "SIZE=51x25",
        "look.colours=#fff,navy",
        "look.repeat=2",
        "r1=[2,3.5]",
        "description=no. #1, 2026-01-01",
        "w2={gradient=wave,from=-.4,to=-.2}",
        "w2.to=-0.1",
        "solid.width=2in",
    )
    assert (recipe.metric, recipe.size, recipe.r1) == ("supremum", (51, 25), (2, 3.5))
    assert (recipe.look.colors, recipe.look.repeat) == (("#ffffff", "#000080"), (2, 2))
    assert (recipe.w2.first, recipe.w2.last, recipe.solid.width) == (-0.4, -0.1, 50.8)
    assert recipe.description == "no. #1, 2026-01-01"
    with pytest.raises(artkit.ArtkitError, match=r"r1.*decimal comma.*2\.5"):
        with_settings("leopard", "r1=2,5")


def test_settings_given_together_do_not_undo_each_other():
    look = with_settings("leopard", "look.pixels=100", "look.width=2in").look
    assert (look.pixels, look.width) == (100, 50.8)
    Image.new("L", (4, 4)).save("photo.png")
    assert with_settings("maze", "balance=photo.png", "balance.black=0.7").balance.black == 0.7
    assert with_settings("maze", "start=photo.png", "density=0.3").start is not None
    with pytest.raises(artkit.ArtkitError, match="Keep one"):
        with_settings("leopard", "w2=-0.3", "balance=1")


def test_paths_start_from_the_recipe_and_from_here_for_overrides():
    Path("art/maps").mkdir(parents=True)
    np.save("art/maps/Start.npy", np.eye(5))
    np.save("other.npy", np.eye(7))
    recipe = written("start = 'maps\\start.NPY'", "art/recipe.toml")
    assert artkit.load(recipe).size == (5, 5)
    assert with_settings(recipe, "start=other.npy").size == (7, 7)


def test_a_photograph_brings_its_shape_to_the_portrait():
    Image.new("L", (300, 400)).save("photo.jpg")
    recipe = with_settings("portrait", "threshold.image=photo.jpg")
    assert (recipe.size, recipe.threshold.levels) == ((1125, 1500), "auto")
    assert with_settings("portrait", "threshold=photo.jpg") == recipe


def test_a_recipe_never_runs_code():
    np.save("trap.npy", np.array([{"a": 1}], dtype=object), allow_pickle=True)
    with pytest.raises(artkit.ArtkitError, match=r"trap\.npy"):
        artkit.load({"start": "trap.npy"})


def test_a_size_is_never_hexadecimal():
    with pytest.raises(artkit.ArtkitError, match=r"size.*0 is out of range"):
        with_settings("maze", "size=0x40")
    assert with_settings("maze", "seed=0x40").seed == 64


def test_each_file_is_opened_once_and_an_overridden_one_not_at_all(monkeypatch):
    opened, read = [], files._read_source
    monkeypatch.setattr(files, "_read_source", lambda *a: opened.append(a[0].name) or read(*a))
    Image.new("L", (4, 4)).save("a.png")
    written("size = 8\nmask = 'a.png'", "inner.toml")
    outer = "start = 'gone.npy'\nmask = 'a.png'\n[[layers]]\nmask = './a.png'\n[[layers]]\n"
    artkit.grow(
        artkit.load(written(outer + "recipe = 'inner.toml'"), size=8, start="a.png")
    ).image()
    assert opened == ["a.png"]


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("'look.palette=indigo'", "look.palette=indigo"),
        ('look.width=4"', "look.width=101.6mm"),
        ("look.pixels=1200px", "look.pixels=1200"),
        ("look.dpi=300dpi", "look.dpi=300"),
        ("angle=45°", "angle=45"),
        ("look.light=90deg", "look.light=90"),
        ("density=5%", "density=0.05"),
        ("density=2.5 %", "density=0.025"),
    ],
)
def test_units_that_fit_their_key(typed, meant):
    assert artkit.load({}, **parse_settings([typed])) == artkit.load({}, **parse_settings([meant]))


@pytest.mark.parametrize(
    ("typed", "advice"),
    [
        ("size=21x29,7", "has a comma"),
        ("look.width=1,200mm", "1200mm or 1.200mm"),
        ("look.width=1,5mm", "Write 1.5mm."),
        ("r1=5%", "not a number"),
        ("look.pixels=300dpi", "not a whole number"),
    ],
)
def test_commas_and_units_that_do_not_fit(typed, advice):
    with pytest.raises(artkit.ArtkitError, match=advice):
        artkit.load({}, **parse_settings([typed]))


@pytest.mark.parametrize(
    "path",
    [
        "[\n  [\n    -0.5,\n    2,\n    -0,\n  ],\n  [1.25, 2, 3],\n]",
        "[[1, 2, 3] , ]",
        "[1e2, +2, 1_000]",
        "[1, 2, 3]  # Its ear.",
        "[]",
        '[1, 2, 3]\ntext = """\npath = [4, 5, 6]\n"""',
        "[1, 2, 3]\n[solid]\npath = [4, 5, 6]",
        '[1, 2, 3]\n[[marks]]\npath = "@0"',
    ],
)
def test_paths_are_read_as_toml_reads_them(path):
    content = f"[[marks]]\npath = [7, 8, 9]\n\n[[marks]]\npath = {path}\n"
    assert repr(parsed(content, "a.toml", False)) == repr(tomllib.loads(content))


@pytest.mark.parametrize(
    "path", ["[,]", "[1,,2]", "[01]", "[1.]", "[[1]", "[1 2]", "[1]\nseed = a"]
)
def test_a_fault_after_a_long_path_is_told_with_its_own_line(path):
    content = f"[[marks]]\npath = [\n7,\n8,\n9,\n]\n[[marks]]\npath = {path}"
    with pytest.raises(artkit.ArtkitError, match=f"line {len(content.splitlines())}: cannot read"):
        parsed(content, "a.toml", False)
