"""What a printer will make of a solid, and the remedies for what it would get wrong."""
