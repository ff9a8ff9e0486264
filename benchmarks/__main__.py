"""python -m benchmarks [NAME]...: run the named benchmarks. With no name, run those of the manual,
and write docs/performance.md. Each module's docstring is its section there."""

import importlib
import os
import platform
import sys
from importlib.metadata import version
from pathlib import Path

import psutil

from artkit.compute.compiler import compiler
from artkit.machine import threads
from benchmarks.timing import printed, say

IN_THE_MANUAL = (
    "engine",
    "methods",
    "flow",
    "kernels",
    "commands",
    "studio",
    "surfaces",
    "interiors",
    "assemblies",
    "photographs",
    "gray_scott",
    "films",
    "loops",
    "sweeps",
)
OTHERS = ("solids", "rivals", "scale", "waiting", "pictures", "shells")
OPENING = """# Performance

`make bench` writes this page. `make bench ONLY=engine` prints one section, and these
measure more: {others}.

The machine has {threads} cores, {memory:.0f} GB and no GPU, and runs {system}, Python {python} and
{compiler}. On a shared machine, compare only within a row, and expect a ratio to move by a quarter
from run to run. **GPU speed is unmeasured.**"""


def opening():
    return OPENING.format(
        others=", ".join(f"`{name}`" for name in OTHERS),
        threads=threads(),
        memory=psutil.virtual_memory().total / 2**30,
        system=f"{platform.system()} on {platform.machine()}",
        python=platform.python_version(),
        compiler=f"{compiler().title()} {version(compiler())}",
    )


if __name__ == "__main__":
    os.environ["TI_SKIP_VERSION_CHECK"] = "ON"
    if unknown := set(sys.argv[1:]) - {*IN_THE_MANUAL, *OTHERS}:
        sys.exit(
            f"Unknown: {', '.join(unknown)}. Choose from: {', '.join(IN_THE_MANUAL + OTHERS)}."
        )
    say(opening())
    for name in sys.argv[1:] or IN_THE_MANUAL:
        module = importlib.import_module(f"benchmarks.{name}")
        say(f"\n## {module.__doc__.strip()}")
        module.main()
    if not sys.argv[1:]:
        page = Path(__file__).parents[1] / "docs/performance.md"
        page.write_text("\n".join(printed) + "\n", "utf-8")
