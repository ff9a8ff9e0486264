import threading
from typing import Annotated

import typer

from artkit.cli.console import complain

Start = Annotated[
    str | None,
    typer.Argument(metavar="[RECIPE]", help="What to start from. By default, where you left off."),
]
Port = Annotated[
    int, typer.Option("--port", min=0, max=65535, help="If it is busy, a free one is used.")
]
NoBrowser = Annotated[bool, typer.Option("--no-browser", help="Only print the address.")]


def studio(recipe: Start = None, port: Port = 8420, no_browser: NoBrowser = False) -> None:
    """Play with a pattern live, in your browser. Ctrl-C stops it.

    \b
    Examples:
      artkit studio
      artkit studio leopard
    """
    import webbrowser

    from artkit.studio.server import serve

    def announce(address: str) -> None:
        typer.echo(address)
        typer.echo("The studio is open at that address. Ctrl-C stops it.", err=True)
        if not no_browser:  # A browser in the terminal would not return.
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()

    serve(recipe, port, announce, lambda warning: complain("warning", warning))
