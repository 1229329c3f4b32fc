"""Kernels: fast functions of arrays, generated from sympy expressions.

``rules`` has the elementwise kernel that users call. It gets its loop from one of three kinds of formula:
``quadratic``, ``smooth`` or ``expressions``. ``bases`` has the kernels whose arguments are whole vectors.

``emitter`` writes an expression as Python, and ``rounding`` adds a bound on its error. ``compiling`` makes that source
a function or machine code, which ``caching`` keeps for the sweeps. ``broadcasting`` runs a loop on any arrays, and
``precise`` serves the backends that use no floats.
"""
