"""One table of awkward cases, through every command: a right result or a clear error."""

import errno
import os
import sqlite3
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image

import artkit
from tests.picture.test_video import decoded
from tests.sizes import one_in
from tests.solid.helpers import sound
from tests.solid.test_gltf import valid

MARKUP = '<script>alert(1)</script> ]]> --> & "[bold]" | $x$ \\u001b[2J'
RECIPES = {
    "1x1": "size = [1, 1]\ndensity = 1\nw2 = 0",
    "1xn": "size = [1, 40]\ndensity = 0.5\nr1 = 2",
    "nx1": "size = [40, 1]\ndensity = 0.5\nsteps = 0",
    "1x1x1": "size = [1, 1, 1]\ndensity = 1\nw2 = 0",
    "1x1xn": "size = [1, 1, 12]\ndensity = 0.5\nsteps = 0",
    "blank": "size = 16\ndensity = 0",
    "full": "size = 16\ndensity = 1\nw2 = 0",
    "blank volume": "size = [6, 6, 6]\ndensity = 0",
    "empty kernel": "size = 8\nr1 = 0.4\nneighborhood = 'half'",
    "shell 1x1": "model = 'shell'\nsize = [1, 1]\nsteps = 0",
    "shell sheet 1xn": "model = 'shell'\nsize = [1, 9]\ndomain = 'sheet'\nsteps = 50",
    "multiscale 1x1": "model = 'multiscale'\nsize = [1, 1]\nsteps = 2",
    "markup": f"size = 24\nr1 = 2\ndescription = '''{MARKUP}'''",
}
PICTURES = ("png", "tif", "svg", "dxf", "gif", "webp", "mp4", "glb", "npy")
COMMANDS = {
    **{f"render {kind}": ("render", "r.toml", "-o", f"out.{kind}") for kind in PICTURES},
    **{f"mesh {kind}": ("mesh", "r.toml", "-o", f"out.{kind}") for kind in ("stl", "3mf", "png")},
    "inspect": ("inspect", "r.toml", "--plot", "out.png"),
    "kernel": ("inspect", "r.toml", "--kernel", "out.png"),
    "explore png": ("explore", "r.toml", "--vary", "seed=0", "-o", "out.png"),
    "explore html": ("explore", "r.toml", "--vary", "seed=0", "-o", "out.html"),
    "gallery": ("gallery", ".", "-o", "out.html"),
}
SMALL = "\n[look]\npixels = 24\n"


@pytest.fixture(autouse=True)
def _small_work(rough_checks, quick_sweeps, monkeypatch):
    monkeypatch.setattr("artkit.showcase.gallery._SIDE", 32)


def check_output(path, cells):
    if path.suffix == ".npy":
        assert np.array_equal(np.load(path), cells)
    elif path.suffix in (".stl", ".3mf"):
        sound(path)
    elif path.suffix == ".mp4":
        assert len(decoded(path)[0])
    elif path.suffix == ".glb":
        assert valid(path)
    elif path.suffix == ".svg":
        assert not list(ElementTree.parse(path).iterfind(".//{*}script"))
    elif path.suffix == ".html":
        assert "<script>alert" not in path.read_text("utf-8")
    elif path.suffix != ".dxf":
        with Image.open(path) as image:
            image.load()


@pytest.mark.parametrize("case", one_in(2, RECIPES))
def test_awkward_recipes(case, cli):
    Path("r.toml").write_text(RECIPES[case] + SMALL)
    cells = artkit.grow("r.toml").cells
    for name, words in COMMANDS.items():
        path = Path(words[-1])
        path.write_text("old")
        result = cli(*words, "--json", code=None)
        if result.code:
            assert (result.code, result.out, path.read_text()) == (2, "", "old"), name
            assert any(cause in result.err for cause in ("would be empty", "Leave it out")), (
                result.err
            )
        else:
            assert path.name in result.json["files"]
            check_output(path, cells)
    assert not list(Path().glob(".artkit-*"))


@pytest.mark.parametrize("style", ["outline", "ramp", "bands", "relief", "height", "normal"])
@pytest.mark.parametrize("case", ["1x1", "1xn", "blank", "shell 1x1"])
def test_awkward_recipes_in_every_style(case, style, cli):
    Path("r.toml").write_text(RECIPES[case] + SMALL)
    vector = ["-o", "out.svg", "-s", "look.pen=concentric"] * (style in ("outline", "bands"))
    assert (
        cli(
            "render", "r.toml", "-s", f"look.style={style}", "-o", "out.png", *vector, "--json"
        ).json["pixels"][0]
        == 24
    )


@pytest.mark.parametrize("shape", ["screen", "lampshade", "roller"])
@pytest.mark.parametrize("case", ["1x1", "nx1", "full"])
def test_awkward_recipes_in_every_shape(case, shape, cli):
    Path("r.toml").write_text(RECIPES[case])
    cli("mesh", "r.toml", "-s", f"solid.shape={shape}", "-o", "out.stl")
    assert sound("out.stl").body_count == 1


def test_awkward_recipes_in_a_sweep_and_its_atlas(cli):
    sizes = "size=1x1,1x9,6x6,1x1x1,4x4x4"
    assert (
        cli(
            "sweep",
            "maze",
            "--vary",
            sizes,
            "--vary",
            "density=0,1",
            "--vary",
            "description=$a$<b>",
            "--csv",
            "a.csv",
            "--json",
        ).json["failed"]
        == 0
    )
    assert cli("atlas", "maze.sqlite", "-o", "a.png", "-o", "a.html", "--json").json["points"] == 10
    assert cli("find", "pipes", "--in", "maze.sqlite", "--json").json == []


WRITERS = COMMANDS | {
    "atlas": ("atlas", "census", "-o", "out.npz"),
    "sweep": ("sweep", "r.toml", "--vary", "seed=0", "-o", "out.sqlite"),
}


@pytest.mark.parametrize("name", WRITERS)
def test_a_folder_that_cannot_be_written(name, cli, monkeypatch):
    Path("r.toml").write_text(RECIPES["markup"] + SMALL)
    *words, file = WRITERS[name]
    assert "no folder" in cli(*words, f"r.toml/{file}", code=2).err
    monkeypatch.setattr(
        os, "access", lambda path, mode: mode != os.W_OK
    )  # Rights do not stop root.
    assert "read-only" in cli(*words, file, code=2).err
    assert os.listdir() == ["r.toml"]


@pytest.mark.parametrize("name", sorted(WRITERS.keys() - {"sweep"}))
def test_a_full_disk(name, cli, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    Path("r.toml").write_text(RECIPES["markup"] + SMALL)
    path = Path(WRITERS[name][-1])
    path.write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    assert f"{path}: cannot be written (no space" in cli(*WRITERS[name], code=2).err
    assert (sorted(os.listdir()), path.read_text()) == ([path.name, "r.toml"], "old")


def test_a_sweep_on_a_full_disk_resumes(cli, monkeypatch):
    connect = sqlite3.connect

    def cramped(*arguments, **options):
        connection = connect(*arguments, **options)
        connection.execute("PRAGMA max_page_count = 4")
        return connection

    words = ("sweep", "maze", "--size", 8, "--vary", "seed=1:90", "--workers", 1, "--json")
    with monkeypatch.context() as patch:
        patch.setattr(sqlite3, "connect", cramped)
        assert "the same command resumes" in cli(*words, code=2).err
    assert 0 < cli(*words).json["grown"] < 90


@pytest.mark.parametrize("kind", ["png", "3mf", "svg", "gif", "tif"])
@pytest.mark.parametrize("kept", [0, 9, 200])
def test_a_truncated_file(kind, kept, cli):
    artkit.grow({"size": 12, "r1": 2, "look": {"pixels": 12}}).save(f"cut.{kind}")
    Path(f"cut.{kind}").write_bytes(Path(f"cut.{kind}").read_bytes()[:kept])
    varied = ("--vary", "seed=1")
    for words in (
        ("render",),
        ("mesh",),
        ("inspect",),
        ("explore", *varied),
        ("sweep", *varied),
        ("atlas",),
    ):
        assert f"cut.{kind}" in cli(*words, f"cut.{kind}", code=2).err
    assert os.listdir() == [f"cut.{kind}"]
