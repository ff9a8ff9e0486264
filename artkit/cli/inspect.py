from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from artkit.cli import options as o
from artkit.cli.console import progress_bar, tell_report
from artkit.files import Staging

Plot = Annotated[
    Path | None, typer.Option("--plot", metavar="FILE", help="Plot cells changed against steps.")
]
Kernel = Annotated[Path | None, typer.Option("--kernel", metavar="FILE", help="Draw the kernel.")]


def inspect(
    recipe: o.RecipeName,
    settings: o.Settings = None,
    size: o.Size = None,
    seed: o.Seed = None,
    plot: Plot = None,
    kernel: Kernel = None,
    device: o.Device = "auto",
    as_json: o.Json = False,
) -> None:
    """Grow a pattern and say what becomes of it.

    \b
    Examples:
      artkit inspect sliding --plot changes.png
      artkit inspect zebra -s angle=30 --kernel kernel.png
      artkit inspect labyrinth --json
    """
    from artkit.pattern import grow

    loaded = o.recipe_from(recipe, settings, size, seed)
    if plot or kernel:
        from artkit.pages.figures import save_figure
        from artkit.showcase import plots

        plot, kernel = (path and o.checked_file(path, plots.FORMATS) for path in (plot, kernel))
    with progress_bar() as progress, Staging(loaded.provenance.inputs) as staging:
        if kernel:
            save_figure(staging, kernel, plots.kernel_figure(loaded))
        report = grow(loaded, device, progress).report
        if plot:
            save_figure(staging, plot, plots.changes_figure(report))
    tell_report(replace(report, files=list(map(str, staging.files))), as_json, in_full=True)
