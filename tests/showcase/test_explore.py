import shlex
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import artkit
from artkit.survey.axes import parse_axes

SHEET = ("explore", "leopard", "--size", 64, "-s", "r1=3", "-s", "r2=6")


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("r1=4:7", (4, 5, 6, 7)),
        ("r1=7:5", (7, 6, 5)),
        ("w2=-0.4:-0.2:4", (-0.4, -0.3333, -0.2667, -0.2)),
        ("metric=taxicab, 3,taxicab", ("taxicab", 3)),
        ("r1=[2,3],[3,2],1:2", ([2, 3], [3, 2], 1, 2)),
        ("da=log:0.001:0.1:5", (0.001, 0.00316, 0.01, 0.0316, 0.1)),
        ("density=sigmoid:60:60", (0.5,)),
        ("look.colors='red,blue',rgb(1,2,3)", ("red,blue", "rgb(1,2,3)")),
    ],
)
def test_values(text, values):
    assert parse_axes([text])[0].values == values


@pytest.mark.parametrize(
    "text", ["r1", "r1=", "r1=1.5:4", "r1=1:2:0", "r1=1:x", "r1=1:2:3:4", "r1=0:1e12", "r1=1:inf"]
)
def test_bad_values(text):
    with pytest.raises(artkit.ArtkitError, match="--vary"):
        parse_axes([text])


def test_each_tiles_command_makes_that_tile(cli):
    sheet = cli(
        *SHEET, "--vary", "w2=-9,-0.3", "--vary", "metric=taxicab,2.5", "-o", "s.png", "--json"
    ).json
    assert [tile["blank"] for tile in sheet["tiles"]] == [True, True, False, False]
    for tile in sheet["tiles"]:
        again = cli(*shlex.split(tile["command"])[1:], "--json").json
        assert (again["active"], again["steps"]) == (tile["active"], tile["steps"])
    red = (np.asarray(Image.open("s.png")) == (0xB3, 0x26, 0x1E)).all(axis=2)
    assert red[: len(red) // 2].any()
    assert not red[len(red) * 2 // 3 :].any()


def test_volumes_show_as_solids(cli):
    sheet = cli(
        "explore",
        "knot",
        "--size",
        16,
        "-s",
        "r1=3",
        "-s",
        "r2=4",
        "--vary",
        "solid.shape=cube,sphere",
        "--json",
    ).json
    assert [tile["solid"]["shape"] for tile in sheet["tiles"]] == ["cube", "sphere"]
    assert sheet["files"] == ["knot-sheet.png"]


def test_the_page(cli, visit):
    markup = "</script><img src=x onerror=alert(1)> <!--"
    cli(*SHEET, "-s", f"description={markup}", "--vary", "w2=-9,-0.3,-0.35", "-o", "s.html")
    page = visit(Path("s.html"))
    assert page.inner_text("#description") == markup
    assert page.locator(".card.blank small").all_inner_texts() == ["Blank: all off"]
    assert page.evaluate("[...document.images].map(image => image.naturalWidth)") == [384] * 3
    assert not page.is_visible("dialog")
    page.locator(".card").nth(1).click()
    assert shlex.split(page.inner_text("#command"))[-2:] == ["-s", "w2=-0.3"]
    assert "outcome" in page.inner_text("#report")
    style = page.locator("#repeat").evaluate(
        "node => (s => [s.backgroundRepeat, s.backgroundImage])(getComputedStyle(node))"
    )
    assert (style[0], style[1][:19]) == ("repeat", 'url("data:image/png')
    page.click("#close")
    assert not page.is_visible("dialog")


@pytest.mark.parametrize(
    "varied", [["r1=1:30", "r2=1:30"], ["r1=1", "r2=2", "seed=3"], ["r1=3,-1"], ["rr=1,2"]]
)
def test_a_bad_sheet_is_refused_before_any_tile_grows(cli, varied, monkeypatch):
    monkeypatch.setattr("artkit.showcase.sheet.tile_of", None)
    assert "error" in cli(*SHEET, *(f"--vary={each}" for each in varied), code=2).err
