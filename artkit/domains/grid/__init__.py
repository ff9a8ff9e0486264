"""The grid: a tile or a volume that wraps, with square or hexagonal cells and a symmetry."""
