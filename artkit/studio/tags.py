"""The studio's own copies of files. The page knows each by a tag, and can name nothing else."""

import os
import re
from pathlib import Path

import platformdirs

MOST_UPLOAD = 200 * 2**20
_TAG = re.compile(r"([0-9a-f]{20})-([^/\\\x00-\x1f]{1,120})")


def studio_folder() -> Path:
    given = os.environ.get("ARTKIT_STUDIO_DIR")
    return Path(given) if given else platformdirs.user_data_path("artkit") / "studio"


def tag_for(digest: str, name: str) -> str:
    """The name is only for people, and is no part of any path."""
    plain = re.sub(r"[^\w .()+-]", "_", name)[-120:]
    return f"{digest[:20]}-{plain or 'file'}"


def parts_of(tag: str) -> tuple[str, str] | None:
    """The file in the store, and the name to show."""
    found = _TAG.fullmatch(tag)
    return (found[1], found[2]) if found else None
