"""The command ``regret``."""
