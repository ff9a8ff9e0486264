"""Interiors

Young's 30 steps, beside a float32 loop of the same rule on the form's box: SciPy's FFT on two
workers for each blur, and NumPy for the differences. Each has the best of three, in turns. Set-up
finds the cells and what steers them, and is in neither time. The second row's loop leaves out the
wall's pull on the direction, so that one FFT and its inverse make a step.

Then whole commands, the best of two. The rabbit is generated, 80 mm long, with 4 mm features.
"""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import trimesh
from manifold3d import Manifold
from scipy import fft

import artkit
from artkit import models
from artkit.domains.interior.flow import PAIRS
from benchmarks.timing import apart, in_turns, peak_bytes, python, row, table, timed

GRADED = {"feature": {"gradient": "depth", "from": 2, "to": 4}, "flow": "twist", "stretch": 3}


def fft_loop(run, is_plain):
    """A function that makes the run's steps, from what steers it, and gives its cells."""
    strips = run.strips
    places = np.array(np.unravel_index(strips.numbers(strips.inside), strips.shape))
    places -= places.min(axis=1, keepdims=True) - 1
    reach = max(len(blur.taps) for blur in run.blurs)
    shape = [fft.next_fast_len(int(side) + reach + 1, True) for side in places.max(axis=1)]

    def boxed(values):
        box = np.zeros(shape, np.float32)
        box[tuple(places)] = np.broadcast_to(values, strips.inside.shape)[strips.inside]
        return box

    def spread(shares):
        """They reach one cell past the form."""
        box, near = np.zeros(shape, np.float32), shares > 0
        offset = np.array(np.unravel_index(strips.numbers(strips.inside)[0], strips.shape))
        at = np.array(np.unravel_index(strips.numbers(near), strips.shape))
        box[tuple(at + (places[:, 0] - offset)[:, None])] = shares[near] / 2**14
        return box

    waves = [
        fft.fftfreq(shape[0])[:, None, None],
        fft.fftfreq(shape[1])[:, None],
        fft.rfftfreq(shape[2]),
    ]
    bells = []
    for blur in run.blurs:
        z, y, x = (
            sum(t / 2**15 * np.cos(2 * np.pi * n * k) for n, t in enumerate(blur.taps))
            for k in waves
        )
        bells.append(np.float32(z * y * x))
    inside, start, gain = boxed(1), boxed(run.state / 8000), run.steering[:, 0] / 2**11
    shares = [1 if blur.shares is None else spread(blur.shares) for blur in run.blurs]
    weights = [boxed(run.weights[:, n] * gain)[1:-1, 1:-1, 1:-1] for n in range(len(PAIRS))]
    hat = np.float32(-96 * gain[0, 0] * bells[0] * sum((2 * np.pi * k) ** 2 for k in waves))

    def beside(box, x, y, z):
        return box[
            tuple(slice(1 + n, side - 1 + n) for n, side in zip((z, y, x), shape, strict=True))
        ]

    def grow():
        state, sums = start, np.zeros(shape, np.float32)
        for _ in range(run.steps):
            whole = fft.rfftn(state, workers=2)
            if is_plain:
                sums = fft.irfftn(whole * hat, shape, workers=2)
            else:
                blurs = (fft.irfftn(whole * bell, shape, workers=2) for bell in bells)
                mixed = sum(blur * share for blur, share in zip(blurs, shares, strict=True))
                total, twice = beside(sums, 0, 0, 0), 2 * beside(mixed, 0, 0, 0)
                total[...] = 0
                for (x, y, z), weight in zip(PAIRS, weights, strict=True):
                    bend = beside(mixed, x, y, z) + beside(mixed, -x, -y, -z)
                    bend -= twice
                    bend *= weight
                    total += bend
            state = sums.clip(-1, 1) * inside
        return sums[tuple(places)] > 0

    return grow


def rabbit(path):
    def egg(sides, at, turn=0):
        return Manifold.sphere(1, 96).scale(sides).rotate((0, turn, 0)).translate(at)

    parts = [
        egg((30, 22, 25), (44, 0, 20)),
        egg((17, 13, 14), (15, 0, 42)),
        egg((7,) * 3, (71, 0, 14)),
    ]
    parts += [egg((6, 2.5, 18), (27, side, 64), 25) for side in (-6, 6)]
    made = sum(parts, Manifold()).trim_by_plane((0, 0, 1), 0).to_mesh()
    trimesh.Trimesh(made.vert_properties, made.tri_verts).export(path)


def whole(keys, out):
    artkit.grow(keys | {"solid": {"width": 20}}).save(out)  # Loads the kernels.
    seconds, pattern = timed(lambda: (made := artkit.grow(keys), made.save(out))[0])
    return pattern.cells.size, seconds, peak_bytes() / 1e9


def main():
    with tempfile.TemporaryDirectory() as folder:
        hoop, model, out = (str(Path(folder, f"{name}.stl")) for name in ("hoop", "rabbit", "out"))
        tilt = trimesh.transformations.rotation_matrix(np.radians(32), (1, 0, 0))
        trimesh.creation.torus(45, 8, 128, 48).apply_transform(tilt).export(hoop)
        ball = {"feature": 2, "solid": {"width": 64}}
        table(
            "Work", "Of its box", "Set-up, s", "artkit, s", "FFT, s", "Times as fast", "Cells alike"
        )
        for name, keys, is_plain in (
            ("A ball 160 cells wide, one size", ball, False),
            ("The same, beside a simpler loop", ball, True),
            ("Graded 1 to 2 by depth, with direction", ball | GRADED, False),
            ("A tilted ring, graded, with direction", GRADED | {"solid": {"mesh": hoop}}, False),
        ):
            recipe = artkit.load({"domain": "interior", "steps": 30} | keys)
            models.grow(artkit.load(recipe, solid={"width": 30}, steps=1), "cpu")
            setting_up, first = timed(partial(models.start, recipe, "cpu"))
            runs, loop = (
                [first, *(models.start(recipe, "cpu") for _ in range(2))],
                fft_loop(first, is_plain),
            )
            (ours, grown), (theirs, cells) = in_turns(lambda runs=runs: runs.pop().finish(), loop)
            form = first.form.own.mesh
            share = f"{form.volume / np.ptp(form.bounds, axis=0).prod():.0%}"
            alike = "" if is_plain else f"{np.mean(grown.cells == cells):.0%}"
            row(name, share, setting_up, ours, theirs, theirs / ours, alike)

        rabbit(model)
        keys = {"domain": "interior", "feature": 4, "solid": {"mesh": model}}
        Path(folder, "rabbit.toml").write_text(
            f"domain = 'interior'\nfeature = 4\nsolid.mesh = '{model}'"
        )
        words = (Path(folder, "rabbit.toml"), "lantern")
        works = [partial(python, "-m", "artkit", "mesh", each, "-o", out) for each in words]
        (ours, _), (lantern, _) = in_turns(*works, rounds=2)
        table("The rabbit, s", "`mesh lantern`, s", "Times as long")
        row(ours, lantern, ours / lantern)
        table("The rabbit's feature, mm", "Cells", "Growing and building, s", "Peak, GB")
        for feature in (4, round(4 / 10 ** (1 / 3), 2)):
            cells, *costs = apart(whole, keys | {"feature": feature}, out)
            row(feature, f"{cells:,}", *costs)
