"""Write a pattern's outputs, to disk or to memory."""

import io
from pathlib import Path
from typing import IO

from artkit.errors import ArtkitError
from artkit.files import Staging, check_target
from artkit.outputs.formats import CONTENTS, FORMATS, SOLIDS, content_of
from artkit.outputs.products import Products
from artkit.picture import animation
from artkit.picture.raster import draw
from artkit.picture.scene import canvas_for
from artkit.recipe.schema.base import Recipe


def check_outputs(
    recipe: Recipe, paths: list[Path], view: bool, accepted: tuple[str, ...] = tuple(FORMATS)
) -> None:
    """Refuse whatever can be seen to fail before the pattern is grown."""
    for path in paths:
        check_target(path)
        if (ending := path.suffix.lower()) not in accepted:
            command = "mesh" if ending in SOLIDS else "render"
            hint = f" It is for `artkit {command}`." if ending in FORMATS else ""
            raise ArtkitError(
                f"{path}: the extension picks the format, and '{ending}' is not one here.{hint} "
                f"Accepted: {', '.join(accepted)}."
            )
        check_format(recipe, ending, view, str(path))


def check_format(recipe: Recipe, ending: str, view: bool, name: str) -> None:
    content, takes = content_of(ending, view), FORMATS[ending].takes
    if not recipe.grid and content not in ("solid", "colored", "view"):
        raise ArtkitError(
            f"{name}: a pattern on a surface has no flat picture or grid of cells. Use `artkit "
            "mesh`, which also writes its shaded view as .png."
        )
    if content in ("solid", "colored", "view"):
        from artkit.solid.shapes import plan_for

        plan_for(recipe.solid, recipe.grid)
    elif content == "pixels":
        canvas_for(recipe.look, recipe.size)
    elif content == "film":
        animation.check_size(canvas_for(recipe.look, recipe.size, animation.LEAST_SIDE), 1)
    if content == "solid" and recipe.solid.phase == "surface" and takes != "open surface":
        raise ArtkitError(f"{name}: an open surface cannot be printed. Write .obj or .ply.")
    if ending == ".3mf" and recipe.solid.finish == "paint":
        raise ArtkitError(
            f"{name}: a slicer would show paint in one color. Set solid.finish=inlay to print it "
            "in two, or write .ply or .obj."
        )
    in_parts = content == "solid" or (content == "colored" and bool(recipe.grid))
    if in_parts and recipe.solid.two_color and takes != "two parts":
        fix = "choose another solid.finish" if recipe.solid.finish else "drop solid.two_color"
        raise ArtkitError(f"{name}: only .3mf holds two parts. Use it, or {fix}.")


def _write(file: IO[bytes], products: Products, ending: str, view: bool) -> None:
    content = CONTENTS[content_of(ending, view)](products)
    FORMATS[ending].write(file, content, products)
    if ending in SOLIDS:
        from artkit.solid.files.objects import losses

        products.note(*losses(content, products.recipe.solid, ending))


def to_bytes(products: Products, ending: str, view: bool = False) -> bytes:
    check_format(products.recipe, ending, view, ending)
    file = io.BytesIO()
    _write(file, products, ending, view)
    return file.getvalue()


def write_files(products: Products, paths: list[Path], view: bool, strict: bool) -> list[Path]:
    """All of them, or none."""
    with Staging() as staging:
        for path in dict.fromkeys(paths):
            if content_of(path.suffix.lower(), view) == "pixels" and animation.is_numbered(path):
                _write_frames(products, staging, path)
                continue
            with staging.open(path) as file:
                _write(file, products, path.suffix.lower(), view)
        if strict and products.facts["warnings"]:
            listed = "".join(f"\n- {warning}" for warning in products.facts["warnings"])
            raise ArtkitError(f"strict: nothing was written, because of warnings.{listed}")
    return staging.files


def _write_frames(products: Products, staging: Staging, path: Path) -> None:
    film = animation.Animation(
        products.scene(), products.film(), products.canvas(), products.progress
    )
    for number, scene in enumerate(film.scenes(), 1):
        with staging.open(animation.frame_path(path, number)) as file:
            FORMATS[path.suffix.lower()].write(file, draw(scene, film.canvas), products)
    products.warn(*animation.stale_frames(path, products.facts["frames"]))
