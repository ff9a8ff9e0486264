"""The studio's small pictures, which ship in the wheel: of the presets, and of the groups."""

import io
from pathlib import Path

import resvg_py
from PIL import Image, ImageDraw, ImageOps

import artkit
from artkit.recipe.loading.presets import presets
from artkit.recipe.schema.groups import HEXAGONAL, SYMMETRIES

ROOT = Path(__file__).parents[1]

for name in presets():
    if (vector := ROOT / "gallery" / f"{name}.svg").exists():
        drawn = resvg_py.svg_to_bytes(vector.read_text(), width=720, dpi=96, background="white")
        image = Image.open(io.BytesIO(bytes(drawn)))
    else:
        image = Image.open(vector.with_suffix(".webp"))
    small = ImageOps.fit(image.convert("RGB"), (224, 224), Image.Resampling.LANCZOS)
    small.save(ROOT / "artkit/studio/static/presets" / f"{name}.webp", quality=62, method=6)

# Two by two repeats of each group, for the studio's control; and all of them, for the manual.
(groups := ROOT / "artkit/studio/static/groups").mkdir(exist_ok=True)
sheet = Image.new("RGB", (6 * 232, 3 * 256), "white")
for number, name in enumerate(SYMMETRIES):
    width = 52 if name in HEXAGONAL else 56
    keys = {"size": width, "r1": 3.6, "seed": 5, "density": 0.3, "symmetry": name}
    look = {
        "palette": "teal" if name in HEXAGONAL else "indigo",
        "repeat": 3,
        "pixels": 224 * width // 112,
    }
    image = artkit.grow(keys | {"look": look}).image().crop((0, 0, 224, 224))
    image.save(groups / f"{name}.webp", quality=55, method=6)
    x, y = number % 6 * 232 + 4, number // 6 * 256
    sheet.paste(image, (x, y))
    ImageDraw.Draw(sheet).text((x, y + 227), name, "black", font_size=18)
sheet.save(ROOT / "docs/images/groups.webp", quality=70, method=6)
