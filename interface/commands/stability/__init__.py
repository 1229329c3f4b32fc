"""The command ``stability``."""
