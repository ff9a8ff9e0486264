"""The engine's methods for the CPU, and the model of their costs."""
