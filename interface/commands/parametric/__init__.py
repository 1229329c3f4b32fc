"""The command ``parametric``."""
