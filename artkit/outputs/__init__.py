"""Turn a pattern into files, or into bytes, each by its extension."""
