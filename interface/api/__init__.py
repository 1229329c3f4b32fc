"""The public functions. Each reads its inputs, calls its computation, and publishes the result."""
