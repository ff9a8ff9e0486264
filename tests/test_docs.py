"""The commands, recipes and programs that the manual and the help show all run."""

import re
import shlex
import textwrap
from pathlib import Path

import numpy as np
import pytest
import trimesh
from PIL import Image, ImageDraw

import artkit
from artkit.cli import app
from artkit.recipe.loading.presets import presets
from tests.sizes import FULL

pytestmark = pytest.mark.usefixtures(
    "tiny_recipes", "coarse_objects", "rough_checks", "quick_sweeps"
)
ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
COMMANDS = {each.callback.__name__: each.callback.__doc__ for each in app.registered_commands}


@pytest.fixture(autouse=True)
def _an_artists_files(_in_an_empty_folder, monkeypatch):
    Image.radial_gradient("L").resize((300, 200)).save("photo.jpg")
    Image.fromarray((np.indices((96, 96)).sum(axis=0) // 9 % 2 * 255).astype("u1")).save(
        "stripes.jpg"
    )
    logo = Image.new("L", (200, 200), 255)
    ImageDraw.Draw(logo).ellipse((20, 20, 180, 180), 0)
    logo.save("logo.png")
    trimesh.creation.torus(20, 9).export("torus.stl")
    trimesh.creation.capsule(20, 25).export("model.stl")
    # The studio would wait for Ctrl-C. Its own tests run it.
    monkeypatch.setattr("artkit.studio.server.serve", lambda *arguments: None)
    if not FULL:
        monkeypatch.setattr("artkit.picture.video.SIDE", 96)
        monkeypatch.setattr("artkit.picture.video.SECONDS", 0.5)
        monkeypatch.setattr("artkit.solid.view.shading.SIDE", 96)
        monkeypatch.setattr("artkit.showcase.likeness._TRIAL", 96)
        monkeypatch.setattr("artkit.models.young.living._HALVINGS", 2)
    Path("recipes").mkdir()
    Path("recipes/mine.toml").write_text("size = 64")
    monkeypatch.setattr("artkit.showcase.diagnosis._TRIALS", {"small": {"size": 40, "steps": 3}})


def run_lines(cli, text):
    count = 0
    for line in text.replace("\\\n", " ").splitlines():
        if line.strip().startswith("artkit "):
            words, target = shlex.split(line, comments=True)[1:], None
            if ">" in words:
                *words, _, target = words
            result = cli(*words)
            if target:
                Path(target).write_text(result.out)
            count += 1
    return count


def test_every_command_in_the_readmes_table(cli):
    rows = re.findall(r"(?m)^\|.*\| `(artkit .*)` \|$", PAGES[0].read_text("utf-8"))
    assert run_lines(cli, "\n".join(rows)) == len(rows) > 10


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_what_each_page_shows(page, cli):
    text = page.read_text("utf-8")
    for language, block in re.findall(r"```(\w+)\n(.*?)```", text, re.DOTALL):
        if language == "toml":
            name = re.match(r"# (\S+\.toml)", block)
            Path(name[1] if name else "shown.toml").write_text(block)
            assert artkit.grow(name[1] if name else "shown.toml").report.warnings == []
        elif language == "python":
            exec(block, {})
        elif language == "sh":
            run_lines(cli, block)
        elif language == "console":  # The papers' whole experiments, of which a corner is run.
            Path("artkit/survey").mkdir(parents=True, exist_ok=True)
            corner = re.sub(r"(\d+):\d+", lambda span: f"{span[1]}:{int(span[1]) + 1}", block)
            run_lines(
                cli, re.sub(r"( --size \d+)?(?= --vary density)", " --size 12", corner, count=1)
            )
    for link in re.findall(r'(?:\]\(|src=")([^)"#]+)', text):
        assert "://" in link or (page.parent / link).exists(), link


@pytest.mark.parametrize("name", COMMANDS)
def test_each_commands_help_has_examples_that_run(name, cli):
    assert f"artkit {name}" in cli(name, "--help").out
    assert run_lines(cli, textwrap.dedent(COMMANDS[name].partition("Example")[2]))


def test_the_page_of_keys_is_up_to_date(cli):
    assert cli("keys", "--markdown").out == (ROOT / "docs/keys.md").read_text("utf-8")


def test_the_gallery_is_complete_and_small():
    readme = (ROOT / "gallery/README.md").read_text("utf-8")
    for name in presets():
        [picture] = [
            p for p in (ROOT / "gallery").glob(f"{name}.*") if p.suffix in (".webp", ".svg")
        ]
        assert f'src="{picture.name}"' in readme
        assert artkit.load(picture).description == artkit.load(name).description
    assert sum(path.stat().st_size for path in (ROOT / "gallery").iterdir()) < 15e6
