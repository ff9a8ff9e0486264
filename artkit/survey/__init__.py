"""Many patterns at once, and figures about them."""
