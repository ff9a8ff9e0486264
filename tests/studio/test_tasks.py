"""Ordinary tasks, from the opening page to the file, in under ten actions each."""

import base64
import io
import shlex
from pathlib import Path

import ezdxf
import numpy as np
import pytest
import shapely
import trimesh
from PIL import Image
from playwright.sync_api import expect

import artkit
from artkit.picture.palettes import two_tones
from artkit.recipe.loading.presets import find_picture
from artkit.studio.session import FIRST_PRESET
from tests.sizes import only_in_full
from tests.solid.helpers import sound
from tests.studio.driver import Studio

COLORS = ["#102542", "#f87060", "#fff4e0"]


def fabric(studio, cli):
    studio.fill("Color 1", COLORS[0])
    studio.fill("Color 2", COLORS[1])
    studio.click("Add a color")
    studio.fill("Color 3", COLORS[2])
    studio.fill("Tile width", "300mm")
    studio.fill("Dots an inch", "150")
    image = Image.open(name := studio.export(".png"))
    assert (image.width, image.info["dpi"][0]) == (1772, pytest.approx(150, abs=0.1))
    counts = {"#" + bytes(color).hex(): n for n, color in image.convert("RGB").getcolors(2**24)}
    assert min(counts[color] for color in COLORS) > 0.15 * 1772**2
    saved = Path(name).rename("saved.png")
    cli(*shlex.split(studio.command)[1:])
    assert Path(name).read_bytes() == saved.read_bytes()


def name_in_stripes(studio, cli):
    studio.fill("Words", "Ida")
    pattern = artkit.grow(studio.export(".png"))
    letters = artkit.grow(artkit.load(pattern.recipe, density=1, steps=0)).cells
    assert pattern.recipe.mask.text == "Ida"
    assert not pattern.cells[~letters].any()
    assert 0.35 < pattern.cells[letters].mean() < 0.7


def coaster(studio, cli):
    studio.click("Cut", wait=False)
    studio.fill("Outline", "disc", wait=False)
    studio.fill("Width", "95mm")
    expect(studio.page.locator("#findings")).to_contain_text("0 pieces of the sheet would fall")
    # A screenshot would put a style of Playwright's into the page, which its policy forbids.
    drawn = base64.b64decode(studio.stage.evaluate("tile => tile.toDataURL().split(',')[1]"))
    seen = np.array(Image.open(io.BytesIO(drawn)), int)
    lines = ezdxf.readfile(studio.export(".dxf")).modelspace()
    rings = [
        shapely.Polygon(
            [tuple(n)[:2] for n in line.points()]
            if line.dxftype() == "POLYLINE"
            else line.get_points("xy")
        )
        for line in lines
    ]
    *openings, outline = sorted(rings, key=lambda ring: ring.area)
    assert outline.area == pytest.approx(np.pi * 47.5**2, rel=0.01)
    expect(studio.page.locator("#findings")).to_contain_text(f"cut: {len(openings)} openings")
    sheet = np.abs(seen - two_tones(artkit.load("angelfish").look)[0]).sum(axis=2) < 60
    across = np.ptp(np.flatnonzero(sheet[:, 150:-250].sum(axis=1) > 20))
    left = 1 - sum(each.area for each in openings) / outline.area
    assert sheet.sum() / (np.pi / 4 * across**2) == pytest.approx(left, abs=0.12)


def portrait(studio, cli):
    """A strip of one, to be quick."""
    Image.open(find_picture("sample-astronaut.png")).crop((0, 120, 512, 160)).save("face.jpg")
    studio.open("face.jpg")
    studio.click("Plot")
    expect(studio.page.locator("#findings")).to_contain_text("m of line")
    text = Path(studio.export(".svg")).read_text()
    assert 'width="150mm"' in text
    assert 'fill="none"' in text
    assert text.count("<path") > 100
    assert artkit.load("face.svg").tone.image.name == "face.jpg"


def lampshade(studio, cli):
    studio.click("Object", wait=False)
    studio.fill("Shape", "lampshade", wait=False)
    studio.fill("Height", "24mm")
    assert sound(studio.export(".stl")).extents[2] == pytest.approx(24, abs=0.1)


def figure(studio, cli):
    """A snowman that lies on its back, and whose face is in the middle of the stage."""
    balls = [
        trimesh.creation.icosphere(3, r).apply_translation((0, y, 0)) for r, y in ((11, 0), (9, 14))
    ]
    trimesh.boolean.union(balls).export("snowman.ply")
    studio.open("snowman.ply")
    studio.click("Turn upright", wait=False)
    studio.fill("Finish", "inlay")
    studio.stroke("Plain", (0.47, 0.36), (0.53, 0.36))
    recipe = artkit.load(name := studio.export(".3mf"))
    [mark] = recipe.marks
    face = np.mean(mark.path, axis=0)
    assert np.linalg.norm(face - (0, 14, 0)) == pytest.approx(9, abs=0.4)
    mesh = trimesh.load(name).to_mesh()
    parts = trimesh.graph.connected_component_labels(mesh.face_adjacency, len(mesh.faces))
    assert parts.max() > 0
    at = np.array([face[0] + 11, 11 - face[2], face[1] + 11])
    is_body = parts == np.bincount(parts, mesh.area_faces).argmax()
    inlay = mesh.triangles[~is_body] - mesh.triangles[is_body].min(axis=(0, 1))
    assert np.linalg.norm(inlay - at, axis=2).min() > 0.9 * mark.radius


@pytest.mark.parametrize(
    ("kind", "tasks"),
    [
        ("browser", [fabric, coaster, name_in_stripes]),
        ("browser", [portrait, lampshade, figure]),
        pytest.param("firefox", [fabric, coaster, portrait, name_in_stripes], marks=only_in_full),
    ],
)
def test_tasks(kind, tasks, server_with, cli, request):
    studio = Studio(request.getfixturevalue(kind), server_with(FIRST_PRESET))
    try:
        for task in tasks:
            studio.actions = 0
            task(studio, cli)
            assert studio.actions < 10
            assert not studio.page.evaluate("document.getElementById('every').open")
            studio.preset("angelfish")
    finally:
        studio.context.close()
    assert studio.faults == []
