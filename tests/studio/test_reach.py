"""In a browser: kernels, loops, interiors and photographs; and coming back as it was left."""

import io
from pathlib import Path

import numpy as np
import trimesh
from PIL import Image
from playwright.sync_api import expect

import artkit
from artkit.recipe.stored.document import to_toml
from tests.studio.test_page import cells_of

_OVERLAP = """() => document.getElementById('notices').getBoundingClientRect().top
    < document.getElementById('stage').getBoundingClientRect().bottom"""


def test_a_kernel_a_loop_and_a_pause(server_with, visit_studio):
    Path("small.toml").write_text("size = 64\nr1 = 3\nsteps = 30")
    studio = visit_studio(server_with("small.toml"))
    page, first, text = studio.page, studio.settle(), "cos(r / k) * exp(-r / 5)"
    page.fill("#formula", text)
    assert studio.settle() == first
    expect(page.locator("#mistake mark")).to_have_text("k")
    page.keyboard.press("Enter")
    studio.settle()
    page.locator('#params [name="params.k"]').fill("1.5")
    assert studio.settle() == cells_of("small.toml", kernel=text, params={"k": 1.5})
    expect(page.locator("#wavelength")).to_contain_text("Waves of 8.6")
    page.locator("#profile").click(position={"x": 90, "y": 90})
    typed = studio.settle()
    assert page.input_value("#formula").startswith(f"{text} + curve(")
    page.locator("#formula").press_sequentially(" * 1.25")
    page.keyboard.press("Control+z")  # All that was typed is one step.
    assert (studio.settle(), page.input_value("#formula")[-1]) == (typed, ")")

    page.focus('#pattern-controls [name="model"]')
    page.keyboard.press("ArrowDown")
    studio.settle()
    expect(page.locator('#pattern-controls [name="model"]')).to_be_focused()
    expect(page.get_by_role("alert")).to_contain_text("That also changed")
    assert not page.evaluate(_OVERLAP)
    assert studio.click("Undo that") == typed
    assert studio.stroke("Erase", (0.12, 0.9), (0.13, 0.9)) == typed  # It is beside the tile.

    page.fill("#timeline", "1")
    paused = studio.settle()
    assert studio.click("ember") == studio.set("density", "7") == paused != typed
    page.reload()
    assert (studio.settle(), page.get_by_label("Seed", exact=True).input_value()) == (paused, "0")

    studio.click("Film")
    for label, value in (("Seconds", "1"), ("Shape", "tall")):
        studio.fill(label, value)
    studio.set("balance", "{ cycle = [1, 1.2] }")
    expect(page.locator("#badge")).to_have_text("1.0 s · MP4 of 1,080 × 1,920 pixels")
    page.wait_for_function("() => document.getElementById('film').currentTime")
    page.fill("#timeline", "240")
    shown = studio.click("Print")
    assert (look := artkit.load(name := studio.export(".png")).look).time == 0.25
    assert (shown, look.aspect) == (cells_of(name), None)
    page.click("#play")
    expect(page.locator("#tile")).not_to_have_attribute("data-cells", shown)
    page.click("#show-export")
    expect(page.locator("#play")).to_have_attribute("aria-label", "Play")
    page.keyboard.press("Escape")

    page.click("#show-presets")
    page.click('#makes [name="cut"]')
    expect(page.locator("#cards .card:visible")).to_have_text(["coaster", "hex-coaster"])
    page.fill("#find", "round laser")
    page.keyboard.press("Enter")
    assert studio.settle() == cells_of("coaster")
    studio.set("look.border", "60mm")
    expect(page.locator("#verdict")).to_have_text("Not made")
    expect(page.locator("#findings")).to_be_empty()


def test_inside_a_model_and_its_photograph(server_with, visit_studio):
    trimesh.creation.icosphere(2, 9).export("ball.stl")
    ball = artkit.load({"domain": "surface", "steps": 20, "solid.mesh": "ball.stl"})
    Path("ball.toml").write_text(to_toml(ball).text)
    window = {"width": 1000, "height": 600}
    studio = visit_studio(server_with("ball.toml"), counts_pixels=True, viewport=window)
    page = studio.page

    def cut_share():
        seen = np.array(Image.open(io.BytesIO(studio.stage.screenshot())).convert("RGB"), int)
        return (seen[100:-100, 200:-200, 0] < 40).mean()

    assert studio.click("Inside it") == cells_of("ball.toml", domain="interior")
    whole = cut_share()
    page.fill("#section", "0.4")
    assert cut_share() > whole + 0.1
    page.focus("#solid")
    page.keyboard.press("ArrowLeft")
    studio.set("look.pixels", "40")
    side = artkit.load(studio.export("-view.png")).look.turn
    page.click('#things [name="photo"]')
    page.get_by_label("Material", exact=True).select_option("gold")
    studio.fill("Pixels across", "32")
    expect(page.locator("#photo")).to_be_visible()
    look = artkit.load(name := studio.export("-photo.png")).look
    assert (look.photo, look.material, look.turn, look.section) == (True, "gold", side, 0.4)
    assert (side, Image.open(name).size) == (42, (32, 32))
