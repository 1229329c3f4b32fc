"""The function ``read``."""
