"""What `render` and `mesh` both do."""

from pathlib import Path

from artkit.cli.console import progress_bar, tell_report
from artkit.outputs.formats import FILMS, PICTURES, SOLIDS
from artkit.outputs.writing import check_outputs
from artkit.pattern import grow
from artkit.recipe.schema.base import Recipe


def make(
    recipe: Recipe, files: list[Path], as_solid: bool, device: str, strict: bool, as_json: bool
) -> None:
    files = [file.expanduser() for file in files]
    check_outputs(
        recipe, files, as_solid, (*SOLIDS, ".png", *FILMS, ".npy") if as_solid else PICTURES
    )
    with progress_bar() as progress:
        pattern = grow(recipe, device, progress)
        report = pattern.save(*files, view=as_solid, strict=strict, progress=progress)
    tell_report(report, as_json)
