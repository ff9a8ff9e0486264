"""What every entry in the tables of models, shapes, maps and formats must do, and have said."""

import ast
import re
from graphlib import TopologicalSorter
from pathlib import Path

import numpy as np
import pytest

import artkit
from artkit import models
from artkit.fields import KINDS
from artkit.models.model import Dice
from artkit.outputs.formats import FILMS, FORMATS, SOLIDS
from artkit.recipe.loading.presets import presets
from artkit.recipe.reference import all_keys, keys_of
from artkit.recipe.schema.models import MODEL_NAMES, MODELS, PAIRS, recipe_class
from artkit.recipe.schema.solid import SHAPES
from artkit.solid.shapes import shape_named
from tests.samples import SMALL

ROOT = Path(__file__).parent.parent


def manual(*pages):
    return "".join((ROOT / "docs" / f"{page}.md").read_text("utf-8") for page in pages)


@pytest.mark.parametrize(
    ("pages", "name"),
    [(("how-it-works",), name) for name in MODEL_NAMES]
    + [(("printing",), name) for name in SHAPES]
    + [(("knobs", "flow"), name) for name in KINDS]
    + [(("commands",), name) for name in FORMATS],
)
def test_each_entry_is_in_the_manual(pages, name):
    assert re.search(rf"(?m)^\|.*`({{ )?{re.escape(name)}[` ]", manual(*pages))


def test_every_key_says_what_it_means_and_accepts():
    assert [key.key for key in all_keys() if not (key.meaning and key.accepts)] == []
    for model, domain in PAIRS:
        recipe = artkit.load({"model": model, "domain": domain})
        tables = {"": recipe} | {f"{k}.": v for k, v in recipe if hasattr(v, "key_names")}
        names = {prefix + key for prefix, table in tables.items() for key in table.key_names()}
        assert names - {key.key for key in keys_of(model, domain)} == {
            each[:-1] for each in tables if each
        }


def test_no_code_outside_the_models_asks_for_one_by_name():
    classes, found = {name for each in MODELS.values() for name in each.values()}, []
    for path in (ROOT / "artkit").rglob("*.py"):
        if path.is_relative_to(ROOT / "artkit/models"):
            continue
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.alias) and node.name in classes:
                found.append((path.name, node.name))
            elif isinstance(node, ast.Compare) and "model" in (text := ast.unparse(node)):
                found += [(path.name, text) for name in MODELS if repr(name) in text]
    for path in (ROOT / "artkit/studio/static").glob("*.js"):
        found += [(path.name, name) for name in MODELS if f'"{name}"' in path.read_text("utf-8")]
    assert found == []


def test_no_imports_run_in_a_circle():
    """Those inside functions count, and so do those that are only for types."""
    paths = (ROOT / "artkit").rglob("*.py")
    files = {
        ".".join(n.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): n
        for n in paths
    }
    graph = TopologicalSorter()
    for module, path in files.items():
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom):
                names = (f"{node.module}.{each.name}" for each in node.names)
                graph.add(module, *(name if name in files else node.module for name in names))
    assert set(graph.static_order()) > {"artkit.growth", "artkit.compute.runtime"}


@pytest.mark.parametrize("pair", PAIRS, ids=" ".join)
def test_a_models_descriptor_is_true(pair):
    model, recipe = models.model_named(*pair), artkit.load(SMALL[pair])
    assert (recipe.model, recipe.domain) == pair
    known = {key.key for key in keys_of(*pair)} | {"@flow"} | {"@size" if model.resized else ""}
    assert {control.key for control in model.controls} <= known
    for control in (each for each in model.controls if each.range and each.key[0] != "@"):
        for end in control.range[:2]:
            assert getattr(artkit.load(recipe, **{control.key: end}), control.key) == end
    if model.resized:
        assert model.size(artkit.load(recipe, **model.resized(recipe, 5))) == 5
    if model.picker:
        picked = artkit.load(recipe, **model.picker.pick(recipe, 0.3, 0.8))
        assert model.picker.place(picked) == pytest.approx((0.3, 0.8), abs=0.02)
        assert pair[1] != "grid" or 0.1 < artkit.grow(model.picker.picture).cells.mean() < 0.9
    assert bool(model.brushes(recipe)) == bool(model.painted)
    if model.lettered:
        assert "Ab" in repr(artkit.load(recipe, **model.lettered(recipe, "Ab")))
    ideas = model.ideas(recipe, Dice(np.random.default_rng(0)))
    assert ideas
    assert all(set(idea) <= known for idea in ideas)


def test_every_heading_has_presets():
    assert {models.heading_of(artkit.load(name)) for name in presets()} == set(models.headings())


@pytest.mark.parametrize("pair", PAIRS, ids=" ".join)
def test_a_model_gets_every_output_that_it_can_have(pair, coarse_objects, rough_checks):
    keys = {"pixels": 64, "frames": 3}
    pattern = artkit.grow(artkit.load(SMALL[pair], look=keys))
    for ending in FORMATS:
        if recipe_class(*pair).on_grid or ending in (*SOLIDS, *FILMS):
            pattern.save(f"a{ending}")
            assert ending in (".stl", ".npy") or artkit.load(f"a{ending}") == pattern.recipe
        else:
            with pytest.raises(artkit.ArtkitError, match="in an object has no flat picture"):
                pattern.save(f"a{ending}")


@pytest.mark.parametrize("name", SHAPES)
def test_a_shape_is_a_closed_solid_of_the_width_asked(name, rough_checks):
    size = [16] * 3 if shape_named(name).axes == 3 else [40, 40]
    solid = {"shape": name, "width": 50} | ({"mesh": "sphere"} if name == "mesh" else {})
    mesh = artkit.grow({"size": size, "r1": 2, "r2": 4, "density": 0.5, "solid": solid}).mesh()
    assert mesh.is_watertight
    assert np.abs(mesh.extents - 50).min() < 5
