"""Sea-shell patterns, from the reaction-diffusion equations of Gierer and Meinhardt."""

from artkit.models.shell.run import film, start

__all__ = ["film", "start"]
