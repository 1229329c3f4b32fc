"""Where a solver in floating point would answer otherwise than we do."""

from collections.abc import Sequence
from dataclasses import replace

from flint import fmpq

from minimaxlp.lp.algebra.vectors import ONE, ZERO, combination, is_positive
from minimaxlp.lp.solver.driver import solve_program
from minimaxlp.lp.solver.program import Bound, Program
from minimaxlp.lp.solver.simplex import Farkas

_HUGE = fmpq(10**20)
_HUGE_BITS = 67
_USUAL_TOLERANCE = fmpq(1, 10**9)


def _limit(program: Program, variable: int, bound: fmpq) -> fmpq:
    """As the model states it: for a slack's bound, the side of its row."""
    return program.rhs[variable] - bound if variable < program.height else bound


def huge_binding_limits(program: Program, x: Sequence[fmpq]) -> list[int]:
    """The variables that rest on a limit of 1e20 or more."""
    long = {j for values in (program.rhs, x) for j, value in enumerate(values) if value.height_bits() >= _HUGE_BITS}
    resting = (j for j in sorted(long) if x[j] == program.lower[j] or x[j] == program.upper[j])
    return [j for j in resting if abs(_limit(program, j, x[j])) >= _HUGE]


def is_barely_infeasible(program: Program, farkas: Farkas) -> bool:
    """Whether it is feasible once every limit gives way by 1e-9 of its size, or of 1 if that is more."""

    def give(variable: int, bound: Bound) -> fmpq:
        return ZERO if bound is None else _USUAL_TOLERANCE * max(abs(_limit(program, variable, bound)), ONE)

    weights = combination(program.rows, farkas.multipliers).items()
    relief = sum((abs(w) * give(j, (program.upper if is_positive(w) else program.lower)[j]) for j, w in weights), ZERO)
    if (farkas.excess(program) or ZERO) > relief:
        return False
    lower, upper = (
        [None if bound is None else bound + side * give(j, bound) for j, bound in enumerate(bounds)]
        for side, bounds in ((-1, program.lower), (1, program.upper))
    )
    return not isinstance(solve_program(replace(program, cost=[ZERO] * len(lower), lower=lower, upper=upper)), Farkas)
