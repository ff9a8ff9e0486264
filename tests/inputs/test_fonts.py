"""Fonts as people have them, built here with fontTools."""

import numpy as np
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from fontTools.ttLib.tables.DefaultTable import DefaultTable
from fontTools.ttLib.tables.TupleVariation import TupleVariation

from artkit.inputs import fonts
from artkit.inputs.lettering import EM, set_text

KEYCAP = "1\ufe0f\u20e3"


def bars(family, widths):
    """Each glyph is an upright bar of that width, in thousandths of the em."""
    builder, glyphs = FontBuilder(1000), {}
    for name, width in ({".notdef": 50} | widths).items():
        pen = TTGlyphPen(None)
        pen.moveTo((0, 0))
        for corner in ((0, 700), (width, 700), (width, 0)):
            pen.lineTo(corner)
        pen.closePath()
        glyphs[name] = pen.glyph()
    builder.setupGlyphOrder([*glyphs])
    builder.setupCharacterMap({ord("1"): "one"} | ({0x20E3: "cap"} if "cap" in widths else {}))
    builder.setupGlyf(glyphs)
    builder.setupHorizontalMetrics(dict.fromkeys(glyphs, (900, 0)))
    builder.setupHorizontalHeader(ascent=800, descent=-200)
    builder.setupNameTable({"familyName": family, "styleName": "Regular"})
    builder.setupPost()
    return builder


@pytest.fixture
def install(monkeypatch, tmp_path):
    def only(builder):
        builder.save(tmp_path / "font.ttf")
        fonts.faces.cache_clear()

    monkeypatch.setattr(fonts, "_folders", lambda: [tmp_path])
    yield only
    fonts.faces.cache_clear()


def written(text, font):
    made = set_text(text, font, "left", 1)
    return round(np.ptp(made.outlines[:, 0]) / EM, 2), " ".join(made.warnings)


def test_a_named_weight_of_a_variable_font(install):
    builder = bars("Barred Variable", {"one": 100})
    weights = {"Regular": 400, "Medium": 550, "Bold": 700}
    styles = [{"stylename": name, "location": {"wght": n}} for name, n in weights.items()]
    builder.setupFvar([("wght", 400, 400, 700, "Weight")], styles)
    wider = [(0, 0), (0, 0), (200, 0), (200, 0), *[(0, 0)] * 4]
    builder.setupGvar({"one": [TupleVariation({"wght": (0, 1, 1)}, wider)]})
    install(builder)
    names = ("Barred", "Barred Medium", "barred bold", "Barred Variable Bold")
    assert [written("1", name) for name in names] == [(0.1, ""), (0.2, ""), (0.3, ""), (0.3, "")]


def test_an_emoji_sequence_is_one_glyph_or_is_warned_of(install):
    install(bars("Plain", {"one": 100}))
    width, warning = written(KEYCAP, "Plain")
    assert (width, "U+20E3" in warning) == (0.1, True)
    builder = bars("Joined", {"one": 100, "cap": 300, "key": 600})
    builder.addOpenTypeFeatures("feature ccmp { sub one cap by key; } ccmp;")
    install(builder)
    assert written(KEYCAP, None) == (0.6, "")


def test_a_font_of_bitmaps_is_said_to_be_one(install):
    builder = bars("Dots", {"one": 100})
    del builder.font["glyf"], builder.font["loca"]
    builder.font["CBDT"] = table = DefaultTable("CBDT")
    table.data, builder.font.recalcBBoxes = bytes(4), False
    install(builder)
    assert "Dots has only bitmaps" in written("1", "Dots")[1]
