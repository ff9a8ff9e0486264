"""A solid as the studio's viewer reads it, and one HTML file that holds both."""

import base64
import html
import json
import re
import zlib
from importlib.resources import files
from pathlib import PurePath
from string import Template
from typing import IO, Any

import numpy as np

from artkit.errors import figure
from artkit.geometry.mesh import Mesh
from artkit.recipe.schema.base import Recipe
from artkit.recipe.stored import carriers
from artkit.solid.materials import coats_of, main_tone
from artkit.solid.view.shading import View

_MODULES = ("dom", "gestures", "shaders", "viewer")


def as_bytes(shares: np.ndarray) -> bytes:
    return np.rint(255 * shares.astype(float)).astype("u1").tobytes()


def packed(
    mesh: Mesh, normals: np.ndarray, shares: np.ndarray | None
) -> tuple[dict[str, Any], bytes]:
    """Its counts; and the vertices, their normals in 4 bytes each, the faces, and each vertex's
    share of on."""
    normals = np.pad(np.rint(127 * normals), ((0, 0), (0, 1)))
    arrays = mesh.vertices[:, :3].astype("<f4"), normals.astype("i1"), mesh.faces.astype("<u4")
    tones = as_bytes(np.zeros(len(normals)) if shares is None else shares)
    head = {"vertices": len(normals), "faces": len(mesh.faces), "bounds": mesh.bounds.tolist()}
    body = b"".join([*(each.tobytes() for each in arrays), tones])
    return head | {"two_tones": shares is not None}, body


def write_page(file: IO[bytes], view: View, recipe: Recipe) -> None:
    mesh, shares, own = Mesh(view.points, view.corners.T), view.vertex_paint, view.built.own
    if shares is None:
        shares = np.zeros(len(view.points))
        shares[mesh.faces[view.real_shares]] = view.built.closed
    head, body = packed(mesh, view.normals.T, shares)
    head |= {"from": [view.azimuth, view.elevation], "zoom": view.look.zoom}
    head["main_tone"] = main_tone(view.look)
    head["tones"] = [each.color.tolist() for each in coats_of(view.look)]
    scripts = (
        files("artkit").joinpath(f"studio/static/{n}.js").read_text("utf-8") for n in _MODULES
    )
    page = Template(files("artkit").joinpath("solid/page.html").read_text("utf-8")).substitute(
        recipe=carriers.token(recipe),
        title=html.escape(
            PurePath(own.source.name).stem if own and own.source else "A Turing pattern"
        ),
        size=" x ".join(map(figure, view.built.report.size_mm)),
        viewer=re.sub(r"(?m)^(import .*\n|export )", "", "\n".join(scripts)),
        head=json.dumps(head),
        mesh=base64.b64encode(zlib.compress(body, 3)).decode(),
    )
    file.write(page.encode())
