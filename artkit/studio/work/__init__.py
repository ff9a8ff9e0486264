"""What the studio's child processes do. Each is the library, driven by one job at a time."""
