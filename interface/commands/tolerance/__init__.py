"""The command ``tolerance``."""
