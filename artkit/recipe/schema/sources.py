"""The files that a recipe draws on, held as arrays so that they can travel with it."""

import base64
import gzip
import hashlib
import io
import math
import zlib
from functools import cached_property
from pathlib import Path
from typing import IO, Any

import numpy as np

from artkit.errors import ArtkitError, suggest
from artkit.inputs.images import WHITE, read_gray
from artkit.machine import require_memory
from artkit.recipe.schema.values import MOST_CELLS, show

_NPY = b"\x93NUMPY"
MID_GRAY = 128 * 257
KINDS = ("image", "array", "mesh")


class Source:
    """An `image` (16-bit gray), an `array` of numbers, or a `mesh` (the corners of triangles)."""

    def __init__(self, name: str, kind: str, data: np.ndarray) -> None:
        self.name, self.kind, self.data = name, kind, data
        if data.dtype.kind not in "biuf" or not data.size or data.ndim not in (1, 2, 3):
            raise ArtkitError(
                f"{self.name}: it holds {data.dtype} of shape {data.shape}. "
                "Save a plain array of numbers, indexed [y, x] or [z, y, x]."
            )
        if data.dtype.kind == "f" and not np.isfinite(data).all():
            raise ArtkitError(f"{self.name}: it holds NaN or infinity. Replace those values.")
        fits = {
            "image": data.ndim == 2 and data.dtype == np.uint16,
            "mesh": data.shape[1:] == (3, 3),
        }
        if not fits.get(self.kind, True):
            raise ArtkitError(f"{self.name}: it is not the {self.kind} that it should be.")
        data.flags.writeable = False

    @cached_property
    def digest(self) -> str:
        head = f"{self.kind}{self.data.dtype.str}{self.data.shape}".encode()
        return hashlib.sha256(head + self.data.tobytes()).hexdigest()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Source) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)

    def __repr__(self) -> str:
        return repr(self.name)

    def packed(self) -> str:
        """The data as text: a .npy file, gzipped, in base64."""
        buffer = io.BytesIO()
        np.save(buffer, self.data)
        return base64.b64encode(gzip.compress(buffer.getvalue(), 4, mtime=0)).decode()


def unpack(name: str, entry: Any) -> Source:
    """Undo `packed`, given a table of one kind and its text."""
    try:
        [(kind, text)] = entry.items()
        if kind not in KINDS:
            raise ValueError(kind)
        with gzip.GzipFile(fileobj=io.BytesIO(base64.b64decode(text))) as file:
            return Source(name, kind, _read_npy(file, name))  # type: ignore[arg-type]
    except ArtkitError:
        raise
    except (AttributeError, ValueError, TypeError, OSError, EOFError, zlib.error) as error:
        raise ArtkitError(f"files: the copy of {name} is damaged. Make the file again.") from error


def _read_npy(file: IO[bytes], name: str) -> np.ndarray:
    formats = np.lib.format
    old = formats.read_magic(file) == (1, 0)
    shape, _, dtype = (formats.read_array_header_1_0 if old else formats.read_array_header_2_0)(
        file
    )
    if math.prod(shape) > MOST_CELLS:
        raise ArtkitError(f"{name}: it has over {MOST_CELLS:,} values. Use a smaller array.")
    require_memory(2 * math.prod(shape) * dtype.itemsize, name, "Use a smaller array.")
    file.seek(0)
    return formats.read_array(file, allow_pickle=False)


def locate(name: str, folder: Path) -> Path:
    """The file that a path means, with Windows' backslashes and its ease about letter case."""
    if any(ord(letter) < 32 for letter in name):
        raise ArtkitError(
            f"{show(name)} has a backslash that was read as a control code. Use / in paths."
        )
    try:
        for spelling in (name, name.replace("\\", "/")):
            path = folder / Path(spelling).expanduser()
            if path.is_file():
                return path
        beside = {other.name.lower(): other for other in path.parent.glob("*") if other.is_file()}
    except (OSError, RuntimeError) as error:
        raise ArtkitError(f"{show(name)} cannot be opened ({error}). Check the path.") from error
    if path.name.lower() in beside:
        return beside[path.name.lower()]
    guess = suggest(path.name, beside).partition("?")
    fix = guess[0] + "?" if guess[1] else "Paths in a recipe start from the recipe's own folder."
    raise ArtkitError(f"there is no file {path}. {fix}")


def read_source(path: Path, key: str) -> Source:
    """Read the file that a key names. Its content, not its extension, says what it is."""
    try:
        if key.endswith("mesh"):
            return Source(path.name, "mesh", _read_triangles(path))
        with path.open("rb") as file:
            if file.read(len(_NPY)) != _NPY and path.suffix.lower() != ".npy":
                backdrop = MID_GRAY if "kernel" in key.split(".") else WHITE
                return Source(path.name, "image", read_gray(path, backdrop))
            file.seek(0)
            return Source(path.name, "array", _read_npy(file, str(path)))
    except ArtkitError:
        raise
    except OSError as error:
        raise ArtkitError(f"{path} cannot be read ({error.strerror}). Check its rights.") from error
    except (ValueError, EOFError, SyntaxError) as error:
        raise ArtkitError(
            f"{path} is not a whole .npy file of numbers. Save it again with numpy.save."
        ) from error


def _read_triangles(path: Path) -> np.ndarray:
    import trimesh

    fix = "Export it again as STL, OBJ, PLY or 3MF."
    if path.suffix.lower() not in (".stl", ".obj", ".ply", ".3mf"):
        raise ArtkitError(f"{path} is not a kind of mesh that artkit reads. {fix}")
    try:
        with path.open("rb") as file:  # As a stream, so that it can pull in no other files.
            mesh = trimesh.load_mesh(file, path.suffix.lower()[1:], skip_materials=True)
        triangles = np.array(mesh.triangles, np.float32)
    except Exception as error:  # trimesh's readers raise every kind of error on a bad file.
        raise ArtkitError(f"{path} is damaged, or not a mesh. {fix}") from error
    if not triangles.size:
        raise ArtkitError(f"{path} holds no triangles. {fix}")
    return triangles


def source_of(*kinds: str) -> Any:
    """A check that a key names a file of one of these kinds."""

    def check(value: Any) -> Source:
        if isinstance(value, Source) and value.kind in kinds:
            return value
        wanted = {"image": "an image", "array": "a .npy file", "mesh": "a mesh"}
        names = " or ".join(wanted[kind] for kind in kinds)
        raise ValueError(f"{show(value)} does not fit. Give the path of {names}.")

    return check
