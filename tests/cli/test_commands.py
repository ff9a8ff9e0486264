import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import artkit
from artkit.picture import raster

SMALL = ("--size", "48")


def test_render_names_its_file_and_never_replaces_one(cli):
    assert cli("render", "leopard", *SMALL).out.startswith("leopard.png: 48x48 cells")
    first = Path("leopard.png").read_bytes()
    report = cli("render", "leopard.png", "--json").json
    assert report["files"] == ["leopard-2.png"]
    assert Path("leopard.png").read_bytes() == first == Path("leopard-2.png").read_bytes()


def test_the_same_tile_four_times_larger(cli):
    cli(
        "render", "zebra", *SMALL, "--seed", 5, "-o", "a.png", "-o", "a.npy", "-s", "look.pixels=96"
    )
    cli("render", "a.png", "-s", "look.pixels=384", "-o", "b.png", "-o", "b.npy")
    assert np.array_equal(np.load("a.npy"), np.load("b.npy"))
    assert Image.open("b.png").size == (384, 384)


def test_mesh_tells_the_print_check(cli):
    words = ("mesh", "knot", "--size", 24, "-s", "r1=4", "-s", "r2=5")
    assert "Watertight; 1 body" in cli(*words).out
    report = cli(*words, "-o", "k.3mf", "-o", "k.png", "-s", "look.pixels=64", "--json").json
    assert {"faces", "bodies", "cavities", "volume_mm3", "size_mm", "warnings"} <= report[
        "solid"
    ].keys()
    assert sorted(os.listdir()) == ["k.3mf", "k.png", "knot.stl"]


def test_warnings_go_to_standard_error_and_strict_fails(cli):
    words = ("render", "leopard", *SMALL, "-s", "w2=-9", "-o", "a.png")
    assert "nothing was written" in cli(*words, "--strict", code=2).err
    assert os.listdir() == []
    result = cli(*words, "--json")
    assert result.json["active"] == 0
    assert "Raise w2" in result.err
    assert "empty" in cli("mesh", "leopard", *SMALL, "-s", "w2=-9", code=2).err


def test_inspect_says_the_fate_and_draws(cli):
    result = cli("inspect", "sliding", "--plot", "p.png", "--kernel", "k.svg")
    assert "Slides 30 right every 12 steps, from step 920" in result.out
    assert np.ptp(Image.open("p.png").convert("L")) > 200
    assert "<svg" in Path("k.svg").read_text()
    assert cli("inspect", "knot", "--size", 20, "--kernel", "k.png", "--json").json["files"] == [
        "k.png"
    ]


def test_presets(cli):
    listed = cli("presets", "--json").json
    assert all(
        entry.keys() == {"name", "model", "domain", "size", "description"} for entry in listed
    )
    Path("mine.toml").write_text(cli("presets", "Leopard").out)
    assert artkit.load("mine.toml") == artkit.load("leopard")
    assert "Did you mean 'zebra'" in cli("presets", "zebar", code=2).err


def test_a_printed_preset_finds_the_picture_that_ships_with_it(cli):
    Path("mine.toml").write_text(cli("presets", "portrait").out)
    assert artkit.load("mine.toml") == artkit.load("portrait")


def test_doctor(cli, monkeypatch, vulkan):
    monkeypatch.setattr("artkit.showcase.diagnosis._TRIALS", {"small": {"size": 40, "steps": 3}})
    found = cli("doctor", "--time", "--json").json
    assert found["devices"]["cpu"]["seconds"]["small"] > 0
    assert found["devices"]["vulkan"]["seconds"]["small"] > 0
    assert found["devices"]["vulkan"]["problem"] == ""
    assert "Fastest here" in cli("doctor").out


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["render", "leopard", "-o", "a.jpg"], "Accepted: .png"),
        (["render", "leopard", "-o", "a.stl"], "artkit mesh"),
        (["mesh", "knot", "-o", "a.svg"], "artkit render"),
        (["render", "leopard", "-o", "no/a.png"], "no folder"),
        (["render", "leopard", "-s", "r1"], "KEY=VALUE"),
        (["render", "leopard", "--seed", "x"], "seed"),
        (["render", "leopard", "--device", "cpuu"], "Did you mean 'cpu'"),
        (["render", "leopard", "--size", "99999999"], "size"),
        (["rendr"], "render"),
    ],
)
def test_bad_input_exits_2(cli, words, message):
    result = cli(*words, code=2)
    assert (message in result.err, result.out, os.listdir()) == (True, "", [])


def test_a_failure_in_one_file_leaves_them_all(cli, monkeypatch):
    def interrupt(*arguments):
        raise KeyboardInterrupt

    monkeypatch.setattr(raster, "_stored", interrupt)
    Path("a.npy").write_text("old"), Path("a.png").write_text("old")
    cli("render", "leopard", *SMALL, "-o", "a.npy", "-o", "a.png", code=130)
    assert [path.read_text() for path in Path().iterdir()] == ["old", "old"]


@pytest.mark.skipif(os.name != "posix", reason="it needs signals")
@pytest.mark.parametrize("stop", ["SIGINT", "SIGTERM", "SIGHUP"])
def test_a_real_interrupt_while_writing(stop):
    Path("a.png").write_text("old")
    words = ["render", "leopard", *SMALL, "-s", "look.pixels=40000", "-o", "a.png"]
    child = subprocess.Popen(
        [sys.executable, "-m", "artkit", *words],
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(getattr(signal, stop), signal.SIG_DFL),
    )
    while child.poll() is None and not any(
        path.stat().st_size for path in Path().glob(".artkit-*")
    ):
        time.sleep(0.05)
    child.send_signal(getattr(signal, stop))
    assert (child.communicate(timeout=60)[1], child.returncode) == (b"", 130)
    assert [path.read_text() for path in Path().iterdir()] == ["old"]


@pytest.mark.skipif(os.name != "posix", reason="it needs a pseudo-terminal")
def test_a_terminal_shows_progress_and_json_stays_clean():
    screen, terminal = os.openpty()
    words = [sys.executable, "-m", "artkit", "render", "leopard", "--json"]
    environment = os.environ | {"TERM": "xterm"}
    child = subprocess.Popen(words, stdout=subprocess.PIPE, stderr=terminal, env=environment)
    assert child.communicate(timeout=120)[0].startswith(b'{"model"')
    assert b"Compiling kernels" in os.read(screen, 2**16)


def test_completion_knows_the_presets(process):
    variables = {
        "_ARTKIT_COMPLETE": "complete_bash",
        "COMP_WORDS": "artkit render trio-",
        "COMP_CWORD": 2,
    }
    assert process("-m", "artkit", **variables).out.split() == [
        "trio-euclidean",
        "trio-supremum",
        "trio-taxicab",
    ]


def test_an_edition_has_a_file_for_each_seed_and_a_sheet(cli):
    words = "maze", "--size", 48, "-s", "look.pixels=48"
    files = cli("render", *words, "--seed", "9:11", "--json").json["files"]
    assert files == ["maze-09.png", "maze-10.png", "maze-11.png", "maze-sheet.png"]
    cli("render", *words, "--seed", 10, "-o", "one.png")
    assert Path("one.png").read_bytes() == Path("maze-10.png").read_bytes()
    assert cli("render", *words, "--seed", "10,3").out.startswith("maze-2-10.png to maze-2-03.png")
    assert "1:20" in cli("render", *words, "--seed", "1:2:3", code=2).err


def test_a_cube_loads_only_the_parts_of_scipy_that_it_uses(process):
    """And those after Taichi, whose import takes the longer the more modules there are."""
    Path("cube.toml").write_text("size = [48, 48, 48]\nr1 = 5\nr2 = 7\nsteps = 9\ndensity = 0.5")
    result = process("-X", "importtime", "-m", "artkit", "mesh", "cube.toml", "-o", "a.stl")
    loaded = [line.rpartition("|")[2].strip() for line in result.err.splitlines()]
    assert result.code == 0
    assert not [name for name in loaded if name.startswith(("scipy.ndimage", "scipy.spatial"))]
    assert loaded.index("taichi.lang") < loaded.index("scipy._lib._util")
