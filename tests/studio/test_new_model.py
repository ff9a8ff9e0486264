"""The model that docs/architecture.md spells out, added to a copy of the package as it says."""

import json
import re
import shutil
from pathlib import Path

import pytest
from PIL import Image
from playwright.sync_api import expect

from artkit.cli import app

ROOT = Path(__file__).parents[2]
COMMANDS = [
    "render vote -o a.png -o a.svg -o a.gif",
    "render a.png -s reach=3 -o b.tif",
    "render maze --size 64 -s mask.pattern=vote -o masked.png",
    "mesh vote -o a.3mf -o view.png",
    "mesh vote --size 16x16x16 -s reach=1 -o cube.stl",
    "inspect vote",
    "explore vote --vary reach=1,3 -o sheet.png",
    "sweep vote --size 16x16x16 --vary reach=1:3 --vary steps=2,4 -o vote.sqlite",
    "atlas vote.sqlite -o atlas.html",
    "find pipes --in vote.sqlite",
    "presets",
    "keys reach",
    "gallery mine",
    "doctor",
]
RUN = """
import json, sys
from artkit.cli import main
from artkit.showcase import diagnosis
diagnosis._TRIALS = {"small": {"size": 40, "steps": 3}}
for line in json.loads(sys.argv[1]):
    try:
        main(line.split())
    except SystemExit as ending:
        assert not ending.code, line
"""


@pytest.fixture(autouse=True)
def _with_the_guides_model(_in_an_empty_folder, monkeypatch):
    copy = Path("copy").resolve()
    for folder in ("artkit", "presets"):
        shutil.copytree(ROOT / folder, copy / folder)
    guide = (ROOT / "docs/architecture.md").read_text("utf-8")
    for name, code in re.findall(r"```py\n# (\S+)\n(.*?)```", guide, re.DOTALL):
        (copy / name).parent.mkdir(exist_ok=True)
        (copy / name).write_text(code)
    table, entry = copy / "artkit/recipe/schema/models.py", re.search("`(.*)` in `MODELS`", guide)
    line = entry[1].rpartition("`")[2]
    table.write_text(table.read_text().replace("MODELS = {", f"MODELS = {{{line},"))
    (copy / "presets/vote.toml").write_text('model = "vote"\nsize = 48\ndescription = "Blobs."')
    monkeypatch.setenv("PYTHONPATH", str(copy))


def test_it_works_in_every_command(process):
    Path("mine").mkdir()
    shutil.copy("copy/presets/vote.toml", "mine")
    names = {each.callback.__name__ for each in app.registered_commands}
    assert {line.split()[0] for line in COMMANDS} == names - {"studio", "kernel"}
    result = process("-c", RUN, json.dumps(COMMANDS))
    assert result.code == 0, result.err
    assert "How many cells away" in result.out
    assert "## Votes" in Path("gallery/README.md").read_text()
    assert Image.open("a.gif").n_frames > 3


def test_it_works_in_the_studio(serve, visit_studio):
    studio = visit_studio(serve("maze"))
    page, first = studio.page, studio.preset("vote")
    assert "Votes" in page.locator("#cards h3").all_text_contents()
    expect(page.locator("#atlas")).to_be_hidden()
    expect(page.locator("#tools")).to_be_hidden()
    page.get_by_label("Reach", exact=True).press("ArrowRight")
    assert studio.settle() != first
    studio.export(".png")
    assert studio.command == "artkit render vote -s reach=3 -o vote.png"
    studio.click("Variations")
    page.locator("#strip button").first.click()
    studio.settle()
    assert 'model = "vote"' in Path(studio.export(".toml")).read_text()
