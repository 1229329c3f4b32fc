"""The command ``prove``."""
