"""Solve ``min c·x, A·x = b, lower <= x <= upper`` exactly: guess, refine, pivot, and confirm.

HiGHS proposes a basis. Its values and reduced costs are computed in fractions, and it is the answer if they are
feasible and invite no move. If not, three stages follow, each slower than the last and able to mend more: the errors
are magnified for HiGHS (``refinement``), then come pivots in long decimals (``rounded_simplex``), and then exact ones.
All but the last have a limit on their pivots, and the last always ends. Whatever found it, an outcome is returned only
after its defining conditions were checked exactly.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from flint import fmpq

from minimaxlp.base.work import report
from minimaxlp.lp.algebra.elimination import SingularError
from minimaxlp.lp.algebra.factor import Factor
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
from minimaxlp.lp.solver.refinement import Residuals, refined
from minimaxlp.lp.solver.rounded_simplex import RoundedProgram, RoundedVertex
from minimaxlp.lp.solver.simplex import Farkas, Outcome, Ray, optimise, primal_simplex
from minimaxlp.lp.solver.vertex import Vertex

_REFINEMENTS = 8  # Errors that outlast so many rounds are left to pivots.
_DIGITS = 95, 285  # Decimals have these precisions in turn. Their words hold 19 digits each.
# The pivots at one precision are limited to so many, and so many more for each row.
_ROUNDED_PIVOTS = 1000
_ROUNDED_PIVOTS_PER_ROW = 5
_COMPUTED_BITS = 40  # A number with a longer numerator or denominator was computed, and not typed.
_SAMPLED_COLUMNS = 50
_COMPUTED_SHARE = 0.1  # A matrix counts as computed if more of its columns than this have such a number.
_LONG_COLUMN = 2000  # With fewer entries than this in the artificial column, the simplex method is the quicker.
_DUAL_PIVOTS_PER_ROW = 3  # After so many, the dual simplex method leaves the search for a proof to phase one.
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


def _search(program: Program, start: Basis | None, expect_feasible: bool, **options: str) -> Outcome:
    """Return the checked outcome of a program whose bounds do not cross.

    Phase one runs if HiGHS finds no feasible point, but not with ``expect_feasible``. Any ``options`` are for HiGHS.
    """
    matrix = highs.FloatProgram.of(program)
    with np.errstate(all="ignore"):
        scaled = matrix.rescaled_for_highs()
    if not start and not options:
        options = highs.cold_options(program.height, len(scaled.starts) - 1, len(scaled.values))
    guess = highs.guess(scaled, start, **options)
    if guess.basis is None and (guess.status != "infeasible" or expect_feasible):
        guess = highs.guess(scaled, presolve="off")
    # Where HiGHS gives up, the program is mostly infeasible, and phase one is an easier LP.
    if (guess.status == "infeasible" or guess.basis is None) and not expect_feasible:
        feasible = _feasible_basis(program, scaled)
        if isinstance(feasible, Farkas):
            return _checked(program, feasible)
        guess = highs.Guess("unknown", feasible)
    return _mended(program, matrix, guess)


def _mended(program: Program, matrix: highs.FloatProgram, guess: highs.Guess) -> Outcome:
    """Return the checked outcome, by the stages that the module describes. ``matrix`` is the program in doubles.

    Refinement needs the errors of each basis. For typed data they come from the exact vertex, which is mostly the
    answer at once. Computed data need several rounds, and have long fractions, so there they come from decimals.
    """
    basis = guess.basis or program.slack_basis
    is_computed = guess.status != "unbounded" and _has_computed_matrix(program)
    for _ in range(0 if is_computed else _REFINEMENTS):
        vertex = _exact_vertex(program, basis)
        if outcome := _outcome_at(vertex, guess.culprits):
            return outcome
        basis = vertex.basis
        guess = refined(basis, Residuals.of(vertex), matrix)
        if not _is_progress(guess, basis):
            break
        basis = guess.basis or basis
    for digits in _DIGITS:
        report("checking the basis in long decimals")
        rounded = RoundedVertex(RoundedProgram(program, digits), basis)
        if is_computed and digits == _DIGITS[0]:
            rounded = _refined_in_decimals(rounded, matrix)
        status, _, culprits = rounded.optimise(_ROUNDED_PIVOTS + _ROUNDED_PIVOTS_PER_ROW * program.height)
        basis = rounded.basis
        if status == "infeasible" and (farkas := _proof_in_row(program, basis, culprits[0])):
            return farkas
        vertex = _exact_vertex(program, basis)
        if outcome := _outcome_at(vertex, culprits):
            return outcome
    return _checked(program, optimise(vertex))


def _has_computed_matrix(program: Program) -> bool:
    """Return whether a sample of the columns suggests that exact vertices have very long fractions."""
    columns = program.columns[program.height :]
    sample = columns[:: len(columns) // _SAMPLED_COLUMNS + 1]
    computed = sum(any(value.height_bits() > _COMPUTED_BITS for value in column.values()) for column in sample)
    return program.height > FEW_ROWS and computed > _COMPUTED_SHARE * len(sample)


def _is_progress(guess: highs.Guess, before: Basis) -> bool:
    """Return whether refinement has led to another basis. Only pivots in more digits can judge an infeasible one."""
    if guess.basis is None or guess.status == "infeasible":
        return False
    return set(guess.basis.basic) != set(before.basic) or guess.basis.at_upper != before.at_upper


def _refined_in_decimals(vertex: RoundedVertex, matrix: highs.FloatProgram) -> RoundedVertex:
    """Return the vertex that HiGHS reaches from this one, in as many rounds of refinement as help."""
    failures = 0
    for _ in range(_REFINEMENTS):
        basis = vertex.basis
        guess = refined(basis, vertex.residuals(), matrix)
        failures += guess.status == "unknown"
        if guess.basis is None or not _is_progress(guess, basis) or failures > 1:
            break
        vertex = RoundedVertex(vertex.program, guess.basis)
    return vertex


def _exact_vertex(program: Program, basis: Basis) -> Vertex:
    report("checking the basis in fractions")
    return Vertex(program, basis)


def _outcome_at(vertex: Vertex, moving: Sequence[int]) -> Vertex | Ray | None:
    """Return the vertex if it is optimal, or else the ray of one of the ``moving`` variables if there is one."""
    return vertex if _holds(vertex.program, vertex) else _ray_among(vertex, moving)


def _proof_in_row(program: Program, basis: Basis, variable: int) -> Farkas | None:
    """Return the basic variable's row of ``B⁻¹``, or its negative, if that proves the program infeasible."""
    try:
        factor = Factor([program.columns[j] for j in basis.basic], program.height)
        row = factor.solve_transposed({basis.basic.index(variable): ONE}).reduced()
    except SingularError:
        return None
    candidates = Farkas(row), Farkas({i: -value for i, value in row.items()})
    return next((farkas for farkas in candidates if _holds(program, farkas)), None)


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


def _proof_by_dual_simplex(program: Program, rounded: highs.FloatProgram) -> Farkas | None:
    """Return the row of ``B⁻¹`` at which HiGHS's dual simplex method gets stuck, if that is an exact proof."""
    without_costs = replace(rounded, cost=np.zeros_like(rounded.cost))
    guess = highs.guess(without_costs, presolve="off", simplex_iteration_limit=_DUAL_PIVOTS_PER_ROW * program.height)
    if guess.status != "infeasible" or guess.basis is None or not guess.culprits:
        return None
    return _proof_in_row(program, guess.basis, guess.culprits[0])


def _feasible_basis(program: Program, rounded: highs.FloatProgram) -> Basis | Farkas:
    """Return a feasible basis, or multipliers that prove that there is none. ``rounded`` is the program for HiGHS.

    This is phase one: an artificial column carries the residual of a starting point, and its value is minimised. With
    one such column the multipliers are a row of ``B⁻¹``, so they point at one conflict and not at many. A long
    column is slow, so then the dual simplex method first tries to find such a row without it.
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
    is_long = sum(map(bool, residual.values())) >= _LONG_COLUMN
    if is_long and (farkas := _proof_by_dual_simplex(program, rounded)):
        return farkas
    artificial = Variable({row: value for row, value in residual.items() if value}, ONE, ZERO, None)
    auxiliary = program.without_costs().extended([artificial])
    # A long artificial column makes every pivot dense, and the interior-point method can set such a column aside.
    options = {"solver": "ipx"} if is_long else {}
    vertex = _search(auxiliary, None, expect_feasible=True, **options)
    assert isinstance(vertex, Vertex)
    if vertex.x[size]:
        return Farkas(sparse(vertex.prices))
    # If the artificial column is basic at 0, the basis lacks one column, which ``Vertex`` fills with a slack.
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
