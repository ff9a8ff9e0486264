"""The shell equations against an ODE solver, linear theory, and the report's findings."""

import itertools
import re

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import artkit
from artkit.analysis.stripes import find_stripes
from artkit.growth import History
from artkit.models.shell import simulation
from artkit.models.shell.simulation import Simulation
from tests.solid.helpers import sound

METHODS = {"euler": 1, "crank-nicolson": 1, "splitting": 2}
BRISK = {
    "rho": 0.3,
    "rho0": 0.05,
    "mu": 0.2,
    "nu": 0.25,
    "sigma": 0.1,
    "kappa": 0.1,
    "da": 0.05,
    "dh": 0.4,
}


def shell(**keys):
    return artkit.load({"model": "shell"} | keys)


def final(recipe):
    run = Simulation(recipe, np.empty(0, int))
    while not run.begun or run.now < recipe.steps:
        run.advance(recipe.steps)
    return run.tissue.state


def laplacian(u, ends):
    wide = np.pad(u, 1, "wrap" if ends == "wrap" else "edge")
    return wide[1:-1, 2:] + wide[1:-1, :-2] + wide[2:, 1:-1] + wide[:-2, 1:-1] - 4 * u


def derivative(equations, shape, ends):
    rho, rho0, mu, nu, sigma, kappa, da, dh = BRISK.values()

    def rates(_, u):
        (a, h), c = u[:-1].reshape(2, *shape), u[-1]
        q = a * a / (1 + kappa * a * a)
        gains = {
            "inhibitor": (rho * (q + rho0) / h, rho * q + sigma - nu * h, 0),
            "substrate": (rho * h * (q + rho0), sigma - rho * h * (q + rho0) - nu * h, 0),
            "oliva": (rho * (q + rho0) / (sigma + h), rho * q - nu * h / c, 0.1 * (a.mean() - c)),
        }[equations]
        return np.r_[
            (gains[0] - mu * a + da * laplacian(a, ends)).ravel(),
            (gains[1] + dh * laplacian(h, ends)).ravel(),
            gains[2],
        ]

    return rates


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("equations", ["inhibitor", "substrate", "oliva"])
@pytest.mark.parametrize(
    ("shape", "ends"), list(itertools.product([(1, 9), (5, 6)], ["reflect", "wrap"]))
)
def test_orders_of_convergence(method, equations, shape, ends):
    a, h = np.random.default_rng(0).uniform(0.7, 1.3, (2, *shape))
    start = np.r_[a.ravel(), h.ravel(), 0.1]
    exact = solve_ivp(
        derivative(equations, shape, ends), (0, 2), start, "DOP853", rtol=1e-12, atol=1e-12
    ).y[:, -1]
    keys = BRISK | {
        "a": a,
        "h": h,
        "sparks": 0,
        "noise": {"rho": 0},
        "size": shape[::-1],
        "ends": ends,
    }
    keys |= {
        "method": method,
        "equations": equations,
        "domain": "sheet" if shape[0] > 1 else "edge",
    }
    coarse, fine = (
        np.abs(final(shell(**keys, dt=2 / n, steps=n)) - exact).max() for n in (64, 128)
    )
    assert np.log2(coarse / fine) == pytest.approx(METHODS[method], abs=0.1)


@pytest.mark.parametrize("method", METHODS)
def test_the_fastest_wavelength_is_the_one_that_linear_theory_gives(method):
    rho, mu, nu, da, dh, cells = 0.01, 0.01, 0.02, 0.02, 0.4, 256
    a, h = nu / mu, rho * nu / mu**2
    jacobian = np.array([[mu, -rho * a * a / h**2], [2 * rho * a, -nu]])
    squares = 4 * np.sin(np.pi * np.arange(cells // 2 + 1) / cells) ** 2
    theory = np.array(
        [np.linalg.eigvals(jacobian - s * np.diag([da, dh])).real.max() for s in squares]
    )
    keys = {
        "rho": rho,
        "rho0": 0,
        "mu": mu,
        "nu": nu,
        "da": da,
        "dh": dh,
        "a": a,
        "h": h,
        "method": method,
    }
    keys |= {"size": [cells, 1], "ends": "wrap", "noise": {"rho": 0, "a": 1e-7}}
    early, late = (
        abs(np.fft.rfft(final(shell(**keys, steps=n))[:cells] - a)) for n in (1000, 2000)
    )
    growing = np.flatnonzero(theory > 0)
    measured = np.log(late / early)[growing] / 1000
    assert growing[measured.argmax()] == theory.argmax()
    assert measured.max() == pytest.approx(theory.max(), rel=0.01)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "keys",
    [
        {"size": [12, 5], "flicker": {"mu": 0.3, "dh": 0.5}, "dt": 0.3, "stop_da": 4},
        {
            "size": [12, 5],
            "first_width": 1,
            "widening": "random",
            "ends": "wrap",
            "equations": "oliva",
        },
        {
            "size": [2, 7],
            "domain": "sheet",
            "ends": "wrap",
            "noise": {"da": 0.9},
            "equations": "substrate",
            "dt": 0.5,
        },
    ],
)
def test_without_a_compiler_the_result_is_the_same(method, keys, monkeypatch):
    recipe = shell(**keys, method=method, steps=40, pigment=0)
    compiled = artkit.grow(recipe).field
    monkeypatch.setattr(simulation, "can_compile", lambda: False)
    monkeypatch.setattr(simulation, "_FLICKER_CELLS", 30)  # Nor does it matter where calls end.
    assert artkit.grow(recipe).field == pytest.approx(compiled, rel=1e-6)


@pytest.mark.parametrize("method", METHODS)
def test_conus_hirasei(method):
    stripes = artkit.grow(artkit.load("conus-hirasei", method=method)).report.stripes
    assert stripes.orientation == "space"
    assert 0.18 <= stripes.frequency <= 0.28
    assert 3.0 <= stripes.amplitude <= 3.4
    assert 1000 < stripes.onset < 12000


def test_amoria_ellioti():
    stripes = artkit.grow("amoria-ellioti").report.stripes
    assert (stripes.orientation, stripes.onset) == ("time", None)
    assert stripes.amplitude == pytest.approx(1.4, abs=0.2)


def test_frequency_depends_on_neither_width_nor_start():
    wave = {"gradient": "wave", "repeats": 16, "from": 0.1, "to": 2}
    changes = [{"size": [n, 1]} for n in (50, 250, 500)] + [
        {"a": 1, "h": 1},
        {"a": 10},
        {"noise": {"a": 0.5}},
        {"a": wave},
    ]
    found = [
        artkit.grow(artkit.load("conus-hirasei", **each)).report.stripes.frequency
        for each in changes
    ]
    assert min(found) > 0.15
    assert max(found) < 0.3


def test_the_detector_on_known_signals():
    t, x = np.indices((400, 100))

    def detect(rows):
        return find_stripes(History(np.arange(400.0), rows, 1.0, rows[200:], None, 0.05))

    across, down = np.sin(2 * np.pi * 0.12 * x), np.sin(2 * np.pi * 0.05 * t)
    settling = detect(2 + across * (1 - np.exp(-t / 40)))
    assert (settling.orientation, settling.frequency) == ("space", 0.12)
    assert settling.onset == pytest.approx(40 * np.log(1 / 3 / 0.05), abs=1)
    assert settling.amplitude == pytest.approx(2, abs=0.01)
    assert (detect(2 + down).orientation, detect(2 + down).frequency) == ("time", 0.05)
    assert detect(2 + across * down).orientation == "both"
    assert detect(2 + np.exp(-t / 100)).orientation == "none"
    # Passing near the end state on the way is no onset.
    assert detect(2 + across + down * (t < 150)).onset == pytest.approx(150, abs=1)


def test_starts_and_maps_along_the_edge():
    step = {"background": 1, "regions": [{"shape": "band", "at": 0.75, "value": 2}]}
    ramp = {"gradient": "linear", "from": 0, "to": 4, "seamless": False}
    assert final(shell(size=[4, 1], steps=0, a=step, s=ramp))[:8].tolist() == [
        1,
        1,
        2,
        2,
        0.5,
        1.5,
        2.5,
        3.5,
    ]
    decay = shell(size=[4, 1], steps=1, a=1, rho=0, da=0, mu=ramp | {"to": 0.4})
    assert final(decay)[:4] == pytest.approx([0.95, 0.85, 0.75, 0.65])


def test_noise_stays_and_flicker_changes():
    keys = {"size": [500, 2], "steps": 2, "a": 1, "rho": 0, "da": 0, "mu": 0.5, "pigment": 0}
    for kind, likeness in (("noise", 1), ("flicker", 0)):
        first, second = artkit.grow(shell(**keys, **{kind: {"mu": 0.2}})).field
        assert (first.min(), first.max()) == pytest.approx((0.4, 0.6), abs=0.005)
        assert np.corrcoef(first, second / first)[0, 1] == pytest.approx(likeness, abs=0.15)


def test_a_run_can_start_from_anothers_end_and_travels_with_it():
    keys = {"size": [30, 10], "noise": {"a": 0.5}}
    assert np.array_equal(
        final(shell(**keys, steps=30, after={"steps": 70})), final(shell(**keys, steps=100))
    )
    switched = artkit.grow(artkit.load("amoria-ellioti", size=[50, 50], after="conus-hirasei"))
    assert switched.report.stripes.orientation == "time"
    switched.save("switched.png")
    assert np.array_equal(artkit.grow("switched.png").field, switched.field)


def test_stopping_the_inhibitors_diffusion_early_prevents_stripes():
    keys = {"size": [8, 1], "rho": 0, "mu": 0, "noise": {"a": 0.5}, "da": 0.1}
    assert final(shell(**keys, steps=50, stop_da=20))[:8] == pytest.approx(
        final(shell(**keys, steps=20))[:8]
    )
    assert (
        artkit.grow(artkit.load("conus-hirasei", stop_dh=10)).report.stripes.orientation != "space"
    )


@pytest.mark.parametrize("widening", ["end", "random"])
def test_an_edge_grows(widening):
    pattern = artkit.grow(
        shell(size=[60, 40], steps=400, first_width=20, widening=widening, pigment=1e-9)
    )
    widths = pattern.cells.sum(axis=1)
    assert widths == pytest.approx(np.linspace(21, 60, 40), abs=1)
    assert pattern.cells[0, 0] == (widening == "end")


@pytest.mark.parametrize("domain", ["edge", "sheet"])
def test_a_step_past_the_limit_is_refused_with_one_that_works(domain):
    keys = {"size": [30, 30], "dh": 2, "domain": domain, "steps": 3000}
    with pytest.raises(artkit.ArtkitError, match=r"dt.*stability") as refusal:
        artkit.grow(shell(**keys))
    largest = float(re.search(r"at most ([\d.]*\d)", str(refusal.value))[1])
    assert largest == pytest.approx(0.25 if domain == "edge" else 0.125, rel=0.01)
    assert np.isfinite(artkit.grow(shell(**keys, dt=largest)).field).all()
    assert np.isfinite(artkit.grow(shell(**keys, method="crank-nicolson")).field).all()


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"h": 0}, "time 1 .*h above 0"),
        ({"equations": "substrate", "a": 30}, "time.*Try dt"),
        ({"nu": 0, "rho0": 0, "mu": 0, "rho": 1e6, "h": 1e-6}, "time 1 "),
    ],
)
def test_a_run_that_blows_up_stops(keys, words):
    with pytest.raises(artkit.ArtkitError, match=f"blew up at {words}"):
        artkit.grow(shell(**keys))


@pytest.mark.parametrize("method", METHODS)
def test_a_uniform_run_says_so(method):
    [warning] = artkit.grow(shell(method=method, noise={"rho": 0})).report.warnings
    assert "uniform" in warning
    assert "noise" in warning


def test_rows_kept_do_not_grow_with_the_steps():
    history = artkit.grow(shell(size=[4, 8], steps=2_000_000))._growth.history
    assert len(history.rows) + len(history.tail) < 2100


def test_a_ring_has_no_seam():
    a = np.random.default_rng(0).uniform(1, 3, (1, 40))
    keys = {
        "size": [40, 30],
        "ends": "wrap",
        "steps": 600,
        "noise": {"rho": 0},
        "method": "splitting",
        "pigment": 0,
    }
    here, turned = (artkit.grow(shell(**keys, a=np.roll(a, shift))) for shift in (0, 17))
    assert turned.field == pytest.approx(np.roll(here.field, 17, axis=1), rel=1e-5)
    assert here.wraps == (False, True)


def test_every_output_works(cli):
    keys = (
        "oliva-porphyria",
        "--size",
        "60x60",
        "-s",
        "steps=3120",
        "-s",
        "look.frames=4",
        "-s",
        "look.pixels=120",
    )
    assert (
        cli("render", *keys, "-o", "a.png", "-o", "a.svg", "-o", "a.gif", "--json").json["frames"]
        == 4
    )
    for shape in ("relief", "lampshade", "roller"):
        cli("mesh", "a.png", "-s", f"solid.shape={shape}", "-o", "a.stl")
        assert sound("a.stl").body_count == 1
    cli("explore", *keys, "--vary", "seed=1,2", "-o", "a.html")
    cli(
        "render",
        "palmadusta",
        "--size",
        24,
        "-s",
        "steps=600",
        "-s",
        "look.frames=3",
        "-o",
        "a.webp",
    )
    assert "Stripes in space" in cli("inspect", "conus-hirasei").out


@pytest.mark.parametrize("form", ["cone", "olive", "snail"])
def test_seashells(form):
    solid = {"form": form, "width": 50, "faces": 90_000, "thickness": 2}
    pattern = artkit.grow(
        artkit.load("conus-hirasei", size=[30, 30], solid=solid, look={"pixels": 100})
    )
    report = pattern.save("shell.stl", "shell.ply", "shell.png", view=True, strict=True).solid
    assert (sound("shell.stl").extents[0], report.bodies) == (pytest.approx(50, abs=0.1), 1)
    two = (
        artkit.grow(artkit.load(pattern.recipe, solid={"two_color": True, "faces": 10**6 // 4}))
        .save("two.3mf")
        .solid
    )
    assert two.volume_mm3 == pytest.approx(report.volume_mm3, rel=0.05)


@pytest.mark.parametrize(
    "keys", [{}, {"ends": "wrap", "flicker": {"rho": 0.1}}, {"equations": "oliva"}]
)
def test_a_sheet_on_all_threads_has_the_bits_of_one(keys, monkeypatch):
    recipe = artkit.load(
        {"model": "shell", "domain": "sheet", "size": [23, 70], "steps": 90, "method": "euler"}
        | keys
    )
    alone = artkit.grow(recipe)
    monkeypatch.setattr("artkit.models.shell.sheet_kernel._WORTH_THREADS", 0)
    assert np.array_equal(artkit.grow(recipe).field, alone.field)


def test_a_sheet_on_all_threads_blows_up_at_the_same_step(monkeypatch):
    keys = {"model": "shell", "domain": "sheet", "size": [23, 17], "method": "euler"}
    said = []
    for least in (4096, 0):
        monkeypatch.setattr("artkit.models.shell.sheet_kernel._WORTH_THREADS", least)
        with pytest.raises(artkit.ArtkitError, match="blew up") as error:
            artkit.grow(keys | {"equations": "substrate", "rho": 0.9, "a": 9, "dt": 0.3})
        said.append(str(error.value))
    assert said[0] == said[1]
