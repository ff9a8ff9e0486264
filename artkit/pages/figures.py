"""Write a chart."""

from pathlib import Path

from matplotlib.figure import Figure

from artkit.files import Staging


def save_figure(staging: Staging, path: Path, figure: Figure) -> None:
    with staging.open(path) as file:
        figure.savefig(file, format=path.suffix.lower()[1:], dpi=130)
