"""The public functions, each beside the result that it returns."""
