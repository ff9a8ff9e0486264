"""Growing inside a form: the rules against dense ones in floating point, and what they grow."""

import numpy as np
import pytest
import trimesh
from scipy import ndimage

import artkit
from artkit import models

BY_DEPTH = {"gradient": "depth", "from": 2, "to": 4}
STEERED = {"feature": BY_DEPTH, "balance": {"from": 0.8, "to": 1.4}, "flow": "twist", "stretch": 3}


def recipe(width=24, **keys):
    return artkit.load({"domain": "interior", "feature": 2, "solid": {"width": width}}, **keys)


def run_of(device="cpu", **keys):
    return models.start(recipe(**keys), device)


def boxed(run, values):
    box = np.zeros(run.strips.shape)
    box.flat[run.strips.numbers(run.strips.inside)] = values
    return box


def hessian(box):
    """Indexed [i, j, z, y, x], for i and j in x, y, z. By FFT, so it owes nothing to a stencil."""
    waves = np.meshgrid(*(2 * np.pi * np.fft.fftfreq(n) for n in box.shape), indexing="ij")[::-1]
    whole = np.fft.fftn(box)
    return np.array([[np.fft.ifftn(-a * b * whole).real for a in waves] for b in waves])


@pytest.mark.parametrize("stretch", [1, 3, 0.3])
def test_a_step_is_the_rule_in_the_manual(stretch):
    run = run_of(flow="along", axis="x", stretch=stretch, balance=1.2, steps=9)
    inside = run.strips.inside
    run.advance_to(8)
    state = boxed(run, run.state[inside] / 8000)
    bends = hessian(ndimage.gaussian_filter(state, 5 * 2**0.5 / np.pi, truncate=5))
    along, across = min(1 / stretch, 1), min(stretch, 1)
    hat = along * bends[0, 0] + across * (bends[1, 1] + bends[2, 2])
    sums = -2 * np.e * (5 / np.pi) ** 2 * hat - np.log2(1.2)
    deep = run.form.depths > 3.2
    expected, found = sums[boxed(run, 1) > 0][deep], run.finish().field[deep]
    assert np.abs(found - expected).mean() < 0.06 * np.abs(expected).mean()
    assert np.mean((found > 0) == (expected > 0)) > 0.985


@pytest.mark.parametrize("keys", [{}, STEERED, {"solid": {"layer": 4}, "stretch": 0.3}])
def test_young_has_the_same_cells_on_every_device_and_at_any_pace(keys, vulkan):
    runs = [run_of(device, width=18, steps=5, **keys) for device in ("cpu", "cpu", vulkan)]
    runs[1].has_kernels = False
    runs[2].advance(2)
    first, *others = (run.finish() for run in runs)
    assert others[1].facts["device"] == vulkan
    assert 0.1 < first.cells.mean() < 0.9
    assert all(np.array_equal(first.field, each.field) for each in others)


def test_gray_scott_agrees_on_every_device(vulkan):
    keys = {"model": "gray-scott", "width": 15, "steps": 41, "flow": "twist", "stretch": 2}
    runs = [run_of(device, **keys) for device in ("cpu", "cpu", vulkan)]
    runs[1].has_kernels = False
    runs[2].advance(3)
    first, *others = (run.finish().field for run in runs)
    assert np.ptp(first) > 0.1
    assert all(np.abs(first - each).max() < 1e-4 for each in others)


def test_nothing_flows_through_gray_scotts_wall():
    """With no feed and no kill, one substance only turns into the other."""
    run = run_of(model="gray-scott", width=15, feed=0, kill=0, steps=200, density=0.02)
    before = run.state[0].sum(dtype=float)
    run.finish()
    assert run.state[0].sum(dtype=float) == pytest.approx(before, rel=0.02)


def slopes(run):
    """Of the pattern at each cell, in millimeters; and the pattern less its mean."""
    field = run.finish().field
    box = boxed(run, field)
    return np.array(
        [n[boxed(run, 1) > 0] for n in np.gradient(box, run.strips.pitch)[::-1]]
    ).T, field


def feature_in(where, slope, field):
    """Half the wavelength of a sine wave that is as steep, in central differences 0.4 mm apart."""
    steepness = np.sqrt((slope[where] ** 2).sum(axis=1).mean() / field[where].var())
    return np.pi / steepness


@pytest.mark.parametrize("model", ["young", "gray-scott"])
def test_the_feature_is_in_millimeters_and_follows_its_map(model):
    ramp = {"gradient": "linear", "from": 2, "to": 3.2, "direction": "x"}
    trimesh.creation.box((40, 18, 18)).export("bar.stl")
    keys = {"model": model, "feature": ramp, "solid": {"mesh": "bar.stl", "width": None}}
    run = run_of(**keys, steps=30 if model == "young" else 1200)
    slope, field = slopes(run)
    x, deep = run.form.places.points[:, 0], run.form.depths > 2
    for middle in (8, 32):
        found = feature_in(deep & (np.abs(x - middle) < 5), slope, field)
        assert found == pytest.approx(2 + 1.2 * middle / 40, rel=0.14)


def test_size_and_balance_by_depth():
    run = run_of(width=40, feature=BY_DEPTH, balance={"from": 0.7, "to": 1.6}, steps=20)
    (slope, field), depths, z = slopes(run), run.form.depths, run.form.places.points[:, 2]
    fine, coarse = (
        feature_in(at, slope, field) for at in ((depths > 2) & (depths < 4), depths > 12)
    )
    assert (fine, coarse) == pytest.approx((2.3, 3.4), rel=0.15)
    foot, top = (field[z < 8] > 0).mean(), (field[z > 32] > 0).mean()
    assert top + 0.2 < foot > 0.5


@pytest.mark.parametrize(
    ("model", "flow", "stretch"),
    [("young", flow, n) for flow in ("along", "around", "outward", "twist") for n in (3, 0.3)]
    + [("gray-scott", "along", 3), ("gray-scott", "along", 0.3)],
)
def test_struts_run_along_the_flow_and_sheets_across_it(model, flow, stretch):
    run = run_of(model=model, flow=flow, stretch=stretch, steps=20 if model == "young" else 800)
    slope, out = slopes(run)[0], run.form.places.points - 12
    out /= np.linalg.norm(out, axis=1, keepdims=True)
    around = np.cross((0, 0, 1), out)
    around /= np.linalg.norm(around, axis=1, keepdims=True) + 1e-9
    twist = np.cos(np.radians(40)) * around + np.sin(np.radians(40)) * np.cross(out, around)
    ways = {"along": (0, 0, 1), "around": around, "outward": out, "twist": twist}[flow]
    rows = (run.form.depths > 2) & (run.form.depths < 7) & (np.abs(out[:, 2]) < 0.8)
    share = ((slope * ways).sum(axis=1)[rows] ** 2).sum() / (slope[rows] ** 2).sum()
    assert share < 0.12 if stretch > 1 else share > 0.65  # With no direction, a third.


@pytest.mark.parametrize("model", ["young", "gray-scott"])
@pytest.mark.parametrize("stretch", [3, 0.25])
def test_angle_and_stretch_turn_a_periodic_volume(model, stretch):
    own = {"r1": 3, "density": 0.5, "steps": 30} if model == "young" else {"steps": 1500}
    own |= {} if model == "young" else {"feed": 0.035, "kill": 0.0605, "scale": 0.7}
    cells = artkit.grow(
        {"model": model, "size": [40] * 3, "stretch": stretch, "angle": 45} | own
    ).cells
    along, across = (np.mean(cells != np.roll(cells, (1, x), (1, 2))) for x in (1, -1))
    assert along < 0.6 * across if stretch > 1 else along > 1.3 * across


def test_a_stroke_steers_the_cells_beneath_it():
    run = run_of(marks={"path": [35, 0, 35], "radius": 8, "balance": 1.8}, steps=15)
    on, (_, y, _) = run.finish().cells, run.form.places.points.T
    assert on[y < 3].mean() < 0.33 < 0.45 < on[y > 12].mean()


def test_refusals_name_a_feature_that_works(monkeypatch):
    def advised(**keys):
        with pytest.raises(artkit.ArtkitError, match=r"^feature: ") as refusal:
            run_of(**keys)
        return str(refusal.value).partition("Use ")[2].partition("mm")[0] + "mm"

    assert run_of(width=8, feature=advised(width=8, feature=6)).finish().cells.any()
    with pytest.raises(artkit.ArtkitError, match=r"too coarse .* thick. Raise solid.width, or"):
        run_of(width=2.5)
    monkeypatch.setattr("artkit.domains.interior.form.free_memory", lambda: 2**27)
    with monkeypatch.context() as patch:
        patch.delattr("artkit.domains.interior.form.Strips")  # Nothing is allocated.
        enough = advised(width=900, feature=1.2)
    assert run_of(width=900, feature=enough, steps=0).finish().cells.any()
    with pytest.raises(artkit.ArtkitError, match=r"feature.gradient: only a form has depth"):
        artkit.load("skin", feature=BY_DEPTH)


@pytest.mark.parametrize("group", ["p4", "p4m", "p6"])
def test_a_volume_keeps_its_symmetry_under_a_flow(group):
    keys = {"symmetry": group, "stretch": 2, "angle": {"flow": "noise"}, "r1": 2.5, "steps": 4}
    cells = artkit.grow(keys | {"size": [24, 24, 6], "density": 0.5}).cells
    assert 0.2 < cells.mean() < 0.8
    turned = np.rot90(cells, 1, (1, 2)) if group != "p6" else cells[:, ::-1, ::-1]
    slides = np.ndindex(*cells.shape[1:])
    assert max(np.mean(np.roll(turned, by, (1, 2)) == cells) for by in slides) > 0.9
