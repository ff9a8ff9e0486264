"""From fields and grids to closed meshes."""
