"""What `render` and `mesh` both do."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from artkit.cli import options as o
from artkit.cli.console import complain, progress_bar, tell, tell_report
from artkit.errors import ArtkitError, counted
from artkit.files import Staging
from artkit.outputs.formats import FILMS, PICTURES, SOLIDS
from artkit.outputs.writing import check_outputs
from artkit.pattern import grow, products_of
from artkit.recipe.loading.load import load
from artkit.recipe.schema.base import Recipe


@dataclass(frozen=True)
class Order:
    """The arguments of either command. `ending` gives that of its file, if it names none."""

    name: str
    files: list[Path] | None
    settings: list[str] | None
    size: str | None
    seed: str | None
    device: str
    strict: bool
    as_json: bool
    as_solid: bool
    ending: Callable[[Recipe], str]

    def check(self, recipe: Recipe, files: list[Path]) -> None:
        accepted = (*SOLIDS, ".png", *FILMS, ".npy") if self.as_solid else PICTURES
        check_outputs(recipe, files, self.as_solid, accepted)


def make(order: Order) -> None:
    if order.seed and {":", ","} & {*order.seed}:
        return _make_an_edition(order)
    recipe = o.recipe_from(order.name, order.settings, order.size, order.seed)
    files = [
        n.expanduser() for n in order.files or [o.named_after(order.name, order.ending(recipe))]
    ]
    order.check(recipe, files)
    with progress_bar() as progress:
        pattern = grow(recipe, order.device, progress)
        report = pattern.save(*files, view=order.as_solid, strict=order.strict, progress=progress)
    is_sliced = recipe.look.motion == "slices" and report.frames and len(files) == 1
    tell_report(report, order.as_json, shows_one_layer=not is_sliced)


def _make_an_edition(order: Order) -> None:
    """A file for each seed, with the seed in its name; and a contact sheet of them."""
    from artkit.showcase import sheet
    from artkit.showcase.sheet_png import write_sheet_png

    recipe, seeds = o.recipe_from(order.name, order.settings, order.size, None), _seeds(order.seed)
    labels = [f"-{seed:0{len(str(max(seeds)))}}" for seed in seeds]
    files = [each.expanduser() for each in order.files or ()]
    files = files or [o.named_after(order.name, order.ending(recipe), *labels, "-sheet")]
    order.check(recipe, files)
    side, tiles, reports = sheet.side_for(len(seeds)), [], []
    with progress_bar() as progress:
        for done, (seed, label) in enumerate(zip(seeds, labels, strict=True)):
            progress("Making the edition", done, len(seeds))
            own = load(recipe, seed=seed)
            pattern = grow(own, order.device)
            paths = (each.with_stem(each.stem + label) for each in files)
            reports.append(pattern.save(*paths, view=order.as_solid, strict=order.strict))
            if done < sheet.MOST_TILES:
                products = products_of(pattern)
                tiles.append(sheet.tile_of(products, {"seed": seed}, "", order.as_solid, side))
        path = files[0].with_name(f"{files[0].stem.replace('#', '').rstrip('-')}-sheet.png")
        with Staging(recipe.provenance.inputs) as staging, staging.open(path) as file:
            columns = sheet.columns_for(len(tiles))
            write_sheet_png(file, sheet.Sheet(files[0].stem, "", columns, side, tiles))
    names = [name for report in reports for name in report.files]
    data = order.as_json and {
        "files": [*names, str(path)],
        "edition": [{"seed": n} | each.as_dict() for n, each in zip(seeds, reports, strict=True)],
    }
    line = f"{names[0]} to {names[-1]}: {counted(len(seeds), 'seed')}. {path} shows them together."
    tell(order.as_json, data, [line])
    for warning in dict.fromkeys(each for report in reports for each in report.warnings):
        its = [str(n) for n, each in zip(seeds, reports, strict=True) if warning in each.warnings]
        complain("warning", f"seed {', '.join(its)}: " * (len(its) < len(seeds)) + warning)


def _seeds(text: str | None) -> list[int]:
    from artkit.survey.axes import parse_axes

    try:
        seeds = parse_axes([f"seed={text}"])[0].values
    except ArtkitError:
        seeds = ()
    if not seeds or not all(isinstance(each, int) and 0 <= each < 2**63 for each in seeds):
        raise ArtkitError(f"--seed: {text} does not fit. Give a number, 1:20, or 3,5,8.")
    return list(seeds)
