import csv
import json
import os
import shlex
import signal
import socket
import sqlite3
import subprocess
import sys
import time
from concurrent.futures import Future
from contextlib import closing, suppress
from pathlib import Path

import numpy as np
import psutil
import pytest
from PIL import Image

import artkit
from artkit.models.young import series
from artkit.models.young.shortcut import SharedStart
from artkit.recipe.schema.young import YoungRecipe
from artkit.survey import sweep
from tests.conftest import missing

BASE = ("sweep", "census", "--size", "16")
GRID = (
    *BASE,
    "--vary",
    "r1=1:5",
    "--vary",
    "r2=2:6",
    "--vary",
    "density=0.01,0.5",
    "--where",
    "r1<r2",
)
LONG = ("sweep", "maze", "--size", "128", "--vary", "seed=1:120", "-o", "long.sqlite")


def stored(path):
    with closing(sqlite3.connect(path)) as db:
        return db.execute("SELECT * FROM points ORDER BY number").fetchall()


def wait_for(condition):
    deadline = time.monotonic() + 120
    while time.monotonic() < deadline:
        with suppress(sqlite3.OperationalError, OSError):
            if condition():
                return
        time.sleep(0.02)
    raise TimeoutError


@pytest.fixture(scope="module")
def swept(tmp_path_factory):
    path = tmp_path_factory.mktemp("sweep") / "grid.sqlite"
    subprocess.run(
        [sys.executable, "-m", "artkit", *GRID, "-o", path, "--workers", "2"], check=True
    )
    return path


def test_each_report_is_that_of_a_single_run(swept):
    rows = stored(swept)
    assert len(rows) == 30
    for _, point, report, error in rows:
        alone = artkit.grow(artkit.load("census", size=16, **json.loads(point))).report.as_dict()
        assert error is None
        assert json.loads(report).items() <= alone.items()
        assert "structure" in json.loads(report)


def test_the_number_of_workers_does_not_matter(cli, swept):
    cli(*GRID, "-o", "one.sqlite", "--workers", 1)
    assert stored("one.sqlite") == stored(swept)


def test_the_shortcut_agrees_with_the_engine(monkeypatch):
    random, grow_next, engine, taken = (
        np.random.default_rng(0),
        series.series(),
        series.YoungRun,
        [],
    )
    monkeypatch.setattr(
        series, "YoungRun", lambda *given: taken.append(len(given)) or engine(*given)
    )
    for index in range(240):
        keys = {
            "size": [[9, 8, 7], [14, 15]][index // 120],
            "density": [0.0, 0.05, 0.5, 1.0][index // 30 % 4],
            "r1": float(random.choice([1, 2, 2.5])),
            "r2": float(random.choice([2.6, 3, 6])),
            "w1": int(random.choice([1, 1, -1])),
            ["w2", "balance"][index % 2]: float(random.choice([-2, -0.1, 0.3]) + 2 * (index % 2)),
            "threshold": int(random.choice([0, 0, -3, 4])),
            "ties": str(random.choice(["keep", "off"])),
            "steps": int(random.integers(2, 9)),
        }
        quick, full = (
            grow_next(artkit.load(keys)),
            engine(artkit.load(keys), "cpu").finish(),
        )
        assert (quick.facts, quick.warnings) == (full.facts, full.warnings)
        assert np.array_equal(quick.cells, full.cells)
    assert taken.count(2) < 180
    assert taken.count(3) > 20  # These began at their second step.


def test_a_different_sweep_is_refused_and_the_same_one_is_done(cli, swept):
    before = swept.read_bytes()
    assert "another recipe" in cli(*GRID, "--seed", 1, "-o", swept, code=2).err
    assert "another grid" in cli(*GRID[:-2], "-o", swept, code=2).err
    assert cli(*GRID, "-o", swept, "-s", "look.palette=moss", "--json").json["grown"] == 0
    assert swept.read_bytes() == before


def test_other_files_are_left_alone(cli):
    Path("notes.sqlite").write_text("my notes, which are not a database at all")
    with closing(sqlite3.connect("other.db")) as db:
        db.execute("CREATE TABLE mine (x)")
    for name in ("notes.sqlite", "other.db"):
        before = Path(name).read_bytes()
        assert name in cli(*GRID, "-o", name, code=2).err
        assert name in cli("atlas", name, code=2).err
        assert Path(name).read_bytes() == before


def test_a_failing_point_is_recorded_and_text_stays_text(cli, quick_sweeps):
    texts = ["=cmd()", "'); DROP TABLE points; --"]
    varied = (
        "--vary",
        "r1=-1,2",
        "--vary",
        "description=" + ",".join(map(json.dumps, texts)),
        "--vary",
        "steps=5",
    )
    assert "2 points failed" in cli(*BASE, *varied, "--csv", "t.csv", "--workers", 1).err
    with open("t.csv", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [row["description"] for row in rows[:2]] == ["'=cmd()", texts[1]]
    assert [(row["r1"], row["error"][:3], row["structure"]) for row in rows[::2]] == [
        ("-1", "r1:", ""),
        ("2", "", "uc-all"),
    ]
    assert (rows[2]["steps"], rows[2]["report.steps"]) == ("5", "2")


@pytest.mark.parametrize(
    "words",
    [
        ("--vary", "r3=1,2"),
        ("--vary", "r1=1,2", "--where", "r1>5"),
        ("--vary", "r1=1,2", "--where", "print(1)"),
    ],
)
def test_a_hopeless_sweep_makes_no_file(cli, words):
    cli(*BASE, *words, code=2)
    assert os.listdir() == []


def test_a_point_that_kills_its_worker_is_singled_out():
    class Fragile:
        count = 2

        def submit(self, data, batch):
            future = Future()
            if any(number == 13 for number, *_ in batch):
                future.set_exception(RuntimeError("killed"))
            else:
                future.set_result(
                    [(number, point, {"steps": 1}, None) for number, point, _ in batch]
                )
            return future

    results = sweep._results(Fragile(), {}, ((number, {}, {}) for number in range(60)))
    rows = sorted(row for rows in results for row in rows)
    assert [row[0] for row in rows] == list(range(60))
    assert [row[0] for row in rows if row[3]] == [13]


@pytest.fixture(scope="module")
def long_reports():
    return [
        artkit.grow(artkit.load("maze", size=128, seed=seed)).report.active
        for seed in range(1, 121)
    ]


def actives():
    return [json.loads(report)["active"] for _, _, report, _ in stored("long.sqlite")]


def test_a_killed_sweep_resumes(cli, long_reports):
    child = subprocess.Popen([sys.executable, "-m", "artkit", *LONG], stderr=subprocess.DEVNULL)
    wait_for(lambda: Path("long.sqlite").exists() and stored("long.sqlite"))
    workers = psutil.Process(child.pid).children()
    child.kill()
    child.wait()
    wait_for(lambda: not any(map(alive, workers)))
    kept = len(stored("long.sqlite"))
    assert 0 < kept < 120
    assert cli(*LONG, "--json").json["grown"] == 120 - kept
    assert actives() == long_reports


def alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


def test_a_killed_local_worker_loses_nothing(long_reports):
    child = subprocess.Popen([sys.executable, "-m", "artkit", *LONG])
    wait_for(lambda: Path("long.sqlite").exists() and stored("long.sqlite"))
    max(psutil.Process(child.pid).children(), key=lambda each: each.memory_info().rss).kill()
    assert child.wait(120) == 0
    assert actives() == long_reports


def test_on_a_cluster_that_loses_a_worker(long_reports):
    try:
        from distributed import Client
    except ImportError:
        missing("Dask")
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = str(probe.getsockname()[1])
    address, local = (
        f"tcp://127.0.0.1:{port}",
        ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"],
    )
    commands = [["distributed.cli.dask_scheduler", "--port", port, *local]]
    commands += [
        ["distributed.cli.dask_worker", address, "--no-nanny", "--nthreads", "2", *local]
    ] * 2
    cluster = [
        subprocess.Popen([sys.executable, "-m", *words], stderr=subprocess.DEVNULL)
        for words in commands
    ]
    try:
        with Client(address, timeout=60) as client:
            client.wait_for_workers(2, timeout=60)
        cluster.append(
            subprocess.Popen([sys.executable, "-m", "artkit", *LONG, "--scheduler", address])
        )
        wait_for(lambda: Path("long.sqlite").exists() and stored("long.sqlite"))
        cluster[1].send_signal(signal.SIGKILL)
        assert len(stored("long.sqlite")) < 120
        assert cluster[-1].wait(120) == 0
    finally:
        for process in cluster:
            process.kill()
            process.wait()
    assert actives() == long_reports


def test_the_atlas_as_a_picture_and_in_compact_form(cli, swept):
    found = cli("atlas", swept, "-o", "a.png", "-o", "a.npz", "--json").json
    classes = [json.loads(report)["structure"] for _, _, report, _ in stored(swept)]
    assert {name: count for name, count in found["counts"].items() if count} == {
        name: classes.count(name) for name in classes
    }
    assert (np.asarray(Image.open("a.png").convert("RGB")) == (0x8C, 0xC5, 0xE3)).all(
        axis=2
    ).mean() > 0.005
    assert cli("atlas", "a.npz", "-o", "b.png", "--json").json["counts"] == found["counts"]
    shares = [json.loads(report)["active"] / 16**3 for _, _, report, _ in stored(swept)]
    heat = cli("atlas", swept, "--figure", "share", "-o", "c.png", "--json").json
    assert heat["range"] == pytest.approx([min(shares), max(shares)], abs=1e-6)
    assert "Did you mean 'active'" in cli("atlas", swept, "--figure", "activ", code=2).err


def test_the_atlas_page(cli, swept, visit):
    cli("atlas", swept, "-o", "a.html")
    page = visit(Path("a.html"))
    page.wait_for_selector("body[data-ready]")
    picture = "document.querySelector('#map').toDataURL()"
    first = page.evaluate(picture)
    page.locator("input[type=range]").fill("1")
    assert page.evaluate(picture) != first
    page.click("#map", position={"x": 90 + 615 * 0.7, "y": 15 + 615 * 0.3})
    words = shlex.split(page.inner_text("#command"))
    assert words[-6:] == ["-s", "r1=4", "-s", "r2=5", "-s", "density=0.5"]
    report = cli("inspect", *words[2:], "--json").json
    assert f"structure\t{report['structure']}" in page.inner_text("#report")
    page.select_option("#figure", "steps")
    assert "dc-all" not in page.inner_text("#legend")
    assert page.evaluate("document.querySelector('#charts').naturalWidth") > 1000


def test_a_sweep_of_tiles_draws_as_a_heat_map(cli, quick_sweeps):
    cli("sweep", "maze", "--size", 64, "--vary", "r1=3,4", "--workers", 1)
    assert (
        cli(
            "atlas",
            "maze.sqlite",
            "--figure",
            "wavelength",
            "-o",
            "a.png",
            "-o",
            "a.html",
            "--json",
        ).json["range"][0]
        > 8
    )


@pytest.mark.parametrize("name", ["dc-spheres", "dc-pipes", "areas", "uc-pipes", "uc-spheres"])
def test_the_census_that_ships_still_holds(cli, name):
    found = cli("find", name, "-n", 2, "--json").json
    assert len(found) == 2
    for each in found:
        report = cli("inspect", *shlex.split(each["command"])[2:], "--json").json
        assert (report["structure"], report["evidence"]["share"]) == (
            name,
            pytest.approx(each["share"], abs=1e-4),
        )


def test_the_census_is_the_whole_experiment(cli):
    assert cli("atlas", "census", "-o", "copy.npz", "--json").json["points"] == 94_380


def test_the_shortcut_steps_aside_for_a_key_that_it_does_not_know():
    class Later(YoungRecipe):
        novelty: float = 0.0

    keys = {"size": [9, 9, 9], "r1": 1, "r2": 3, "w2": -5}
    assert SharedStart().first_step(Later.model_validate(keys)) is not None
    assert SharedStart().first_step(Later.model_validate(keys | {"novelty": 1})) is None


def test_a_changed_file_among_the_values_is_refused(cli, quick_sweeps):
    for number, name in enumerate("abc"):
        np.save(f"{name}.npy", np.eye(8, k=number))
    words = ("sweep", "maze", "--vary", "start=a.npy,b.npy,c.npy", "-o", "s.sqlite", "--json")
    assert [cli(*words).json["grown"] for _ in range(2)] == [3, 0]
    np.save("b.npy", np.ones((8, 8)))
    assert "another file for start=b.npy" in cli(*words, code=2).err


def test_a_reader_does_not_stop_a_sweep_and_a_writer_is_named(cli, quick_sweeps, monkeypatch):
    monkeypatch.setattr("artkit.survey.store._PATIENCE", 0.1)
    words = (*BASE, "--vary", "r1=1:3", "-o", "s.sqlite", "--workers", 1, "--json")
    cli(*words)
    with closing(sqlite3.connect("s.sqlite", isolation_level=None)) as other:
        other.execute("DELETE FROM points WHERE number > 0")
        other.execute("BEGIN IMMEDIATE")
        assert "open in another program" in cli(*words, code=2).err
        other.execute("ROLLBACK")
        other.execute("BEGIN")
        assert len(other.execute("SELECT * FROM points").fetchall()) == 1
        assert cli(*words).json["grown"] == 2


def test_a_scheduler_with_no_workers_says_so_and_hears_ctrl_c():
    try:
        from distributed import LocalCluster
    except ImportError:
        missing("Dask")
    local = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=0, processes=False, **local) as cluster:
        words = [sys.executable, "-m", "artkit", *GRID, "--scheduler", cluster.scheduler_address]
        heard = {"preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)}
        with subprocess.Popen(words, stderr=subprocess.PIPE, text=True, **heard) as process:
            assert "has no workers yet" in process.stderr.readline()
            process.send_signal(signal.SIGINT)
            assert process.wait(60) == 130
