"""Write files so that a failure, or Ctrl-C, leaves the existing ones as they were."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import BinaryIO

from artkit.errors import ArtkitError


def check_target(path: Path) -> None:
    """Refuse a place that cannot be written, before any work is spent on it."""
    try:
        if path.is_dir():
            raise ArtkitError(f"{path}: this is a folder. Name a file inside it.")
        if not path.parent.is_dir():
            raise ArtkitError(f"{path}: there is no folder {path.parent}. Create it first.")
        if path.exists() and not path.is_file():
            raise ArtkitError(f"{path}: this is not an ordinary file. Choose another name.")
    except OSError as error:
        raise _cannot_write(path, error) from error
    if not os.access(path.parent, os.W_OK):
        raise ArtkitError(f"{path}: the folder {path.parent} is read-only. Choose another.")


def unused_name(stem: str, extension: str) -> Path:
    """leopard.png, or else leopard-2.png and so on, in the current folder."""
    names = (f"{stem}{f'-{n}' if n > 1 else ''}{extension}" for n in count(1))
    return Path(next(name for name in names if not os.path.lexists(name)))


def _cannot_write(path: Path, error: OSError) -> ArtkitError:
    cause = (error.strerror or str(error)).lower()
    return ArtkitError(f"{path}: cannot be written ({cause}). Free some space or choose another.")


class Staging:
    """Files written under temporary names, which all take their real ones at the very end."""

    def __init__(self) -> None:
        self._pending: list[tuple[Path, Path]] = []
        self.files: list[Path] = []

    @contextmanager
    def open(self, path: Path) -> Iterator[BinaryIO]:
        check_target(path)
        real = path.resolve()  # Write through a link, not over it.
        temporary = real.with_name(f".artkit-{secrets.token_hex(6)}.tmp")
        self._pending.append((temporary, real))
        try:
            with temporary.open("x+b") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise _cannot_write(path, error) from error
        self.files.append(path)

    def write(self, path: Path, content: bytes) -> None:
        with self.open(path) as file:
            file.write(content)

    def __enter__(self) -> "Staging":
        return self

    def __exit__(self, failure: type[BaseException] | None, *details: object) -> None:
        try:
            for temporary, real in self._pending if failure is None else ():
                with suppress(OSError):
                    shutil.copymode(real, temporary)
                try:
                    temporary.replace(real)
                except OSError as error:
                    raise _cannot_write(real, error) from error
        finally:
            for temporary, _ in self._pending:
                with suppress(OSError):
                    temporary.unlink()
