"""The command ``example``."""
