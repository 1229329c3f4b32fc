"""The command ``extremes``."""
