from artkit.cli import options as o
from artkit.cli.console import progress_bar, tell
from artkit.errors import counted
from artkit.files import Staging


def explore(
    recipe: o.RecipeName,
    vary: o.Vary,
    output: o.Files = None,
    settings: o.Settings = None,
    size: o.Size = None,
    seed: o.Seed = None,
    device: o.Device = "auto",
    as_json: o.Json = False,
) -> None:
    """Vary one or two keys, and see the results side by side.

    Writes a .png, or an .html page on which a click shows a tile repeated, with its report and
    the command that makes it. Without values, balance or kill takes the range that lives.

    \b
    Examples:
      artkit explore leopard --size 256 --vary balance -o sheet.png
      artkit explore maze --size 256 --vary metric=euclidean,taxicab --vary r1=4:7 -o sheet.html
    """
    from artkit.showcase.sheet import make_sheet
    from artkit.showcase.sheet_html import write_sheet_html
    from artkit.showcase.sheet_png import write_sheet_png
    from artkit.survey.axes import parse_axes

    writers = {".png": write_sheet_png, ".html": write_sheet_html}
    files = [
        o.checked_file(f, (*writers,)) for f in output or [o.named_after(recipe, "-sheet.png")]
    ]
    with progress_bar() as progress:
        changes = o.changes_from(settings, size, seed)
        axes = parse_axes(vary, lambda: o.recipe_from(recipe, settings, size, seed))
        sheet = make_sheet(recipe, changes, axes, device, progress)
    with Staging(sheet.inputs) as staging:
        for path in files:
            with staging.open(path) as file:
                writers[path.suffix.lower()](file, sheet)
    names, blank = list(map(str, files)), sum(bool(tile.blank) for tile in sheet.tiles)
    tiles = [
        {"values": tile.values, "blank": bool(tile.blank), "command": tile.command, **tile.report}
        for tile in sheet.tiles
    ]
    line = f"{', '.join(names)}: {counted(len(tiles), 'tile')}, {blank} blank."
    tell(as_json, {"files": names, "tiles": tiles}, [line])
