"""A mesh's texture coordinates as they are stored with it. They start at the top left."""

import base64
import zlib

import numpy as np


def stored(uv: np.ndarray) -> dict[str, str]:
    """As an entry for a `Source`'s `about`, if every face has some."""
    if not (uv.size and np.isfinite(uv).all()):
        return {}
    return {"uv": base64.b64encode(zlib.compress(uv.astype("<f4").tobytes(), 4)).decode()}


def restored(about: dict[str, str], faces: int) -> np.ndarray | None:
    """The (u, v) of each corner of each face. None also if they are damaged."""
    try:
        data = zlib.decompressobj().decompress(base64.b64decode(about["uv"]), 24 * faces)
        uv = np.frombuffer(data, "<f4").reshape(faces, 3, 2)
    except (KeyError, ValueError, TypeError, zlib.error):
        return None
    return uv.astype(float) if np.isfinite(uv).all() else None


def with_uv(triangles: np.ndarray, uv: np.ndarray | None) -> np.ndarray:
    """As a reader gives them, from a format whose coordinates start at the bottom left."""
    return triangles if uv is None else np.dstack([triangles, uv[..., 0], 1 - uv[..., 1]])
