"""Read an image as it shows on screen, however it was saved; or refuse it with its true cause."""

import logging
import warnings

from artkit.errors import ArtkitError
from artkit.inputs.images.picture import Picture

_TIFF = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_OTHERS = {
    b"%PDF": "a PDF",
    b"%!PS": "PostScript",
    b"8BPS": "a Photoshop document",
    b"gimp": "a GIMP document",
    b"\xff\x0a": "JPEG XL",
    b"\0\0\0\x0cJXL": "JPEG XL",
    b"v/1\x01": "OpenEXR",
}
_KNOWN = (b"\x89PNG", b"\xff\xd8", b"GIF8", b"RIFF", *_TIFF)

for _chatty in ("tifffile", "imagecodecs"):
    logging.getLogger(_chatty).addHandler(logging.NullHandler())


def read_picture(data: bytes, name: str) -> Picture:
    from PIL import Image, UnidentifiedImageError

    from artkit.inputs.images.common import read_common
    from artkit.inputs.images.svg import is_svg, read_svg
    from artkit.inputs.images.tiff import read_tiff

    read = read_tiff if data.startswith(_TIFF) else read_svg if is_svg(data) else read_common
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return read(data, name)
    except (ArtkitError, MemoryError):
        raise
    except ImportError as error:
        raise ArtkitError(
            f"{name}: to read it takes {error.name}. Install artkit again."
        ) from error
    except Image.DecompressionBombError:
        raise ArtkitError(f"{name}: it has over 178 million pixels. Scale it down.") from None
    except UnidentifiedImageError:
        other = next((what for mark, what in _OTHERS.items() if data.startswith(mark)), None)
        cause = f"it is {other}" if other else "it is not an image that artkit knows"
        cause = "it is damaged" if data.startswith(_KNOWN) or data[4:8] == b"ftyp" else cause
        cause = "it is a film" if data[4:11] in (b"ftypiso", b"ftypmp4", b"ftypqt ") else cause
        raise _unreadable(name, cause if data else "it is empty") from None
    except Exception as error:  # Between them, the decoders raise every kind of error.
        raise _unreadable(name, f"it is damaged: {' '.join(str(error).split())[:100]}") from error


def _unreadable(name: str, cause: str) -> ArtkitError:
    return ArtkitError(f"{name}: {cause}. Save it again as PNG, JPEG, TIFF, WebP, HEIC or SVG.")
