"""Drawings and photographs as today's programs write them."""

import io
import struct
import zlib
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import artkit
from artkit.inputs import fonts
from artkit.inputs.images import read_picture


def svg(body, head=""):
    return (
        f'{head}<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 100 100">{body}</svg>'.encode()
    )


def dark(data):
    return read_picture(data, "a.svg").tone() < 2**15


@pytest.mark.parametrize(
    "ground",
    [
        'style="fill:#eee;fill:color(display-p3 0.9 0.9 0.8)"',
        'fill="oklch(95% 0.02 90)"',
        'fill="rgb(240 240 240 / 100%)"',
        'style="fill:var(--paper)"',
        'fill="var(--unset, rgb(250, 250, 250))"',
        'style="fill:light-dark(rgb(250, 250, 250), black)"',
        'class="ground"',
    ],
)
def test_newer_colors(ground):
    style = (
        "<style>:root{--white:#fff;--paper:var(--white)} .ground{fill:var(--paper)}"
        "@media (prefers-color-scheme: dark){:root{--white:#000}}</style>"
    )
    body = f'{style}<rect width="100" height="100" {ground}/><rect width="40" height="50"/>'
    assert dark(svg(body)).mean() == pytest.approx(0.2, abs=0.005)


def test_a_profile_that_is_only_named_and_an_encoding_that_is_wrong():
    square = '<rect width="50" height="50"/>'
    assert dark(svg(f'<color-profile name="x" href="x.icc"/>{square}')).mean() == 0.25
    head = '<?xml version="1.0" encoding="UTF-16"?>'
    assert dark(svg(square, head)).mean() == 0.25
    assert dark(svg(square, head).decode().encode("utf-16")).mean() == 0.25


@pytest.mark.parametrize("bare", [False, True], ids=["with fonts", "with none installed"])
@pytest.mark.parametrize(
    "style",
    [
        'font-family="Nonesuch Grotesk" font-size="30"',
        "style=\"font-size:30px;font-family:'Nonesuch Grotesk', sans-serif\"",
    ],
)
def test_a_missing_font_is_named_and_gets_a_like_face(style, bare, monkeypatch):
    if bare:
        kept = [face for face in fonts.faces() if face.path.parent == fonts.bundled_folder()]
        monkeypatch.setattr("artkit.inputs.images.svg_styles.faces", lambda: kept)
    Path("a.svg").write_bytes(svg(f'<text x="2" y="60" {style}>MELT</text>'))
    pattern = artkit.grow({"start": "a.svg", "steps": 0, "size": 100})
    assert "Nonesuch Grotesk" in pattern.report.warnings[0]
    assert 66 < np.flatnonzero(pattern.cells.any(axis=0)).max() < 84  # Helvetica reaches 80.


def test_a_letter_on_a_badge_gets_a_key_that_shows_it():
    Path("a.svg").write_bytes(
        svg('<circle cx="50" cy="50" r="45"/><path d="M40 20h20v60H40z" fill="#fff"/>')
    )
    keys = {"start": "a.svg", "steps": 0, "size": 50}
    assert "start.by=tone" in artkit.grow(keys).report.warnings[0]
    mended = artkit.grow(artkit.load(keys, start={"by": "tone"}))
    assert (mended.cells[25, 25], mended.cells[25, 10], mended.report.warnings) == (False, True, [])


def test_a_stray_exif_entry_does_not_stop_a_photograph_being_turned():
    entries = [(0x0112, 3, 1, 6), (0x011A, 7, 4, 0x41414141)]
    exif = b"Exif\0\0II*\0" + struct.pack("<IH", 8, 2)
    exif += b"".join(struct.pack("<HHII", *entry) for entry in entries) + bytes(4)
    Image.new("L", (30, 20)).save(file := io.BytesIO(), "jpeg", exif=exif)
    assert read_picture(file.getvalue(), "a.jpg").luma.shape == (30, 20)


def test_high_dynamic_range_is_refused_in_png_and_avif():
    Image.new("RGB", (8, 8)).save(png := io.BytesIO(), "png")
    chunk = b"cICP\x09\x10\x00\x01"
    chunk = struct.pack(">I", 4) + chunk + struct.pack(">I", zlib.crc32(chunk))
    Image.new("RGB", (8, 8)).save(avif := io.BytesIO(), "avif")
    before, after = avif.getvalue().split(b"nclx")
    for data in (
        png.getvalue()[:33] + chunk + png.getvalue()[33:],
        before + b"nclx\0\x09\0\x12" + after[4:],
    ):
        with pytest.raises(artkit.ArtkitError, match="high dynamic range"):
            read_picture(data, "a")
