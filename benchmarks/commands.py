"""Whole commands, beside those of version 0.1 in the same run. It takes that from git."""

import io
import os
import subprocess
import tarfile
import tempfile
from functools import partial
from pathlib import Path

from benchmarks.timing import in_turns, python, row

EARLIER = "5bb47cc"
ROOT = Path(__file__).parents[1]
WARM_UP = (
    "mesh knot -s solid.faces=20000 -o a.png",
    "render sliding -s steps=40",
    "mesh scallops -s solid.faces=20000",
)
COMMANDS = (
    "render mccabe",
    "render reef",
    "render diatom",
    "render sliding -o loop.gif",
    "mesh labyrinth -o view.png",
    "mesh scallops",
    "mesh oliva-porphyria",
    "mesh labyrinth --size 150 -s solid.faces=300000",
    "mesh labyrinth --size 256",
)


def main():
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.run(
            ["git", "archive", EARLIER], cwd=ROOT, capture_output=True, check=True
        )
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(Path(folder, "earlier"), filter="data")

        def run(command, root):
            environment = os.environ | {"PYTHONPATH": str(root)}
            python("-m", "artkit", *command.split(), cwd=folder, env=environment)

        roots = (ROOT, Path(folder, "earlier"))
        for command in WARM_UP:  # Each compiles its kernels once.
            for root in roots:
                run(command, root)
        row("Command", "s", "Version 0.1, s", "Ratio")
        for command in COMMANDS:
            works = [partial(run, command, root) for root in roots]
            (now, _), (then, _) = in_turns(*works, rounds=1 if "--size" in command else 3)
            row(f"`{command}`", now, then, then / now)
