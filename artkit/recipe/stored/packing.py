"""A file inside a stored recipe: a .npy, gzipped, in base64."""

import base64
import gzip
import io
import zlib
from typing import Any

import numpy as np

from artkit.errors import ArtkitError
from artkit.inputs.arrays import read_npy
from artkit.keys.sources import KINDS, Source
from artkit.recipe.schema.solid import UNITS
from artkit.recipe.stored.limits import Allowance

_ABOUT = {"unit": tuple(UNITS), "up": ("x", "y", "z", "-x", "-y", "-z"), "reduced": ("yes",)}


def pack(source: Source) -> dict[str, str]:
    buffer = io.BytesIO()
    np.save(buffer, source.data)
    text = base64.b64encode(gzip.compress(buffer.getvalue(), 4, mtime=0)).decode()
    return {source.kind: text} | source.about


def unpack(name: str, entry: Any, allowance: Allowance) -> Source:
    try:
        about = dict(entry)
        [(kind, text)] = [(kind, about.pop(kind)) for kind in KINDS if kind in about]
        words = {key: value for key, value in about.items() if key not in ("layout", "uv")}
        if any(value not in _ABOUT.get(key, ()) for key, value in words.items()):
            raise ValueError(about)
        with gzip.GzipFile(fileobj=io.BytesIO(base64.b64decode(text))) as file:
            data = read_npy(file, name, allowance.take_for_a_file)  # type: ignore[arg-type]
        return Source(name, kind, data, about)
    except ArtkitError:
        raise
    except (AttributeError, ValueError, TypeError, OSError, EOFError, zlib.error) as error:
        raise ArtkitError(f"files: the copy of {name} is damaged. Make the file again.") from error
