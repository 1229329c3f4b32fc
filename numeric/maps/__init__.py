"""A map of regions in floating point: tables, a grid that finds the region, kernels and C."""
