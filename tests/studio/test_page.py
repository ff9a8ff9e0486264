"""An artist's whole path, in a browser, against the real command."""

import io
import shlex
from pathlib import Path

import numpy as np
import trimesh
from PIL import Image, ImageDraw
from playwright.sync_api import expect

import artkit
from artkit.studio.work.pictures import digest

expect.set_options(timeout=60_000)  # A worker may have kernels to compile.


def cells_of(recipe, **changes):
    return digest(artkit.grow(artkit.load(recipe, **changes)).cells)


def test_from_a_preset_to_a_painted_export(serve, visit_studio, cli):
    server = serve("maze")
    studio = visit_studio(server)
    page = studio.page
    assert studio.settle() == cells_of("maze")

    page.get_by_label("Holes to spots", exact=True).press("ArrowRight")
    spotted = studio.settle()
    assert spotted == cells_of("maze", balance=1.01)
    runs = page.get_attribute("#tile", "data-runs")
    assert studio.click("ember") == spotted
    assert page.get_attribute("#tile", "data-runs") == runs  # A color does not regrow.
    expect(page.locator("#command")).to_contain_text("look.palette=ember")
    cli(*shlex.split(page.text_content("#command"))[1:], "-o", "told.png")
    assert cells_of("told.png") == spotted

    assert studio.set("r1", "-3") == spotted  # The last good picture stays.
    expect(page.locator('#every [data-key="r1"] .error')).to_contain_text("out of range")
    studio.click("Undo")
    expect(page.locator('#every [name="r1"]')).to_have_value("8.0")

    seen = [spotted]
    for tool, y in (("Spots", 0.2), ("Larger", 0.4), ("Flow", 0.6), ("Erase", 0.8)):
        seen.append(studio.stroke(tool, (0.4, y), (0.5, y + 0.1)))
    assert len(set(seen)) == 5
    assert (studio.click("Undo"), studio.click("Undo"), studio.click("Redo")) == (
        seen[3],
        seen[2],
        seen[3],
    )
    page.keyboard.press("Control+Shift+Z")
    assert studio.settle() == seen[4]

    assert cells_of(studio.export(".png")) == digest(np.load(studio.export(".npy"))) == seen[4]
    cli("render", studio.export(".toml"), "-o", "rendered.png")
    assert Image.open("rendered.png").tobytes() == Image.open("maze.png").tobytes()

    page.reload()
    assert studio.settle() == seen[4]
    for worker in server.workers():
        worker.kill()
    assert studio.click("Undo") == seen[3]
    assert server.stop()[0] == 0
    expect(page.get_by_role("alert")).to_contain_text("has stopped")
    again = visit_studio(serve(), viewport={"width": 1024, "height": 600})
    assert (again.settle(), again.click("Redo")) == (seen[3], seen[4])
    assert again.page.evaluate("document.documentElement.scrollWidth") == 1024


def test_picking_watching_and_the_keyboard(serve, visit_studio):
    Path("small.toml").write_text("size = 128\nr1 = 4")
    studio = visit_studio(serve("small.toml"), color_scheme="dark")
    page, whole = studio.page, cells_of("small.toml")
    assert [studio.click("One step") for _ in range(3)] == [
        cells_of("small.toml", steps=n) for n in range(3)
    ]
    page.click("#play")
    expect(page.locator("#fate")).to_contain_text("% on")
    assert studio.settle() == whole

    page.locator("#map").click(position={"x": 200, "y": 100})
    studio.settle()
    assert float(page.get_by_label("Holes to spots", exact=True).input_value()) > 1.3
    page.wait_for_selector("#kernel-picture[src]")
    studio.click("Variations")
    page.locator("#strip button").first.click()
    varied = studio.settle()
    studio.click("Variations")
    assert varied == cells_of(studio.export(".toml")) != whole

    page.focus("#tile")
    for key in ("7", "Enter", "ArrowRight", "ArrowRight", "Enter"):
        page.keyboard.press(key)
    assert studio.settle() != varied
    page.evaluate("document.getElementById('every').open = true")
    nameless = """[...document.querySelectorAll('button, input, select, canvas')].filter(
        each => !(each.labels?.length || each.ariaLabel
            || each.tagName == 'BUTTON' && each.textContent))"""
    assert page.evaluate(f"{nameless}.map(each => each.outerHTML)") == []

    drag = """async () => {
        const slider = document.querySelector('#pattern-controls [name=balance]');
        for (let n = 0; n <= 100; n++) {
            slider.value = 0.9 + n / 250;
            slider.dispatchEvent(new Event(n < 100 ? 'input' : 'change'));
        }}"""
    before, runs = studio.settle(), int(page.get_attribute("#tile", "data-runs"))
    page.evaluate(drag)
    studio.settle()
    assert int(page.get_attribute("#tile", "data-runs")) - runs < 30  # Older work is dropped.
    assert studio.click("Undo") == before  # A drag is one step.


def test_a_group_is_chosen_by_its_picture(serve, visit_studio):
    studio = visit_studio(serve("young-c"))
    studio.page.click('#pattern-controls [name="symmetry"]')
    pictures = "[...document.querySelectorAll('#choices img')].filter(each => each.naturalWidth)"
    studio.page.wait_for_function(f"() => {pictures}.length == 18")
    assert studio.click("p6m") == cells_of("young-c", symmetry="p6m")
    assert studio.set("symmetry", "p1") == cells_of("young-c")
    assert studio.set("mask", '{text="<b>"}') == cells_of("young-c", mask={"text": "<b>"})
    assert cells_of(studio.export(".png")) == studio.settle()


def test_files_models_and_solids(serve, visit_studio):
    logo = Image.new("RGBA", (300, 200))
    ImageDraw.Draw(logo).ellipse((20, 20, 280, 180), "orange")
    logo.save("<img src=x onerror=alert(1)>.png")
    Image.radial_gradient("L").save("photo.jpg")
    trimesh.creation.box((16, 16, 16)).export("block.stl")
    Path("junk.png").write_text("junk")
    for model, keys in (("multiscale", {"size": 64, "steps": 5}), ("shell", {"size": 48})):
        artkit.grow({"model": model} | keys).save(f"{model}.png")
    studio = visit_studio(serve("young-a"))
    page = studio.page

    studio.open("<img src=x onerror=alert(1)>.png")
    expect(page.get_by_role("alert")).to_contain_text("Filled as a logo")
    assert studio.open("photo.jpg") == cells_of("engraving", tone="photo.jpg")
    for model in ("multiscale", "shell"):
        assert studio.open(f"{model}.png") == cells_of(f"{model}.png")
    studio.open("junk.png")
    expect(page.get_by_role("alert")).to_contain_text("not an image")
    studio.click("Undo")

    studio.open("block.stl")
    expect(page.locator("#verdict")).to_have_text("Ready to print")
    assert len(trimesh.load(studio.export(".stl")).faces) == int(
        page.get_attribute("#solid", "data-faces")
    )
    studio.preset("knot")
    page.get_by_label("Printed in").select_option("filament")
    expect(page.locator("#findings")).to_contain_text("needs supports")
    marks = np.array(Image.open(io.BytesIO(page.locator("#solid").screenshot()))).astype(int)
    assert (marks[..., 0] > marks[..., 1] + 120).sum() > 100

    studio.preset("leopard")
    studio.set("look.pixels", "30000")
    page.click("#show-export")
    page.click('#formats [name=".png"]')
    expect(page.locator("#outcome")).to_contain_text("Drawing")
    page.click("#cancel")
    expect(page.locator("#outcome")).to_have_text("Canceled.")
    page.keyboard.press("Escape")
    assert cells_of(studio.export(".svg")) == cells_of("leopard")
