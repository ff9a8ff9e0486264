"""Words as maps. Pillow's FreeType and Unicode's own joined forms say how they should look."""

import shutil

import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont

import artkit
from artkit.inputs import fonts
from artkit.inputs.lettering import EM, set_text
from artkit.recipe.loading.settings import as_text, parse_settings

BOLD = fonts.bundled_folder() / "DejaVuSans-Bold.ttf"


@pytest.fixture(autouse=True)
def _with_no_font_installed(monkeypatch):
    kept = [face for face in fonts.faces() if face.path.parent == fonts.bundled_folder()]
    for module in ("fonts", "lettering"):
        monkeypatch.setattr(f"artkit.inputs.{module}.faces", lambda: kept)


def lettered(text, size=(300, 100), **keys):
    return artkit.grow({"size": size, "steps": 0, "start": {"text": text} | keys})


def cropped(cells):
    y, x = np.nonzero(cells)
    return cells[y.min() : y.max() + 1, x.min() : x.max() + 1]


def width(text):
    return np.ptp(set_text(text, None, "left", 1).outlines[:, 0]) / EM


def test_letters_are_those_of_the_font():
    ours, image = cropped(lettered("Hobé&8", (900, 300)).cells), Image.new("L", (2400, 700))
    font = ImageFont.truetype(BOLD, 500, layout_engine=ImageFont.Layout.BASIC)
    ImageDraw.Draw(image).text((0, 0), "Hobé&8", 255, font)
    theirs = np.asarray(image.crop(image.getbbox()).resize(ours.shape[::-1])) > 127
    assert (ours == theirs).mean() > 0.98


def test_kerning_accents_and_lines():
    assert width("AVA") < 3 * width("A") - 0.08
    assert np.array_equal(lettered("e\u0301").cells, lettered("é").cells)
    left, right = (lettered("III\nI", align=each).cells for each in ("left", "right"))
    assert (left[:, ::-1] == right).mean() > 0.995 > (left == right).mean()


@pytest.mark.parametrize(
    ("typed", "seen"),
    [
        ("שלום", "\u202dםולש"),
        ("ab שלום 12", "\u202dab 12 םולש"),
        ("של (ab)", "\u202d(ab) לש"),
        ("של (ab) 12!", "\u202d!12 (ab) לש"),
        ("مرحبا", "\u202d\ufe8e\ufe92\ufea3\ufeae\ufee3"),
    ],
)
def test_right_to_left_scripts_are_ordered_and_joined(typed, seen):
    one, other = lettered(typed).cells, lettered(seen).cells
    assert (one != other).sum() < 0.02 * one.sum()


def test_a_missing_font_or_letter_is_named():
    assert "no font Nonesuch" in lettered("a", font="Nonesuch").report.warnings[0]
    assert "漢 (U+6F22)" in lettered("a漢").report.warnings[0]
    assert "ש (U+05E9)" in lettered("aש", font="DejaVu Serif").report.warnings[0]
    assert lettered("a\tb\u200d c", font="dejavu serif bold").report.warnings == []
    for text in ("", " \n", "漢"):
        with pytest.raises(artkit.ArtkitError, match=r"start\.text: nothing of it can be drawn"):
            lettered(text)


def test_an_output_regrows_without_its_font(tmp_path):
    shutil.copy(fonts.bundled_folder() / "STIXGeneralBolIta.ttf", "mine.ttf")
    (pattern := lettered("Fig", font="mine.ttf")).save("a.png", "a.svg")
    assert not np.array_equal(pattern.cells, lettered("Fig").cells)
    (tmp_path / "mine.ttf").write_text("no longer a font")
    with pytest.raises(artkit.ArtkitError, match=r"start\.font: this file is not a font"):
        lettered("Fig", font="mine.ttf")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("artkit.inputs.lettering.set_text", None)
        again = artkit.grow("a.svg")
        assert (np.array_equal(again.cells, pattern.cells), again.report.warnings) == (True, [])
        assert artkit.grow(artkit.load("a.png", size=[900, 300])).report.warnings == []
    changed = artkit.grow(artkit.load("a.png", start={"text": "I"}))
    assert changed.cells.sum() < pattern.cells.sum()


@pytest.mark.parametrize(
    "text",
    [
        "007",
        "1.50",
        "true",
        "[a, b]",
        "{x}",
        "#1",
        "a=b",
        "it's",
        'a "b"',
        "logo.png",
        "</svg>&",
        "$(x) 5%",
    ],
)
def test_text_stays_text(text):
    recipe = artkit.load({"size": 40, "steps": 1}, **parse_settings([f"mask.text={text}"]))
    artkit.grow(recipe).save("a.svg")
    assert recipe.mask.text == artkit.load("a.svg").mask.text == text
    for shown in (text, f"{text}\n\\n"):
        assert parse_settings([f"mask.text={as_text(shown)}"]) == {"mask.text": shown}


def test_stripes_fill_hug_or_grow_out_of_letters():
    letters, keys = lettered("O").cells, {"size": [300, 100], "r1": 2, "density": 0.5}
    filled, hugged, grown = (
        artkit.grow(keys | {key: {"text": "O"} | more}).cells
        for key, more in (("mask", {}), ("mask", {"outside": True}), ("threshold", {}))
    )
    assert (filled[~letters].mean(), grown[letters].mean()) == (0, 1)
    assert hugged[letters].mean() == 0
    assert all(
        0.3 < each.mean() < 0.7 for each in (filled[letters], hugged[~letters], grown[~letters])
    )
