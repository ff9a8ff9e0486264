from pathlib import Path

import pytest

import artkit


@pytest.fixture(autouse=True)
def _recipes(_in_an_empty_folder, monkeypatch):
    monkeypatch.setattr("artkit.showcase.gallery._SIDE", 96)
    Path("mine").mkdir()
    Path("mine/a tile.toml").write_text("size = 40\nr1 = 3\ndescription = '<b>bold</b> & | odd'")
    Path("mine/cube.TOML").write_text("size = [12, 12, 12]\nr1 = 2\nr2 = 3\ndensity = 0.5")
    Path("mine/broken.toml").write_text("r1 = -1")


def test_a_folder_with_a_readme(cli):
    assert "broken.toml is left out. r1" in cli("gallery", "mine").err
    readme = Path("gallery/README.md").read_text()
    assert '<img src="a%20tile.webp"' in readme
    assert "&lt;b&gt;bold" in readme
    assert "artkit mesh mine/cube.TOML" in readme
    assert artkit.load("gallery/a tile.webp") == artkit.load("mine/a tile.toml")
    cli("gallery", "mine")  # Its own README may be replaced.


def test_another_readme_is_not_replaced(cli):
    Path("README.md").write_text("mine")
    assert "would be lost" in cli("gallery", "mine", "-o", ".", code=2).err
    assert Path("README.md").read_text() == "mine"


def test_a_page(cli, visit):
    cli("gallery", "mine", "-o", "mine.html")
    page = visit(Path("mine.html"))
    assert page.locator(".card small").all_inner_texts() == [
        "<b>bold</b> & | odd",
        "(only for looking at)",
    ]
    assert page.evaluate("[...document.images].map(image => image.naturalWidth)") == [96, 96]
    page.locator(".card").first.click()
    assert page.inner_text("#command") == "artkit render 'mine/a tile.toml'"
