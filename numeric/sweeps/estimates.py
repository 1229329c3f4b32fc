"""What each way of settling a scenario costs, so that a sweep can choose the cheapest.

The estimates come from the model's size and never from a clock, so a sweep makes the same choices on every run. A poor
estimate costs time, but cannot make an answer wrong.
"""

import math
from typing import NamedTuple

from minimaxlp.lp.solver.program import Program

ROUND_NUMBERS = 2**22  # At most so many values of variables are held at once, which bounds the memory.


class Estimates(NamedTuple):
    """Times in microseconds. Each is a fixed part and a part that grows, fitted to timings on the Netlib models."""

    solve: float  # HiGHS solves one scenario from a warm start.
    region: float  # The exact region of a basis is built.
    test: float  # One scenario is tested against a region.
    known_basis: float  # A basis is factorised in floats, to be tried on other scenarios.

    @staticmethod
    def of(program: Program, parameters: int, costs_vary: bool) -> "Estimates":
        """Return the estimates for scenarios that each set so many of the program's numbers."""
        height, entries = program.height, program.entries
        return Estimates(
            solve=60 + (entries + len(program.columns)) / 6,
            region=500 + 4 * entries + parameters * (20 + (2 + height / 50) * height),
            test=(4 + parameters) / 200,
            # A basis can be tried in floats only on new right-hand sides, which leave its prices as they are.
            known_basis=math.inf if costs_vary else 2000 + parameters * height / 15,
        )
