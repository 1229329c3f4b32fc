"""The computations: each takes clean inputs, and gives a plain result."""
