"""Draw the manual's pictures of the kernel, growth, fits, GLBs and the studio. It needs Blender.
Arguments name the only ones to draw."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Circle
from PIL import Image
from playwright.sync_api import sync_playwright

import artkit

ROOT = Path(__file__).parents[1]
IMAGES = ROOT / "docs/images"
sys.path.insert(0, str(ROOT))


def kernel():
    figure = Figure((7.2, 3.2), facecolor="white")
    panel = figure.add_axes((0, 0, 1, 1), xlim=(-10, 35), ylim=(-10, 10), aspect="equal")
    panel.axis("off")
    x, y = np.mgrid[-9:10, -9:10].reshape(2, -1)
    away = np.hypot(x, y)
    colors = np.select(
        [away == 0, away <= 4.3, away <= 8.4], ["#16161a", "#f07846", "#7aa6e6"], "#eeeeee"
    )
    panel.scatter(x, y, 98, colors, marker="s", linewidths=0)
    for radius in (4.4, 8.5):
        panel.add_patch(Circle((0, 0), radius, fill=False, color="#16161a"))
    labels = {
        "A cell that is on": ((0.4, 0), (12, 0)),
        "votes for the cells near it to be on,": ((2.5, -2.5), (12, -3.2)),
        "and for those further off to be off.": ((5.2, -5.2), (12, -6.4)),
    }
    for text, (tip, place) in labels.items():
        panel.annotate(
            text,
            tip,
            place,
            va="center",
            size=13,
            arrowprops={"arrowstyle": "-", "relpos": (0, 0.5)},
        )
    figure.savefig(IMAGES / "kernel.png", dpi=110)


def study():
    words = "cos(r/2.2) * exp(-r/9)", "-s", "steps=60", "-o", (drawn := IMAGES / "study.png")
    subprocess.run([sys.executable, "-m", "artkit", "kernel", *words], check=True)
    Image.open(drawn).convert("RGB").save(IMAGES / "study.webp", quality=75, method=6)
    drawn.unlink()


def growth():
    steps = (0, 1, 2, 5, 100)
    figure = Figure((10, 2.3), layout="constrained")
    for step, panel in zip(steps, figure.subplots(1, len(steps)), strict=True):
        keys = {"size": 120, "r1": 5, "density": 0.5, "steps": step}
        panel.imshow(artkit.grow(keys).cells, "gray_r", interpolation="nearest")
        panel.set(xticks=[], yticks=[], title=f"Step {step}" if step else "The random start")
    figure.savefig(IMAGES / "growth.png", dpi=100)


def fits():
    from manifold3d import Manifold

    from tests.solid.parts import block, export

    bore = Manifold.cylinder(60, 4, quality=48).translate((0, 0, -10))
    part = block((0, 0, 0), (56, 44, 7)) + block((0, 35, 0), (56, 44, 40))
    for x in (14, 42):
        part -= bore.translate((x, 14, 0)) + bore.rotate((-90, 0, 0)).translate((x, 30, 26))
    with tempfile.TemporaryDirectory() as folder:
        keys = {"solid": {"mesh": export(part, Path(folder, "bracket.stl"))}}
        look = {"fits": True, "pixels": 560}
        artkit.grow(artkit.load("skin", look=look, **keys)).image().save(IMAGES / "fits.webp")


def blender():
    painted = artkit.load("name-pot", solid={"finish": "paint", "two_color": False})
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, f"{number}.glb") for number in range(3)]
        for recipe, path in zip(("coral-ball", painted, "leopard"), paths, strict=True):
            artkit.grow(recipe).save(path)
        words = [shutil.which("blender"), "-b", "-P", ROOT / "scripts/in_blender.py", "--", *paths]
        # It takes the first Python that it finds.
        subprocess.run(words, check=True, capture_output=True, env={"PATH": "/usr/bin:/bin"})
        pictures = [Image.open(path.with_suffix(".png")).convert("RGB") for path in paths]
        Image.fromarray(np.hstack(pictures)).save(IMAGES / "blender.webp", quality=85)


def studio():
    from tests.studio.driver import Server, Studio

    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        server = Server(folder, "angelfish")
        try:
            browser = playwright.chromium.launch(
                executable_path=shutil.which("chromium-headless-shell")
            )
            driven = Studio(
                browser, server, color_scheme="dark", viewport={"width": 1440, "height": 860}
            )
            driven.set("size", "900x512")
            driven.page.evaluate("document.getElementById('every').open = false")
            driven.stroke("Larger", (0.7, 0.25), (0.8, 0.5), (0.72, 0.75))
            driven.stroke("Finer", (0.25, 0.2), (0.2, 0.5), (0.27, 0.8))
            driven.stroke("Flow", (0.35, 0.8), (0.47, 0.6), (0.5, 0.3))
            driven.click("Variations")
            driven.page.wait_for_selector("#strip button:nth-child(8)")
            driven.page.wait_for_selector("#map-picture[src]")
            driven.page.evaluate("document.querySelector('aside').scrollTo(0, 0)")
            driven.page.mouse.move(560, 300)
            driven.page.screenshot(path=Path(folder, "studio.png"))
        finally:
            server.stop()
        Image.open(Path(folder, "studio.png")).save(IMAGES / "studio.webp", quality=88)


for draw in (kernel, study, growth, fits, blender, studio):
    if draw.__name__ in sys.argv[1:] or not sys.argv[1:]:
        draw()
