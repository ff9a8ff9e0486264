"""Write files so that a failure, or Ctrl-C, leaves the existing ones as they were."""

import errno
import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import BinaryIO

from artkit.errors import ArtkitError


def check_target(path: Path, inputs: Iterable[Path] = ()) -> None:
    """Refuse a place that cannot be written, or that is one of the files which the work is made
    from, before any work is spent on it."""
    try:
        if path.exists() and any(each.exists() and path.samefile(each) for each in inputs):
            raise ArtkitError(f"{path}: this is an input, and would be lost. Choose another name.")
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


def unused_name(stem: str, extension: str, labels: tuple[str, ...] = ()) -> Path:
    """leopard.png, or else leopard-2.png and so on, in the current folder. With `labels`, what must
    be unused is the stem with each of those after it, and that extension or a PNG's."""
    stems = (f"{stem}{f'-{n}' if n > 1 else ''}" for n in count(1))
    endings = [label + each for label in labels for each in (extension, ".png")] or [extension]
    return Path(
        next(n for n in stems if not any(os.path.lexists(n + e) for e in endings)) + extension
    )


def _cannot_write(path: Path, error: OSError) -> ArtkitError:
    cause = (error.strerror or str(error)).lower()
    if error.errno in (errno.ENOSPC, getattr(errno, "EDQUOT", errno.ENOSPC), errno.EFBIG):
        fix = "Free some space, or choose another place."
    elif error.errno in (errno.EACCES, errno.EPERM, errno.EBUSY, errno.ETXTBSY):
        fix = "If it is open in another program, close it there; or check its rights."
    else:
        fix = "Choose another name or place."
    return ArtkitError(f"{path}: cannot be written ({cause}). {fix}")


def _beside(path: Path) -> Path:
    return path.with_name(f".artkit-{secrets.token_hex(6)}.tmp")


class Staging:
    """Files written under temporary names, which all take their real ones at the very end."""

    def __init__(self, inputs: Iterable[Path] = ()) -> None:
        self._inputs = tuple(inputs)
        self._pending: list[tuple[Path, Path]] = []
        self.files: list[Path] = []

    @contextmanager
    def open(self, path: Path) -> Iterator[BinaryIO]:
        check_target(path, self._inputs)
        real = path.resolve()  # Write through a link, not over it.
        temporary = _beside(real)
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
            if failure is None:
                self._commit()
        finally:
            for temporary, _ in self._pending:
                with suppress(OSError):
                    temporary.unlink()

    def _commit(self) -> None:
        """Each old file is kept under a second name until every new one is in place."""
        replaced: list[tuple[Path, Path | None]] = []
        try:
            for temporary, real in self._pending:
                with suppress(OSError):
                    shutil.copymode(real, temporary)
                kept = _beside(real) if len(self._pending) > 1 and real.exists() else None
                try:
                    if kept:
                        _second_name(real, kept)
                        replaced.append((real, kept))
                    temporary.replace(real)
                except OSError as error:
                    raise _cannot_write(real, error) from error
                if not kept and len(self._pending) > 1:
                    replaced.append((real, None))
        except BaseException:
            for real, kept in reversed(replaced):
                with suppress(OSError):  # If it cannot go back, the old file at least stays.
                    if kept is None:
                        real.unlink()
                    elif real.exists() and kept.samefile(real):
                        kept.unlink()
                    else:
                        kept.replace(real)
            raise
        for _, kept in replaced:
            with suppress(OSError):
                if kept:
                    kept.unlink()


def _second_name(path: Path, other: Path) -> None:
    try:
        os.link(path, other)
    except OSError:  # Memory cards and some network drives have no links.
        path.rename(other)
