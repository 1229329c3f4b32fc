"""The optimal value ``z(b, c)`` of one model for many scenarios, in floating point and to 1e-9.

``sweeper`` directs the work. ``regions`` settles all scenarios that share one exact answer, with the arithmetic of
``forms``. ``floating`` solves the others one by one: ``proposers`` has HiGHS, a known basis or our own simplex method
answer, and ``checking`` or ``compiled_checking`` decides whether to believe them. What is not believed is solved in
fractions. That simplex method is ``pivoting``, on a ``basis`` whose ``factors`` come from ``factorising``.
"""
