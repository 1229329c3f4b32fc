"""Plain, immutable results. They hold data, and know nothing of how they were found or will be shown."""
