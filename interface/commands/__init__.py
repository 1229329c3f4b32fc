"""One package for each command, with its flags, its function, its computation, its result and its report."""
