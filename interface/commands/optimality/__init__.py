"""The command ``optimality``."""
