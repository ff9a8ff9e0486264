"""McCabe's multi-scale Turing patterns (2010)."""

from artkit.models.multiscale.run import film, start

__all__ = ["film", "start"]
