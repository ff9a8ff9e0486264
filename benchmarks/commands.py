"""Whole commands

Each as a process of its own, with its kernels cached, beside a process that only starts Taichi.
Each has the best of three, but for those with `--size`, which run once. The first use of a kernel
compiles it, once.
"""

import tempfile
from functools import partial

from benchmarks.timing import in_turns, python, row, table

TAICHI = "import taichi as ti; ti.init(arch=ti.cpu)"
WARM_UP = (
    "mesh knot -s solid.faces=20000 -o a.png",
    "render sliding -s steps=40",
    "mesh scallops -s solid.faces=20000",
)
COMMANDS = (
    "render leopard",
    "render whirlpool",
    "render whirlpool -o lines.svg",
    "render engraving",
    "render mccabe",
    "render diatom",
    "render sliding -o loop.gif",
    "mesh labyrinth",
    "mesh scallops",
    "mesh lantern",
    "mesh labyrinth --size 256",
)


def main():
    with tempfile.TemporaryDirectory() as folder:

        def run(command):
            python("-m", "artkit", *command.split(), cwd=folder)

        for command in WARM_UP:
            run(command)
        table("`artkit`", "s", "Times as long as starting Taichi")
        for command in COMMANDS:
            works = partial(run, command), partial(python, "-c", TAICHI)
            (ours, _), (start, _) = in_turns(*works, rounds=1 if "--size" in command else 3)
            row(f"`{command}`", ours, ours / start)
