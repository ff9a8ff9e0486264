from typing import TYPE_CHECKING

from artkit.cli import options as o

if TYPE_CHECKING:
    from artkit.recipe.schema.base import Recipe


def mesh(
    recipe: o.RecipeName,
    output: o.Files = None,
    settings: o.Settings = None,
    size: o.Size = None,
    seed: o.Seeds = None,
    device: o.Device = "auto",
    strict: o.Strict = False,
    as_json: o.Json = False,
) -> None:
    """Grow a pattern and build a checked, printable solid.

    Solids: .stl, .3mf, .obj, .ply, in millimeters; .glb for Blender and games. A view: .png;
    or turning, .mp4, .gif, .webp; or .html, to turn by hand. look.photo=true makes it a photograph.
    A volume becomes a cube, sphere or cylinder; a tile becomes a
    relief, screen, lampshade, roller or seashell. A pattern on a surface is embossed, engraved,
    pierced, inlaid or painted.

    \b
    Examples:
      artkit mesh labyrinth -o labyrinth.stl -o view.png
      artkit mesh labyrinth -s solid.shape=sphere -s solid.width=60mm -o ball.3mf
      artkit mesh skin -s solid.mesh=torus.stl -s solid.width=50mm -o ring.3mf
      artkit mesh skin -s look.photo=true -s look.material=gold -o gold.png
      artkit mesh leopard -s solid.shape=roller -o roller.stl
    """
    from artkit.cli.making import Order, make

    make(Order(recipe, output, settings, size, seed, device, strict, as_json, True, _ending))


def _ending(recipe: "Recipe") -> str:
    solid = recipe.solid
    return ".3mf" if solid.two_color else ".ply" if solid.phase == "surface" else ".stl"
