"""Kernels generated from sympy expressions."""
