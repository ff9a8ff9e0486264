from pathlib import Path
from typing import Annotated

import typer

from artkit.cli import options as o
from artkit.cli.console import complain, progress_bar, tell
from artkit.errors import counted

Folder = Annotated[
    Path | None,
    typer.Argument(help="A folder of recipes. By default, the presets.", show_default=False),
]
Place = Annotated[
    Path, typer.Option("--output", "-o", metavar="PLACE", help="A folder, or an .html file.")
]


def gallery(
    folder: Folder = None,
    output: Place = Path("gallery"),
    device: o.Device = "auto",
    as_json: o.Json = False,
) -> None:
    """Show every recipe's picture beside its command.

    Writes a folder of pictures with a README.md, or one self-contained web page. All the presets
    take a few minutes.

    \b
    Example:
      artkit gallery recipes -o recipes.html
    """
    from artkit.showcase import gallery as hanging

    recipes, output = hanging.recipes_in(folder), output.expanduser()
    if output.suffix and not output.is_dir():
        o.checked_file(output, (".html",))
    else:
        hanging.prepare_folder(output)
    with progress_bar() as progress:
        shown, errors = hanging.exhibits(recipes, device, progress)
        if output.is_dir():
            files = hanging.write_folder(output, shown, with_samples=folder is None)
        else:
            files = hanging.write_page(output, folder.resolve().name if folder else "artkit", shown)
    line = f"{output}: {counted(len(shown), 'picture')}."
    tell(as_json, {"files": list(map(str, files)), "warnings": errors}, [line])
    for error in errors:
        complain("warning", error)
