"""Bytes to arrays: images, meshes and text. Nothing here knows of recipes."""
