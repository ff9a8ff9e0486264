"""Meshes and what is done to any of them, whatever made them."""
