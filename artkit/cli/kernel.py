from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from artkit.cli import options as o
from artkit.cli.console import complain, progress_bar, tell
from artkit.errors import ArtkitError, figure
from artkit.files import Staging

if TYPE_CHECKING:
    from artkit.growth import Progress
    from artkit.recipe.schema.base import Recipe

Named = Annotated[
    str | None,
    typer.Argument(
        metavar="RECIPE",
        help="A preset's name, a TOML file, a file that artkit wrote, or a formula.",
        autocompletion=o.preset_names,
        show_default=False,
    ),
]
Like = Annotated[
    Path | None,
    typer.Option("--like", metavar="PICTURE", help="Fit a kernel to this, and write its recipe."),
]


def kernel(
    recipe: Named = None,
    like: Like = None,
    output: o.Files = None,
    settings: o.Settings = None,
    size: o.Size = None,
    seed: o.Seed = None,
    device: o.Device = "auto",
    as_json: o.Json = False,
) -> None:
    """See what a kernel will grow, or fit one to a picture.

    Draws the kernel, its profile and its spectrum beside its pattern, as .png, .svg or .pdf. Says
    which wavelength and direction the spectrum predicts, which were measured, and the range of
    balance that lives. A .toml gets the recipe.

    \b
    Examples:
      artkit kernel zebra --size 192 -o kernel.png
      artkit kernel "cos(r/2) * exp(-r/8)" --size 192 -o mine.png -o mine.toml
      artkit kernel --like stripes.jpg -o like.toml
    """
    from artkit.formulas import looks_like_a_formula
    from artkit.recipe.loading.load import load
    from artkit.recipe.stored.document import in_brief
    from artkit.showcase.kernel_study import study

    if (recipe is None) == (like is None):
        raise ArtkitError("kernel: it needs a RECIPE or --like PICTURE. Give one of the two.")
    is_typed = bool(recipe and looks_like_a_formula(recipe) and not Path(recipe).is_file())
    name = "typed" if is_typed else recipe or str(like)
    usual = o.named_after(name, ".toml" if like else "-kernel.png")
    files = [o.checked_file(each, (".png", ".svg", ".pdf", ".toml")) for each in output or [usual]]
    changes = o.changes_from(settings, size, seed)
    with progress_bar() as progress:
        if like:
            loaded, data, lines = _fitted(like, changes, progress)
        else:
            origin = {"kernel": {"formula": recipe}} if is_typed else name
            loaded, data, lines = load(origin, **changes), {}, []
        found = study(loaded, device, progress)
    with Staging([*loaded.provenance.inputs, *([like] if like else [])]) as staging:
        for path in files:
            if path.suffix.lower() == ".toml":
                staging.write(path, in_brief(loaded).encode())
                continue
            from artkit.pages.figures import save_figure
            from artkit.showcase.plots import study_figure

            save_figure(staging, path, study_figure(found))
    names = list(map(str, files))
    lines = [f"{', '.join(names)}: {found.title}", *lines, *found.lines()]
    tell(as_json, found.as_dict() | data | {"files": names}, lines)
    for warning in found.growth.warnings:
        complain("warning", warning)


def _fitted(
    picture: Path, changes: dict[str, Any], progress: "Progress"
) -> "tuple[Recipe, dict[str, Any], list[str]]":
    """With what was seen in the picture, as data and in words."""
    from artkit.recipe.loading.files import Home, Named
    from artkit.recipe.loading.load import load
    from artkit.showcase.likeness import fit_kernel

    if (source := Named(str(picture), ("--like",), Home(Path())).source()).kind != "image":
        raise ArtkitError(f"--like: {picture} is not an image. Give a photograph or a scan.")
    found = fit_kernel(source, progress)
    waves, keys = found.waves, {"description": f"More of the kind of {source.name}."} | found.keys
    way = waves.directions[0] if waves.directions else None
    data = {"wavelength": waves.wavelength, "direction": way, "share": round(found.share, 4)}
    line = f"Pictured: a wavelength of {figure(waves.wavelength or 0)} cells"
    line += f"{'' if way is None else f', at {way:g} degrees'}; {found.share:.0%} dark."
    if not found.is_clear:
        complain(
            "warning",
            f"{picture}: no one size of pattern stands out in it, so the likeness will be loose. "
            "Crop it to a patch of the pattern alone.",
        )
    return load(keys, **changes), {"picture": data}, [line]
