"""Formulas compiled to floating-point kernels, and scenario sweeps."""
