"""The command line: the only code that prints. Commands import what they need as they run."""

import atexit
import gc
import re
import signal
import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from artkit import __version__
from artkit.cli import (
    atlas,
    doctor,
    explore,
    find,
    gallery,
    inspect,
    kernel,
    keys,
    mesh,
    presets,
    render,
    studio,
    sweep,
)
from artkit.cli.console import complain
from artkit.compute.compiler import compiler_trouble
from artkit.errors import ArtkitError
from artkit.machine import tune_process

app = typer.Typer(
    name="artkit",
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
for command in (
    studio.studio,
    render.render,
    mesh.mesh,
    inspect.inspect,
    kernel.kernel,
    explore.explore,
    sweep.sweep,
    atlas.atlas,
    find.find,
    presets.presets,
    keys.keys,
    gallery.gallery,
    doctor.doctor,
):
    app.command()(command)


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"artkit {__version__}")
        raise typer.Exit


@app.callback()
def _about(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Grow Turing patterns, and turn them into seamless pictures and printable solids.

    \b
    Examples:
      artkit studio
      artkit presets
      artkit render leopard -o leopard.png
      artkit mesh labyrinth -o labyrinth.stl
    """


def _exit_quickly() -> None:
    """Nothing needs sweeping up at the end but Taichi, which writes its cache as it stops."""
    if runtime := sys.modules.get("artkit.compute.runtime"):
        runtime.ti.reset()
    gc.freeze()


def _with_formulas_apart(words: Sequence[str]) -> list[str]:
    """A formula that begins with a minus would be taken for options."""
    if [*words[:1]] != ["kernel"]:
        return [*words]
    return [f" {n}" if re.fullmatch(r"-[^-=][^=]*[(*^][^=]*", n) else n for n in words]


def main(arguments: Sequence[str] | None = None) -> None:
    if arguments is None:  # The process is artkit's own, and so may be tuned.
        gc.set_threshold(200_000)  # Imports make many objects and no garbage.
        atexit.register(_exit_quickly)
        tune_process()
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    # Being told to stop, or losing the terminal, tidies up like Ctrl-C.
    names = [getattr(signal, n) for n in ("SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, n)]
    heeded = [each for each in names if signal.getsignal(each) != signal.SIG_IGN]  # As by nohup.
    before = {each: signal.signal(each, signal.default_int_handler) for each in heeded}
    try:
        app(
            _with_formulas_apart(sys.argv[1:] if arguments is None else arguments),
            prog_name="artkit",
        )
    except ArtkitError as error:
        complain("error", str(error))
        sys.exit(2)
    except MemoryError:
        complain("error", "size: the memory ran out. Use a smaller size, or close other programs.")
        sys.exit(2)
    finally:
        for each, handler in before.items():
            signal.signal(each, handler)
        for trouble in compiler_trouble:
            complain("warning", trouble)
