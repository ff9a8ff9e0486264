"""One change does not undo another, and what is shown is what is exported."""

from pathlib import Path

import numpy as np
import pytest
import trimesh
from PIL import Image, ImageSequence
from scipy import ndimage

import artkit
from artkit.recipe.loading.presets import find_picture
from artkit.studio.work import films, kernels, sheets, solids
from artkit.studio.work.colors import wells
from tests.studio.driver import Desk

FORMULA = "cos(r / 2) * exp(-r / 6)"


def desk_with(text):
    Path("mine.toml").write_text(text)
    return Desk("mine.toml")


def paint(desk, tool, *points, radius=0.25, **more):
    desk.set("@paint", {"tool": tool, "radius": radius, "points": points} | more)


def cells(desk):
    return artkit.grow(desk.recipe).cells


def test_a_name_outlives_its_painting_and_is_exported():
    desk = Desk("name-pot")
    for key, value in (("feature", 6), ("@words", "Sage")):
        desk.set(key, value)
    paint(desk, "plain", (0, 30, 30), radius=5)
    assert len(artkit.load(desk.export(".toml")).marks) == 2
    desk.set("@clear", True)
    assert [mark.text for mark in desk.recipe.marks] == ["Sage"]


@pytest.mark.parametrize("first", [1, 2])
def test_painted_spots_stay_spots_when_stripes_line_up(first):
    desk = desk_with(f"size = 200\nr1 = 4\nsteps = 60\nstretch = {first}")
    paint(desk, "spots", (0.5, 0.5), radius=0.4)
    desk.set("stretch", 4)
    labels, count = ndimage.label(cells(desk)[70:130, 70:130])
    assert count > 12
    assert max(box[1].stop - box[1].start for box in ndimage.find_objects(labels)) < 20


@pytest.mark.parametrize(("group", "copies"), [("p4", 4), ("p6", 12), ("pm", 2)])
@pytest.mark.parametrize("place", [(0.7, 0.62), (0.27, 0.4)])
def test_a_new_symmetry_repeats_the_painting(group, copies, place):
    desk = desk_with("size = 120\ndensity = 1\nsteps = 0")
    paint(desk, "erase", place, radius=0.06)
    area = (~cells(desk)).sum()
    desk.set("symmetry", group)
    assert (~cells(desk)).sum() == pytest.approx(copies * area, rel=0.15)
    desk.set("symmetry", "p1")
    assert (~cells(desk)).sum() == area


def test_a_combed_stroke_turns_with_its_copies():
    desk = desk_with("size = 160\nr1 = 3\nsteps = 40")
    paint(desk, "flow", (0.6, 0.8), (0.9, 0.8), radius=0.15)
    desk.set("symmetry", "p4")
    grown = cells(desk)
    for turn in range(4):
        part = np.rot90(grown, turn)[118:138, 100:140]
        assert (part != np.roll(part, 2, 1)).mean() < 0.5 * (part != np.roll(part, 2, 0)).mean()


def test_each_thing_keeps_its_own_settings_even_for_a_new_picture():
    desk = Desk("young-a")
    printed = desk.recipe
    for desk.thing, key, value in (
        ("cut", "look.bridges", "2mm"),
        ("film", "look.pixels", "256"),
        ("film", "look.motion", "morph"),
        ("plot", "look.nib", "0.6mm"),
    ):
        desk.set(key, value)
    assert desk.state.making("print").recipe == printed
    state = desk.opened(find_picture("sample-cat.png"))
    assert (state.thing, state.recipe.look.nib, bool(state.recipe.tone)) == ("plot", 0.6, True)
    assert state.making("cut").recipe.look.bridges == 2


def test_a_setting_stays_with_its_thing_though_the_artist_has_moved_on():
    desk = Desk("young-a")
    desk.thing = "cut"
    state = desk.do({"key": "look.width", "text": "40mm", "thing": "print"}).state
    assert (state.thing, state.recipe.look.width) == ("cut", 100)
    assert state.making("print").recipe.look.width == 40


@pytest.mark.parametrize("name", ["coaster", "poster", "marquee", "angelfish", "mitosis"])
def test_words_go_on_the_same_thing_at_the_same_size(name):
    desk = Desk(name)
    before = desk.state
    desk.set("@words", "Ida")
    after = desk.state
    assert (after.thing, after.recipe.look) == (before.thing, before.recipe.look)
    assert np.ptp(np.divide(after.recipe.size, before.recipe.size)) == 0
    maps = after.recipe.maps().values()
    turns = [each for value in maps for each in getattr(value, "cycle", [value])]
    assert [each.text for each in turns if hasattr(each, "text")] == ["Ida"]
    desk.set("@words", "")
    assert name in ("poster", "marquee") or desk.recipe == before.recipe


def test_three_colors_leave_the_stripes_in_a_word():
    desk = desk_with("size = [240, 120]\nr1 = 2\nmask.text = 'O'\nlook.pixels = 480")
    desk.set("@colors", {"layer": 0, "colors": ["black", "red", "white"]})
    inside = artkit.grow(artkit.load(desk.recipe, density=1, steps=0)).cells
    pixels = np.array(Image.open(desk.export(".png")).convert("RGB"))[::2, ::2]
    assert (pixels[ndimage.binary_erosion(inside, iterations=3), 0] < 128).mean() > 0.15


@pytest.mark.parametrize("name", ["jaguar", "zellige", "rosettes"])
def test_every_color_has_a_well(name):
    desk = Desk(name)
    desk.set("size", "128")
    for row in wells(desk.recipe, "print"):
        desk.set("@colors", row | {"colors": ["#101010", "#808080", "#ffffff"]})
    assert np.ptp(np.array(Image.open(desk.export(".png")).convert("RGB")), axis=2).max() <= 1


@pytest.mark.parametrize("piece", ["disc", "hexagon", "rectangle"])
def test_a_width_is_that_of_the_piece(piece):
    desk = desk_with("size = 48\nr1 = 3\nsymmetry = 'p6'")
    desk.thing = "cut"
    for key, value in (("look.repeat", "2x1"), ("look.piece", piece), ("@width", "90")):
        desk.set(key, value)
    assert desk.run(sheets.show)["size"].startswith("90 ×")
    products = artkit.outputs.products.Products(desk.recipe, artkit.models.grow(desk.recipe))
    left, _, right, _ = products.drawing().ground.area.bounds
    assert right - left == pytest.approx(90, abs=0.01)


def test_a_film_lasts_as_long_as_its_badge_says():
    desk = desk_with("size = 48\nr1 = 3\nlook.frames = 20")
    desk.thing = "film"
    desk.set("look.pixels", "48")
    for _ in range(2):
        badge = desk.run(films.show)["size"].partition(" · ")[0]
        frames = ImageSequence.Iterator(Image.open(desk.export(".gif")))
        seconds = sum(each.info["duration"] for each in frames) / 1000
        assert badge.removesuffix(" as an animation").endswith(f"{seconds:.1f} s")
        desk.set("look.seconds", "")


def test_a_model_keeps_its_size_and_both_figures_show():
    trimesh.creation.icosphere(2, 0.5).export("inches.stl")
    desk = Desk("young-a")
    assert desk.opened("inches.stl").recipe.solid.width is None
    desk.set("@unit", "in")
    with_pattern, plain = desk.run(solids.show)["size"].split("; ")
    assert (float(with_pattern.split()[0]) > 26, plain.split()[0]) == (True, "25.4")


@pytest.mark.parametrize("rule", ["young", "gray-scott"])
def test_on_it_and_inside_it_keep_each_others_keys(rule):
    desk = Desk("name-pot")
    desk.set("model", rule)
    on_it = desk.recipe
    assert "solid.finish" in desk.set("domain", "interior").also
    assert (desk.recipe.rule, desk.recipe.marks) == (rule, on_it.marks)
    desk.set("domain", "surface")
    assert desk.recipe == on_it.model_copy(update={"model": rule})


def test_a_volume_gets_an_object_to_fill():
    desk = Desk("knot")
    desk.set("solid.shape", "mesh")
    assert desk.recipe.solid.mesh == "egg"


@pytest.mark.parametrize("step", [{}, {"step": 100}])
def test_seeds_grow_on_empty_ground(step):
    desk = Desk("mitosis")
    for key, value in (("density", 0), ("steps", 1500)):
        desk.set(key, value)
    paint(desk, "seeds", (0.5, 0.5), radius=0.1, **step)
    assert desk.recipe.painted_at == step.get("step", 300)
    assert cells(desk)[110:190, 110:190].mean() > 0.05


@pytest.mark.parametrize(
    ("keys", "name", "view", "thing"),
    [
        ({}, "a.gif", False, "film"),
        ({}, "a.gif", True, "film"),
        ({}, "a.3mf", True, "object"),
        ({}, "a.png", True, "object"),
        ({}, "a.glb", False, "print"),
        ({"solid.shape": "screen"}, "a.png", False, "print"),
        ({"look.cut": True}, "a.png", False, "print"),
        ({"look.cut": True}, "a.dxf", False, "cut"),
    ],
)
def test_an_output_reopens_as_it_was_made(keys, name, view, thing):
    small = {"size": 24, "r1": 2, "look": {"pixels": 40, "frames": 3}}
    artkit.grow(artkit.load(small, **keys)).save(name, view=view)
    desk = Desk("young-a")
    assert desk.opened(name).thing == Desk(name).thing == thing
    ending = {("a.png", True): "-view.png", ("a.glb", False): "-material.glb"}.get((name, view))
    again = desk.export(ending or name[1:])
    if name[2:] in ("png", "gif"):
        old, new = (
            [n.tobytes() for n in ImageSequence.Iterator(Image.open(f))] for f in (name, again)
        )
        assert old == new


def test_an_export_has_the_moment_and_the_side_on_the_screen():
    desk = desk_with("size = 32\nr1 = 2\nlook.motion = 'morph'\nlook.pixels = 40")
    desk.thing, desk.view = "object", {"time": 0.3, "camera": {"turn": 200, "section": 0.3}}
    shown = desk.run(solids.show)["cells"]
    look = artkit.load(path := desk.export("-view.png")).look
    assert (look.time, look.turn, look.section) == (0.3, 200, 0.3)
    assert solids.digest(artkit.grow(path).cells) == shown
    assert artkit.load(desk.export(".3mf")).look.turn is None


@pytest.mark.parametrize("formula", ["", FORMULA, "(r < 3) - 0.3 * (r < 7)"])
def test_a_dragged_point_goes_where_it_is_put_and_the_others_stay(formula):
    desk = desk_with("size = 64\nr1 = 4\nmetric = 'taxicab'")
    radii = desk.recipe
    desk.set("@formula", formula)
    for number, weight in ((8, -0.5), (2, 0.8)):
        before = kernels.curves(desk.recipe)
        desk.set("@point", [number, weight])
        old, new = (n["profile"][:: n["every"]][:-1] for n in (before, kernels.curves(desk.recipe)))
        old[number] = weight
        assert new == pytest.approx(old, abs=0.021)
    assert formula in kernels.formula_of(desk.recipe)
    desk.set("@formula", "")
    assert desk.recipe == radii


def test_names_become_sliders_and_go_with_their_formula():
    desk = desk_with("size = 64\nbalance = '1 + lean * x'\nparams.lean = 0.1")
    text = "2e-1 * amp * COS(r / λ) * exp(-r / 6)"
    desk.do({"key": "@sliders", "value": text})
    desk.set("@formula", text)
    assert desk.recipe.params.keys() == {"lean", "amp", "lambda"}
    desk.set("@formula", "")
    assert desk.recipe.params == {"lean": 0.1}


def test_the_spectrum_peaks_at_the_wavelength_that_grows():
    recipe = artkit.load({"size": 192, "kernel": FORMULA, "steps": 30})
    curves, power = kernels.curves(recipe), np.abs(np.fft.fft2(artkit.grow(recipe).cells - 0.5))
    peak = np.fft.fftfreq(192)[[*np.unravel_index(power.argmax(), power.shape)]]
    assert curves["wavelength"] == pytest.approx(1 / np.hypot(*peak), rel=0.12)
    assert curves["spectrum"][50] == 1
