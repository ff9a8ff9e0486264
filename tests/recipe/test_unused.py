"""No key is silently ignored: it changes the output, or it gets one warning."""

import re
from pathlib import Path

import pytest
import trimesh

import artkit
from artkit.keys.uses import Only
from artkit.models.steering import pinned
from artkit.recipe.schema.look import Look
from artkit.recipe.schema.solid import Solid
from artkit.survey.results import read_results
from tests.samples import SMALL
from tests.sizes import one_in

TILE = {"size": [24, 20], "r1": 2, "density": 0.5, "steps": 9}
VOLUME = TILE | {"size": [10, 10, 10], "r2": 3}
SURFACE = SMALL["young", "surface"] | {"feature": 4}
LOOKS = {
    "clear": True, "invert": True, "style": "outline", "bands": 3, "outline": 0.5, "light": 10,
    "outline_color": "red", "edges": "crisp", "pixels": 50, "width": 40, "dpi": 100, "bits": 16,
    "repeat": 2, "slice": 0.1, "border": 3, "piece": "disc", "cut": True, "kerf": 0.5, "nib": 0.2,
    "pen": "hatch", "spacing": 2, "hatch_angle": 10, "lit": True, "frames": 4, "fps": 5,
    "section": "half",
}  # fmt: skip
SOLIDS = {
    "fitter": "8mm", "profile": "cone", "pierced": False, "form": "snail", "axle": 5, "height": 17,
    "thickness": 1.5, "depth": 0.5, "smoothing": 1, "smoother": "laplacian", "edges": "crisp",
    "frame": 1.2, "thicken": 0.4, "repeat": 2, "up": "x", "width": 21, "skin": "closed",
    "layer": 4, "mirror": True, "inner_diameter": 9,
}  # fmt: skip


def unused(report):
    found = (re.match(r"(.*): not used here\. (It is|They are) for \w", n) for n in report.warnings)
    return [key for each in found if each for key in re.split(", | and ", each[1])]


@pytest.fixture(autouse=True)
def _without_their_recipes(coarse_objects, rough_checks, quick_sweeps, monkeypatch):
    """So that two files differ only if a key has done something."""
    monkeypatch.setattr("artkit.outputs.formats.pinned", lambda recipe: artkit.load({}))


def works_or_warns(keys, table, changes, file, view=None):
    def made(**more):
        Path(file).unlink(missing_ok=True)
        report = artkit.grow(artkit.load(keys, **{table: more})).save(file, view=view)
        return Path(file).read_bytes(), [n for n in unused(report) if n.partition(".")[2] in more]

    before, wrong = made()[0], {}
    for key, value in changes.items():
        try:
            after, warned = made(**{key: value})
        except artkit.ArtkitError as refusal:
            assert f"{table}.{key}" in str(refusal)  # noqa: PT017
            continue
        if warned != [f"{table}.{key}"] * (after == before):
            wrong[key] = warned or "ignored"
    assert wrong == {}


@pytest.mark.parametrize(
    ("keys", "file", "view"),
    [(TILE, f"a.{ending}", None) for ending in ("png", "svg", "stl", "npy")]
    + [(VOLUME, "a.png", False), (VOLUME, "a.png", True), (SURFACE, "a.png", True)],
    ids=str,
)
def test_each_key_of_the_look(keys, file, view, rough_checks):
    small = {"look": {"pixels": 60}, "solid": keys.get("solid", {}) | {"faces": 20_000}}
    # A width takes the place of the pixels that keep a view small.
    changes = {key: value for key, value in LOOKS.items() if not (view and key == "width")}
    works_or_warns(keys | small, "look", changes, file, view)


@pytest.mark.parametrize(
    ("keys", "solid"),
    [(VOLUME, {"shape": shape}) for shape in one_in(3, ("cube", "sphere", "cylinder"))]
    + [(VOLUME, {"mesh": "own.stl"})]
    + [
        (TILE, {"shape": shape})
        for shape in one_in(2, ("relief", "screen", "lampshade", "roller", "seashell"), 1)
    ]
    + [
        (SURFACE, {"finish": finish, "width": 16})
        for finish in one_in(3, ("emboss", "pierce", "paint"))
    ]
    + [(SMALL["young", "interior"], {"width": 15, "height": 15})],
    ids=str,
)
def test_each_key_of_the_solid(keys, solid, rough_checks):
    trimesh.creation.box((30, 20, 10)).export("own.stl")
    small = {"width": 30, "faces": 8000 if keys is TILE else 10**5, "struts": 0}
    works_or_warns(keys | {"solid": small | solid}, "solid", SOLIDS, "a.stl")


def test_every_key_of_the_look_and_the_solid_says_where_it_counts():
    fields = [*Look.model_fields.items(), *Solid.model_fields.items()]
    assert [key for key, n in fields if not any(isinstance(m, Only) for m in n.metadata)] == []


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        (SMALL["shell", "sheet"] | {"skip": 5, "eta": 1}, ["skip", "eta"]),
        (TILE | {"direction": "up"}, ["direction"]),
        ({"size": 9, "kernel": [[1]], "r1": 2}, ["r1", "r2"]),
        (TILE | {"mask": {"text": "A", "project": "box"}}, ["mask.project"]),
        (TILE | {"mask": [{"shape": "band", "radius": 0.1}]}, ["mask.regions[1].radius"]),
        (SURFACE | {"flow": "along", "plain": {"within": 9}}, ["flow", "plain.within"]),
        (SURFACE | {"balance": {"from": 1, "to": 1.1, "size": 9}}, ["balance.size"]),
    ],
)
def test_keys_that_a_model_or_a_map_does_not_read(keys, expected):
    assert unused(artkit.grow(keys).report) == expected


def test_a_new_model_or_domain_leaves_keys_behind_and_keeps_the_object(cli):
    small = ("--size", "64x48", "-s", "steps=600", "-s", "solid.faces=20000")
    done = cli("mesh", "vase", "-s", "model=gray-scott", *small, "--json")
    assert done.json["solid"]["shape"] == "lampshade"
    assert done.json["warnings"] == [
        'profile, r1, r2 and balance: not used here. They are for model = "young".'
    ]
    for origin in ("skin", artkit.load("skin")):
        recipe = artkit.load(origin, model="gray-scott")
        assert (recipe.domain, recipe.solid.mesh, recipe.warnings()) == ("surface", "egg", ())
    assert artkit.load("skin").model == "surface"
    switched = artkit.load("portrait-pot", model="gray-scott")
    assert (switched.steps, "steps" in switched.warnings()[0]) == (5000, True)
    assert artkit.load({"steps": 7}, model="gray-scott").steps == 7
    assert artkit.load("lantern", domain="grid").solid.finish is None
    assert artkit.load(artkit.load({}), model="shell").warnings() == ()
    assert artkit.load("rosettes", domain="surface").layers == ()


def test_a_key_is_unused_until_something_is_made_with_it(cli):
    pattern = artkit.grow(TILE | {"look": {"mirror": True}, "solid": {"faces": 2000}})
    assert unused(pattern.save("a.stl")) == ["look.mirror"]
    assert unused(pattern.save("a.png")) == []
    assert cli("render", "vase", "--size", "32x24", "--strict").err == ""


def test_an_output_that_stored_a_useless_key_opens_and_says_so(monkeypatch):
    monkeypatch.setattr("artkit.outputs.formats.pinned", pinned)
    keys = TILE | {"look": {"kerf": 1}, "solid": {"axle": 3, "faces": 2000}}
    artkit.grow(keys).save("a.3mf")
    assert unused(artkit.grow("a.3mf").save("b.stl")) == ["solid.axle"]


def test_a_sweep_keeps_each_scales_share_and_names_a_key_that_it_varies_in_vain(cli):
    words = ("--size", 32, "-s", "steps=3", "--vary", "seed=1,2", "--workers", 1)
    cli("sweep", "mccabe", *words, "-o", "a.sqlite")
    figures = read_results("a.sqlite").figures
    assert sum(figures[key] for key in figures if key.startswith("scales.")) == pytest.approx(
        1, 0.01
    )
    assert "direction: not used" in cli("sweep", "maze", *words[:4], "--vary", "direction=up").err
