import gc
import json
import os
import shutil
import subprocess
import sys
from dataclasses import dataclass

import pytest

from artkit.compute.compiler import can_compile
from artkit.machine import tune_process

pytest_plugins = ["tests.sizes"]
os.environ["TI_SKIP_VERSION_CHECK"] = "ON"
# As the command line does, which makes the tests quicker.
gc.set_threshold(200_000)
tune_process()


def missing(what):
    """Skip where something is not installed; but CI installs everything, so there it fails."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{what} is not installed")


def pytest_collection_modifyitems(items):
    """A change of device or of threads makes Taichi load every kernel again. So the tests that make
    one come together, and first."""

    def restarts(item):
        return "vulkan" in item.fixturenames or "ARTKIT_THREADS" in item.function.__code__.co_consts

    items.sort(key=restarts, reverse=True)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call():
    """pymeshlab and Taichi link to system libraries, which many tests reach only indirectly."""
    try:
        return (yield)
    except Exception as error:
        if "libgl1 and libopengl0" in str(error) and "did not load" in str(error):
            missing("OpenGL (libgl1 and libopengl0)")
        if isinstance(error, ImportError) and not can_compile():
            missing("Taichi, or libx11-6,")
        raise


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("ARTKIT_STUDIO_DIR", str(tmp_path / "studio"))


@pytest.fixture(scope="session")
def program():
    return lambda name: shutil.which(name) or missing(name)


@pytest.fixture(scope="session")
def vulkan():
    from artkit.compute.devices import probe

    if probe("vulkan").problem:
        missing("a Vulkan driver (mesa-vulkan-drivers)")
    return "vulkan"


@dataclass
class Result:
    code: int
    out: str
    err: str

    @property
    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def cli(capfd):
    """Run a command in this process. A traceback fails the test."""
    from artkit.cli import main

    def run(*words, code=0):
        capfd.readouterr()
        with pytest.raises(SystemExit) as ending:
            main([str(word) for word in words])
        result = Result(ending.value.code or 0, *capfd.readouterr())
        assert code in (None, result.code), result.err
        return result

    return run


@pytest.fixture
def process():
    """Run Python in a process of its own. A variable set to None is removed."""

    def run(*words, **variables):
        environment = {k: str(v) for k, v in (os.environ | variables).items() if v is not None}
        done = subprocess.run(
            [sys.executable, *map(str, words)],
            capture_output=True,
            text=True,
            env=environment,
            timeout=240,
        )
        return Result(done.returncode, done.stdout, done.stderr)

    return run


@pytest.fixture(scope="session")
def _playwright():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright


@pytest.fixture
def firefox(program, _playwright):
    """As it comes, driven over WebDriver BiDi."""
    browser = _playwright.firefox.launch(
        channel="moz-firefox", executable_path=program("firefox-esr")
    )
    yield browser
    browser.close()


@pytest.fixture(scope="session")
def browser(program, _playwright):
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
    path = shutil.which("chromium-headless-shell") or program("chromium")  # The first is quicker.
    return _playwright.chromium.launch(executable_path=path, args=quiet)


@pytest.fixture
def visit(browser):
    """Open a file. The page may raise no error, and may load nothing but itself."""
    page, faults = browser.new_page(), []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))

    def go(path):
        address = path.resolve().as_uri()
        page.on("request", lambda r: r.url.startswith((address, "data:")) or faults.append(r.url))
        page.goto(address)
        return page

    yield go
    page.close()
    assert faults == []
