"""One model solved in floating point for many right-hand sides."""
