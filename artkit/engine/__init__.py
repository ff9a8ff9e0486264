"""Exact neighborhood sums on a torus, and the automaton that runs on them."""
