import textwrap
from dataclasses import asdict
from itertools import groupby
from typing import Annotated

import typer

from artkit.cli import options as o
from artkit.cli.console import tell
from artkit.errors import ArtkitError, suggest

Word = Annotated[str, typer.Argument(help="Part of a key's name.", show_default=False)]
Markdown = Annotated[bool, typer.Option("--markdown", help="Print them all as the manual's page.")]


def keys(word: Word = "", as_markdown: Markdown = False, as_json: o.Json = False) -> None:
    """Explain the keys of a recipe.

    \b
    Examples:
      artkit keys balance
      artkit keys look.
    """
    from artkit.recipe.reference import all_keys, markdown

    known = all_keys()
    found = [key for key in known if word.lower() in key.key]
    if not found:
        raise ArtkitError(
            f"{word}: no key has this in its name. {suggest(word, (k.key for k in known))}"
        )
    lines = []
    for section, members in groupby(found, lambda key: key.section):
        lines += ["", section.upper()]
        for key in members:
            lines.append(f"  {key.key} = {key.default}" if key.default else f"  {key.key}")
            text = key.meaning + (f" Accepts {key.accepts}." if key.accepts else "")
            text += f" Only for {key.only_for}." if key.only_for else ""
            lines += textwrap.wrap(
                text.replace("`", ""), 96, initial_indent=" " * 6, subsequent_indent=" " * 6
            )
    tell(as_json, [asdict(key) for key in found], [markdown()] if as_markdown else lines[1:])
