"""The command ``formulas``."""
