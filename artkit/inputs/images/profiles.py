"""Bring colors into sRGB, by the profile that an image carries."""

import io
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from PIL.Image import Image

_SPACES = {1: (b"GRAY", "gray"), 3: (b"RGB ", "rgb"), 4: (b"CMYK", "cmyk")}
_ROUNDING = 1.5 * 257  # The many sRGB profiles differ from each other by less than this.


def in_srgb(channels: np.ndarray, profile: bytes | None) -> np.ndarray:
    """From one, three or four channels. A profile that is sRGB already changes nothing, and one
    that is broken or for other channels is passed over, as browsers and editors do."""
    count = channels.shape[2]
    if profile and profile[16:20] == _SPACES[count][0]:
        import imagecodecs

        def convert(values: np.ndarray) -> np.ndarray:
            values = np.ascontiguousarray(values[..., 0] if count == 1 else values)
            srgb, space = imagecodecs.cms_profile("srgb"), _SPACES[count][1]
            options: dict[str, Any] = {"planar": False, "outplanar": False, "outdtype": np.uint16}
            exact = imagecodecs.CMS.FLAGS.NOOPTIMIZE  # Its tables are 20 levels off in vivid tones.
            found = imagecodecs.cms_transform(
                values, profile, srgb, colorspace=space, outcolorspace="rgb",
                flags=exact, **options,
            )  # fmt: skip
            return np.asarray(found)

        try:
            steps = np.array([0, 3, 12, 32, 64, 100, 128, 180, 230, 255], np.uint16) * 257
            trial = np.stack(np.meshgrid(*[steps] * count), axis=-1).reshape(len(steps), -1, count)
            if count == 4 or np.abs(convert(trial).astype(int) - trial).max() > _ROUNDING:
                return convert(
                    channels if channels.dtype == np.uint16 else channels * np.uint16(257)
                )
        except (imagecodecs.CmsError, ValueError):
            pass
    if count == 4:  # With no profile, inks are taken at their word.
        most = np.iinfo(channels.dtype).max
        paper = most - channels.astype(np.uint32)
        return ((paper[..., :3] * paper[..., 3:] + most // 2) // most).astype(channels.dtype)
    return channels


def from_gamma(channels: np.ndarray, gamma: float) -> np.ndarray:
    """For a PNG with only a gamma. One near 1/2.2 is meant as sRGB."""
    if gamma <= 0 or abs(gamma - 1 / 2.2) < 0.02:
        return channels
    levels = np.iinfo(channels.dtype).max
    light = (np.arange(levels + 1) / levels) ** (1 / gamma)
    coded = np.where(light <= 0.0031308, 12.92 * light, 1.055 * light ** (1 / 2.4) - 0.055)
    return np.asarray(np.rint(65535 * coded).astype(np.uint16)[channels])


def printed(image: "Image") -> "Image":
    """Eight-bit CMYK, as RGB."""
    from PIL import ImageCms

    try:
        inks, srgb = io.BytesIO(image.info["icc_profile"]), ImageCms.createProfile("sRGB")
        managed = ImageCms.profileToProfile(image, inks, srgb, outputMode="RGB")
    except (KeyError, ImageCms.PyCMSError):
        managed = None
    return managed or image.convert("RGB")
