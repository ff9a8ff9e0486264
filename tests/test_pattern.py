"""A pattern in Python: in memory, in a notebook, and saved more than once."""

import errno
import io
import os
from pathlib import Path

import numpy as np
import pytest
import trimesh
from PIL import Image

import artkit
from artkit import models
from artkit.outputs.formats import FORMATS
from artkit.outputs.products import Products
from artkit.outputs.writing import to_bytes
from artkit.recipe.loading.files import Home
from artkit.recipe.loading.load import recipe_of
from artkit.recipe.loading.reading import read_bytes
from artkit.solid import build
from tests.samples import SMALL

TILE = {"size": [40, 30], "r1": 3, "steps": 8, "look": {"pixels": 80, "palette": "poppy"}}
VOLUME = {"size": [14, 14, 14], "r1": 3, "r2": 5, "density": 0.5, "steps": 8}


@pytest.mark.parametrize(
    "look", [{}, {"clear": True}, {"bits": 1}, {"style": "height"}, {"bits": 16}]
)
def test_the_image_is_the_png(look):
    pattern = artkit.grow(artkit.load(TILE, look=look))
    pattern.save("a.png")
    saved, image = Image.open("a.png"), pattern.image()
    assert (image.mode, image.size) == (saved.mode, saved.size)
    assert np.abs(np.asarray(image, int) - np.asarray(saved, int)).max() <= (look == {"bits": 16})


def test_the_mesh_is_the_stl_and_the_callers_own():
    pattern = artkit.grow(VOLUME)
    mesh = pattern.mesh()
    assert mesh.is_volume
    assert pattern.report.solid.volume_mm3 == pytest.approx(mesh.volume)
    volume = mesh.volume
    mesh.vertices *= 2
    pattern.save("a.stl")
    assert trimesh.load_mesh("a.stl").volume == pytest.approx(volume)


def test_two_colors_come_as_colored_faces():
    mesh = artkit.grow(artkit.load(VOLUME, solid={"two_color": True})).mesh()
    assert len(np.unique(mesh.visual.vertex_colors, axis=0)) == 2
    assert mesh.volume == pytest.approx(60**3, rel=1e-3)


@pytest.mark.parametrize("recipe", [TILE, VOLUME, VOLUME | {"density": 0}])
def test_a_notebook_gets_a_picture(recipe):
    pattern = artkit.grow(recipe)
    assert Image.open(io.BytesIO(pattern._repr_png_())).width == 512
    assert "cells" in repr(pattern)


@pytest.mark.parametrize("ending", FORMATS)
def test_every_format_goes_to_memory(ending, rough_checks):
    recipe = artkit.load(TILE)
    data = to_bytes(Products(recipe, models.grow(recipe)), ending)
    assert os.listdir() == []
    if ending in (".stl", ".npy"):
        artkit.grow(recipe).save(f"a{ending}")
        assert Path(f"a{ending}").read_bytes() == data
    else:
        assert recipe_of(read_bytes(data, f"a{ending}", Home(None))) == recipe


def test_nothing_is_grown_or_built_twice(monkeypatch):
    pattern, calls = artkit.grow(TILE | {"layers": [{"r1": 2}, {"r1": 4}]}), []
    for module, name in ((models, "grow"), (build, "build")):
        real = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *a, f=real, n=name: calls.append(n) or f(*a))
    for name in ("a.png", "a.svg", "a.stl", "b.png", "b.3mf"):
        pattern.save(name)
    pattern.image(), pattern.mesh()
    assert calls == ["grow", "grow", "build"]


def test_strict_heeds_only_what_is_being_saved():
    pattern = artkit.grow(TILE | {"solid": {"thickness": 0.1}})
    assert pattern.save("a.stl").warnings
    pattern.save("a.png", strict=True)
    with pytest.raises(artkit.ArtkitError, match="strict"):
        pattern.save("b.stl", strict=True)


@pytest.mark.parametrize("recipe", [TILE, {"model": "multiscale", "size": 16, "steps": 2}])
def test_the_field_is_read_only(recipe):
    with pytest.raises(ValueError, match="read-only"):
        artkit.grow(recipe).field[:] = 0


@pytest.mark.parametrize("links", [True, False])
def test_if_a_later_rename_fails_the_earlier_files_stay_as_they_were(links, monkeypatch):
    for name in ("a.png", "c.svg"):
        Path(name).write_text("old")
    replace = os.replace

    def locked(source, target):
        if Path(target).name == "c.svg" and Path(source).read_bytes() != b"old":
            raise PermissionError(errno.EACCES, "Access is denied")
        replace(source, target)

    def no_links(*paths):
        raise OSError(errno.EPERM, "Operation not permitted")

    monkeypatch.setattr(os, "replace", locked)
    monkeypatch.setattr(os, "link", os.link if links else no_links)
    with pytest.raises(artkit.ArtkitError, match=r"c\.svg.*open in another program"):
        artkit.grow(TILE).save("a.png", "b.png", "c.svg")
    assert {path.name: path.read_text() for path in Path().iterdir()} == {
        "a.png": "old",
        "c.svg": "old",
    }


def test_a_gif_too_large_is_refused_before_growing(cli, monkeypatch):
    monkeypatch.setattr(models, "grow", None)
    assert "16,383" in cli("render", "maze", "-s", "look.pixels=20000", "-o", "a.gif", code=2).err


@pytest.mark.parametrize("pair", SMALL, ids=" ".join)
def test_growing_yields_patterns_that_their_own_recipes_regrow(pair):
    recipe = artkit.load(SMALL[pair], steps=min(SMALL[pair]["steps"], 30))
    patterns = list(artkit.growing(recipe, every=4 if recipe.model == "young" else 11))
    assert (patterns[0].recipe.steps, patterns[-1].recipe) == (0, recipe)
    assert patterns[1].recipe.steps in (4, 11)
    for each in patterns[-1:] if pair[1] == "edge" else (patterns[1], patterns[-1]):
        assert (artkit.grow(each.recipe).cells == each.cells).all()
    last = patterns[-1]
    assert last.positions.shape == (*last.cells.shape, 2 if recipe.grid else 3)
    assert len(np.unique(last.field)) > 10
    if recipe.model != "gray-scott":
        with pytest.raises(artkit.ArtkitError, match="has none"):
            _ = last.chemicals
        return
    (a, b), (first, _) = last.chemicals, patterns[0].chemicals
    assert b[last.cells].min() >= b[~last.cells].max() - 1e-6
    assert a[last.cells].mean() < a[~last.cells].mean() <= first.max() == pytest.approx(1)


def test_outlines_go_round_the_shapes_and_against_the_holes():
    pattern = artkit.grow({"size": 100, "steps": 0, "start": "0.3 < hypot(x - 0.2, y) < 0.6"})
    rings = [each @ (1, 1j) for each in pattern.outlines]
    areas = sorted((ring[:-1].conj() * ring[1:]).imag.sum() / 2 for ring in rings)
    assert areas == pytest.approx([-np.pi * 15**2, np.pi * 30**2], rel=0.02)
    assert rings[0].mean() == pytest.approx(60 + 50j, abs=1)
    assert pattern.positions[pattern.cells].mean(axis=0) == pytest.approx((60, 50))
