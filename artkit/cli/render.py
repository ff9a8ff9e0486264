from artkit.cli import options as o


def render(
    recipe: o.RecipeName,
    output: o.Files = None,
    settings: o.Settings = None,
    size: o.Size = None,
    seed: o.Seeds = None,
    device: o.Device = "auto",
    strict: o.Strict = False,
    as_json: o.Json = False,
) -> None:
    """Grow a pattern and draw it.

    Pixels: .png, .tif. Outlines: .svg, .dxf. Motion: .mp4, .gif, .webp, or frames as
    name-####.png. A material: .glb. Cells: .npy. Each picture carries its recipe, and can be the
    RECIPE of another command. Of a volume, the middle layer is drawn.

    \b
    Examples:
      artkit render leopard -o leopard.png
      artkit render leopard.png -s look.pixels=4096 -o larger.png
      artkit render zebra -s look.width=210mm -s look.dpi=300 -s look.repeat=2x2 -o print.tif
      artkit render maze --size 256 --seed 1:4 -o edition.png
      artkit render coaster -o coaster.svg -o coaster.dxf
      artkit render engraving -s tone=photo.jpg --size 800 -o portrait.png
      artkit render sliding -o loop.mp4
    """
    from artkit.cli.making import Order, make

    flags = device, strict, as_json
    make(Order(recipe, output, settings, size, seed, *flags, False, lambda loaded: ".png"))
