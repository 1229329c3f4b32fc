"""The cases in which a solver in floating point would give another answer than the exact one, so that we can warn.

Such solvers take a limit of 1e20 or more for none, and accept a point that misses its limits by a small tolerance.
"""

from collections.abc import Sequence
from dataclasses import replace

from flint import fmpq

from minimaxlp.lp.algebra.vectors import ONE, ZERO, combination, is_positive
from minimaxlp.lp.solver.driver import solve_program
from minimaxlp.lp.solver.program import Bound, Program
from minimaxlp.lp.solver.simplex import Farkas

_HUGE = fmpq(10**20)
_HUGE_BITS = 67  # No number of fewer bits is that large.
_USUAL_TOLERANCE = fmpq(1, 10**9)


def _limit(program: Program, variable: int, bound: fmpq) -> fmpq:
    """Return a bound as the model states it, which for a slack variable is the limit of its row."""
    return program.rhs[variable] - bound if variable < program.height else bound


def huge_binding_limits(program: Program, x: Sequence[fmpq]) -> list[int]:
    """Return the variables that rest on a limit of 1e20 or more in size."""
    # Counting bits is quick, and rules out nearly all. A row's slack variable has the index of its right-hand side.
    long = {j for values in (program.rhs, x) for j, value in enumerate(values) if value.height_bits() >= _HUGE_BITS}
    resting = (j for j in sorted(long) if x[j] == program.lower[j] or x[j] == program.upper[j])
    return [j for j in resting if abs(_limit(program, j, x[j])) >= _HUGE]


def is_barely_infeasible(program: Program, farkas: Farkas) -> bool:
    """Tell whether the program is feasible once every limit gives way by 1e-9 of its size, or of 1 if that is more.

    Mostly the multipliers that prove it infeasible prove that of the relaxed program too, which saves its solve.
    """

    def allowance(variable: int, bound: Bound) -> fmpq:
        """Return how far this bound may give way."""
        return ZERO if bound is None else _USUAL_TOLERANCE * max(abs(_limit(program, variable, bound)), ONE)

    def relaxed(bounds: list[Bound], outward: int) -> list[Bound]:
        return [None if bound is None else bound + outward * allowance(j, bound) for j, bound in enumerate(bounds)]

    relief = ZERO
    for j, weight in combination(program.rows, farkas.multipliers).items():
        bound = program.upper[j] if is_positive(weight) else program.lower[j]
        relief += abs(weight) * allowance(j, bound)
    if (farkas.excess(program) or ZERO) > relief:
        return False
    lower, upper = relaxed(program.lower, -1), relaxed(program.upper, 1)
    return not isinstance(solve_program(replace(program, cost=[ZERO] * len(lower), lower=lower, upper=upper)), Farkas)
