"""Exact sparse linear algebra on FLINT's rationals."""
