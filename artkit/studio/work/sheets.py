"""A cut or a plot on the stage: the very lines that its file will hold, with its faults marked."""

from typing import Any

import numpy as np
import shapely
from PIL import Image, ImageDraw

from artkit import words
from artkit.errors import figure
from artkit.geometry.curves.areas import polygons
from artkit.outputs.products import Products
from artkit.picture.cut_report import thin_webs
from artkit.picture.drawing import Drawing, loops
from artkit.picture.outlines import piece_size
from artkit.picture.palettes import two_tones
from artkit.studio.messages import Head
from artkit.studio.work.pictures import digest
from artkit.studio.work.worker import Worker

_FINER, _MOST_SIDE = 2, 3000
_LOOSE, _THIN = (255, 45, 45, 255), (255, 196, 0, 255)


def show(worker: Worker, job: Head) -> None:
    recipe, growth = worker.as_seen(worker.edited(job).state.recipe, job["view"])
    products = Products(recipe, growth, worker.progress(job), worker.kept)
    drawing = products.lines(with_ground=True)
    side = min(max(int(job["view"].get("pixels", 1024)), 64), _MOST_SIDE)
    paper, ink = (tuple(each) for each in two_tones(recipe.look).tolist())
    sheet = _Sheet(drawing, side, (0, 0, 0, 0) if recipe.look.cut else paper)
    if recipe.look.cut:
        cut = products.cut_sheet()
        for number, piece in enumerate(cut.pieces):
            sheet.fill(
                shapely.transform(piece, lambda n: n + cut.kerf / 2), _LOOSE if number else paper
            )
        for layer in drawing.inks:
            sheet.stroke(layer.lines, (20, 16, 14, 255), max(cut.kerf, 1 / sheet.zoom * _FINER))
        sheet.ring(thin_webs(cut) + cut.kerf / 2)
        check = words.cutting_words(products.facts["cutting"])
    else:
        lines = [(n.color, [*loops(n.area), *n.lines]) for n in drawing.inks]
        lines += [(np.array(ink), loops(drawing.ground.area))] * drawing.has_border
        for color, own in lines:
            sheet.stroke(own, tuple(color.tolist()), drawing.stroke)
        length = sum(np.hypot(*np.diff(n, axis=0).T).sum() for _, own in lines for n in own)
        check = [f"The pen draws {length / 1000:,.1f} m of line, {drawing.stroke:g} mm wide."]
    image = sheet.image.reduce(_FINER)
    head = {"is": "picture", "id": job["id"], "width": image.width, "height": image.height}
    head |= {"finished": True, "warnings": products.facts["warnings"], "check": check}
    head |= {
        "size": " × ".join(figure(side, 4) for side in piece_size(recipe.look, recipe.size))
        + " mm",
        "cells": digest(products.growth.cells),
    }
    head["step"] = job["view"].get("step")
    worker.send(head, image.tobytes())


class _Sheet:
    """Paper to draw on in millimeters."""

    def __init__(self, drawing: Drawing, side: int, ground: tuple[int, ...]) -> None:
        self.zoom = _FINER * side / max(drawing.size)
        width, height = (_FINER * max(round(self.zoom * n / _FINER), 1) for n in drawing.size)
        self.image = Image.new("RGBA", (width, height), ground)
        self._pen = ImageDraw.Draw(self.image)

    def _pixels(self, points: Any) -> list[float]:
        return (np.asarray(points) * self.zoom).ravel().tolist()

    def fill(self, area: Any, color: tuple[int, ...]) -> None:
        for part in polygons(area):
            self._pen.polygon(self._pixels(part.exterior.coords), color)
            for hole in part.interiors:
                self._pen.polygon(self._pixels(hole.coords), (0, 0, 0, 0))

    def stroke(self, lines: list[np.ndarray], color: tuple[int, ...], width: float) -> None:
        for line in lines:
            self._pen.line(self._pixels(line), color, max(round(width * self.zoom), 1))

    def ring(self, places: np.ndarray) -> None:
        for x, y in places * self.zoom:
            self._pen.circle((x, y), 11 * _FINER, outline=_THIN, width=3 * _FINER)
