from artkit.cli import options as o


def mesh(
    recipe: o.RecipeName,
    output: o.Files = None,
    settings: o.Settings = None,
    size: o.Size = None,
    seed: o.Seed = None,
    device: o.Device = "auto",
    strict: o.Strict = False,
    as_json: o.Json = False,
) -> None:
    """Grow a pattern and build a checked, printable solid.

    Solids: .stl, .3mf, .obj, .ply, in millimeters; .glb for Blender and games. A shaded view: .png;
    or turning, .mp4, .gif, .webp. A volume becomes a cube, sphere or cylinder; a tile becomes a
    relief, screen, lampshade, roller or seashell. A pattern on a surface is embossed, engraved,
    pierced, inlaid or painted.

    \b
    Examples:
      artkit mesh labyrinth -o labyrinth.stl -o view.png
      artkit mesh labyrinth -s solid.shape=sphere -s solid.width=60mm -o ball.3mf
      artkit mesh skin -s solid.mesh=torus.stl -s solid.width=50mm -o ring.3mf
      artkit mesh leopard -s solid.shape=roller -o roller.stl
    """
    from artkit.cli.making import make

    loaded = o.recipe_from(recipe, settings, size, seed)
    kind = (
        ".3mf" if loaded.solid.two_color else ".ply" if loaded.solid.phase == "surface" else ".stl"
    )
    make(loaded, output or [o.named_after(recipe, kind)], True, device, strict, as_json)
