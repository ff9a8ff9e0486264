"""The history is stored work."""

import json
import shutil
import sqlite3
from pathlib import Path

import pytest

import artkit
from artkit.recipe.schema.look import Look
from artkit.studio.history import History
from artkit.studio.work.edits import edited
from artkit.studio.work.file_store import FileStore
from artkit.studio.work.pictures import digest
from artkit.studio.work.sliders import positions

STORED = Path(__file__).parents[1] / "data/studio-0"


def recipe_at(entry, *changes):
    return edited(entry, list(changes), FileStore(Path("kept/files"))).state.recipe


def test_a_history_in_format_0_opens_whole():
    shutil.copytree(STORED, "kept")
    expected = json.loads(Path("kept/expected.json").read_text())
    history = History(Path("kept"))
    history.sweep(Path("kept/files"))
    steps = [history.entry(offset) for offset in range(-3, 2)]
    assert [digest(artkit.grow(recipe_at(each)).cells) for each in steps] == expected["steps"]
    [other] = history.others()
    history.resume(other["line"])
    assert digest(artkit.grow(recipe_at(history.entry())).cells) == expected["other"]
    assert len(history.others()) == 1
    history.close()
    assert sqlite3.connect("kept/history.sqlite").execute("PRAGMA user_version").fetchone() == (2,)

    # Its painting is a map, which a slider shifts as a whole.
    before, after = recipe_at(steps[1]), recipe_at(steps[1], {"key": "balance", "value": 1.1})
    assert after.balance.image == before.balance.image
    assert (
        positions(before)["balance"] != positions(after)["balance"] == pytest.approx(1.1, abs=2e-3)
    )


def test_a_history_in_format_1_opens_whole():
    shutil.copytree(STORED.with_name("studio-1"), "kept")
    expected = json.loads(Path("kept/expected.json").read_text())
    history = History(Path("kept"))
    for offset, old in enumerate(expected, 1 - len(expected)):
        state = edited(history.entry(offset), [], FileStore(Path("kept/files"))).state
        assert (state.thing, digest(artkit.grow(state.recipe).cells)) == (
            old["thing"],
            old["cells"],
        )
        assert state.recipe.look == Look.model_validate(old["look"])
    history.keep_view({"thing": "film"})
    assert (history.view(), history.others()) == ({"thing": "film"}, [])
    history.close()


def test_no_number_of_restarts_loses_a_line():
    shutil.copytree(STORED, "kept")
    for _ in range(50):
        (history := History(Path("kept"))).close()
    history = History(Path("kept"))
    assert len(history.others()) == 1
    history.close()


def test_a_later_format_is_refused_and_left_alone():
    with sqlite3.connect("history.sqlite") as db:
        db.execute("PRAGMA user_version = 3")
    before = Path("history.sqlite").read_bytes()
    with pytest.raises(artkit.ArtkitError, match=r"format 3.*newer artkit"):
        History(Path())
    assert Path("history.sqlite").read_bytes() == before
