"""The camera, the materials and the lamp, against geometry."""

import io
from pathlib import Path

import numpy as np
import psutil
import pytest
from manifold3d import Manifold
from PIL import Image

import artkit
from artkit.geometry.booleans import from_manifold
from artkit.recipe.schema.materials import MATERIALS
from artkit.solid import photo
from artkit.solid.build import Built
from artkit.solid.photo import process
from artkit.solid.plan import Shape
from artkit.solid.view.shading import View
from tests.solid.parts import block
from tests.solid.test_gltf import valid

TINY = {"size": [12] * 3, "r1": 2, "r2": 4, "density": 0.5, "steps": 4}
RED, BLUE = "#e02010", "#1030e0"


@pytest.fixture(scope="module")
def photographer():
    return photo.Photographer(samples=4)


def view_of(*solids, draw=None, side=64, **look):
    parts = tuple(from_manifold(each) for each in solids)
    built = Built(parts, Shape(3, None, 1), True, None)
    look = artkit.load({"look": {"photo": bool(draw), "colors": [BLUE, RED]} | look}).look
    return View(built, look, side, True, draw)


def reds_and_blues(picture):
    red, _, blue = picture[..., :3].astype(int).T
    return (red > blue + 50).T, (blue > red + 50).T


@pytest.mark.parametrize("is_photo", [False, True])
def test_the_camera_goes_where_it_is_sent(photographer, is_photo):
    """A red stud, on the back and near the top of a blue block."""
    stud, body = block((6, 20, 12), (14, 21, 19)), block((0, 0, 0), (20, 20, 20))

    def seen(**look):
        return reds_and_blues(view_of(stud, body, draw=is_photo and photographer, **look).picture())

    assert not seen(turn=0, tilt=10)[0].any()
    red, blue = seen(turn=180, tilt=0)
    assert red.sum() / (red.sum() + blue.sum()) == pytest.approx(56 / 400, abs=0.04)
    assert np.nonzero(red)[0].mean() < 28
    assert np.nonzero(seen(turn=140, tilt=-30)[0])[1].mean() > 36
    assert seen(turn=180, tilt=0, zoom=0.5)[1].sum() == pytest.approx(blue.sum() / 4, rel=0.15)


def test_a_section_and_an_enamel_show_in_the_second_color(photographer):
    ball = Manifold.sphere(10, 32).translate((0, 0, 10))
    whole, cut = (
        view_of(ball, draw=photographer, material="gold", section=each).picture()
        for each in ("none", "quarter")
    )
    assert reds_and_blues(whole)[1].sum() == 0 < 200 < reds_and_blues(cut)[1].sum()


def test_each_material_looks_like_itself(photographer):
    ball, means = Manifold.sphere(10, 32).translate((0, 0, 10)), {}
    for name in MATERIALS:
        picture = view_of(ball, draw=photographer, side=32, material=name).picture()
        means[name] = picture[10:22, 10:22].mean(axis=(0, 1))
    assert len({tuple(each.round()) for each in means.values()}) == len(MATERIALS)
    assert np.ptp(means["silver"]) < 15 > np.ptp(means["porcelain"])
    assert all((np.diff(means[name]) < -12).all() for name in ("gold", "bronze", "wood"))


def test_a_clear_photograph_keeps_its_shadow(photographer):
    picture = view_of(block((0, 0, 0), (9, 9, 20)), draw=photographer, clear=True).picture()
    alpha, shadow = picture[..., 3], (picture[..., :3] == 0).all(axis=2) & (picture[..., 3] > 20)
    assert (alpha[0].max(), alpha[:, 0].max(), alpha[32, 32]) == (0, 0, 255)
    assert shadow.sum() > 40
    assert np.nonzero(shadow)[1].mean() > 36  # The light is on the left.


def test_a_hole_throws_its_spot_where_it_must(photographer):
    """From a bulb at (0, 0, 20), through (20, 0, 5), onto the floor at (26.7, 0, 0)."""
    box = block((-20, -20, 0), (20, 20, 40)) - block((-19.8, -19.8, 0.2), (19.8, 19.8, 39.8))
    box -= block((19, -3, 3), (21, 3, 7))
    look = {"lamp": "inside", "material": "glaze", "turn": 0, "tilt": 90, "zoom": 0.9}
    view = view_of(box, draw=photographer, side=128, **look)
    lit = view.picture()[..., 0] > 130
    # Straight down, from 3.8 half diagonals over its middle, its top spans 0.45 of the picture.
    eye = 20 + 3.8 * 20 * np.sqrt(3)
    pixels = 0.45 * 128 / 40 * (eye - 40) / eye
    rows, columns = np.nonzero(lit)
    ends = (np.array([columns.min(), columns.max() + 1]) - 64) / pixels
    # The box hides the near end. The far one is cast by the hole's top edge, from the bulb's foot.
    assert ends == pytest.approx([20 * eye / (eye - 40), 20 * 18.6 / (18.6 - 7)], abs=1)
    assert rows.mean() == pytest.approx(63.5, abs=1)


def test_a_thin_wall_glows_and_a_solid_has_no_room(photographer):
    def glow(wall, material):
        outside = Manifold.sphere(20, 48).translate((0, 0, 20))
        shade = outside - Manifold.sphere(20 - wall, 48).translate((0, 0, 20))
        view = view_of(shade, draw=photographer, side=32, lamp="inside", material=material)
        return view.picture()[14:18, 14:18].mean()

    assert glow(1, "porcelain") > glow(6, "porcelain") + 40 > glow(1, "bronze") + 60
    cube = block((0, 0, 0), (9, 9, 9))
    for piece in (cube, cube - block((3, -1, 3), (10, 10, 10))):  # Nor has a chair.
        with pytest.raises(artkit.ArtkitError, match="no room inside for a bulb"):
            view_of(piece, draw=photographer, lamp="inside").picture()


def test_a_photograph_and_its_film_carry_their_recipe_and_show_progress():
    recipe, shares = artkit.load(TINY, look={"photo": True, "pixels": 24, "frames": 2}), []
    pattern = artkit.grow(recipe)
    pattern.save("a.png", view=True, progress=lambda *told: shares.append(told))
    pattern.save("a.webp", view=True)
    assert artkit.load("a.png").look.photo == artkit.load("a.webp").look.photo is True
    assert Image.open("a.webp").n_frames == 2
    assert any(stage == "Photographing" and 0 < done < total for stage, done, total in shares)


def test_an_interrupt_stops_the_tracer():
    def interrupt(stage, done, total):
        if done:
            raise KeyboardInterrupt

    before = psutil.Process().children()
    with pytest.raises(KeyboardInterrupt):
        view_of(block((0, 0, 0), (9, 9, 9)), draw=photo.Photographer(interrupt), side=400).picture()
    assert psutil.Process().children() == before


def test_without_the_extra_it_says_how_to_get_it(cli, monkeypatch):
    monkeypatch.setattr(process, "find_spec", lambda name: None)
    monkeypatch.setattr("artkit.models.grow", None)
    error = cli("mesh", "knot", "-s", "look.photo=true", "-o", "a.png", code=2).err
    assert 'pip install ".[photo]"' in error


@pytest.mark.parametrize(
    ("look", "name"),
    [({"palette": "gold"}, "gold"), *(({"material": n}, n) for n in ("resin", "wood"))],
)
def test_a_glb_has_the_same_material(look, name):
    artkit.grow(artkit.load(TINY, look=look)).save("a.glb")
    found = [each.visual.material for each in valid()]
    wanted = int(MATERIALS[name].is_metal), MATERIALS[name].roughness
    assert wanted in [(each.metallicFactor, each.roughnessFactor) for each in found]
    assert (b"transmissionFactor" in Path("a.glb").read_bytes()) == (name == "resin")


def test_a_page_turns_the_piece_offline(visit):
    recipe = artkit.load(TINY, look={"colors": [BLUE, RED], "section": "quarter"})
    artkit.grow(recipe).save("a.html")
    assert artkit.load("a.html").look == recipe.look
    page = visit(Path("a.html"))
    page.set_viewport_size({"width": 200, "height": 200})
    page.wait_for_selector("canvas[data-faces]")

    def after(presses):
        for _ in range(presses):
            page.keyboard.press("ArrowLeft")
        page.evaluate(
            "new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"
        )
        return [
            each.sum()
            for each in reds_and_blues(np.asarray(Image.open(io.BytesIO(page.screenshot()))))
        ]

    assert min(after(1)) > 300
    assert min(after(18)) < 100  # From behind, the cut is out of sight.
