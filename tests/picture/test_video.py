"""MP4s, as a decoder and a browser see them."""

import base64
import re
import struct
import subprocess
import tracemalloc
from itertools import pairwise
from pathlib import Path

import imageio_ffmpeg
import numpy as np
import pytest
from PIL import Image

import artkit
from artkit.solid.view import turntable
from tests.picture.helpers import MAZE, grown, pixels
from tests.picture.test_motion import RULE

VOLUME = {"size": [20] * 3, "r1": 3, "r2": 5, "density": 0.5, "steps": 8}
COLORS = ["#e4002b", "#00a86b"]


def bare_planes(path):
    """Each frame's bytes, its chroma below its luma; their size; and what ffmpeg says of it."""
    words = [imageio_ffmpeg.get_ffmpeg_exe(), "-i", path, "-f", "rawvideo", "-"]
    done = subprocess.run(words, capture_output=True, check=True)
    about = re.search(r"Video: h264.*", done.stderr.decode())[0]
    width, height = map(int, re.search(r", (\d+)x(\d+)", about).groups())
    planes = np.frombuffer(done.stdout, np.uint8).reshape(-1, height * 3 // 2, width)
    return planes, (width, height), about


def decoded(path):
    """Its frames, by BT.709's own formulas, as floats; and what ffmpeg says of it."""
    planes, (width, height), about = bare_planes(path)
    planes = planes.astype(float)
    luma = (planes[:, :height] - 16) / 219
    chroma = (planes[:, height:].reshape(-1, 2, height // 2, width // 2) - 128) / 224
    blue, red = chroma.repeat(2, axis=2).repeat(2, axis=3).transpose(1, 0, 2, 3)
    red, blue = luma + 1.5748 * red, luma + 1.8556 * blue
    return 255 * np.stack([red, (luma - 0.2126 * red - 0.0722 * blue) / 0.7152, blue], -1), about


def changes(frames):
    """From each frame to the next, and from the last to the first."""
    return np.abs(np.roll(frames, -1, axis=0) - frames).mean(axis=(1, 2, 3))


def test_it_is_what_phones_play_and_regrows():
    pattern = grown(MAZE | {"size": [45, 31]}, pixels=135, frames=12, fps=24)
    report = pattern.save("a.mp4")
    frames, about = decoded("a.mp4")
    assert (frames.shape, report.frames, report.pixels) == ((12, 94, 136, 3), 12, [136, 94])
    assert re.search(r"High.*yuv420p\(tv, bt709/bt709/iec61966-2-1.* 24 fps", about)
    data, boxes, at = Path("a.mp4").read_bytes(), [], 0
    while at < len(data):
        length, name = struct.unpack_from(">I4s", data, at)
        boxes, at = [*boxes, name], at + length
    assert at == len(data)
    assert boxes.index(b"moov") < boxes.index(b"mdat")
    assert artkit.load("a.mp4") == pattern.recipe
    assert [each.name for each in Path().iterdir()] == ["a.mp4"]


@pytest.mark.parametrize("style", ["flat", "ramp", "relief", "outline", "height"])
def test_it_ends_on_the_png(style):
    grown(MAZE | {"size": 32}, pixels=256, frames=14, colors=COLORS, style=style, bits=8).save(
        "a.mp4", "a.png"
    )
    assert np.median(np.abs(decoded("a.mp4")[0][-1] - pixels("a.png", "RGB"))) < 2.5


def test_a_browser_shows_its_colors(visit):
    keys = {"size": 16, "steps": 0, "start": [{"shape": "disc", "radius": 0.3}]}
    grown(keys, pixels=160, frames=8, colors=COLORS).save("a.mp4")
    data = base64.b64encode(Path("a.mp4").read_bytes()).decode()
    Path("a.html").write_text(f'<body style="margin: 0"><video src="data:video/mp4;base64,{data}">')
    page = visit(Path("a.html"))
    page.wait_for_function("() => document.querySelector('video').readyState > 1")
    page.screenshot(path="shown.png")
    shown = pixels("shown.png", "RGB")[[8, 80], [8, 80]]
    assert shown == pytest.approx(np.array([(0xE4, 0, 0x2B), (0, 0xA8, 0x6B)]), abs=4)


def test_growth_has_frames_between_its_steps():
    grown(MAZE | {"steps": 4}, pixels=120, frames=72).save("a.mp4")
    ink = decoded("a.mp4")[0][:60, ..., 1] < 128
    flips = (ink[1:] != ink[:-1]).mean(axis=(1, 2))
    steps = [grown(MAZE | {"steps": n}).cells for n in range(5)]
    assert (flips > 0).mean() > 0.95
    assert flips.max() < 0.25 * max((a != b).mean() for a, b in pairwise(steps))


@pytest.mark.parametrize("frames", [17, 90])
@pytest.mark.parametrize(
    "keys", [RULE | {"size": [24, 20], "steps": 10**9}, VOLUME | {"look": {"motion": "slices"}}]
)
def test_a_loop_has_no_jump(keys, frames):
    artkit.grow(artkit.load(keys, look={"pixels": 120, "frames": frames})).save("a.mp4")
    each = changes(decoded("a.mp4")[0])
    assert len(each) == frames
    assert 0.5 * np.median(each) < each[-1] < 1.5 * np.median(each)


def test_a_slide_glides_at_one_speed():
    stripes = np.indices((8, 24))[1] % 12 < 6
    keys = {"size": [24, 8], "start": stripes, "kernel": [[0, 0, 0, 0, 1]], "threshold": 0.5}
    pattern = grown(keys | {"steps": 99}, pixels=240, frames=30)
    assert pattern.report.outcome == "sliding"
    pattern.save("a.mp4")
    waves = np.fft.rfft(decoded("a.mp4")[0].mean(axis=(1, 3)))[:, 2]
    turns = np.angle(np.roll(waves, -1) / waves)
    assert turns == pytest.approx(np.full(30, turns.mean()), rel=0.1)


def test_memory_is_flat_in_its_length():
    peaks = []
    for frames in (20, 20, 200):
        pattern = grown(
            RULE | {"size": 96, "steps": 300}, pixels=96, frames=frames, motion="growth"
        )
        tracemalloc.start()
        pattern.save("a.mp4")
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.2 * peaks[1]


def test_a_solid_turns_once_round(cli):
    """A cube is at its widest four times."""
    keys = VOLUME | {"solid": {"frame": 3}, "look": {"pixels": 95, "frames": 24, "colors": COLORS}}
    artkit.grow(keys).save("cube.png")
    cli("mesh", "cube.png", "-o", "a.mp4")
    frames = decoded("a.mp4")[0]
    widths = (np.ptp(frames, axis=-1) > 60).any(axis=1).sum(axis=1)
    assert np.abs(np.fft.rfft(widths - widths.mean())).argmax() == 4
    assert changes(frames)[-1] < 1.3 * np.median(changes(frames))
    assert np.abs(frames[12] - frames[0]).mean() > 3
    cli("render", "cube.png", "-s", "look.motion=turn", "-o", "b.gif", "-o", "f-##.png")
    assert Image.open("b.gif").n_frames == len(list(Path().glob("f-*.png"))) == 24


@pytest.mark.parametrize(
    "keys",
    [
        VOLUME,
        VOLUME | {"solid": {"phase": "surface"}},
        MAZE | {"size": 30, "solid": {"shape": "relief"}},
    ],
)
def test_shading_only_the_edges_finely_looks_like_shading_all(keys, monkeypatch):
    look = {"pixels": 400, "frames": 2, "motion": "turn", "colors": ["ivory", "teal"]}
    pattern = artkit.grow(keys | {"look": look})
    pattern.save("a-##.png")
    monkeypatch.setattr("artkit.solid.view.shading._CONTRAST", -9)
    pattern.save("b-##.png")
    errors = np.abs(pixels("a-02.png", "RGB") - 1.0 * pixels("b-02.png", "RGB"))
    assert (0 < errors.mean() < 1, np.quantile(errors, 0.99) < 10) == (True, True)


@pytest.mark.parametrize(
    ("script", "words"),
    [
        (None, "was not found.*imageio-ffmpeg"),
        ("echo Unknown encoder >&2; exit 1", r"failed \(Unknown encoder\)"),
        ("head -c 99999 >/dev/null; kill -9 $$", r"failed \(status -9\)"),
        ("cat >/dev/null", r"failed \(status 0\)"),
    ],
)
def test_an_encoder_that_fails_leaves_the_old_file(script, words, monkeypatch):
    monkeypatch.setenv("IMAGEIO_FFMPEG_EXE", str(program := Path("encoder").resolve()))
    if script:
        program.write_text(f"#!/bin/sh\n{script}\n")
        program.chmod(0o755)
    Path("a.mp4").write_text("old")
    with pytest.raises(artkit.ArtkitError, match=words):
        grown(pixels=120, frames=9).save("b.png", "a.mp4")
    assert {
        each.name: each.read_text() for each in Path().iterdir() if each != Path("encoder")
    } == {"a.mp4": "old"}


def test_what_a_video_cannot_hold():
    assert "cannot be clear" in grown(pixels=60, frames=2, clear=True).save("a.mp4").warnings[0]
    hurried = grown(RULE | {"size": [24, 20], "steps": 10**9}, pixels=24, frames=3)
    assert "will flicker" in hurried.save("a.mp4").warnings[0]
    with pytest.raises(artkit.ArtkitError, match="it is a film"):
        artkit.load({"start": "a.mp4"})
    with pytest.raises(artkit.ArtkitError, match="too large for a video"):
        grown(pixels=9000).save("a.mp4")
    with pytest.raises(artkit.ArtkitError, match="can only turn"):
        grown(motion="growth").save("a.mp4", view=True)


def test_a_turn_looks_the_same_without_the_faces_that_are_too_small(monkeypatch):
    look = {"pixels": 120, "frames": 2, "motion": "turn", "colors": ["ivory", "teal"]}
    pattern, counts = artkit.grow(VOLUME | {"size": [36] * 3, "look": look}), []
    pattern.save("a-##.png")
    monkeypatch.setattr(turntable, "_FEW_FACES", 0)
    decimate = turntable.decimate
    monkeypatch.setattr(turntable, "decimate", lambda *n: counts.append(n[1]) or decimate(*n))
    pattern.save("b-##.png")
    assert counts == [len(pattern.mesh().faces) // 2]
    assert np.abs(pixels("a-02.png", "RGB") - 1.0 * pixels("b-02.png", "RGB")).mean() < 1
