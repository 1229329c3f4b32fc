"""Exact sparse linear algebra on FLINT's rationals.

``factor`` solves with a basis. It peels off the triangular parts (``triangle``), and gives the rest to ``elimination``
or, where that would be slow, to ``lifting``, which works on ``residuals``. ``inverse`` gets all rows of the inverse
from it at once, and ``recovery`` turns vectors found in floats into exact ones. ``vectors``, ``packed``, ``floats`` and
``balls`` are the kinds of number and vector that the other layers compute with.
"""
