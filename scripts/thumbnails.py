"""Shrink the gallery's pictures of the presets for the studio, which ships them in the wheel."""

import io
from pathlib import Path

import resvg_py
from PIL import Image, ImageOps

from artkit.recipe.loading.presets import presets

ROOT = Path(__file__).parents[1]

for name in presets():
    if (vector := ROOT / "gallery" / f"{name}.svg").exists():
        drawn = resvg_py.svg_to_bytes(vector.read_text(), width=720, dpi=96, background="white")
        image = Image.open(io.BytesIO(bytes(drawn)))
    else:
        image = Image.open(vector.with_suffix(".webp"))
    small = ImageOps.fit(image.convert("RGB"), (224, 224), Image.Resampling.LANCZOS)
    small.save(ROOT / "artkit/studio/static/presets" / f"{name}.webp", quality=62, method=6)
