"""python -m benchmarks.against COMMIT [COMMAND]...: does a change make anything slower?

It times whole commands in this checkout and in that commit, in turns. With none, the engine's rows.
"""

import compileall
import io
import os
import subprocess
import sys
import tempfile
import zipfile
from functools import partial
from pathlib import Path

from benchmarks.engine import ROWS
from benchmarks.timing import in_turns, python, row, table

ROOT = Path(__file__).parents[1]
GROW = """import artkit, timeit
print(min(timeit.repeat(lambda: artkit.grow({!r}, "cpu"), number=1, repeat=4)))"""


def compare(commit, commands, folder):
    """`commands` has a command and a number of rounds for each row. They run in the folder."""
    archive = subprocess.check_output(["git", "archive", "--format=zip", commit], cwd=ROOT)
    with zipfile.ZipFile(io.BytesIO(archive)) as files:
        files.extractall(Path(folder, "other"))
    for root in (ROOT, Path(folder, "other")):  # As an installed package is.
        compileall.compile_dir(root / "artkit", quiet=1)
    runs = [
        partial(python, cwd=folder, env=os.environ | {"PYTHONPATH": str(root)})
        for root in (ROOT, Path(folder, "other"))
    ]
    table("Work", "s", f"{commit}, s", "Times as fast")
    for name, (command, rounds) in commands.items():
        works = [partial(run, "-m", "artkit", *command.split()) for run in runs]
        (now, _), (then, _) = in_turns(*works, rounds=rounds)
        row(name, now, then, then / now)
    for name, keys in () if commands else ROWS.items():
        rounds = [[float(run("-c", GROW.format(keys))) for run in runs] for _ in range(2)]
        now, then = map(min, *rounds)
        row(name, now, then, then / now)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        compare(sys.argv[1], {each: (each, 4) for each in sys.argv[2:]}, temporary)
