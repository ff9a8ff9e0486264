"""Solids, painted objects and materials for Blender and games, as glTF."""
