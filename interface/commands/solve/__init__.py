"""The command ``solve``."""
