"""A stored recipe stands alone, opens nothing, and cannot be made to eat the machine."""

import base64
import builtins
import gzip
import io
import os
import struct
import tomllib
import tracemalloc
import zipfile
import zlib
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
import tomli_w
import trimesh
from PIL import Image

import artkit
from artkit.fields import KINDS, Varying
from artkit.keys.sources import Takes
from artkit.recipe.schema.models import PAIRS, recipe_class
from artkit.recipe.schema.solid import Solid
from artkit.recipe.stored import limits
from artkit.recipe.stored.document import to_toml
from tests.sizes import FULL, seeds

DATA = Path(__file__).parent.parent / "data/format-1"

CLASSES = list({recipe_class(*pair): pair for pair in PAIRS}.values())  # One pair for each.


def png_with(keys, files=b""):
    def chunk(kind, body):
        return (
            struct.pack(">I", len(body)) + kind + body + struct.pack(">I", zlib.crc32(kind + body))
        )

    text = chunk(b"iTXt", b"artkit-recipe\0\0\0\0\0" + keys.encode())
    content = b"\x89PNG\r\n\x1a\n" + text + (files and chunk(b"arTk", files)) + chunk(b"IEND", b"")
    Path("passed.png").unlink(missing_ok=True)  # To overwrite it would wait for the disk.
    Path("passed.png").write_bytes(content)
    return "passed.png"


def keys_for(pair):
    return {"model": pair[0], "domain": pair[1]}


def marked(table, mark):
    fields = zip(table.key_names(), table.model_fields.values(), strict=True)
    return [key for key, field in fields if any(mark(each) for each in field.metadata)]


def is_map(each):
    return isinstance(getattr(each, "func", None), Varying) or each is Takes.FILE


def ways_to_name_a_file(pair, depth=2):
    """Every table of keys that names something to load, found from the schema."""
    recipe = recipe_class(*pair)
    for key in marked(recipe, is_map):
        yield {key: "secret.png"}
        for kind, table in KINDS.items():
            for inner in marked(table, lambda each: each is Takes.FILE):
                yield {key: {kind: "secret.png", inner: "secret.png"}}
    for key in marked(Solid, lambda each: each is Takes.FILE):
        yield {"solid": {key: "secret.stl"}}
    holders = [(key, lambda table: table) for key in marked(recipe, lambda e: e is Takes.RECIPE)]
    for kind, table in KINDS.items():
        for _ in marked(table, lambda each: each is Takes.RECIPE):
            holders.append((marked(recipe, is_map)[:1], lambda inner, k=kind: {k: inner}))
    for key, hold in holders if depth else ():
        inners = ["secret.toml", {"recipe": "secret.toml"}, {"recipe": "leopard"}]
        for other in CLASSES:
            inners += [keys_for(other) | way for way in ways_to_name_a_file(other, depth - 1)]
        for name in [key] if isinstance(key, str) else key:
            yield from ({name: [hold(each)] if name == "layers" else hold(each)} for each in inners)


@pytest.mark.parametrize("pair", CLASSES, ids=" ".join)
def test_a_stored_recipe_opens_nothing(pair, monkeypatch):
    Image.new("L", (4, 4)).save("secret.png")
    trimesh.creation.box().export("secret.stl")
    Path("secret.toml").write_text("TOP SECRET")
    touched = []

    def watched(call):
        return lambda path, *a, **k: touched.append(str(path)) or call(path, *a, **k)

    depth = 2 if FULL or pair == ("young", "grid") else 1
    ways = [tomli_w.dumps(keys_for(pair) | way) for way in ways_to_name_a_file(pair, depth)]
    for module, name in ((os, "stat"), (os, "lstat"), (io, "open"), (builtins, "open")):
        monkeypatch.setattr(module, name, watched(getattr(module, name)))
    for keys in ways:
        with pytest.raises(artkit.ArtkitError) as refusal:
            artkit.load(png_with(keys))
        assert "TOP SECRET" not in str(refusal.value)
    assert len(ways) > 100
    assert "passed.png" in touched
    assert not [path for path in touched if "secret" in path or "leopard" in path]


def test_layers_are_stored_whole_with_their_files():
    Image.radial_gradient("L").save("glow.png")
    Path("before.toml").write_text("model = 'shell'\nsteps = 5")
    shell = {"model": "shell", "size": 16, "steps": 9, "after": "before.toml"}
    spots = {"balance": {"image": "glow.png"}}
    pattern = artkit.grow({"size": 16, "r1": 2, "layers": [shell, spots]})
    pattern.save("layered.png")
    Path("glow.png").unlink(), Path("before.toml").unlink()
    first, second = tomllib.loads(to_toml(artkit.load("layered.png")).keys)["layers"]
    every = {k for k, v in artkit.load({"model": "shell"}) if v is not None} - {"layers", "params"}
    assert every <= first.keys()
    assert every <= first["after"].keys()
    assert second["balance"].keys() >= {"image", "black", "white", "fit", "levels"}
    assert "r1" not in second  # It goes on following the recipe that holds it.
    assert artkit.grow("layered.png").image() == pattern.image()


def packed_zeros(count):
    header = io.BytesIO()
    shape = {"descr": "|u1", "fortran_order": False, "shape": (count // 1024, 1024)}
    np.lib.format.write_array_header_1_0(header, shape)
    members = gzip.compress(header.getvalue()) + gzip.compress(bytes(2**24)) * (count // 2**24)
    return base64.b64encode(members).decode()


def bombs():
    deflater = zlib.compressobj(9)
    bomb = b"".join(deflater.compress(b"#" * 2**20) for _ in range(48)) + deflater.flush()
    yield png_with("size = 8\n", bomb)
    Path("bomb.svg").write_bytes(b"<svg>artkit-recipe(|" + base64.b64encode(bomb) + b")</svg>")
    yield "bomb.svg"
    with zipfile.ZipFile("bomb.3mf", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("Metadata/recipe.toml", "#" * 2**25)
    yield "bomb.3mf"
    array = f'\n[files.a]\narray = "{packed_zeros(2**30)}"\n'
    yield png_with('start = "a"\n', zlib.compress(array.encode()))


def test_what_inflates_too_far_is_refused_in_little_memory():
    artkit.load({})
    for name in bombs():
        assert Path(name).stat().st_size < 100_000
        tracemalloc.start()
        with pytest.raises(artkit.ArtkitError, match=f"{name}: .* past the limit of"):
            artkit.load(name)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert peak < 16e6


@pytest.mark.parametrize("name", ["a.png", "a.svg", "a.3mf"])
def test_whatever_artkit_writes_is_within_the_limits(name, monkeypatch):
    monkeypatch.setattr(limits, "_FILES", 1000)
    monkeypatch.setattr(limits, "_TEXT", 1000)
    recipe = {
        "size": 40,
        "r1": 3,
        "look": {"pixels": 40},
        "layers": [{"start": np.zeros((1500, 1500)), "size": 1500, "steps": 0}],
    }
    pattern = artkit.grow(recipe)
    pattern.save(name)
    assert artkit.load(name) == pattern.recipe


def test_a_limit_can_be_raised(monkeypatch):
    name = png_with("size = 8\n", zlib.compress(b"#" * 5 * 2**20))
    monkeypatch.setenv("ARTKIT_STORED_MB", "6")
    assert artkit.load(name).size == (8, 8)


@pytest.mark.parametrize("keys", ["mask = " + "[" * 30 + "]" * 30, "a" + '."b"' * 9000 + " = 1"])
def test_deep_nesting_is_refused(keys):
    with pytest.raises(artkit.ArtkitError, match="nest too deeply"):
        artkit.load(png_with(keys))


def mangled(data, random):
    data = bytearray(data)
    for _ in range(random.integers(1, 5)):
        at, length = int(random.integers(len(data) + 1)), int(random.choice([1, 1, 4, 40, 4000]))
        other = int(random.integers(len(data) + 1))
        new = [random.bytes(length), b"", b"\xff" * length, data[other : other + length]]
        data[at : at + length * int(random.integers(2))] = new[random.integers(4)]
    return bytes(data)


@pytest.mark.parametrize("name", sorted(path.name for path in DATA.glob("young.*")))
def test_any_damage_gives_a_recipe_or_our_error(name):
    random, whole, refused = np.random.default_rng(0), (DATA / name).read_bytes(), 0
    mark = whole.find(b"artkit-recipe(")
    whole = whole[max(mark - 200, 0) : mark + 2500] if len(whole) > 20_000 and mark > 0 else whole
    for _ in range(150):
        Path(name).write_bytes(mangled(whole, random))
        try:
            assert isinstance(artkit.load(name), artkit.Recipe)
        except artkit.ArtkitError:
            refused += 1
    assert refused


def any_value(random, keys, depth=0):
    plain = [0, 1, -1, 0.5, 7, 1e300, float("nan"), 2**70, True, "", "x", "a.png", "3mm", "0x4"]
    plain += ["shell", "multiscale", "linear", "disc", "half", "2x2", [], {}]
    kind = random.integers(5 if depth < 3 else 1)
    if kind < 3:
        return plain[random.integers(len(plain))]
    items = [any_value(random, keys, depth + 1) for _ in range(random.integers(1, 4))]
    return items if kind == 3 else {str(random.choice(keys)): item for item in items}


@pytest.mark.parametrize("pair", CLASSES, ids=" ".join)
def test_any_keys_give_a_recipe_or_our_error(pair, cli):
    random, loaded = np.random.default_rng(1), 0
    keys = sorted({each["key"].rpartition(".")[2] for each in cli("keys", "--json").json})
    keys += ["recipe", "files", *KINDS, *KINDS]
    for _ in seeds(800, 1500):
        key = str(random.choice(recipe_class(*pair).key_names()))
        text = tomli_w.dumps(keys_for(pair) | {key: any_value(random, keys)})
        with suppress(artkit.ArtkitError):
            loaded += bool(to_toml(artkit.load(png_with(text))).keys)
    assert loaded > 50
