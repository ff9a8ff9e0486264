"""Formulas: what they come to, what they refuse, and how they steer each domain."""

import math
import random
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from scipy import special

import artkit
from artkit.formulas import Formula
from artkit.formulas.functions import FUNCTIONS
from artkit.models.steering import fields_of
from tests.samples import SMALL

X, Y, Z = 0.3, -0.7, 0.2
R, THETA = math.hypot(X, Y, Z), math.atan2(Y, X)


def value(text, **params):
    return Formula(text, tuple(params.items()))({"x": X, "y": Y, "z": Z})[0].item()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("-x^2 + 2^3^2", -(X**2) + 512),
        ("2x + 3(y + 1)(z − 1)", 2 * X + 3 * (Y + 1) * (Z - 1)),
        ("2πθ × r² ÷ x⁻¹", 2 * math.pi * THETA * R**2 * X),
        ("2e^−𝑟 + 2e-3 + 007", 2 * math.exp(-R) + 7.002),
        ("Sin(PI x) cos(y)\n + ln(r)", math.sin(math.pi * X) * math.cos(Y) + math.log(R)),
        ("(y < 0 < x ≤ 0.3) + (x > 1 or not z) + 2 * (x && y)", 3),
        ("x if y > 0 else where(z, 5, 6)", 5),
        ("y % 0.5 + mod(0.3, 0.1) + fract(y) + floor(0.1 * 30) + round(2.5)", 6.6),
        ("clamp(y, 0, 1) + mix(1, 3, x) + step(0, x) + smoothstep(0, 0.4, z)", 3.1),
        ("gauss(x, 2) + sinc(x)", math.exp(-(X**2) / 8) + math.sin(X) / X),
        ("j0(r) + j1(r) + jn(4, r)", sum(special.jv([0, 1, 4], R))),
        ("min(x, y, z) + hypot(3, 4) + degrees(atan2(1, 1)) + t", Y + 50),
    ],
)
def test_what_people_type_and_paste(text, expected):
    assert value(text) == pytest.approx(expected)


def test_random_arithmetic_agrees_with_python():
    dice = random.Random(1)

    def term(depth):
        if not depth or dice.random() < 0.2:
            return dice.choice(["x", "y", "k", "2", "0.5"])
        forms = [
            "{} + {}",
            "{} - {}",
            "{} * -{}",
            "({}) / 3",
            "cos({})",
            "({}) ** 2",
            "max({}, {})",
        ]
        return dice.choice(forms).format(term(depth - 1), term(depth - 1))

    for text in (term(4) for _ in range(300)):
        expected = eval(text, {"x": X, "y": Y, "k": 1.5, "cos": math.cos})
        assert value(text, k=1.5) == pytest.approx(expected, abs=1e-9), text


@pytest.mark.parametrize(
    ("text", "advice", "marked"),
    [
        ("cos(r / 2", "never closed", "("),
        ("r)", "Nothing opens", ")"),
        ("2 * sine(r)", "Did you mean 'sin'", "sine"),
        ("1 + xy", r"Did you mean x\*y", "xy"),
        ("r / k", "params.k=1", "k"),
        ("sin r", r"Write sin\(x\)", "sin"),
        ("1/2x", "Put . or brackets", "2x"),
        ("np.sin(r)", "Leave out 'np.'", "np"),
        ("K(r) = r", "after the =", "K(r) ="),
        ("|x|", r"abs\(x\)", "|"),
        ("√r", r"sqrt\(x\)", "√"),
        ("3mm + z", "millimeters", "mm"),
        ("cos(0,5 * r)", "use a point", "cos(0,5 * r)"),
        ("r * * 2", "value is missing", "*"),
        ("1 + 9**9**9", "too large", "9**9**9"),
        ("2 + sqrt(y) * x", "without a value at x = 0.3, y = -0.7", "sqrt(y)"),
        ("1 + 1 / (x - 0.3)", "infinite.* at x = 0.3", "1 / (x - 0.3)"),
    ],
)
def test_an_error_points_at_its_place(text, advice, marked):
    with pytest.raises(ValueError, match=advice) as error:
        value(text)
    _, line, marks = str(error.value).split("\n")
    assert line[marks.index("^") : len(marks)] == marked


@pytest.mark.parametrize(
    ("text", "limit"), [("sin(r)/r", 1), ("(1 - cos(x))/x^2", 0.5), ("x/r", 0), ("r * log(r)", 0)]
)
def test_a_gap_takes_the_value_round_it(text, limit):
    assert Formula(text)({"x": np.arange(-2, 3), "y": 0})[0][2] == pytest.approx(limit, abs=0.01)


def test_any_text_gives_numbers_or_our_error():
    dice, sound = random.Random(2), 0
    pieces = [*"xyr()()+-*/^,.%<>=![]'\"\\:;@~_é²θ−\0\n", *FUNCTIONS, " if ", " else ", " not "]
    pieces += ["1e308", "0", "2", "**", "__import__", "lambda", "for", ":=", "\ud800", "x", "r"] * 2
    for _ in range(6000):
        text = "".join(dice.choices(pieces, k=dice.randint(0, 7)))
        try:
            found = Formula(text)({"x": np.linspace(-1, 1, 5), "y": 0.5})
        except ValueError as error:
            assert len(str(error)) < 600  # noqa: PT017
        else:
            sound += 1
            assert np.isfinite(found).all()
    assert sound > 100


@pytest.mark.parametrize(
    "text",
    [
        "__import__('os').system('touch ran')",
        "().__class__",
        "[x for x in r]",
        "sin(*r)",
        "x" * 10**6,
        "(" * 900 + "x" + ")" * 900,
        "-" * 1990 + "x",
        "x" + "**x" * 600,
        "(x<" * 29 + "x" + "<x)" * 29,
        "+".join(["jn(60, 99 * r)"] * 100),
    ],
    ids=lambda text: text[:20],
)
def test_a_strangers_formula_neither_runs_nor_hangs(text):
    with pytest.raises(artkit.ArtkitError, match=r"^balance\.formula: "):
        artkit.load({"size": 2048, "balance": {"formula": text}})
    assert not Path("ran").exists()


def test_a_deep_formula_needs_little_more_memory_than_its_result():
    formula, side = Formula("x * y + (" * 28 + "r" + ")" * 28), np.linspace(-1, 1, 1000)
    tracemalloc.start()
    [values] = formula({"x": side, "y": side[:, None]})
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2 * values.nbytes


def test_a_tiles_positions_run_from_its_middle_with_y_up():
    def values(text):
        return fields_of(artkit.load({"size": [4, 2], "threshold": text})).values("threshold")

    assert values("x").tolist() == [[-0.75, -0.25, 0.25, 0.75]]
    assert values("y").tolist() == [[0.25], [-0.25]]
    assert values("degrees(theta)")[0, 2] == 45


@pytest.mark.parametrize("domain", ["surface", "interior"])
def test_on_an_object_z_is_up_and_a_length_is_in_millimeters(domain):
    keys = SMALL["young", domain] | {"steps": 0, "solid": {"mesh": "sphere", "width": 24}}
    pattern = artkit.grow(keys | {"start": "z > 0.5", "feature": "3 + z", "plain": {"foot": False}})
    z, growth = pattern.positions[:, 2], pattern._growth
    assert (pattern.cells == (z > 18)).mean() > 0.98
    assert (growth.interior or growth.surface).features == pytest.approx(2 + z / 12, abs=0.1)
    assert np.ptp(pattern.positions, axis=0) == pytest.approx([24] * 3, abs=1.3)


def test_a_range_is_judged_on_the_object_itself():
    keys = SMALL["young", "surface"] | {"solid": {"mesh": "sphere", "width": 16}}
    assert artkit.grow(keys | {"feature": "3 * r"}).report.warnings == []  # It is 0 only inside.
    with pytest.raises(artkit.ArtkitError, match=r"^feature: its formula reaches -3.*clamp"):
        artkit.grow(keys | {"feature": "3 * z"})
    with pytest.raises(artkit.ArtkitError, match=r"^balance\.formula: only a form has depth"):
        artkit.load(keys | {"balance": "1 + depth * 2"})


def test_a_direction_is_the_flow_that_it_describes():
    tile = {"size": 64, "r1": 3, "stretch": 3, "steps": 9}
    typed, named = (artkit.grow(tile | {"angle": n}) for n in ("-y, x", {"flow": "circles"}))
    assert (typed.cells == named.cells).all()
    for domain in ("surface", "interior"):
        keys = SMALL["young", domain] | {"stretch": 3}
        typed, named, other = (
            artkit.grow(keys | {"flow": n}).cells for n in ("-y, x, 0", "around", "0, 0, r")
        )
        assert (typed == named).mean() > 0.9 > (other == named).mean()


def test_params_are_keys_like_any_other(cli):
    Path("a.toml").write_text(
        'size = [16, 16, 16]\nsteps = 6\nkernel = "cos(r / K) * exp(-r / s)"\n'
        "[params]\nK = 1\ns = 2"
    )
    typed = artkit.grow(artkit.load("a.toml", kernel="cos(r / 1.25) * exp(-r / 2)"))
    cli("render", "a.toml", "-s", "params.K=1.25", "-o", "a.npy", "-o", "a.png")
    assert (np.load("a.npy") == typed.cells).all()
    assert artkit.load("a.png").params == {"K": 1.25, "s": 2}
    assert typed.report.warnings[0].startswith("params.K and params.s: not used")
    vary = "--vary", "params.K=1,1.25", "--vary", "balance=1,1.3"
    cli("sweep", "a.toml", *vary, "--where", "params.K>1", "--workers", 1, "-o", "a.sqlite")
    kinds = ("spheres", "pipes", "areas")
    found = [n for kind in kinds for n in cli("find", kind, "--in", "a.sqlite", "--json").json]
    assert [each["command"].count("-s params.K=1.25") for each in found] == [1, 1]
    assert "Did you mean 'params.k'" in cli("render", "circuit", "-s", "k=2", code=2).err
    assert "already means" in cli("render", "circuit", "-s", "params.r=2", code=2).err


@pytest.mark.parametrize("pair", [("young", n) for n in ("grid", "surface", "interior")], ids=str)
def test_a_function_is_a_map_and_its_values_are_stored(pair, coarse_objects):
    keys = SMALL[pair] | {"steps": 2, "look": {"pixels": 40}}
    typed = artkit.grow(keys | {"balance": "1.1 + 0.3 * x * y + 0.1 * r"})
    named = artkit.grow(keys | {"balance": lambda r, y, x: 1.1 + 0.3 * x * y + 0.1 * r})
    listed = artkit.grow(
        keys | {"balance": lambda p: 1.1 + 0.3 * p[:, 0] * p[:, 1] + 0.1 * np.hypot.reduce(p.T)}
    )
    assert min((each.cells == typed.cells).mean() for each in (named, listed)) > 0.995
    named.save(name := "a.png" if pair[1] == "grid" else "a.ply")
    assert (artkit.grow(name).cells == named.cells).all()
    with pytest.raises(artkit.ArtkitError, match=r"^balance: its function gave NaN"):
        artkit.grow(keys | {"balance": lambda x: x * np.nan})
