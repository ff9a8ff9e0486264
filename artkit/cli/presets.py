import tomllib
from typing import Annotated, Any

import typer

from artkit.cli import options as o
from artkit.cli.console import tell
from artkit.errors import ArtkitError, dimensions, suggest
from artkit.recipe.loading import presets as shipped
from artkit.recipe.schema import DEFAULT_MODEL

Name = Annotated[
    str | None,
    typer.Argument(help="A preset to print.", autocompletion=o.preset_names, show_default=False),
]


def presets(name: Name = None, as_json: o.Json = False) -> None:
    """List the presets, or print one as a recipe to edit.

    \b
    Examples:
      artkit presets
      artkit presets leopard > mine.toml
    """
    if name is None:
        entries = [_entry(each) for each in shipped.presets()]
        rows = (
            f"{e['name']:<20}{e['model']:<12}{dimensions(e['size']) or e['domain']:<13}"
            f"{e['description']}"
            for e in entries
        )
        tell(as_json, entries, rows)
    elif path := shipped.find_preset(name):
        recipe = path.read_text("utf-8")
        tell(as_json, _entry(path.stem) | {"toml": recipe}, [recipe.rstrip()])
    else:
        raise ArtkitError(f"{name}: there is no such preset. {suggest(name, shipped.presets())}")


def _entry(name: str) -> dict[str, Any]:
    keys = tomllib.loads(shipped.presets()[name].read_text("utf-8"))
    size, model = keys.get("size", []), keys.get("model", DEFAULT_MODEL)  # An object has no size.
    return {
        "name": name,
        "model": model,
        "domain": keys.get("domain", {"surface": "surface", "shell": "edge"}.get(model, "grid")),
        "size": [size, size] if isinstance(size, int) else size,
        "description": keys["description"],
    }
