"""Sweeps over a grid of keys, their store, and their atlas."""
