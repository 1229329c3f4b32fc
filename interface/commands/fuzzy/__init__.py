"""The command ``fuzzy``."""
