"""Write a pattern's outputs, to disk or to memory."""

import io
from pathlib import Path
from typing import IO

from artkit.errors import ArtkitError
from artkit.files import Staging, check_target
from artkit.outputs import films
from artkit.outputs.formats import CONTENTS, FORMATS, OF_SOLIDS, SOLIDS, content_of, turns
from artkit.outputs.products import Products
from artkit.picture import animation, video
from artkit.picture.scene import canvas_for
from artkit.recipe.schema.base import Recipe
from artkit.solid.gltf import plate
from artkit.solid.shapes import plan_for


def check_outputs(
    recipe: Recipe, paths: list[Path], view: bool | None, accepted: tuple[str, ...] = tuple(FORMATS)
) -> None:
    """Refuse whatever can be seen to fail before the pattern is grown."""
    for path in paths:
        check_target(path, recipe.provenance.inputs)
        if (ending := path.suffix.lower()) not in accepted:
            command = "mesh" if ending in SOLIDS else "render"
            hint = f" It is for `artkit {command}`." if ending in FORMATS else ""
            raise ArtkitError(
                f"{path}: the extension picks the format, and '{ending}' is not one here.{hint} "
                f"Accepted: {', '.join(accepted)}."
            )
        check_format(recipe, ending, view, str(path))


def check_format(recipe: Recipe, ending: str, view: bool | None, name: str) -> None:
    content, takes = content_of(recipe, ending, view), FORMATS[ending].takes
    if not recipe.grid and content not in OF_SOLIDS:
        raise ArtkitError(
            f"{name}: a pattern on or in an object has no flat picture or grid of cells. Use "
            "`artkit mesh`, which also writes its shaded view as .png."
        )
    motions = (
        "auto",
        "turn",
        *["growth"] * (recipe.domain == "interior"),
        *["morph"] * recipe.morphs,
    )
    if content.startswith("turning") and recipe.look.motion not in motions:
        other = ", or use `artkit render`" * bool(recipe.grid)
        raise ArtkitError(
            f"look.motion: this solid can only {' or show its '.join(motions[1:])}. Set "
            f"look.motion=turn{other}."
        )
    if recipe.look.photo and content in ("view", "turning film", "turning video"):
        from artkit.solid.photo.process import require_mitsuba

        require_mitsuba()
    if ending == ".mp4":
        video.encoder()
    if content in OF_SOLIDS:
        plan_for(recipe.solid, recipe.grid, recipe.domain)
    elif content == "pixels":
        canvas_for(recipe.look, recipe.size)
    elif content == "film":
        canvas = canvas_for(recipe.look, recipe.size, animation.LEAST_SIDE)
        size = films.frame_size(recipe.look, animation.LEAST_SIDE)
        animation.check_size(
            size or (canvas.width, canvas.height), films.expected_count(recipe, False)
        )
    elif content == "material":
        plate.canvas_for(recipe)
    elif content == "video":
        video.check_size(films.video_size(recipe, False))
    if content == "turning film":
        size = films.solid_frame_size(recipe.look, animation.LEAST_SIDE)
        animation.check_size(size, films.expected_count(recipe, True))
    if content == "painted model" and recipe.look.pixels:
        plate.check_size(recipe.look.pixels, recipe.look.pixels)
    if content == "solid" and recipe.solid.phase == "surface" and "open surface" not in takes:
        raise ArtkitError(f"{name}: an open surface cannot be printed. Write .glb, .obj or .ply.")
    if ending == ".3mf" and recipe.solid.finish == "paint":
        raise ArtkitError(
            f"{name}: a slicer would show paint in one color. Set solid.finish=inlay to print it "
            "in two, or write .glb, .ply or .obj."
        )
    in_parts = content == "solid" or (content == "colored" and bool(recipe.grid))
    if in_parts and recipe.solid.two_color and "two parts" not in takes:
        fix = "choose another solid.finish" if recipe.solid.finish else "drop solid.two_color"
        raise ArtkitError(f"{name}: only .3mf and .glb hold two parts. Use one, or {fix}.")


def made_by(recipe: Recipe, paths: list[Path], view: bool | None) -> set[str]:
    """The endings of some files and what they hold, as `situation_of` takes them."""
    made = set()
    for path in paths:
        made |= {ending := path.suffix.lower(), content_of(recipe, ending, view)}
        if FORMATS[ending].holds == "pixels" and animation.is_numbered(path):
            made |= {"frames", "view"} if turns(recipe, view) else {"frames"}
    return made


def _write(file: IO[bytes], products: Products, ending: str, view: bool | None) -> None:
    kind = content_of(products.recipe, ending, view)
    FORMATS[ending].write(file, content := CONTENTS[kind](products), products, kind)
    if kind in ("solid", "colored", "model"):
        from artkit.solid.files.objects import losses

        built = products.solid() if kind == "model" else content
        products.note(*losses(built, products.recipe.solid, ending))


def to_bytes(products: Products, ending: str, view: bool | None = None) -> bytes:
    check_format(products.recipe, ending, view, ending)
    file = io.BytesIO()
    _write(file, products, ending, view)
    return file.getvalue()


def write_files(
    products: Products, paths: list[Path], view: bool | None, strict: bool
) -> list[Path]:
    """All of them, or none."""
    with Staging(products.recipe.provenance.inputs) as staging:
        for path in dict.fromkeys(paths):
            if FORMATS[path.suffix.lower()].holds == "pixels" and animation.is_numbered(path):
                _write_frames(products, staging, path, view)
                continue
            with staging.open(path) as file:
                _write(file, products, path.suffix.lower(), view)
        if strict and products.facts["warnings"]:
            listed = "".join(f"\n- {warning}" for warning in products.facts["warnings"])
            raise ArtkitError(f"strict: nothing was written, because of warnings.{listed}")
    return staging.files


def _write_frames(products: Products, staging: Staging, path: Path, view: bool | None) -> None:
    is_solid = turns(products.recipe, view)
    film = films.of_the_solid(products, video.SIDE) if is_solid else films.of_the_tile(products)
    for number, raster in enumerate(film.rasters(), 1):
        with staging.open(animation.frame_path(path, number)) as file:
            FORMATS[path.suffix.lower()].write(
                file, raster, products, "view" if is_solid else "pixels"
            )
    products.warn(*animation.stale_frames(path, products.facts["frames"]))
