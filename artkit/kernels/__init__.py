"""Kernels as functions of an offset, and the waves that they amplify."""
