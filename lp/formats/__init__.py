"""Models to and from files and other libraries. Uses the standard library alone."""
