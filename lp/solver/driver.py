"""Solve ``min c·x, A·x = b, lower <= x <= upper`` exactly: guess, refine, pivot, and confirm.

HiGHS proposes a basis. Its values and reduced costs are computed in fractions, and it is the answer if they are
feasible and invite no move. If not, its errors are magnified for HiGHS (``refinement``), and what is left after that is
mended by exact pivots. Whatever found it, an outcome is returned only after its defining conditions were checked
exactly.
"""

from collections.abc import Sequence

import numpy as np
from flint import fmpq

from minimaxlp.base.work import report
from minimaxlp.lp.algebra.vectors import (
    ONE,
    ZERO,
    add_multiple,
    combination,
    common_scale,
    dot,
    is_positive,
    less_products,
    sparse,
)
from minimaxlp.lp.solver import highs
from minimaxlp.lp.solver.program import Basis, Program, Variable
from minimaxlp.lp.solver.refinement import refined
from minimaxlp.lp.solver.simplex import Farkas, Outcome, Ray, optimise, primal_simplex
from minimaxlp.lp.solver.vertex import Vertex

_REFINEMENTS = 8  # Each gains about seven digits. Errors that outlast these are left to exact pivots.
FEW_ROWS = 12  # Up to here, exact pivots from a basis that is near take less than loading HiGHS does.
_FEW_PIVOTS = 6  # So do those for this many inviting reduced costs, at any size.


def solve_program(program: Program, start: Basis | None = None) -> Outcome:
    """Return an optimal vertex, or the evidence that there is none. Either has been checked against the program."""
    if crossed_variable(program) is not None:
        return Farkas({})
    return _search(program, start, expect_feasible=False)


def resolved(program: Program, start: Basis, few_rows: int = FEW_ROWS) -> Outcome:
    """Solve as ``solve_program`` does, from a basis that is near. Up to ``few_rows``, pivots beat a call of HiGHS."""
    if program.height > few_rows or crossed_variable(program) is not None:
        return solve_program(program, start)
    return _checked(program, optimise(Vertex(program, start)))


def confirmed(program: Program, guess: Basis | None) -> Outcome:
    """Solve as ``solve_program`` does, from a basis that HiGHS has just found optimal."""
    if guess is not None and crossed_variable(program) is None and _holds(program, vertex := Vertex(program, guess)):
        return vertex
    return resolved(program, guess or program.slack_basis)


def repriced(vertex: Vertex, program: Program) -> Vertex | Ray:
    """Return the optimum or a ray of a program that differs from the feasible vertex's own only in its costs."""
    twin = vertex.moved_to(program)
    if len(twin.improving_variables()) <= _FEW_PIVOTS:
        return primal_simplex(twin) or twin
    outcome = solve_program(program, vertex.basis)
    assert not isinstance(outcome, Farkas)
    return outcome


def _checked(program: Program, outcome: Outcome) -> Outcome:
    if not _holds(program, outcome):
        raise AssertionError("the exact solver's answer failed its own check; please report this model")
    return outcome


def crossed_variable(program: Program) -> int | None:
    """Return a variable whose lower bound lies above its upper one, if there is one."""
    for variable, (lower, upper) in enumerate(zip(program.lower, program.upper)):
        if upper is not None and lower is not None and lower is not upper and is_positive(lower - upper):
            return variable
    return None


def _search(program: Program, start: Basis | None, expect_feasible: bool) -> Outcome:
    """Return the checked outcome of a program whose bounds do not cross.

    Each round checks HiGHS's basis in fractions, and asks for a better one from the magnified errors. Exact pivots
    finish once that stops helping. Phase one runs at most once, and not at all with ``expect_feasible``.
    """
    matrix = highs.FloatProgram.of(program)
    with np.errstate(all="ignore"):
        scaled = matrix.rescaled_for_highs()
    options = {} if start else highs.cold_options(program.height, len(scaled.starts) - 1, len(scaled.values))
    status, basis, moving = highs.guess(scaled, start, **options)
    if basis is None and (status != "infeasible" or expect_feasible):
        status, basis, moving = highs.guess(scaled, presolve="off")
    # Where HiGHS gives up, the program is mostly infeasible, and phase one is an easier LP.
    seems_infeasible = status == "infeasible" or basis is None
    for _ in range(_REFINEMENTS):
        if seems_infeasible and not expect_feasible:
            feasible = _feasible_basis(program)
            if isinstance(feasible, Farkas):
                return _checked(program, feasible)
            basis, expect_feasible = feasible, True
        report("checking the basis in fractions")
        vertex = Vertex(program, basis or program.slack_basis)
        if _holds(program, vertex):
            return vertex
        if ray := _ray_among(vertex, moving):
            return ray
        status, basis, moving = refined(vertex, matrix)
        seems_infeasible = status == "infeasible" or (status == "unknown" and bool(vertex.violations()))
        if (not seems_infeasible or expect_feasible) and (basis is None or basis == vertex.basis):
            break
    return _checked(program, optimise(vertex))


def _ray_among(vertex: Vertex, moving: Sequence[int]) -> Ray | None:
    """Return the edge of a non-basic one of these variables, if it is a ray.

    Exact pivots might take long to find one.
    """
    for entering in [j for j in moving if j in vertex.reduced][:_FEW_PIVOTS]:
        edge = vertex.edge(entering, vertex.column(entering))
        sign = -1 if is_positive(vertex.reduced[entering]) else 1
        ray = Ray(vertex.x, {j: sign * rate for j, rate in edge.items()}, vertex.basis)
        if _holds(vertex.program, ray):
            return ray
    return None


def _feasible_basis(program: Program) -> Basis | Farkas:
    """Return a feasible basis, or multipliers that prove that there is none.

    This is phase one: an artificial column carries the residual of a starting point, and its value is minimised. With
    one such column the multipliers are a row of ``B⁻¹``, so they point at one conflict and not at many.
    """
    height, size = program.height, len(program.columns)
    resting = {j: value for j in range(height, size) if (value := program.resting_value(j, at_upper=False))}
    residual = sparse(program.rhs)
    add_multiple(residual, -ONE, combination(program.columns, resting))
    for row in range(height):
        value, lower, upper = residual.get(row, ZERO), program.lower[row], program.upper[row]
        nearest = value if lower is None else max(value, lower)
        nearest = nearest if upper is None else min(nearest, upper)
        residual[row] = value - nearest
    artificial = Variable({row: value for row, value in residual.items() if value}, ONE, ZERO, None)
    auxiliary = program.without_costs().extended([artificial])
    vertex = _search(auxiliary, None, expect_feasible=True)
    assert isinstance(vertex, Vertex)
    if vertex.x[size]:
        return Farkas(sparse(vertex.prices))
    basic, at_upper = vertex.basis
    return Basis(tuple(j for j in basic if j != size), at_upper)


def is_feasible(program: Program, x: list[fmpq]) -> bool:
    """Return whether x meets every row and every bound exactly."""
    values, scale = common_scale(sparse(x))
    if combination(program.columns, values) != sparse(value and value * scale for value in program.rhs):
        return False
    return not any(
        (lower is not None and value is not lower and is_positive(lower - value))
        or (upper is not None and value is not upper and is_positive(value - upper))
        for value, lower, upper in zip(x, program.lower, program.upper)
    )


def is_optimal_pair(program: Program, x: list[fmpq], prices: list[fmpq]) -> bool:
    """Return whether x is feasible and every variable with a reduced cost rests on the bound that its sign names."""
    y, scale = common_scale(sparse(prices))
    reduced = less_products([cost * scale for cost in program.cost], program.columns, y)
    at_rest = (x[j] == (program.lower if is_positive(cost) else program.upper)[j] for j, cost in reduced.items())
    return all(at_rest) and is_feasible(program, x)


def _holds(program: Program, outcome: Outcome) -> bool:
    """Return whether the outcome meets the conditions that make it true, whatever found it."""
    if isinstance(outcome, Vertex):
        # The reduced costs are cost - Aᵀ·prices for every column, so this is complementary slackness.
        return not outcome.improving_variables() and is_feasible(program, outcome.x)
    if isinstance(outcome, Ray):
        ray = outcome.direction
        unblocked = all((program.upper if is_positive(rate) else program.lower)[j] is None for j, rate in ray.items())
        descends = is_positive(-dot(ray, sparse(program.cost)))
        return is_feasible(program, outcome.x) and unblocked and descends and not combination(program.columns, ray)
    return is_positive(outcome.excess(program) or ZERO)
