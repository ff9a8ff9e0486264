from typing import Annotated

import typer

from artkit.cli import options as o
from artkit.cli.console import progress_bar, tell

Time = Annotated[
    bool, typer.Option("--time", help="Time a software GPU too. A real one is always timed.")
]


def doctor(time: Time = False, as_json: o.Json = False) -> None:
    """Check this machine, and time its CPU against its GPU.

    \b
    Example:
      artkit doctor
    """
    from artkit.showcase.diagnosis import diagnose

    with progress_bar() as progress:
        found = diagnose(time, progress)
    lines = [
        f"artkit {found['artkit']} on Python {found['python']}, {found['system']}",
        f"{found['threads']} threads, {found['free_memory_gb']:g} GB free",
        f"Kernels: {found['compiler']}",
        f"Decimation, of open surfaces or without kernels: {found['decimation']}",
    ]
    for name, device in found["devices"].items():
        words = [device["problem"] and f"not available: {device['problem']}", device["name"]]
        words.append("software, so used only by name" * device["software"])
        words += [f"{kind} pattern {seconds:.2f} s" for kind, seconds in device["seconds"].items()]
        lines.append(f"{name}: {', '.join(filter(None, words))}")
    tell(as_json, found, [*lines, f"Fastest here: --device {found['fastest']}"])
