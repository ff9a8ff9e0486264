from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from artkit.cli import options as o
from artkit.cli.console import complain, progress_bar, tell
from artkit.errors import counted
from artkit.files import Staging

Where = Annotated[
    list[str] | None,
    typer.Option("--where", metavar="TEST", help='Keep only the points where, say, "r1<r2".'),
]
Csv = Annotated[Path | None, typer.Option("--csv", metavar="FILE", help="Also export as CSV.")]
Workers = Annotated[
    int | None,
    typer.Option("--workers", min=1, max=1024, metavar="N", help="By default, one a core."),
]
Scheduler = Annotated[
    str | None, typer.Option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
]


def sweep(
    recipe: o.RecipeName,
    vary: o.Vary,
    output: o.File = None,
    where: Where = None,
    csv: Csv = None,
    settings: o.Settings = None,
    size: o.Size = None,
    seed: o.Seed = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    as_json: o.Json = False,
) -> None:
    """Grow a recipe over a grid of keys, into SQLite.

    If it is stopped, the same command resumes. VALUES may also be sigmoid:0:120, the density scale
    of the 2020 paper.

    \b
    Examples:
      artkit sweep maze --size 96 --vary balance=0.7:1.7:11 --vary r1=3:6 -o maze.sqlite --csv m.csv
      artkit sweep census --vary r1=4:7 --vary r2=5:9 --where "r1<r2" -o part.sqlite
    """
    from artkit.survey import sweep as sweeping
    from artkit.survey.axes import parse_axes
    from artkit.survey.space import Space, parse_condition
    from artkit.survey.store import open_store
    from artkit.survey.table import write_csv

    path = o.checked_file(
        output or Path(f"{Path(recipe).stem}.sqlite"), (".sqlite", ".sqlite3", ".db")
    )
    csv = csv and o.checked_file(csv, (".csv",))
    axes = parse_axes(vary, lambda: o.recipe_from(recipe, settings, size, seed))
    space = Space(tuple(axes), tuple(parse_condition(text, axes) for text in where or ()))
    changes = o.changes_from(settings, size, seed)
    with progress_bar() as progress:
        swept = sweeping.sweep(
            recipe, changes, space, path, workers, scheduler, progress, partial(complain, "warning")
        )
    if csv:
        with open_store(path) as store, Staging() as staging, staging.open(csv) as file:
            write_csv(file, store, [axis.key for axis in axes])
    files = [str(each) for each in (path, csv) if each]
    line = f"{counted(swept.points, 'point')}, {swept.grown:,} grown now in {swept.seconds:.1f} s."
    tell(as_json, asdict(swept) | {"files": files}, [f"{', '.join(files)}: {line}"])
    if swept.failed:
        complain(
            "warning", f"{counted(swept.failed, 'point')} failed. The first: {swept.first_error}"
        )
