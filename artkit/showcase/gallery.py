"""A gallery of recipes: a folder with a README to browse, or one web page."""

import io
from collections.abc import Iterator
from dataclasses import dataclass, replace
from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import quote

from artkit import models
from artkit.errors import ArtkitError, shell_words
from artkit.files import Staging, check_target
from artkit.growth import Progress
from artkit.outputs.products import Products
from artkit.pages import cards_page, data_url
from artkit.pattern import Pattern, grow
from artkit.picture.animation import xmp_packet
from artkit.picture.raster import thumbnail
from artkit.picture.svg import write_svg
from artkit.recipe.loading.load import load
from artkit.recipe.loading.presets import presets
from artkit.recipe.loading.settings import command
from artkit.showcase.curation import (
    FIRST_DOZEN,
    FROM_THE_PAPERS,
    OPENING,
    PAPERS,
    STAGED,
    photographed,
)
from artkit.solid.photo.process import has_mitsuba
from artkit.solid.printing.check import SolidReport

_SIDE = 720
_MARK = "<!-- Written by `artkit gallery`. -->"
_TYPES = {".webp": "image/webp", ".svg": "image/svg+xml"}
# Files to open in a slicer or a browser without installing anything.
_SAMPLES: dict[str, tuple[str, str, dict[str, Any]]] = {
    "knot.stl": ("mesh", "knot", {"solid.faces": 20_000}),
    "sliding.gif": ("render", "sliding", {"look.pixels": 200}),
    "metamorphosis.gif": ("render", "metamorphosis", {"look.pixels": 420, "look.fps": 10}),
}


@dataclass(frozen=True)
class Exhibit:
    name: str
    heading: str
    description: str
    command: str
    file: str
    picture: bytes
    tiles: bool
    report: dict[str, Any]
    inputs: frozenset[Path]


def recipes_in(folder: Path | None) -> dict[str, str]:
    """Names, and what to call each on the command line. With no folder, the presets."""
    if folder is None:
        return {name: name for name in presets()}
    paths = sorted(path for path in folder.glob("*") if path.suffix.lower() == ".toml")
    if not paths:
        raise ArtkitError(f"{folder}: it holds no .toml recipes. Name a folder that does.")
    return {path.stem: str(path) for path in paths}


def exhibits(
    recipes: dict[str, str], device: str, progress: Progress
) -> tuple[list[Exhibit], list[str]]:
    """A recipe that fails is left out, with its error in the second list."""
    shown: list[Exhibit] = []
    errors = []
    for index, (name, origin) in enumerate(recipes.items()):
        progress("Drawing the gallery", index, len(recipes))
        try:
            shown += _exhibits_of(name, origin, device)
        except ArtkitError as error:
            errors.append(f"{origin} is left out. {error}")
    if not shown:
        raise ArtkitError(errors[0])
    return sorted(shown, key=_place), errors


def _place(exhibit: Exhibit) -> tuple[int, int]:
    order = {OPENING: FIRST_DOZEN, PAPERS: FROM_THE_PAPERS}.get(exhibit.heading)
    name = exhibit.name if exhibit.heading == OPENING else exhibit.name.removesuffix("-solid")
    return _headings().index(exhibit.heading), order.index(name) if order else 0


def _exhibits_of(name: str, origin: str, device: str) -> Iterator[Exhibit]:
    """Its tile, outlines or solid, as the recipe is meant."""
    is_preset = origin == name
    staged = STAGED.get(name, {}) if is_preset else {}
    recipe = load(origin, **staged)
    growth = models.grow(recipe, device)
    products, report = Products(recipe, growth), Pattern(recipe, growth).report
    verbs = models.shown_as(recipe)[-1 if staged else 0 :]
    for verb in verbs:
        if verb == "mesh" and is_preset and has_mitsuba():
            staged = staged | photographed(name)
            products = Products(recipe := load(origin, **staged), growth)
        look, picture = recipe.look, io.BytesIO()
        label = f"{name}-solid" if verb != verbs[0] else name
        line, file = command(verb, origin, staged), f"{label}.webp"
        if verb == "render" and (
            look.cut or look.pen != "none" or look.border or look.piece != "rectangle"
        ):
            line, file = f"{line} -o {shell_words([f'{label}.svg'])}", f"{label}.svg"
            write_svg(
                picture, products.cut_sheet().filled() if look.cut else products.drawing(), recipe
            )
        else:
            raster = products.view(_SIDE) if verb == "mesh" else thumbnail(products.scene(), _SIDE)
            raster.image().save(picture, "webp", quality=85, xmp=xmp_packet(recipe))
        yield Exhibit(
            label,
            (is_preset and _curated_heading(label)) or models.heading_of(recipe),
            (recipe.description + _printing(products.facts.get("solid"))).strip(),
            line,
            file,
            picture.getvalue(),
            verb == "render" and all(growth.wraps),
            replace(report, **products.facts, changes=None).as_dict(),
            recipe.provenance.inputs,
        )


def _printing(solid: SolidReport | None) -> str:
    """What the print check says that a solid is for."""
    if solid is None:
        return ""
    supports = bool(solid.islands)
    if solid.process is None or len(solid.warnings) > supports:
        return " (only for looking at)"
    return f" (prints in {solid.process}{', with supports' * supports})"


def _curated_heading(label: str) -> str:
    is_figure = label.removesuffix("-solid") in FROM_THE_PAPERS
    return OPENING if label in FIRST_DOZEN else PAPERS * is_figure


def _headings() -> list[str]:
    return [OPENING, *models.headings(), PAPERS]


def write_page(path: Path, title: str, shown: list[Exhibit]) -> list[Path]:
    cards = [
        {
            "picture": data_url(each.picture, _TYPES[Path(each.file).suffix]),
            "label": each.name,
            "caption": each.description,
            "command": each.command,
            "report": each.report,
            "single": not each.tiles,
        }
        for each in shown
    ]
    with Staging() as staging:
        staging.write(path, cards_page(title, "Click a picture for its command.", None, cards))
    return staging.files


def prepare_folder(folder: Path) -> None:
    readme = folder / "README.md"
    try:
        folder.mkdir(exist_ok=True)
        foreign = readme.exists() and _MARK.encode() not in readme.read_bytes()
    except OSError as error:
        raise ArtkitError(
            f"{folder}: it cannot hold a gallery ({error.strerror}). Choose another."
        ) from error
    if foreign:
        raise ArtkitError(
            f"{readme}: it is not a gallery's, and would be lost. Choose another folder."
        )
    check_target(readme)


def write_folder(folder: Path, shown: list[Exhibit], with_samples: bool) -> list[Path]:
    lines = [
        _MARK,
        "# Gallery",
        "",
        "Each picture here is also a recipe: `artkit render FILE`.",
    ]
    with Staging(path for each in shown for path in each.inputs) as staging:
        for heading in _headings():
            here = [each for each in shown if each.heading == heading]
            lines += ["", f"## {heading}", "", "<table>"] * bool(here)
            for first in range(0, len(here), 3):
                lines += ["<tr>", *map(_cell, here[first : first + 3]), "</tr>"]
            lines += ["</table>"] * bool(here)
        for each in shown:
            staging.write(folder / each.file, each.picture)
        lines += ["", "## Samples", ""] * with_samples
        for file, (verb, preset, keys) in _SAMPLES.items() if with_samples else ():
            staging.files += map(Path, grow(load(preset, **keys)).save(folder / file).files)
            lines.append(f"- [{file}]({file}): `{command(verb, preset, keys)} -o {file}`")
        lines += ["", _CREDITS] * with_samples
        staging.write(folder / "README.md", ("\n".join(lines) + "\n").encode(errors="replace"))
    return staging.files


_CREDITS = (
    "The portrait is from NASA's photograph of Eileen Collins (public domain). The cat is by "
    "Stefan van der Walt and the horse by Andreas Preuss (both CC0)."
)


def _cell(exhibit: Exhibit) -> str:
    words, line = (
        escape(" ".join(text.split())) for text in (exhibit.description, exhibit.command)
    )
    picture = f'<img src="{quote(exhibit.file)}" alt="{escape(exhibit.name)}">'
    return f'<td width="33%" valign="top">{picture}<br><code>{line}</code><br>{words}</td>'
