"""An image gives the same result however it was saved."""

import base64
import gzip
import io
import subprocess
from contextlib import suppress
from pathlib import Path

import imagecodecs
import numpy as np
import pytest
import tifffile
from PIL import Image, ImageDraw, PngImagePlugin

import artkit
from artkit.inputs.images import read_picture
from artkit.inputs.images.fitting import fit_image
from tests.conftest import missing
from tests.recipe.test_stored import mangled

# In blocks of eight, which JPEG keeps exactly.
ART = np.kron(np.random.default_rng(0).random((4, 6)) < 0.5, np.ones((8, 8), bool))
GRAY = np.where(ART, 0, 255).astype(np.uint8)


def gray_of(name):
    return read_picture(Path(name).read_bytes(), name).tone()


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
        assert np.array_equal(gray_of(name), ramp * 257), name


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
        (b"\0\0\0\x18ftypheic" + bytes(20), "damaged"),
        (b"%PDF-1.4", "a PDF"),
        (b"<svg xmlns='http://www.w3.org/2000/svg'><g></svg>", "damaged"),
        (None, "damaged"),
    ],
)
def test_an_unreadable_image_is_named_with_its_cause(content, cause):
    Image.effect_noise((64, 64), 60).save("bad.png")
    Path("bad.png").write_bytes(Path("bad.png").read_bytes()[:900] if content is None else content)
    with pytest.raises(artkit.ArtkitError, match=f"mask: bad.png: .*{cause}"):
        artkit.load({"mask": "bad.png"})


Y, X = np.mgrid[:48, :64]
PHOTO = np.dstack([X / 63, Y / 47, 0.5 + 0.4 * np.sin(X / 9) * np.cos(Y / 7)])
LUMA = PHOTO @ (0.299, 0.587, 0.114)
DEEP = np.rint(65535 * PHOTO).astype(np.uint16)
GRAYS, FLOAT = "-grayscale Rec601Luma", "-define quantum:format=floating-point"
BYTE = 1.5  # ImageMagick rounds each channel down, and the gray is rounded again.
# What ImageMagick is told, and how far off the tones may then be, out of 255.
LAYOUTS = {
    "16.png": ("-depth 16", 0.01),
    "interlaced.png": ("-depth 16 -interlace PNG", 0.01),
    "8.png": ("-depth 8", BYTE),
    "palette.png": (f"{GRAYS} -depth 8 -define png:color-type=3", BYTE),
    "16.tif": ("-depth 16", 0.01),
    "16 big end lzw.tif": ("-depth 16 -define tiff:endian=msb -compress LZW", 0.01),
    "16 planar.tif": ("-depth 16 -interlace plane", 0.01),
    "8 planar.tif": ("-depth 8 -interlace plane -compress RLE", BYTE),
    "16 tiled.tif": ("-depth 16 -define tiff:tile-geometry=16x16 -compress Zip", 0.01),
    "12.tif": ("-depth 12 -compress None", BYTE / 8),
    "32.tif": ("-depth 32", 0.01),
    "float.tif": (f"{FLOAT} -depth 32 -compress Zip", 0.01),
    "half.tif": (f"{FLOAT} -depth 16 -compress Zip", 0.2),
    "double gray.tif": (f"{GRAYS} {FLOAT} -depth 64 -compress Zip", 0.3),
    "4 gray.tif": (f"{GRAYS} -depth 4 -compress None", 17.5),
    "16 gray alpha.tif": (f"{GRAYS} -depth 16 -alpha on -type GrayscaleAlpha", 0.3),
    "8 gray alpha.tif": (f"{GRAYS} -depth 8 -alpha on -type GrayscaleAlpha", BYTE),
    "jpeg.tif": ("-depth 8 -compress JPEG -quality 98", 3),
    "cmyk 16.tif": ("-colorspace CMYK -depth 16", 0.1),
    "cmyk alpha.tif": ("-colorspace CMYK -depth 8 -alpha on", 2),
    "cmyk.jpg": ("-colorspace CMYK -quality 100", 4),
    "progressive.jpg": ("-interlace JPEG -quality 98", 3),
    "turned 16.tif": ("-depth 16 -rotate 90 -orient LeftBottom", 0.01),
    "flipped 16.tif": ("-depth 16 -transverse -orient RightBottom", 0.01),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_one_picture_in_imagemagicks_layouts(name, program):
    Path("photo.ppm").write_bytes(b"P6 64 48 65535\n" + DEEP.astype(">u2").tobytes())
    options, tolerance = LAYOUTS[name]
    subprocess.run([program("convert"), "photo.ppm", *options.split(), name], check=True)
    assert np.abs(gray_of(name) / 65535 - LUMA).max() * 255 <= tolerance


@pytest.mark.parametrize(
    ("data", "options"),
    [
        (LUMA.astype("f4"), {}),
        ((255 * LUMA).astype("f4"), {}),
        (np.rint(65535 * LUMA).astype("i4"), {}),
        (np.rint(32767 * LUMA).astype("i2"), {}),
        (np.rint(65535 * LUMA - 32768).astype("i2"), {}),
        (DEEP, {"bigtiff": True, "compression": "zstd"}),
        (np.dstack([DEEP, 0 * DEEP[..., 0]]), {"extrasamples": ["unspecified"]}),
    ],
)
def test_the_tiffs_of_instruments(data, options):
    tifffile.imwrite("a.tif", data, photometric="rgb" if data.ndim == 3 else None, **options)
    assert gray_of("a.tif") / 65535 == pytest.approx(LUMA, abs=1e-4)


def test_a_float_that_peaks_over_one_and_premultiplied_alpha():
    tifffile.imwrite("a.tif", (1.02 * LUMA / LUMA.max()).astype("f4"))
    assert gray_of("a.tif") / 65535 == pytest.approx(
        (1.02 * LUMA / LUMA.max()).clip(0, 1), abs=1e-4
    )
    half = np.dstack([DEEP // 2, np.full(LUMA.shape, 32768, np.uint16)])
    tifffile.imwrite("a.tif", half, photometric="rgb", extrasamples=["assocalpha"])
    assert gray_of("a.tif") / 65535 == pytest.approx((LUMA + 1) / 2, abs=1e-4)


@pytest.mark.parametrize("name", ["a.heic", "a.avif"])
def test_a_phones_photograph(name):
    import pillow_heif

    image, exif = Image.fromarray(np.rot90(DEEP >> 8).astype(np.uint8)), Image.Exif()
    exif[0x0112] = 6
    if name == "a.heic":
        pillow_heif.from_pillow(image).save(name, quality=95, exif=exif.tobytes())
    else:
        image.save(name, quality=95, exif=exif)
    assert np.abs(gray_of(name) / 65535 - LUMA).mean() < 0.01


@pytest.mark.parametrize("name", ["a.png", "a.tif", "a.jpg"])
@pytest.mark.parametrize("profile", ["compatibleWithAdobeRGB1998", "Gray", "sRGB"])
def test_profiles_are_converted(name, profile, program):
    folder = Path("/usr/share/color/icc")
    if not (folder / "sRGB.icc").exists():
        missing("icc-profiles-free")
    Image.fromarray((DEEP >> 8).astype(np.uint8)).save("photo.png")
    convert = [program("convert"), "-quality", "100", "-profile", folder / "sRGB.icc"]
    subprocess.run(
        [convert[0], "photo.png", *convert[1:], "-profile", folder / f"{profile}.icc", name],
        check=True,
    )
    subprocess.run([convert[0], name, *convert[1:], "-strip", "PNG24:theirs.png"], check=True)
    assert np.abs(gray_of(name).astype(int) - gray_of("theirs.png")).max() < 2.5 * 257


def test_linear_light_and_srgb_tags():
    light = np.where(LUMA <= 0.04045, LUMA / 12.92, ((LUMA + 0.055) / 1.055) ** 2.4)
    deep, gamma = (
        Image.fromarray(np.rint(65535 * light).astype(np.uint16)),
        PngImagePlugin.PngInfo(),
    )
    gamma.add(b"gAMA", (100_000).to_bytes(4, "big"))
    deep.save("gamma.png", pnginfo=gamma)
    deep.save("profile.png", icc_profile=imagecodecs.cms_profile("gray", gamma=1.0))
    for name in ("gamma.png", "profile.png"):
        assert gray_of(name) / 65535 == pytest.approx(LUMA, abs=0.004)
    image = Image.fromarray((DEEP >> 8).astype(np.uint8))
    image.save("tagged.png", icc_profile=imagecodecs.cms_profile("srgb"))
    assert np.array_equal(gray_of("tagged.png"), np.asarray(image.convert("L")).astype(int) * 257)


def test_a_png_with_megabytes_of_history():
    history = PngImagePlugin.PngInfo()
    history.add_itxt("XML:com.adobe.xmp", "<li/>" * 500_000, zip=True)
    Image.fromarray(GRAY).save("a.png", pnginfo=history)
    assert np.array_equal(gray_of("a.png") == 0, ART)


def logo(left, right, ground):
    image = Image.new("RGBA", (60, 30), ground)
    for color, x in ((left, 4), (right, 34)):
        ImageDraw.Draw(image).rectangle((x, 5, x + 21, 24), color)
    image.save("logo.png")
    return "logo.png"


def started(start):
    return artkit.grow({"start": start, "size": [60, 30], "steps": 0})


@pytest.mark.parametrize("colors", [("orange", "orange"), ("black", "orange"), ("white", "navy")])
def test_art_on_a_clear_ground_counts_by_its_shape(colors):
    black, colored = (started(logo(*each, (0, 0, 0, 0))) for each in (("black",) * 2, colors))
    assert colored.report.active == 2 * 22 * 20
    assert ["start.by=tone" in each for each in colored.report.warnings] == [True] * (
        len({*colors}) - 1
    )
    assert np.array_equal(colored.cells, black.cells)
    colored.save("out.png")
    assert np.array_equal(artkit.grow("out.png").cells, black.cells)


def test_light_art_on_white_is_named_and_can_be_kept():
    report = started(logo("black", "gold", "white")).report
    assert report.active == 22 * 20
    assert "45% of the art" in report.warnings[0]
    assert "start.by=ink" in report.warnings[0]
    for by, active in (("ink", 2 * 22 * 20), ("tone", 22 * 20)):
        report = started({"image": "logo.png", "by": by}).report
        assert (report.active, report.warnings) == (active, [])


def drawing(body, size='viewBox="0 0 20 10"'):
    links = 'xmlns:xlink="http://www.w3.org/1999/xlink"'
    Path("a.svg").write_text(f'<svg xmlns="http://www.w3.org/2000/svg" {links} {size}>{body}</svg>')
    return "a.svg"


@pytest.mark.parametrize(
    "size",
    [
        'viewBox="0 0 20 10"',
        'width="20" height="10"',
        'width="4in" height="2in" viewBox="0,0,20,10"',
    ],
)
def test_an_svg_is_drawn_as_finely_as_the_grid(size):
    name = drawing('<circle cx="10" cy="5" r="4" fill="orange"/>', size)
    pattern = artkit.grow({"start": name, "size": 1800, "steps": 0})
    y, x = np.indices((900, 1800)) + 0.5
    away = np.hypot(x - 900, y - 450) - 360
    assert (pattern.cells == (away < 0))[np.abs(away) > 0.5].all()
    pattern.save("out.png")
    assert np.array_equal(artkit.grow("out.png").cells, pattern.cells)


def test_an_svg_may_be_gzipped_and_hold_a_picture():
    png = io.BytesIO()
    Image.new("L", (2, 2)).save(png, "png")
    link = f"data:image/png;base64,{base64.b64encode(png.getvalue()).decode()}"
    drawing(
        f'<a href="https://example.org"><image width="10" height="10" xlink:href="{link}"/></a>'
    )
    Path("a.svgz").write_bytes(gzip.compress(Path("a.svg").read_bytes()))
    assert started("a.svgz").report.active == 30 * 30


@pytest.mark.parametrize(
    "body",
    [
        '<image width="9" height="9" href="secret.png"/>',
        '<image width="9" height="9" xlink:href=" file:secret.png"/>',
        '<filter id="f"><feImage href="secret.png"/></filter>',
        '<use href="other.svg#a"/>',
        '<image width="9" height="9" href="data:image/svg+xml,%3Csvg/%3E"/>',
    ],
)
def test_an_svg_opens_nothing(body):
    Image.new("L", (2, 2)).save("secret.png")
    with pytest.raises(artkit.ArtkitError, match="may not open other files"):
        started(drawing(body))


def test_an_svg_reads_no_entity_from_a_file():
    Path("secret.txt").write_text('<rect width="9" height="9"/>')
    body = Path(drawing("&s;")).read_text()
    Path("a.svg").write_text(f'<!DOCTYPE svg [<!ENTITY s SYSTEM "secret.txt">]>{body}')
    with pytest.raises(artkit.ArtkitError, match="damaged"):
        started("a.svg")


def test_the_hint_for_an_svg_given_as_a_recipe_works(cli):
    hint = cli("render", drawing('<circle r="9"/>'), code=2).err.partition("try: artkit ")[2]
    assert cli(*hint.split(), "--size", 64, "--json").json["size"] == [64, 32]


def test_regrowing_larger_than_the_stored_copy_warns():
    Image.radial_gradient("L").save("photo.png")
    artkit.grow(artkit.load("portrait", size=32, threshold="photo.png")).save("small.png")
    assert artkit.grow("small.png").report.warnings == []
    [warning] = artkit.grow(artkit.load("small.png", size=256)).report.warnings
    assert "only 32x32" in warning
    again = artkit.load("small.png", size=256, threshold={"image": "photo.png"})
    assert artkit.grow(again).report.warnings == []


@pytest.mark.parametrize("name", ["a.tif", "a.png", "a.svg"])
def test_any_damage_gives_a_picture_or_our_error(name, capfd):
    tifffile.imwrite("a.tif", DEEP[:8, :8], photometric="rgb")
    Path("a.png").write_bytes(imagecodecs.png_encode(DEEP[:8, :8]))
    drawing('<circle cx="10" cy="5" r="4"/>')
    random, whole, read = np.random.default_rng(0), Path(name).read_bytes(), 0
    for _ in range(200):
        with suppress(artkit.ArtkitError):
            read += read_picture(mangled(whole, random), name).tone().ndim == 2
    assert 0 < read < 200
    assert capfd.readouterr() == ("", "")
