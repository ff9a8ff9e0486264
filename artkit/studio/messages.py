"""A message between a worker, the server and the page: a JSON head, and then any bytes."""

import json
from typing import Any

Head = dict[str, Any]
OPENINGS = ("@preset", "@open")  # The changes that begin another recipe.


def packed(head: Head, *body: bytes | memoryview) -> bytes:
    """The head is padded, so that the page can read the body as 32-bit numbers in place."""
    text = json.dumps(head).encode()
    text += b" " * (-len(text) % 4)
    return b"".join([len(text).to_bytes(4, "little"), text, *body])


def head_of(message: bytes) -> Head:
    return json.loads(message[4 : 4 + int.from_bytes(message[:4], "little")])
