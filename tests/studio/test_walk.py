"""Seeded random walks over the page's actions: on the state, on the server, and in a browser."""

import re
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import artkit
from artkit.recipe.loading.presets import presets
from artkit.studio.things import THINGS, things_for
from artkit.studio.work.pictures import digest
from artkit.studio.work.state import dotted
from tests.picture.test_video import bare_planes
from tests.sizes import FULL, seeds
from tests.solid.helpers import sound
from tests.studio.actions import MAY_COST, own_keys, random_change
from tests.studio.driver import Desk, Line


def differing(old, new):
    return {key for key in old | new if old.get(key) != new.get(key)}


@pytest.mark.parametrize("name", presets())
def test_on_the_state(name):
    desk, random = Desk(name), np.random.default_rng([*name.encode()])
    for _ in range(30 if FULL else 3):
        if random.random() < 0.4:
            desk.thing = str(random.choice(things_for(desk.recipe)))
        before, change = desk.state, random_change(desk.recipe, desk.thing, random)
        edited = desk.do(change)
        after = desk.state  # As it comes back from the history.
        assert (after.recipe, after.thing) == (edited.state.recipe, edited.state.thing)
        assert not edited.also or change["key"] in MAY_COST, (change, edited.also)
        changed = differing(dotted(before.recipe), dotted(after.recipe))
        if "density" not in before.keys | after.keys:  # Its default follows a typed kernel.
            changed.discard("density")
        if edited.refusals:
            assert not changed
        elif change["key"] not in ("model", "domain"):  # Those bring keys and defaults with them.
            own = own_keys(change) | {*edited.also}
            assert all({key, key.partition(".")[0]} & own for key in changed), change
        for other in {*things_for(after.recipe)} & {*things_for(before.recipe)} - {before.thing}:
            old, new = (each.making(other).recipe.look for each in (before, after))
            assert all(getattr(old, n) == getattr(new, n) for n in THINGS[other].owns), change
            back = dotted(after.making(other).making(after.thing).recipe)
            theirs = {f"look.{n}" for n in THINGS[other].owns if n not in THINGS[after.thing].owns}
            assert differing(back, dotted(after.recipe)) <= theirs
    reopened = desk.opened(desk.export(".toml"))
    assert reopened.thing == desk.thing
    assert differing(dotted(reopened.recipe), dotted(desk.recipe)) <= {*desk.recipe.maps()}


def check_figures(path, shown):
    """The page's badge, against the file itself."""
    figures = [float(n.replace(",", "")) for n in re.findall(r"(?<!P)\d[\d,.]*", shown["size"])]
    if path.suffix == ".png":
        assert [*Image.open(path).size] == figures[-2:]
    elif path.suffix == ".mp4":
        frames, size, _ = bare_planes(path)
        assert [len(frames) / shown["fps"], *size] == pytest.approx(
            [figures[0], *figures[-2:]], abs=0.05
        )
    elif path.suffix == ".svg":
        sides = re.search(r'width="([\d.]+)mm" height="([\d.]+)mm"', path.read_text()).groups()
        assert min(map(float, sides)) == pytest.approx(min(figures), abs=0.3)
    else:
        assert sound(path).extents == pytest.approx(figures[:3], rel=0.006)


SMALL = [
    "size = 64\nr1 = 3\nsteps = 20\nlook.pixels = 96\nlook.frames = 6\nsolid.faces = 20000",
    "size = 48\nr1 = 3\nbalance.cycle = [1, 1.2]\nlook.seconds = 0.4\nlook.pixels = 64",
    "model = 'gray-scott'\nsize = 64\nsteps = 900\nlook.pixels = 96\nlook.frames = 6",
]
ENDINGS = {"print": ".png", "cut": ".svg", "plot": ".svg", "film": ".mp4", "object": ".3mf"}


@pytest.mark.parametrize("seed", seeds(1, 3))
def test_on_the_server(server_with, seed):
    server, random = server_with("young-a"), np.random.default_rng(seed)
    line = Line(server)
    for text in SMALL if FULL else SMALL[:1]:
        Path("small.toml").write_text(text)
        line.open(Path("small.toml"))
        line.view["thing"] = "film"
        line.ask(do="change", key="look.pixels", value=64)
        for _ in range(8 if FULL else 3):
            line.view["thing"] = str(random.choice([*ENDINGS][: 5 if FULL else 4]))
            before = line.ask()
            recipe = artkit.load(line.export(".toml"))
            after = line.ask(do="change", **random_change(recipe, before["thing"], random))
            if after["refusals"] or after["values"] != before["values"]:
                assert line.ask(do="undo")["values"] == before["values"]
            if not after["refusals"] and after["values"] != before["values"]:
                assert line.ask(do="redo")["values"] == after["values"]
            line.close()
            again = (line := Line(server)).ask()
            assert (again["values"], again["thing"]) == (after["values"], after["thing"])
            if "size" not in (shown := line.shown):
                continue  # It is too large, or blank.
            check_figures(path := line.export(ENDINGS[again["thing"]]), shown)
            assert digest(artkit.grow(path).cells) == shown["cells"]
            assert line.open(path)["thing"] == again["thing"]
            assert line.shown["size"] == shown["size"]
    line.close()


SHOWN = """() => [document.querySelector('#things [aria-pressed=true]').name, ...[
    ...document.querySelectorAll('aside input, aside select, aside textarea')].map(n => n.value)]"""
WITHIN_REACH = (
    "#things button, #palettes button:first-child, #pattern-controls [type=range], #profile"
)


def test_in_a_browser(server_with, visit_studio):
    Path("small.toml").write_text(SMALL[0])
    studio, random = visit_studio(server_with("small.toml")), np.random.default_rng(3)
    page = studio.page
    for _ in range(20 if FULL else 4):
        controls = page.locator(WITHIN_REACH).filter(has_not_text=re.compile("Photo|Object|Film"))
        control = controls.nth(int(random.integers(controls.count())))
        is_tab = control.evaluate("each => Boolean(each.closest('#things'))")
        before = studio.settle(), page.evaluate(SHOWN)
        control.press("Enter" if control.evaluate("n => n.tagName") == "BUTTON" else "ArrowUp")
        after = studio.settle(), page.evaluate(SHOWN)
        if not is_tab and after != before:
            assert (studio.click("Undo"), page.evaluate(SHOWN)) == before
            assert (studio.click("Redo"), page.evaluate(SHOWN)) == after
        page.reload()
        assert (studio.settle(), page.evaluate(SHOWN)) == after
    assert digest(artkit.grow(studio.export(".toml")).cells) == after[0]
