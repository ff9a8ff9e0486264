"""The files that a recipe draws on, held as arrays so that they can travel with it."""

import hashlib
from enum import Enum
from functools import cached_property
from typing import Any

import numpy as np

from artkit.errors import ArtkitError
from artkit.inputs.images.picture import Picture
from artkit.inputs.meshes import texture
from artkit.inputs.meshes.layout import Layout, layout_in
from artkit.keys.values import show

KINDS = ("image", "array", "mesh")


class Takes(Enum):
    """Marks a key whose text is the name of something to load. Loading finds them by this."""

    FILE = "file"
    RECIPE = "recipe"


class Source:
    """An `image` (16-bit gray), an `array` of numbers, or a `mesh` (the corners of triangles).

    `about` is stored with it: the `unit`, `up` axis, `layout` and `uv` that a mesh's file states,
    or that an image was `reduced` from a finer one. An image that has just been read also has its
    `picture`, until a recipe has said how that is to count. `remark` is a warning about how it did.
    """

    def __init__(
        self,
        name: str,
        kind: str,
        data: np.ndarray,
        about: dict[str, str] | None = None,
        picture: Picture | None = None,
        remark: str = "",
    ) -> None:
        self.name, self.kind, self.data = name, kind, data
        self.about, self.picture, self.remark = about or {}, picture, remark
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
        if not fits.get(self.kind, True) or ("layout" in self.about and not self._fits_layout()):
            raise ArtkitError(f"{self.name}: it is not the {self.kind} that it should be.")
        data.flags.writeable = False

    @cached_property
    def layout(self) -> Layout:
        return layout_in(self.about)

    @property
    def texture_coordinates(self) -> np.ndarray | None:
        return texture.restored(self.about, len(self.data))

    def _fits_layout(self) -> bool:
        parts = self.layout.parts
        return self.layout.faces != 0 and all(p.first < p.last <= len(self.data) for p in parts)

    @cached_property
    def digest(self) -> str:
        head = f"{self.kind}{self.data.dtype.str}{self.data.shape}".encode()
        head += (
            repr(sorted(self.about.items())).encode() if self.kind == "mesh" and self.about else b""
        )
        return hashlib.sha256(head + self.data.tobytes()).hexdigest()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Source) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)

    def __repr__(self) -> str:
        return repr(self.name)


def source_of(*kinds: str) -> Any:
    """A check that a key names a file of one of these kinds."""

    def check(value: Any) -> Source:
        if isinstance(value, Source) and value.kind in kinds:
            return value
        wanted = {"image": "an image", "array": "a .npy file", "mesh": "a mesh"}
        names = " or ".join(wanted[kind] for kind in kinds)
        raise ValueError(f"{show(value)} does not fit. Give the path of {names}.")

    return check


def painting(layers: int) -> Any:
    """A check that a key holds what the studio's brushes painted, in so many 16-bit layers."""

    def check(value: Any) -> Source:
        data = source_of("array")(value).data
        if data.dtype != np.uint16 or data.ndim != 3 or len(data) != layers:
            raise ValueError("it is not a painting from the studio. Remove it.")
        return value

    return check
