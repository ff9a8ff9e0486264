"""An image gives the same result however it was saved."""

from pathlib import Path

import numpy as np
import pytest
import tifffile
from PIL import Image

import artkit
from artkit.inputs.images import fit_image, read_gray

# In blocks of eight, which JPEG keeps exactly.
ART = np.kron(np.random.default_rng(0).random((4, 6)) < 0.5, np.ones((8, 8), bool))
GRAY = np.where(ART, 0, 255).astype(np.uint8)


def turned():
    exif = Image.Exif()
    exif[0x0112] = 6
    return Image.fromarray(np.rot90(GRAY).copy()), {"exif": exif}


def on_nothing(ink):
    return Image.fromarray(np.dstack([np.full_like(GRAY, ink)] * 3 + [255 - GRAY])), {}


def clear_palette():
    image = Image.fromarray(ART.astype(np.uint8)).convert("P")
    image.putpalette([0, 0, 0, 1, 1, 1])
    return image, {"transparency": 0}


def plain(mode):
    return Image.fromarray(GRAY).convert(mode), {}


SAVED = {
    **{f"plain.{kind}": plain("L") for kind in ("png", "JPG", "Tiff", "bmp", "gif", "webp")},
    "one bit.png": plain("1"),
    "one bit.tif": plain("1"),
    "palette.png": plain("P"),
    "cmyk.jpg": plain("CMYK"),
    "cmyk.tif": plain("CMYK"),
    "sixteen.png": (Image.fromarray(np.where(ART, 9000, 60000).astype(np.uint16)), {}),
    "float.tif": (Image.fromarray(np.where(ART, 0.1, 0.9).astype(np.float32)), {}),
    "black on nothing.png": on_nothing(0),
    "white on nothing.png": on_nothing(255),
    "clear palette.png": clear_palette(),
    "clear palette.gif": clear_palette(),
    "turned.jpeg": turned(),
    "turned.png": turned(),
    "turned.tif": turned(),
    "l\u00e9opard \u8c79 larger.png": (
        Image.fromarray(np.kron(GRAY, np.ones((3, 3), np.uint8))),
        {},
    ),
}


@pytest.mark.parametrize("name", SAVED)
def test_however_it_was_saved(name):
    image, options = SAVED[name]
    image.save(name, **options)
    assert np.array_equal(artkit.grow({"start": name, "size": [48, 32], "steps": 0}).cells, ART)


def test_sixteen_bits_scale_like_eight():
    ramp = np.arange(256).reshape(16, 16)
    Image.fromarray(ramp.astype(np.uint8)).save("eight.png")
    Image.fromarray((ramp * 257).astype(np.uint16)).save("sixteen.png")
    tifffile.imwrite("big end.tif", (ramp * 257).astype(">u2"), byteorder=">")
    tifffile.imwrite("inverted.tif", (65535 - ramp * 257).astype("u2"), photometric="miniswhite")
    for name in ("eight.png", "sixteen.png", "big end.tif", "inverted.tif"):
        assert np.array_equal(read_gray(Path(name)), ramp * 257), name


def test_fits():
    wide = np.repeat(np.uint16([[0, 1000, 2000, 3000]]), 2, axis=0)
    assert fit_image(wide, (2, 2), "stretch").tolist() == [[500, 2500]] * 2
    assert fit_image(wide, (2, 2), "cover").tolist() == [[1000, 2000]] * 2
    assert fit_image(wide, (4, 4), "contain")[:, 1].tolist() == [65535, 1000, 1000, 65535]
    assert fit_image(wide, (2, 8), "stretch")[0].tolist() == [
        0,
        250,
        750,
        1250,
        1750,
        2250,
        2750,
        3000,
    ]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"words", "not an image"),
        (b"\0\0\0\x18ftypheic" + bytes(20), "HEIC"),
        (None, "damaged"),
    ],
)
def test_an_unreadable_image_is_named_with_its_cause(content, cause):
    Image.effect_noise((64, 64), 60).save("bad.png")
    Path("bad.png").write_bytes(Path("bad.png").read_bytes()[:900] if content is None else content)
    with pytest.raises(artkit.ArtkitError, match=f"mask: bad.png: .*{cause}"):
        artkit.load({"mask": "bad.png"})
