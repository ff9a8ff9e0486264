from typing import Annotated

import typer

from artkit.cli import options as o
from artkit.cli.console import tell

Structure = Annotated[
    str, typer.Argument(help="spheres, pipes or areas; or dc-spheres, uc-pipes and so on.")
]
Among = Annotated[str, typer.Option("--in", metavar="FILE", help="A sweep of your own.")]
Count = Annotated[int, typer.Option("--count", "-n", min=1, metavar="N", help="How many.")]


def find(
    structure: Structure, among: Among = "census", count: Count = 8, as_json: o.Json = False
) -> None:
    """List commands that grow a class of 3D structure.

    \b
    Example:
      artkit find pipes
    """
    from artkit.survey import finder
    from artkit.survey.results import read_results

    found = finder.find(read_results(among), structure, count)
    lines = [f"{each['command']}  # {each['structure']}, {each['share']:.0%} on" for each in found]
    tell(as_json, found, lines or [f"No point of {among} is {structure}."])
