"""The simplex method at a point that lies infinitesimally beside another.

**Problem.** Given the basis that is optimal just inside a facet of a region, find the one that is optimal just outside
it. No small step will do, as the next region may be thinner than any step.

**Method.** The point is ``t + ε·d1 + ε²·d2 + ...`` for an infinitesimal ε, and the δ that breaks ties is smaller still.
We call the list of t, the directions and δ a *probe*. An affine function has there the sign of the first of these that
is not zero: its value at t, its rate in each direction, and its rate of δ. Ratio tests compare in the same order, which
is the lexicographic rule (Jones, Kerrigan and Maciejowski, 2007).

**Why it ends.** A pivot mends a value or a reduced cost that is negative at the probe, and δ keeps its step from being
zero. So every pivot makes progress and no basis returns. The directions span the space, so the basis found is optimal
on a set of full dimension.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from minimaxlp.base.work import checkpoint
from minimaxlp.lp.regions.parametric_tableau import Line, ParametricTableau, Probe
from minimaxlp.lp.regions.polytopes import Enclosed, IntegerVector, inner, rounded
from minimaxlp.lp.solver.simplex import Farkas, PivotRule, Ray, dual_pivot, primal_pivot
from minimaxlp.lp.solver.vertex import Vertex


class Obstacle(NamedTuple):
    """A basic variable that cannot be brought back from beyond that bound, or a non-basic one that nothing stops."""

    variable: int
    upward: bool


def probe(point: IntegerVector, directions: Sequence[Sequence[int]]) -> Probe:
    """Each entry as a vector whose product with a line gives that term.

    A direction has no constant, so its first place is 0.
    """
    return [point, *((0, *direction) for direction in directions), (*[0] * len(point), 1)]


def beside(point: IntegerVector, halfspace: IntegerVector) -> tuple[Probe, Probe]:
    """Just inside and just outside a half-space's border, and in general position along it."""
    normal = halfspace[1:]
    axis = next(k for k, rate in enumerate(normal) if rate)
    # For each other axis, the direction in its plane with this one that is perpendicular to the normal.
    along = [
        [normal[axis] * (k == i) - rate * (k == axis) for k in range(len(normal))]
        for i, rate in enumerate(normal)
        if i != axis
    ]
    return probe(point, [*along, normal]), probe(point, [*along, [-rate for rate in normal]])


def is_negative(line: Line, at: Probe) -> bool:
    """At the probe: the first term that is not zero decides."""
    for level in at:
        if value := inner(line, level):
            return value < 0
    return False


def least_at(ratios: Mapping[int, tuple[Line, Any]], at: Probe) -> int:
    """The key of the least ``line / size`` at the probe, for positive sizes.

    Each term breaks the ties of those before.
    """
    tied = list(ratios)
    for level in at:
        if len(tied) == 1:
            break
        kept, best, best_size = list[int](), 0, 0
        for key in tied:
            line, size = ratios[key]
            value = inner(line, level)
            order = value * best_size - best * size  # Cross-multiplied, so that integers stay integers.
            if not kept or order < 0:
                kept, best, best_size = [key], value, size
            elif not order:
                kept.append(key)
        tied = kept
    if len(tied) > 1:
        raise AssertionError("the perturbation left a tie; please report this model")
    return tied[0]


def _doubts(enclosed: Enclosed, at: Probe) -> list[int]:
    """The lines that may be negative at the probe, the furthest first as far as doubles can tell."""
    with np.errstate(all="ignore"):
        values, errors = enclosed.at(at[0])
        doubts = (~(values > errors)).nonzero()[0]
        if len(doubts) > 1:
            # By the first term that is not zero, and those of δ last. The order only saves pivots.
            values, errors = enclosed.taken(doubts).times(rounded(at[:-1]).T)
            terms = np.where(np.abs(values) > errors, values, 0)
            doubts = doubts[np.lexsort([*terms.T[::-1], ~enclosed.lines[doubts, 1:].any(axis=1)])]
    return doubts.tolist()


def failing_rooms(tableau: ParametricTableau, at: Probe) -> Iterator[Obstacle]:
    """The bounds that basic variables have passed at the probe."""
    for place in _doubts(Enclosed.of(tableau.rounded_rooms()), at):
        obstacle = Obstacle(tableau.basic[place // 2], bool(place % 2))
        if (room := tableau.whole_room(*obstacle)) is not None and is_negative(room, at):
            yield obstacle


def _failing_margins(tableau: ParametricTableau, at: Probe) -> Iterator[Obstacle]:
    """The moves of non-basic variables that would gain at the probe."""
    variables, rises, enclosed = tableau.enclosed_margins()
    for place in _doubts(enclosed, at):
        move = Obstacle(variables.item(place), bool(rises[place]))
        if is_negative(tableau.price_of_moving(*move), at):
            yield move


def _dual_pivot(tableau: ParametricTableau, leaving: int, upward: bool, costs_at: Probe) -> bool:
    """Bring ``leaving`` back to the bound that it has passed, and keep the reduced costs' signs.

    False if nothing can.
    """
    ratios = {
        j: (tableau.price_of_moving(j, rises), abs(rate))
        for j, rate in tableau.entering_candidates(leaving, upward, costs_at).items()
        if (rises := (rate > 0) == upward) in tableau.sides(j)
    }
    if ratios:
        tableau.exchange(least_at(ratios, costs_at), leaving, upward)
    return bool(ratios)


def _primal_pivot(tableau: ParametricTableau, entering: int, rises: bool, at: Probe) -> bool:
    """Move ``entering`` until a basic variable or its own other bound stops it. False if nothing does."""
    column = tableau.leaving_candidates(entering, rises, at)
    rooms = ((j, tableau.room(j, (rate > 0) != rises)) for j, rate in column.items())
    ratios = {j: (room, abs(column[j])) for j, room in rooms if room is not None}
    width = tableau.width(entering)
    if width is not None:
        ratios[entering] = width, 1
    if not ratios:
        return False
    leaving = least_at(ratios, at)
    if leaving == entering:
        tableau.flip(entering)
    else:
        tableau.exchange(entering, leaving, (column[leaving] > 0) != rises)
    return True


def settle(tableau: ParametricTableau, before: Probe, after: Probe) -> Obstacle | None:
    """From a basis that is optimal at one probe to the one that is optimal at another, or else to what prevents that.

    First the right-hand sides move. The basis is still dual feasible at the costs ``before``, so dual pivots mend it.
    Then the costs move. The basis is now feasible at the right-hand sides ``after``, so primal pivots do.
    """
    while tableau.rhs_moves and (failing := next(failing_rooms(tableau, after), None)):
        checkpoint()
        if not _dual_pivot(tableau, *failing, before):
            return failing
    while tableau.costs_move and (failing := next(_failing_margins(tableau, after), None)):
        checkpoint()
        if not _primal_pivot(tableau, *failing, after):
            return failing
    return None


def pivot_free_in(vertex: Vertex) -> None:
    """Wherever that can be, at an optimum. No perturbation keeps a free variable's reduced cost from being zero."""
    program, rule = vertex.program, PivotRule()
    for j in range(len(vertex.x)):
        if j not in vertex.position and program.lower[j] is None and program.upper[j] is None:
            rise = primal_pivot(vertex, j, True, rule, None)
            if isinstance(rise, Ray):
                primal_pivot(vertex, j, False, rule, None)


def pivot_fixed_out(vertex: Vertex) -> None:
    """Wherever that can be, at an optimum. Relaxed bounds keep the other basic variables off theirs, but not these."""
    rule = PivotRule()
    for j in list(filter(vertex.program.is_fixed, vertex.basic)):
        if isinstance(dual_pivot(vertex, j, True, rule), Farkas):
            dual_pivot(vertex, j, False, rule)
