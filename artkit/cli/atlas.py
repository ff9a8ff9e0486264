from pathlib import Path
from typing import Annotated

import typer

from artkit.cli import options as o
from artkit.cli.console import tell
from artkit.errors import counted
from artkit.files import Staging

Results = Annotated[
    str, typer.Argument(help="A sweep's file; or census, the 2020 paper's whole experiment.")
]
FigureName = Annotated[
    str | None, typer.Option("--figure", metavar="KEY", help="The entry of the report to map.")
]


def atlas(
    results: Results, output: o.Files = None, figure: FigureName = None, as_json: o.Json = False
) -> None:
    """Draw a sweep as maps.

    Writes an .html page with sliders, on which a click gives a point's command; a .png; or a
    compact .npz of the figures, which this command also reads.

    \b
    Examples:
      artkit atlas census -o atlas.html
      artkit atlas census --figure evidence.share -o share.png
    """
    from artkit.pages.figures import save_figure
    from artkit.survey.atlas import make_atlas
    from artkit.survey.atlas_html import write_atlas_html
    from artkit.survey.atlas_png import atlas_figure
    from artkit.survey.results import read_results, write_compact

    paths = output or [o.named_after(results, "-atlas.html")]
    paths = [o.checked_file(path, (".html", ".png", ".npz")) for path in paths]
    made = make_atlas(read_results(results), figure)
    with Staging([Path(results).expanduser()]) as staging:
        for path in paths:
            if path.suffix.lower() == ".png":
                save_figure(staging, path, atlas_figure(made))
                continue
            with staging.open(path) as file:
                if path.suffix.lower() == ".html":
                    write_atlas_html(file, made)
                else:
                    write_compact(file, made.results)
    found = made.summary()
    found["files"] = list(map(str, paths))
    lines = [f"{', '.join(found['files'])}: {counted(found['points'], 'point')}."]
    if counts := found.get("counts"):
        lines.append(", ".join(f"{word} {count:,}" for word, count in counts.items()))
    if errors := found.get("predictor_errors"):
        scores = " and ".join(f"{by['all']:.1%} ({name})" for name, by in errors.items())
        lines.append(
            f"The paper's predictors err on {scores} of our labels, which are {found['labels']}."
        )
    tell(as_json, found, lines)
