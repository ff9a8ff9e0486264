"""Choosing a device, and starting up on awkward machines."""

import os
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import artkit
from artkit.compute import devices
from artkit.compute.devices import Gpu
from artkit.engine import choose
from artkit.errors import shell_words
from artkit.survey import workers

SMALL = {"size": [40, 30], "r1": 2, "r2": 5, "steps": 9}
COMMAND = ("-m", "artkit", "inspect", "leopard", "--size", "48", "--json")
NO_DRIVER = {"VK_ICD_FILENAMES": "/nonexistent", "VK_DRIVER_FILES": "/nonexistent", "DISPLAY": None}


def test_no_driver_no_display_no_home(process):
    result = process(*COMMAND, HOME=None, TI_ARCH="opengl", **NO_DRIVER)
    assert (result.json["device"], result.err) == ("cpu", "")


def test_a_missing_back_end_is_an_error_and_no_crash(process):
    result = process(*COMMAND, "--device", "vulkan", **NO_DRIVER)
    assert result.code == 2
    assert "--device cpu" in result.err
    assert "Traceback" not in result.err


def test_vulkan_by_name_prints_only_json(process, vulkan):
    assert process(*COMMAND, "--device", vulkan).json["device"] == "vulkan"


def test_a_software_gpu_is_never_picked(monkeypatch):
    monkeypatch.setattr(devices, "probe", lambda name: Gpu(name, software=True))
    monkeypatch.setattr(devices, "might_have_gpu", lambda: True)
    monkeypatch.setattr(choose, "_WORTH_A_GPU", 0)
    assert artkit.grow(SMALL, "auto").report.device == "cpu"
    report = artkit.grow(SMALL, "gpu").report
    assert report.device == "cpu"
    assert "no GPU" in report.warnings[0]


def test_a_real_gpu_is_picked(monkeypatch, vulkan):
    monkeypatch.setattr(devices, "probe", lambda name: Gpu(name, "" if name == vulkan else "none"))
    on_gpu = artkit.grow(SMALL, "gpu")
    assert on_gpu.report.device == "vulkan"
    assert np.array_equal(on_gpu.cells, artkit.grow(SMALL, "cpu").cells)


def test_the_software_driver_is_recognized(vulkan):
    found = devices.probe(vulkan)
    assert found.software == ("llvmpipe" in found.name)
    assert found.buffer_bytes >= 2**27


def test_a_gpu_without_wide_sums_is_refused(monkeypatch):
    monkeypatch.setattr(devices, "probe", lambda name: Gpu(name, has_int64=False))
    with pytest.raises(artkit.ArtkitError, match="64-bit"):
        artkit.grow(SMALL | {"w1": 1000, "w2": -0.0001, "r1": 20, "r2": 25}, "metal")


def test_without_taichi_the_fft_gives_the_same_cells(process):
    script = (
        "import sys; sys.modules['taichi'] = sys.modules['quadrants'] = None\n"
        f"import artkit; artkit.grow({SMALL}).save('cells.npy')"
    )
    assert process("-c", script).err == ""
    assert np.array_equal(np.load("cells.npy"), artkit.grow(SMALL).cells)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="there is no fork here")
def test_a_forked_child_does_not_hang(process):
    script = (
        f"import artkit, os, signal; cells = artkit.grow({SMALL}).cells\n"
        "if not os.fork(): signal.alarm(60); "
        f"os._exit(int((artkit.grow({SMALL}).cells != cells).any()))\n"
        "print(os.wait()[1])"
    )
    assert process("-W", "ignore", "-c", script).out == "0\n"


@pytest.mark.parametrize("first", ["", f"artkit.grow({SMALL})"], ids=["before us", "after us"])
def test_a_programs_own_taichi_fields_survive(first, process):
    script = (
        f"import artkit, os\n{first}\n"
        "import taichi as ti; ti.init(ti.cpu); mine = ti.field(ti.i32, 4); mine[2] = 7\n"
        f"os.environ['ARTKIT_THREADS'] = '1'; artkit.grow({SMALL}).save('cells.npy', 'a.stl')\n"
        "print(mine[2])"
    )
    pytest.importorskip("taichi")
    assert process("-c", script).out.splitlines()[-1] == "7"
    assert np.array_equal(np.load("cells.npy"), artkit.grow(SMALL).cells)


def test_threads_take_turns():
    recipes = [SMALL | {"w2": w2} for w2 in (-0.2, -0.2113, -0.25)] * 3
    with ThreadPoolExecutor(3) as pool:
        together = list(pool.map(lambda recipe: artkit.grow(recipe).report.active, recipes))
    assert together == [artkit.grow(recipe).report.active for recipe in recipes]


def test_the_first_kernel_may_run_on_another_thread_than_the_start(process):
    """As the print check's does, after a growth that started Taichi and then needed no kernel."""
    script = (
        "import artkit, threading; from artkit.compute import runtime; runtime.start('cpu')\n"
        f"threading.Thread(target=lambda: artkit.grow({SMALL}).save('cells.npy')).start()"
    )
    assert process("-c", script).err == ""
    assert np.array_equal(np.load("cells.npy"), artkit.grow(SMALL).cells)


def test_it_opens_no_connection(process, tmp_path):
    script = (
        "import sys, threading\n"
        "def watch(event, details):\n"
        "    if event in ('socket.connect', 'socket.getaddrinfo', 'urllib.Request'):\n"
        "        print(event); raise OSError\n"
        "sys.addaudithook(watch)\n"
        f"import artkit; artkit.grow({SMALL})\n"
        "[thread.join(5) for thread in threading.enumerate()[1:]]"
    )
    result = process("-c", script, TI_SKIP_VERSION_CHECK=None)
    assert (result.code, result.out, result.err) == (0, "", "")


def test_a_stale_cache_lock_is_cleared(monkeypatch, tmp_path):
    from artkit.compute import runtime

    monkeypatch.setattr(runtime.platformdirs, "user_cache_path", lambda name: tmp_path)
    (tmp_path / "kernels").mkdir()
    stale, fresh = tmp_path / "kernels/old.lock", tmp_path / "kernels/new.lock"
    stale.touch(), fresh.touch()
    os.utime(stale, (time.time() - 600,) * 2)
    runtime._cache_folder()
    assert (stale.exists(), fresh.exists()) == (False, True)


@pytest.mark.parametrize("words", [["--help"], ["presets"], ["render", "--help"], ["--version"]])
def test_quick_commands_import_nothing_heavy(process, words):
    result = process("-X", "importtime", "-m", "artkit", *words)
    assert result.code == 0
    loaded = {line.rpartition("|")[2].strip() for line in result.err.splitlines()}
    assert not loaded & {"taichi", "quadrants", "numpy", "scipy", "pymeshlab"}


def test_a_command_keeps_its_kernels_for_the_next(process, tmp_path):
    process("-m", "artkit", "render", "leopard", XDG_CACHE_HOME=tmp_path / "cache")
    assert list((tmp_path / "cache/artkit/kernels").iterdir())


def test_a_cache_that_cannot_be_made_is_turned_off(process, tmp_path):
    (tmp_path / "file").touch()
    result = process(*COMMAND, XDG_CACHE_HOME=tmp_path / "file/cache", HOME=tmp_path / "file/home")
    assert (result.json["device"], result.err) == ("cpu", "")
    assert os.listdir() == ["file"]


def test_a_cache_path_that_windows_would_misread_is_not_used(monkeypatch, tmp_path):
    from artkit.compute import runtime

    monkeypatch.setattr(
        runtime.platformdirs, "user_cache_path", lambda name: tmp_path / "Jos\u00e9"
    )
    assert runtime._cache_folder() is not None
    monkeypatch.setattr(runtime.sys, "platform", "win32")
    assert runtime._cache_folder() is None


@pytest.mark.parametrize("error", ["ImportError", "OSError"])
def test_a_failed_import_leaves_json_clean_and_names_the_fix(error, process, tmp_path):
    (tmp_path / "broken").mkdir()
    (tmp_path / "broken/taichi.py").write_text(
        f"print('Share object failed'); raise {error}('DLL')"
    )
    path = os.pathsep.join([str(tmp_path / "broken"), os.environ.get("PYTHONPATH", "")])
    result = process(*COMMAND, PYTHONPATH=path)
    assert result.json["active"] == artkit.grow(artkit.load("leopard", size=48)).report.active
    assert "did not load (DLL)" in result.err
    assert "libx11-6" in result.err


def test_commands_are_quoted_for_cmd_on_windows(monkeypatch):
    words = ["artkit", "-s", "r1=[2,3]", "my file.png", 'a="b"', "C:\\art\\x.png", "r1<r2", "d\\"]
    monkeypatch.setattr("sys.platform", "win32")
    quoted = 'artkit -s "r1=[2,3]" "my file.png" "a=""b""" C:\\art\\x.png "r1<r2" "d\\\\"'
    assert shell_words(words) == quoted


def test_no_more_workers_than_windows_can_wait_for(monkeypatch):
    monkeypatch.setattr(workers.LocalWorkers, "_new_pool", lambda self: ThreadPoolExecutor(1))
    monkeypatch.setattr(workers.os, "environ", {})
    monkeypatch.setattr("sys.platform", "win32")
    assert workers.LocalWorkers(128).count == 61
