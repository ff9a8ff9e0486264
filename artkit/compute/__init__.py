"""Starting Taichi, and what this machine has for it to run on. It knows nothing of patterns."""
