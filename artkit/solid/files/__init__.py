"""Write solids."""
