"""The studio

At 512² in headless Chromium, from a control's event to the picture; the median of 5 to 15 changes.
The finished picture has its fair curves. A formula is timed from its key press. On an object, the
first picture is the trail of the stroke, and the last is the pattern, regrown as color. Inside a
form, the export is that of a 3MF, from a worker that has made one before.
"""

import shutil
import statistics
import tempfile
from functools import partial
from pathlib import Path

import psutil
from playwright.sync_api import sync_playwright

import artkit
from benchmarks.surfaces import lumpy
from benchmarks.timing import row, say, table, timed
from tests.studio.driver import Server, Studio

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-headless-shell")
# Gives the seconds from the last event to the first new picture, to the first of the grown pattern,
# and to the finished one.
MOVE = """async ([selector, values, gap]) => {
    const link = await import("/static/link.js"), field = document.querySelector(selector);
    if (!window.heard) link.on("picture", (head) => window.heard(head));
    let first, grown, began;
    const done = new Promise((resolve) => (window.heard = (head) => {
        if (head.id < link.asked || !began) return;
        first ??= performance.now();
        if (!head.fate.startsWith("Growing")) grown ??= performance.now();
        const times = [first, grown, performance.now()];
        if (head.finished) resolve(times.map((each) => (each - began) / 1000));
    }));
    for (const value of values.slice(0, -1)) {
        field.value = value;
        field.dispatchEvent(new Event("input"));
        await new Promise((resolve) => setTimeout(resolve, gap));
    }
    field.value = values.at(-1);
    began = performance.now();
    field.dispatchEvent(new Event(field.tagName === "TEXTAREA" ? "input" : "change"));
    return done;
}"""
BALANCE, PALETTE = "#pattern-controls [name=balance]", '#every [name="look.palette"]'


def median_of(page, selector, values):
    times = [page.evaluate(MOVE, [selector, [value], 0]) for value in values]
    return [statistics.median(each) for each in zip(*times, strict=True)]


def grow_seconds(preset, values):
    recipes = [artkit.load(preset, balance=value) for value in values]
    return statistics.median(timed(lambda r=recipe: artkit.grow(r))[0] for recipe in recipes)


# Gives the seconds from a move of the pointer to its trail, and from its release to the new color.
STROKE = """async (n) => {
    const link = await import("/static/link.js"), { brush } = await import("/static/gestures.js");
    const { clientWidth, clientHeight } = document.getElementById("solid");
    const at = (x) => ({ offsetX: clientWidth / 2 + x, offsetY: clientHeight / 2 + 15 * n });
    if (!window.coated) link.on("coat", () => window.coated());
    const began = performance.now();
    brush.down(at(-40));
    brush.hover(at(0));
    await new Promise(requestAnimationFrame);
    const shown = performance.now() - began;
    brush.hover(at(40));
    const done = new Promise((resolve) => (window.coated = resolve)), released = performance.now();
    brush.up();
    await done;
    return [shown / 1000, ...Array(2).fill((performance.now() - released) / 1000)];
}"""


def on_an_object(studio, folder):
    lumpy(mesh := str(Path(folder, "lumpy.stl")), 60)
    studio.open(mesh)
    studio.click("Spots")
    times = []
    for number in range(-3, 4):
        times.append(studio.page.evaluate(STROKE, number))
        studio.settle()
        studio.page.wait_for_timeout(1500)
    marks = [{"path": [0, y, 21], "balance": 1.45} for y in range(7)]
    recipes = [artkit.load("skin", solid={"mesh": mesh}, marks=marks[: n + 1]) for n in range(7)]
    growing = statistics.median(timed(partial(artkit.grow, each))[0] for each in recipes)
    row("A stroke on a 60 mm object", growing, *map(statistics.median, zip(*times, strict=True)))


def a_formula(studio):
    studio.preset("maze")
    for formula in ("cos(r / {}) * exp(-r / 12)", "gauss(r, 2 * {0}) - gauss(r, 4 * {0}) / 4"):
        texts = [formula.format(round(2 + n / 20, 2)) for n in range(12)]
        times = median_of(studio.page, "#formula", texts)
        growing = [timed(lambda t=n: artkit.grow(artkit.load("maze", kernel=t)))[0] for n in texts]
        row(f"`{formula.format('k')}`", statistics.median(growing), *times)


# Gives the seconds from a request to the first message of some kind.
ANSWER = """async ([request, kind]) => {
    const link = await import("/static/link.js"), began = performance.now();
    await new Promise((resolve) => {
        link.on(kind, (head) => (head.id ?? link.asked) >= link.asked && resolve());
        (request.do === "change" ? link.ask : link.send)(request);
    });
    return (performance.now() - began) / 1000;
}"""
EXPORT = {"do": "export", "format": ".3mf"}


def inside_a_form(studio):
    table("Inside a form: balance", "Rough solid, s", "Export, s", "Share")
    for preset in ("reef-head", "bone"):
        studio.preset(preset)
        rough, whole = [], []
        for n in range(4):  # The first of each loads its kernels.
            change = {"do": "change", "key": "balance", "value": 1.01 + n / 100}
            rough.append(studio.page.evaluate(ANSWER, [change, "mesh"]))
            studio.settle()
            whole.append(studio.page.evaluate(ANSWER, [EXPORT, "exported"]))
        rough, whole = (statistics.median(each[1:]) for each in (rough, whole))
        row(f"`{preset}`", rough, whole, rough / whole)


def main():
    values = [round(1 + n / 100, 2) for n in range(1, 16)]
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        server = Server(folder, "maze")
        try:
            browser = playwright.chromium.launch(executable_path=CHROMIUM)
            studio = Studio(browser, server)
            page = studio.page
            table("Change", "`artkit.grow`, s", "First picture, s", "Grown, s", "Finished, s")
            for preset in ("angelfish", "maze"):
                studio.preset(preset)
                page.wait_for_timeout(4000)
                row(
                    f"`{preset}`: balance",
                    grow_seconds(preset, values),
                    *median_of(page, BALANCE, values),
                )
            row("A palette", "", *median_of(page, PALETTE, ["ember", "moss"] * 5))
            drag = page.evaluate(MOVE, [BALANCE, [1 + n / 300 for n in range(100)], 16])
            row("The last of a drag's 100 events", "", *drag)

            def memory():
                processes = [psutil.Process(server.process.pid), server.workers()[0]]
                return sum(each.memory_info().rss for each in processes) / 1e6

            median_of(page, BALANCE, values * 2)
            before = memory()
            median_of(page, BALANCE, values * 20)
            after = memory()
            studio.set("neighborhood", "half")
            row("A run of 1,000 busy steps", "", *median_of(page, BALANCE, values[:5]))
            a_formula(studio)
            on_an_object(studio, folder)
            inside_a_form(studio)
            say(f"\nThe server and its picture worker hold {before:.0f} MB, and after")
            say(f"300 more changes {after:.0f} MB.")
        finally:
            server.stop()
