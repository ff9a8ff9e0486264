"""How much the slow tests take on: a sample in `make test`, and everything in `make full`."""

import os
import re
import tomllib
from concurrent.futures import Future
from functools import cache

import numpy as np
import pytest
import tomli_w

from artkit.domains.interior import form
from artkit.geometry.turned import turned
from artkit.recipe.loading.presets import presets
from artkit.recipe.schema.models import validate
from artkit.survey.workers import grow_batch

FULL = bool(os.environ.get("FULL_SIZE"))
only_in_full = pytest.mark.skipif(not FULL, reason="`make full` runs it")


def seeds(few, many):
    return range(many if FULL else few)


def one_in(count, cases, first=0):
    """Every so many of some alike cases. In full, all of them."""
    return [*cases] if FULL else [*cases][first % count :: count]


def preset_keys(name):
    return tomllib.loads(presets()[name].read_text("utf-8"))


def one_of_each(names, kind):
    """The first preset of each kind, which is a function of its keys. In full, all of them."""
    return (
        names if FULL else [*{str(kind(preset_keys(name))): name for name in names[::-1]}.values()]
    )


def is_on_an_object(keys):
    return keys.get("model") == "surface" or keys.get("domain") in ("surface", "interior")


def _times(length, factor):
    """A length in millimetres, or a map of them."""
    if isinstance(length, dict):
        return {key: _times(value, factor) for key, value in length.items()}
    number = re.fullmatch(r"([\d.]+)mm", str(length))
    return f"{float(number[1]) * factor:g}mm" if number else length


def smaller(keys):
    """A preset's keys, with fewer cells or faces, but still fit to print."""
    keys, solid = dict(keys), dict(keys.get("solid", {}))
    if keys.get("domain") == "interior" and solid["mesh"] == "ring":
        return keys
    if is_on_an_object(keys):
        keys["feature"] = _times(keys["feature"], 4 if keys["feature"] == "1mm" else 1.8)
    elif solid.get("shape") == "seashell":
        solid["faces"] = 100_000
    elif keys.get("model") == "gray-scott" and np.size(keys["size"]) == 3:
        keys["size"] = [40] * 3
    elif keys.get("model") == "multiscale":
        keys |= {"size": 128, "steps": 20}
    elif solid.get("shape") == "lampshade" or (keys.get("model") and "solid" not in keys):
        keys["size"] = (np.array(keys["size"]) // 2).tolist()
    return keys | ({"solid": solid} if solid else {})


def tiny(keys):
    """Any keys, with hardly more cells and steps than it takes to get through a command."""
    keys, solid = dict(keys), dict(keys.get("solid", {}))
    size = np.array(keys.get("size", 0))
    if is_on_an_object(keys):
        is_sized = {"fitter", "inner_diameter"} & solid.keys()
        keys["solid"] = solid if is_sized else solid | {"width": 30}
        keys["solid"].pop("height", None)
        keys["feature"] = 1.8 if "inner_diameter" in solid else 7 if is_sized else 5
        keys["steps"] = min(
            keys.get("steps", 10**4), 600 if keys.get("model") == "gray-scott" else 16
        )
    elif size.dtype.kind == "i" and size.size == 3 and "cycle" in str(keys.get("balance")):
        keys |= {"size": [12] * 3, "r1": 2, "r2": 4}
    elif size.dtype.kind == "i" and size.size < 3 and size.max() > 256:
        keys["size"] = (size * 192 // size.max() // 2 * 2).tolist()
    elif size.dtype.kind == "i" and size.size == 3 and size.max() > 72:
        keys["size"] = (size // 2).tolist()
    if isinstance(look := keys.get("look"), dict):
        most = {"pixels": 32 if look.get("photo") else 200, "seconds": 0.3, "frames": 3}
        keys["look"] = look | {
            k: min(look[k], n) for k, n in most.items() if type(look.get(k)) is int
        }
        if "width" in look and not look.get("cut"):
            keys["look"] |= {"width": _times(look["width"], 0.25)}
    if solid.get("shape") == "seashell":
        keys["solid"] = solid | {"faces": 30_000}
    elif solid.get("shape") == "lampshade":
        keys["solid"] = solid | {"width": 70, "height": 40}
    if (
        keys.get("model") in ("gray-scott", "shell")
        and "skip" not in keys
        and keys.get("steps", 5000) > 1500
    ):
        keys["steps"] = 1500
    return keys


@pytest.fixture(scope="session")
def _smaller_files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("presets")
    files = {name: folder / f"{name}.toml" for name in presets()}
    for name, file in files.items():
        file.write_text(tomli_w.dumps(smaller(preset_keys(name))), "utf-8")
    return files


@pytest.fixture
def small_presets(_smaller_files, monkeypatch):
    if not FULL:
        monkeypatch.setattr("artkit.recipe.loading.presets._listed", lambda: _smaller_files)


@pytest.fixture
def tiny_recipes(monkeypatch):
    if not FULL:
        monkeypatch.setattr("artkit.recipe.loading.load.validate", lambda k: validate(tiny(k)))


@pytest.fixture
def rough_checks(monkeypatch):
    """For the tests that read neither a solid's walls and necks, nor its shadows."""
    if not FULL:
        monkeypatch.setattr("artkit.solid.printing.lattice._MOST_LINES", 20)
        monkeypatch.setattr("artkit.solid.printing.walls._RAYS", 100)
        monkeypatch.setattr("artkit.solid.view.lights._SHADOW_SIDE", 100)


@cache
def _coarse(name):
    return turned(name).simplify(0.15)


@pytest.fixture
def coarse_objects(monkeypatch):
    """The built-in objects with a tenth of their faces. What is found on them is kept apart."""
    if not FULL:
        monkeypatch.setattr("artkit.geometry.turned.turned", _coarse)
        monkeypatch.setattr("artkit.domains.surface.cells._kept", [])
        monkeypatch.setattr(form, "_form", cache(form._form.__wrapped__))


class _NoWorkers:
    """A sweep's points are grown in this process, which has its kernels already."""

    def __init__(self, count):
        self.count = count

    def submit(self, data, batch):
        (future := Future()).set_result(grow_batch(data, batch))
        return future

    def close(self):
        pass


@pytest.fixture
def quick_sweeps(monkeypatch):
    """For the tests of what a sweep finds, and not of where it runs."""
    if not FULL:
        monkeypatch.setattr("artkit.survey.sweep.LocalWorkers", _NoWorkers)
