"""The certificate format and its checker, which shares no code with the solver."""
