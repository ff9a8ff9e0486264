"""What a recipe may say. Each key is a field, and its docstring is its entry in the manual."""

DEFAULT_MODEL = "young"
