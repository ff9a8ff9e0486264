"""An artist's whole path, in a browser, against the real command."""

import io
import shlex
import shutil
from pathlib import Path

import numpy as np
import tomli_w
import trimesh
from PIL import Image, ImageDraw
from playwright.sync_api import expect

import artkit
from artkit.studio.work.pictures import digest
from tests.sizes import preset_keys

expect.set_options(timeout=60_000)  # A worker may have kernels to compile.


def cells_of(recipe, **changes):
    return digest(artkit.grow(artkit.load(recipe, **changes)).cells)


def write_preset(path, name, **changes):
    Path(path).write_text(tomli_w.dumps(preset_keys(name) | changes), "utf-8")


def test_from_a_preset_to_a_painted_export(server_with, visit_studio, cli):
    studio = visit_studio(server_with("maze"))
    page = studio.page
    assert studio.settle() == cells_of("maze")

    page.get_by_label("Holes to spots", exact=True).press("ArrowRight")
    spotted = studio.settle()
    assert spotted == cells_of("maze", balance=1.01)
    runs = page.get_attribute("#tile", "data-runs")
    assert studio.click("ember") == spotted
    assert page.get_attribute("#tile", "data-runs") == runs  # A color does not regrow.

    assert studio.set("r1", "-3") == spotted  # The last good picture stays.
    expect(page.locator('#every [data-key="r1"] .error')).to_contain_text("out of range")
    studio.click("Undo")
    expect(page.locator('#every [name="r1"]')).to_have_value("8.0")

    seen = [spotted]
    for tool, y in (("Spots", 0.2), ("Larger", 0.4), ("Flow", 0.6), ("Erase", 0.8)):
        seen.append(studio.stroke(tool, (0.4, y), (0.5, y + 0.1)))
    assert len(set(seen)) == 5
    painted = artkit.load(studio.export(".toml")).painted
    page.get_by_label("Holes to spots", exact=True).press("ArrowRight")
    assert studio.settle() != seen[4]
    assert artkit.load(studio.export(".toml")).painted == painted
    plain = studio.stage.screenshot()
    studio.click("Show what was painted")
    assert studio.stage.screenshot() != plain
    assert studio.click("Clear what was painted") == cells_of("maze", balance=1.02)
    assert (studio.click("Undo"), studio.click("Undo"))[1] == seen[4]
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
    page.set_viewport_size({"width": 700, "height": 600})
    clipped = """[...document.querySelectorAll('header button, main button')].filter(each => {
        const { x, y, width, height } = each.getBoundingClientRect();
        return width && [[x + 3, y + height / 2], [x + width - 3, y + height / 2]].some(
            at => !each.contains(document.elementFromPoint(...at)));
        }).map(each => each.outerHTML)"""
    studio.click("Spots")
    assert page.evaluate(clipped) == []


def test_picking_watching_and_the_keyboard(server_with, visit_studio):
    Path("small.toml").write_text("size = 128\nr1 = 4")
    studio = visit_studio(server_with("small.toml"), color_scheme="dark")
    page, whole = studio.page, cells_of("small.toml")
    assert [studio.click("One step") for _ in range(3)] == [
        cells_of("small.toml", steps=n) for n in range(3)
    ]
    assert digest(np.load(studio.export(".npy"))) == cells_of("small.toml", steps=2)
    page.click("#play")
    expect(page.locator("#fate")).to_contain_text("% on")
    assert studio.settle() == whole

    page.locator("#map").click(position={"x": 270, "y": 100})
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
    nameless = """[...document.querySelectorAll('button, input, select, [role=img]')].filter(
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


def test_two_pages_and_two_fingers(server_with, visit_studio):
    server = server_with("young-c")
    one, other = visit_studio(server, has_touch=True), visit_studio(server)
    other.page.get_by_role("button", name="Object", exact=True).click()
    assert one.fill("Seed", "5") == cells_of("young-c", seed=5)
    expect(other.page.locator("#solid")).to_have_attribute("data-cells", one.settle())
    expect(other.page.get_by_label("Seed", exact=True)).to_have_value("5")
    expect(one.page.locator("#tile")).to_be_visible()
    other.page.close()

    before, fingers = one.click("Spots"), one.context.new_cdp_session(one.page)
    small = one.stage.screenshot()
    for kind, gaps in (("Start", [-40]), ("Start", [-40, 40]), ("Move", [-140, 140]), ("End", [])):
        points = [{"x": 500 + gap, "y": 350, "id": n} for n, gap in enumerate(gaps)]
        fingers.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})
    assert one.settle() == before
    assert one.stage.screenshot() != small


def test_work_outlives_its_workers_and_two_studios_at_once(serve, visit_studio):
    server, second = serve("young-c"), serve("young-a")
    one, other = visit_studio(server), visit_studio(second)
    mine = one.stroke("Erase", (0.5, 0.5), (0.6, 0.5))
    undone, painted = other.settle(), other.stroke("Erase", (0.4, 0.4), (0.6, 0.6))
    for worker in second.workers():
        worker.kill()
    assert other.click("Undo") == undone != painted
    assert (server.stop()[0], second.stop()[0]) == (0, 0)
    expect(other.page.get_by_role("alert")).to_contain_text("has stopped")
    other.page.click("#show-export")
    other.page.click('#formats [name=".png"]')
    expect(other.page.locator("#outcome")).to_contain_text("run artkit studio again")

    again = visit_studio(serve())
    assert again.settle() == undone
    again.page.get_by_role("button", name="Show it", exact=True).click()
    expect(again.page.locator("#work button", has_text="young-c")).to_be_visible()
    again.page.keyboard.press("Escape")
    assert again.click("Redo") == painted
    again.page.click("#show-presets")
    again.page.locator("#work button", has_text="young-c").click()
    assert again.settle() == mine


def test_things_advice_and_messages(server_with, visit_studio, cli):
    studio = visit_studio(server := server_with("young-c"), counts_pixels=True)
    page = studio.page
    studio.click("Film")
    page.wait_for_function("() => document.getElementById('film').currentTime")
    for folder in (server.folder.parent / "temporary").iterdir():
        shutil.rmtree(folder)
    studio.fill("Pixels across", "120")
    studio.fill("Seconds", "1")
    for thing, ending in (("Film", ".gif"), ("Film", ".mp4"), ("Print", "-material.glb")):
        studio.click(thing)
        saved = Path(name := studio.export(ending)).rename("saved")
        cli(*shlex.split(studio.command)[1:])
        assert Path(name).read_bytes() == saved.read_bytes()

    studio.fill("Tile width", "wide")
    expect(page.locator('#thing-controls [data-key="look.width"] .error')).to_be_visible()
    page.click("#show-export")
    page.click('#formats [name=".png"]')
    expect(page.locator("#outcome")).to_contain_text("Nothing was exported")
    page.keyboard.press("Escape")
    studio.fill("Tile width", "")
    studio.fill("Color 1", "navy, gold, white")
    studio.fill("Style", "flat")
    expect(page.locator("#unseen")).to_contain_text("only the first color and the last")
    studio.click("look.style=bands")
    expect(page.locator("#unseen")).to_be_hidden()

    studio.preset("young-c")
    studio.set("look.palette", "mono")
    studio.set("balance", "0.8")
    page.locator('#every [name="look.cut"]').check()
    studio.settle()
    expect(page.locator("#findings")).to_contain_text("would fall out")
    marks = np.array(Image.open(io.BytesIO(studio.stage.screenshot()))).astype(int)
    assert (marks[..., 0] > marks[..., 1] + 150).sum() > 500
    studio.click("look.bridges=1.5mm")
    expect(page.locator("#findings")).to_contain_text("0 pieces")
    studio.preset("young-c")
    studio.set("mask", "Hi")
    expect(page.get_by_label("Words")).to_have_value("Hi")
    studio.set("tone", "gone.png")
    expect(page.locator('#every [data-key="tone"] .error')).to_contain_text(
        "tone: the studio has no"
    )
    studio.click("Undo")

    studio.preset("young-c")
    studio.page.click('#pattern-controls [name="symmetry"]')
    pictures = "[...document.querySelectorAll('#choices img')].filter(each => each.naturalWidth)"
    studio.page.wait_for_function(f"() => {pictures}.length == 18")
    assert studio.click("Snowflake") == cells_of("young-c", symmetry="p6m")
    assert studio.set("symmetry", "p1") == cells_of("young-c")
    assert studio.set("mask", '{text="<b>"}') == cells_of("young-c", mask={"text": "<b>"})
    assert cells_of(studio.export(".png")) == studio.settle()

    old = studio.context.new_page()
    old.add_init_script("CSS.supports = () => false")
    old.goto(page.url)
    expect(old.locator("body")).to_contain_text("needs a browser from 2024")


def test_pictures_and_recipes_open(server_with, visit_studio):
    logo = Image.new("RGB", (300, 100), "white")
    ImageDraw.Draw(logo).ellipse((20, 20, 280, 80), "yellow")
    logo.save("<img src=x onerror=alert(1)>.png")
    Image.radial_gradient("L").crop((0, 100, 256, 130)).save("photo.jpg")
    Path("junk.png").write_text("junk")
    for model, keys in (("multiscale", {"size": 64, "steps": 5}), ("shell", {"size": 48})):
        artkit.grow({"model": model} | keys).save(f"{model}.png")
    write_preset("word.toml", "growing-word", size=[270, 120], steps=600)
    studio = visit_studio(server_with("young-a"))
    page = studio.page

    studio.fill("Color 2", "#123456")
    studio.open("<img src=x onerror=alert(1)>.png")
    logo = artkit.grow(studio.export(".toml"))
    assert (logo.recipe.look.colors[1], logo.cells.mean() > 0.1) == ("#123456", True)
    expect(page.get_by_role("alert")).to_contain_text("Filled as a logo")
    assert studio.open("photo.jpg") == cells_of("engraving", tone="photo.jpg")
    for model in ("multiscale", "shell"):
        assert studio.open(f"{model}.png") == cells_of(f"{model}.png")
    assert studio.open("word.toml") == (word := cells_of("word.toml"))
    seeded = studio.stroke("Seeds", (0.5, 0.3), (0.52, 0.3))
    assert word != seeded == cells_of(studio.export(".png"))
    studio.open("junk.png")
    expect(page.get_by_role("alert")).to_contain_text("not an image")
    assert "@" not in page.get_by_role("alert").text_content()
    assert studio.click("Undo") == seeded  # It takes back the refusal alone.


def test_models_open_and_take_marks(server_with, visit_studio):
    drill = trimesh.creation.cylinder(2, 40)
    trimesh.creation.box((16, 16, 16)).difference(drill).export("block.stl")
    trimesh.creation.box((0.03, 0.01, 0.01)).export("tiny.ply")
    studio = visit_studio(server_with("young-a"), counts_pixels=True)
    page = studio.page
    studio.open("block.stl")
    expect(page.locator("#verdict")).to_have_text("Ready to print in filament")
    assert len(trimesh.load(studio.export(".stl")).faces) == int(
        page.get_attribute("#solid", "data-faces")
    )
    seen = np.array(Image.open(io.BytesIO(studio.stage.screenshot()))).astype(int)
    assert (seen[..., 1] > seen[..., 0] + 25).sum() > 200  # The hole is kept, and green.
    studio.stroke("Fill", (0.45, 0.6))
    studio.fill("Words", "A")
    studio.stroke("Word", (0.6, 0.55))
    studio.fill("Width", "20mm")
    face, word = artkit.load(studio.export(".toml")).marks
    assert (face.face[1], face.plain, word.path[0][0]) == (-8, True, 8)
    studio.open("tiny.ply")
    expect(page.get_by_role("alert")).to_contain_text("Which unit")
    studio.click("m: 30 mm")
    assert 30 <= float(page.text_content("#badge").split()[0]) < 33


def test_a_rings_size_a_knots_faults_and_a_canceled_export(server_with, visit_studio):
    write_preset("ring.toml", "coral-ring", feature="1.8mm", steps=12)
    studio = visit_studio(server_with("ring.toml"), counts_pixels=True)
    page = studio.page
    studio.fill("Inner diameter", "15mm")
    expect(page.locator("#badge")).to_contain_text("22.9")
    assert studio.settle() == cells_of("ring.toml", solid={"inner_diameter": 15})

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
