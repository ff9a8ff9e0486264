"""The arguments that several commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from artkit.errors import ArtkitError
from artkit.files import check_target, unused_name
from artkit.recipe.loading.presets import presets

if TYPE_CHECKING:
    from artkit.recipe.schema.base import Recipe


def preset_names(incomplete: str) -> list[str]:
    return [name for name in presets() if name.startswith(incomplete)]


RecipeName = Annotated[
    str,
    typer.Argument(
        metavar="RECIPE",
        help="A preset's name, a TOML file, or a file that artkit wrote.",
        autocompletion=preset_names,
        show_default=False,
    ),
]
Files = Annotated[
    list[Path] | None,
    typer.Option(
        "--output", "-o", metavar="FILE", help="A file to write; its extension picks the format."
    ),
]
File = Annotated[
    Path | None, typer.Option("--output", "-o", metavar="FILE", help="The file to write.")
]
Settings = Annotated[
    list[str] | None,
    typer.Option(
        "--set", "-s", metavar="KEY=VALUE", help="Change a key. `artkit keys` lists them all."
    ),
]
Size = Annotated[
    str | None, typer.Option("--size", metavar="CELLS", help="The grid: 512, 512x256 or 64x64x64.")
]
Seed = Annotated[str | None, typer.Option("--seed", metavar="N", help="Another random start.")]
Seeds = Annotated[
    str | None,
    typer.Option("--seed", metavar="N", help="Another random start; or 1:20, for an edition."),
]
Device = Annotated[
    str, typer.Option("--device", metavar="D", help="auto, cpu, gpu, cuda, metal or vulkan.")
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON value and nothing else.")]
Strict = Annotated[bool, typer.Option("--strict", help="On any warning, fail and write nothing.")]
Vary = Annotated[
    list[str],
    typer.Option(
        "--vary",
        metavar="KEY=VALUES",
        help="A key and its values: a,b,c or 4:13 or from:to:count.",
        show_default=False,
    ),
]


def changes_from(settings: list[str] | None, size: str | None, seed: str | None) -> dict[str, Any]:
    from artkit.recipe.loading.settings import parse_settings

    flags = [
        f"{key}={value}" for key, value in (("size", size), ("seed", seed)) if value is not None
    ]
    return parse_settings([*(settings or ()), *flags])


def recipe_from(
    name: str, settings: list[str] | None, size: str | None, seed: str | None
) -> "Recipe":
    from artkit.recipe.loading.load import load

    return load(name, **changes_from(settings, size, seed))


def named_after(recipe: str, ending: str, *labels: str) -> Path:
    """A new file in the current folder; or a name that is new with each of the `labels` added."""
    stem, dot, extension = (Path(recipe).stem + ending).rpartition(".")
    return unused_name(stem, dot + extension, labels)


def checked_file(path: Path, accepted: tuple[str, ...]) -> Path:
    path = path.expanduser()
    check_target(path)
    if path.suffix.lower() not in accepted:
        raise ArtkitError(
            f"{path}: its extension is not one here. Accepted: {', '.join(accepted)}."
        )
    return path
