"""The table of rules, domains and maps: each entry works, or is refused for its true reason."""

from functools import cache
from itertools import product
from pathlib import Path

import numpy as np
import pytest

import artkit
from artkit.fields import KINDS, Varying
from artkit.keys.sources import Takes
from artkit.models.steering import pinned
from artkit.recipe.schema.models import MODELS, PAIRS, recipe_class
from artkit.recipe.stored.document import to_toml
from tests.samples import SMALL
from tests.sizes import one_in

pytestmark = pytest.mark.usefixtures("coarse_objects")
# Two values that each key may have, and that grow different patterns.
ENDS = {
    "start": (1, 0), "mask": (1, 0), "tone": (0.8, 0.2), "density": (0.6, 0.05), "angle": (60, 0),
    "stretch": (4, 1.5), "scale": (1.5, 0.8), "feature": (2.5, 4), "balance": (0.8, 1.2),
    "w2": (-0.2, -0.3), "threshold": (-3, 1), "feed": (0.03, 0.05), "kill": (0.056, 0.064),
    "rho": (0.03, 0.06), "rho0": (0.02, 0), "mu": (0.008, 0.012), "nu": (0.01, 0.02),
    "sigma": (0.002, 0), "kappa": (0.2, 0), "da": (0.001, 0.01), "dh": (0.02, 0.2), "a": (1, 3),
    "h": (3, 6),
}  # fmt: skip


def map_of(kind, dark, light):
    return {
        "image": {"image": "sample-horse.png", "black": dark, "white": light},
        "array": {"array": np.where(np.indices((5, 6)).sum(axis=0) % 4 < 2, dark, light)},
        "gradient": {"gradient": "wave", "from": dark, "to": light, "direction": "x"},
        "regions": {"regions": [{"shape": "band", "value": dark}], "background": light},
        "pattern": {"pattern": {"size": 24, "r1": 3, "density": 0.5}, "on": dark, "off": light},
        "text": {"text": "H", "black": dark, "white": light},
        "formula": {"formula": f"mix({dark}, {light}, sin(9 * x + 5 * z) > 0)"},
        "cycle": {"cycle": [{"text": "H", "black": dark, "white": light}, light]},
        "flow": {"flow": "spiral"},
        "follow": {"follow": "sample-cat.png"},
    }[kind]


def steered_keys(pair):
    def takes_a_map(key, each):
        is_stencil = each is Takes.FILE and key in ("start", "mask")
        return is_stencil or isinstance(getattr(each, "func", None), Varying)

    kind = recipe_class(*pair)
    fields = [(key, field) for key, field in kind.model_fields.items() if key not in kind.refuses]
    return [key for key, field in fields if any(takes_a_map(key, n) for n in field.metadata)]


def base(pair, key):
    return (
        SMALL[pair]
        | ({"stretch": 2.5} if key == "angle" else {})
        | ({"after": None} if pair[0] == "shell" else {})
    )


@cache
def unsteered(pair, is_stretched):
    return artkit.grow(base(pair, "angle" * is_stretched)).field


@pytest.mark.parametrize(
    ("pair", "key"), [(pair, key) for pair in PAIRS for key in steered_keys(pair)], ids=str
)
def test_every_kind_of_map_steers_every_key_and_is_stored_whole(pair, key, monkeypatch):
    monkeypatch.setattr("artkit.domains.measuring._MEASURED", 9)
    turn = 1 if recipe_class(*pair).on_grid and pair[0] != "shell" else 3  # The keys take turns.
    for kind, table in one_in(turn, KINDS.items(), steered_keys(pair).index(key)):
        keys = base(pair, key) | {key: map_of(kind, *ENDS[key])}
        if table.only_angles and key != "angle":
            with pytest.raises(artkit.ArtkitError, match=f"^{key}: `{kind}` gives directions"):
                artkit.load(keys)
            continue
        if kind == "cycle" and not recipe_class(*pair).can_morph:
            with pytest.raises(artkit.ArtkitError, match="Young"):
                artkit.load(keys)
            continue
        keys |= {"steps": 2} if kind == "cycle" else {}
        pattern = artkit.grow(keys)
        assert not np.array_equal(pattern.field, unsteered(pair, key == "angle")), kind
        assert not any("not used" in each for each in pattern.report.warnings), kind
        Path("stored.toml").write_text(to_toml(pinned(pattern.recipe)).text, "utf-8")
        assert np.array_equal(artkit.grow("stored.toml").cells, pattern.cells), kind


def test_each_rule_grows_on_each_domain_or_says_why_not():
    reasons = {}
    for model, domain in product(MODELS, {domain for _, domain in PAIRS}):
        if (model, domain) not in SMALL:
            with pytest.raises(artkit.ArtkitError, match=f"^domain: {domain} does not suit") as no:
                artkit.load({"model": model, "domain": domain})
            reasons[model, domain] = str(no.value)
    assert set(SMALL) == set(PAIRS)
    assert "FFT" in reasons["multiscale", "surface"]
    assert "FFT" in reasons["multiscale", "interior"]
    assert "solid.shape=seashell" in reasons["shell", "surface"]
    assert "Use edge or sheet" in reasons["shell", "grid"]


def test_a_symmetry_on_a_surface_is_refused_with_advice_that_works():
    with pytest.raises(artkit.ArtkitError, match=r"flat tile.*start.pattern, and set steps=0"):
        artkit.load("skin", symmetry="p4m")
    tile = {"size": 48, "r1": 4, "symmetry": "p4m", "density": 0.5}
    keys = SMALL["young", "surface"] | {"start": {"pattern": tile}, "steps": 0}
    assert artkit.grow(keys).cells.mean() == pytest.approx(artkit.grow(tile).cells.mean(), abs=0.15)


@pytest.mark.parametrize("pair", [pair for pair in PAIRS if pair[0] != "shell"], ids=" ".join)
def test_a_mask_confines_and_a_tone_sets_the_share(pair):
    keys = SMALL[pair] | ({"size": 96} if pair[1] == "grid" else {"feature": 1.5})
    keys |= {"steps": 1500, "density": 0.5} if pair[0] == "gray-scott" else {}
    half = [{"shape": "band", "direction": [1, 0] if pair[1] == "grid" else "z"}]
    inside = artkit.grow(keys | {"start": half, "steps": 0}).cells
    masked = artkit.grow(keys | {"mask": half}).cells
    assert masked[~inside].mean() < 0.02 < 0.2 < masked[inside].mean()
    if pair[1] == "interior":
        with pytest.raises(artkit.ArtkitError, match=r"^tone: .* Give the picture to balance"):
            artkit.load(keys | {"tone": 0.3})
        return
    light, dark = (artkit.grow(keys | {"tone": tone}).cells.mean() for tone in (0.3, 0.7))
    assert (light, dark) == pytest.approx((0.3, 0.7), abs=0.05)


@pytest.mark.parametrize(
    "pair", [pair for pair in PAIRS if {"angle", "tone"} <= {*steered_keys(pair)}], ids=str
)
def test_a_flow_follows_the_tone_once_it_is_set_as_advised(pair):
    keys = base(pair, "angle") | {"angle": {"follow": "tone"}}
    with pytest.raises(artkit.ArtkitError, match="Set tone"):
        artkit.grow(keys)
    assert artkit.grow(keys | {"tone": "sample-cat.png"}).report.warnings == []
