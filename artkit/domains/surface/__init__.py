"""The surface of an object: a list of cells that lie evenly on it, whatever its triangles."""
