"""The simplex method at a point that lies infinitesimally beside another.

**Problem.** Given the basis that is optimal just inside a facet of a region, find the one that is optimal just outside
it. No small step will do, as the next region may be thinner than any step.

**Method.** The point is ``t + ε·d1 + ε²·d2 + ...`` for an infinitesimal ε, and the δ that breaks ties is smaller still.
The list of t, the directions and δ is a ``PerturbedPoint``. An affine form has there the sign of the first of these
that is not zero: its value at t, its slope in each direction, and its coefficient of δ. Ratio tests compare in the same
order, which is the lexicographic rule (Jones, Kerrigan and Maciejowski, 2007).

**Why it ends.** A pivot mends a slack or a dual slack that is negative at the point, and δ keeps its step from being
zero. So every pivot makes progress and no basis returns. The directions span the space, so the basis found is optimal
on a set of full dimension.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from minimaxlp.base.work import checkpoint
from minimaxlp.lp.affine import AffineForm, negated, value_at
from minimaxlp.lp.regions.enclosures import Enclosed, rounded
from minimaxlp.lp.regions.parametric_tableau import Exact, ParametricTableau, PerturbedPoint
from minimaxlp.lp.regions.polytopes import HomogeneousPoint
from minimaxlp.lp.solver.simplex import Farkas, PivotRule, Ray, dual_pivot, primal_pivot
from minimaxlp.lp.solver.vertex import Vertex

_Ratios = dict[int, tuple[AffineForm[Exact], Exact]]  # Each variable in a ratio test has a form and a divisor.


class Violation(NamedTuple):
    """A basic variable beyond its bound on that side, or a non-basic one whose move that way would lower the cost."""

    variable: int
    upward: bool


def perturbed(point: HomogeneousPoint, directions: Sequence[Sequence[int]]) -> PerturbedPoint:
    """Return the point, each direction and the direction of δ in homogeneous coordinates, as ``value_at`` takes them.

    All but the last are one entry shorter than a tableau's forms, so that δ takes no part in their values.
    """
    return [point, *((0, *direction) for direction in directions), (*[0] * len(point), 1)]


def beside(point: HomogeneousPoint, halfspace: AffineForm[int]) -> tuple[PerturbedPoint, PerturbedPoint]:
    """Return points just inside and just outside the half-space, beside a point on its border.

    The larger steps run along the border, so both are in general position there, and differ only in the smallest.
    """
    normal = halfspace[1:]
    axis = next(k for k, rate in enumerate(normal) if rate)
    along = []
    for other in range(len(normal)):
        if other != axis:
            # In the plane of these two axes, this direction is perpendicular to the normal.
            direction = [0] * len(normal)
            direction[other], direction[axis] = normal[axis], -normal[other]
            along.append(direction)
    return perturbed(point, [*along, normal]), perturbed(point, [*along, negated(normal)])


def is_negative(form: AffineForm[Exact], at: PerturbedPoint) -> bool:
    """Tell whether the form is negative at the point, which the first of its terms that is not zero decides."""
    for level in at:
        if value := value_at(form, level):
            return value < 0
    return False


def least_at(ratios: _Ratios, at: PerturbedPoint) -> int:
    """Return the key of the least ``form / divisor`` at the point, for positive divisors.

    The values at each level of the point break the ties of those before.
    """
    tied = list(ratios)
    for level in at:
        if len(tied) == 1:
            break
        kept: list[int] = []
        best: Exact = 0
        best_divisor: Exact = 0
        for key in tied:
            form, divisor = ratios[key]
            value = value_at(form, level)
            difference = value * best_divisor - best * divisor  # Cross-multiplying keeps integers whole.
            if not kept or difference < 0:
                kept = [key]
                best, best_divisor = value, divisor
            elif not difference:
                kept.append(key)
        tied = kept
    if len(tied) > 1:
        raise AssertionError("the perturbation left a tie; please report this model")
    return tied[0]


def _maybe_negative(enclosed: Enclosed, at: PerturbedPoint) -> list[int]:
    """Return the rows whose form is not provably positive at the point, the most negative first as doubles judge it."""
    with np.errstate(all="ignore"):
        values, errors = enclosed.at(at[0])
        doubts = (~(values > errors)).nonzero()[0]
        if len(doubts) > 1:
            # The order only saves pivots. It is lexicographic, and the constants, which stand in for δ, come last.
            values, errors = enclosed.taken(doubts).times(rounded(at[:-1]).T)
            terms = np.where(np.abs(values) > errors, values, 0)
            is_constant = ~enclosed.forms[doubts, 1:].any(axis=1)
            doubts = doubts[np.lexsort([*terms.T[::-1], is_constant])]
    return doubts.tolist()


def primal_violations(tableau: ParametricTableau, at: PerturbedPoint) -> Iterator[Violation]:
    """Yield the bounds that basic variables have passed at the point, each confirmed exactly."""
    for row in _maybe_negative(Enclosed.of(tableau.rounded_slacks()), at):
        bound = Violation(tableau.basic[row // 2], bool(row % 2))
        if (slack := tableau.integer_slack(*bound)) is not None and is_negative(slack, at):
            yield bound


def _dual_violations(tableau: ParametricTableau, at: PerturbedPoint) -> Iterator[Violation]:
    """Yield the moves of non-basic variables that would lower the cost at the point, each confirmed exactly."""
    variables, rises, enclosed = tableau.dual_slacks()
    for row in _maybe_negative(enclosed, at):
        move = Violation(variables.item(row), bool(rises[row]))
        if is_negative(tableau.dual_slack(*move), at):
            yield move


def _dual_pivot(tableau: ParametricTableau, leaving: int, upward: bool, costs_at: PerturbedPoint) -> bool:
    """Bring ``leaving`` back to the bound that it has passed, and keep the reduced costs' signs at ``costs_at``.

    Return False if no variable can.
    """
    ratios: _Ratios = {}
    for j, entry in tableau.entering_candidates(leaving, upward, costs_at).items():
        must_rise = (entry > 0) == upward
        if must_rise in tableau.moves(j):
            ratios[j] = tableau.dual_slack(j, must_rise), entry if entry > 0 else -entry
    if ratios:
        tableau.exchange(least_at(ratios, costs_at), leaving, upward)
    return bool(ratios)


def _primal_pivot(tableau: ParametricTableau, entering: int, rises: bool, at: PerturbedPoint) -> bool:
    """Move ``entering`` until a basic variable or its own other bound stops it. Return False if nothing does."""
    column = tableau.leaving_candidates(entering, rises, at)
    ratios: _Ratios = {}
    for j, entry in column.items():
        if (slack := tableau.slack(j, upward=(entry > 0) != rises)) is not None:
            ratios[j] = slack, entry if entry > 0 else -entry
    if (width := tableau.width(entering)) is not None:
        ratios[entering] = width, 1
    if not ratios:
        return False
    leaving = least_at(ratios, at)
    if leaving == entering:
        tableau.flip(entering)
    else:
        tableau.exchange(entering, leaving, upward=(column[leaving] > 0) != rises)
    return True


def reoptimise(tableau: ParametricTableau, before: PerturbedPoint, after: PerturbedPoint) -> Violation | None:
    """Pivot from a basis that is optimal at one point to the one that is optimal at another.

    First the right-hand sides move. The basis is still dual feasible at the costs ``before``, so dual pivots mend it.
    Then the costs move. The basis is by then feasible at the right-hand sides ``after``, so primal pivots do.

    Return None, or the violation that no pivot can mend, which shows that the program is infeasible or unbounded.
    """
    while tableau.rhs_moves and (violation := next(primal_violations(tableau, after), None)):
        checkpoint()
        if not _dual_pivot(tableau, *violation, before):
            return violation
    while tableau.costs_move and (violation := next(_dual_violations(tableau, after), None)):
        checkpoint()
        if not _primal_pivot(tableau, *violation, after):
            return violation
    return None


def pivot_free_in(vertex: Vertex) -> None:
    """Make every free variable of an optimal vertex basic that can be, and keep the vertex optimal.

    A free variable may move both ways, so no perturbation of its cost would keep it out of ties.
    """
    program = vertex.program
    rule = PivotRule()
    for j in range(len(vertex.x)):
        if j not in vertex.position and program.lower[j] is None and program.upper[j] is None:
            rise = primal_pivot(vertex, j, True, rule, None)
            if isinstance(rise, Ray):
                primal_pivot(vertex, j, False, rule, None)


def pivot_fixed_out(vertex: Vertex) -> None:
    """Make every fixed variable of an optimal vertex non-basic that can be, and keep the vertex optimal.

    Relaxed bounds keep the other basic variables off theirs, but those of a fixed variable are not relaxed.
    """
    rule = PivotRule()
    for j in list(filter(vertex.program.is_fixed, vertex.basic)):
        if isinstance(dual_pivot(vertex, j, True, rule), Farkas):
            dual_pivot(vertex, j, False, rule)
