"""What each way of settling a scenario costs, so that a sweep can choose the cheapest.

The estimates come from the model's size and never from a clock, so a sweep makes the same choices on every run. A poor
estimate costs time, but cannot make an answer wrong.
"""

import math
from typing import NamedTuple

from minimaxlp.lp.solver.program import Program

ROUND_NUMBERS = 2**22  # At most so many values of variables are held at once, which bounds the memory.
_SIMPLEX_GAIN = 12  # The compiled simplex is about so many times as fast as HiGHS.
_RISKED_SHARE = 0.03  # Exact work that may not pay can take this share of the time that floats would.


class Estimates(NamedTuple):
    """Times in microseconds. Each is a fixed part and a part that grows, fitted to timings on the Netlib models."""

    solve: float  # HiGHS solves one scenario from a warm start.
    region: float  # The exact region of a basis is built.
    pivot: float  # A region is built from its neighbour.
    coefficient: float  # That pivot changes one coefficient of a formula.
    first_test: float  # The test of some scenarios against a region is set up.
    test: float  # One scenario is tested against a region.
    known_basis: float  # A basis is factorised in floats, to be tried on other scenarios.
    float_start: float  # The solvers in floats are loaded with the program.

    @staticmethod
    def of(program: Program, parameters: int, costs_vary: bool) -> "Estimates":
        """Return the estimates for scenarios that each set so many of the program's numbers."""
        height, entries = program.height, program.entries
        return Estimates(
            solve=60 + (entries + len(program.columns)) / 6,
            region=500 + 4 * entries + parameters * (20 + (2 + height / 50) * height),
            pivot=400 + entries / 4,
            coefficient=2,
            first_test=40,
            test=(4 + parameters) / 200,
            # A basis can be tried in floats only on new right-hand sides, which leave its prices as they are.
            known_basis=math.inf if costs_vary else 2000 + parameters * height / 15,
            float_start=3000 + 2 * entries,
        )

    def affordable_loss(self, pending: int) -> float:
        """Return the time that may be spent in vain on an attempt to spare so many scenarios the solvers in floats."""
        return self.float_start + _RISKED_SHARE * pending * self.solve

    def with_compiled_simplex(self) -> "Estimates":
        """Return the estimates for a sweep in which the compiled simplex takes the place of HiGHS."""
        return self._replace(solve=self.solve / _SIMPLEX_GAIN)
