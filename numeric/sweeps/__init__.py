"""The optimal value ``z(b, c)`` of one model for many scenarios, in floating point and to 1e-9.

``sweeper`` directs the work, by the ``estimates`` of what each way costs. There are two ways to settle a scenario:

- ``exact_settling`` solves one scenario in fractions, and gives its answer to all others in the same exact region.
  ``regions`` tests which those are.
- ``float_settling`` solves scenarios one by one, through ``floating``. One of the ``proposers`` answers: HiGHS, a known
  basis or our own simplex method. Then ``checking`` or ``compiled_checking`` decides whether to believe the answer.
  What is not believed is solved in fractions.

That simplex method is ``pivoting``, on a ``basis`` whose ``factors`` come from ``factorising``. It runs only once its
``machine_code`` is ready. Both ways write their answers into one ``tally``.
"""
