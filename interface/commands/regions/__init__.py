"""The command ``regions``."""
