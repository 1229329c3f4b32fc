"""The best and the worst optimal value over a box of right-hand sides.

The optimal value is convex in b. So its least is one LP with the shifts as variables, and its most lies at a corner. A
row with one limit is worst at its tight end. The corners of the others are searched, which is NP-hard in general (Rohn,
in Fiedler and others, 2006). Where they are too many, the worst value is bounded from below by climbing from corner to
corner, and from above by affine rules. On ordinary models the two often meet.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from flint import fmpq

from minimaxlp.base.errors import TimeLimitError
from minimaxlp.base.work import report, tracked
from minimaxlp.lp.algebra.vectors import ONE, ZERO, Vector, is_positive
from minimaxlp.lp.analysis.affine_bound import affine_bounds
from minimaxlp.lp.analysis.parametric import rhs_slope
from minimaxlp.lp.reductions.decision_rules import MOST_TERMS
from minimaxlp.lp.solver.driver import solve_program
from minimaxlp.lp.solver.program import Bound, Variable
from minimaxlp.lp.solver.simplex import dual_simplex
from minimaxlp.lp.solver.vertex import Vertex

SEARCH_LIMIT = 12  # 4,096 corners, each a few pivots from the last, take seconds.
_TERMS_PER_CORNER = 25  # Affine rules may have so many terms for each corner that the search limit allows.
_CLIMBS = 20  # The local search stops after so many rounds. It usually needs a few, and any round's corner is valid.


class ValueAt(NamedTuple):
    """The optimal value at these shifts of the right-hand side; None if infeasible there."""

    value: Bound
    shifts: Vector


class Worst(NamedTuple):
    """The worst case found, and a proven upper bound on any (None is infinite). They are equal if it is the worst."""

    case: ValueAt
    upper_bound: Bound
    timed_out: bool = False


def _against_prices(vertex: Vertex, radii: Vector) -> Vector:
    """Return the corner of the shifts at which the vertex's prices raise the value most."""
    return {row: radius if is_positive(vertex.price(row)) else -radius for row, radius in radii.items()}


def stable_range(vertex: Vertex, radii: Vector) -> tuple[ValueAt, Worst]:
    """Return the best and the worst case of a basis that holds over the box. The value is then linear in the shifts."""
    shifts = _against_prices(vertex, radii)
    centre, spread = vertex.objective, rhs_slope(vertex, shifts)
    best = ValueAt(centre - spread, {row: -shift for row, shift in shifts.items()})
    return best, Worst(ValueAt(centre + spread, shifts), centre + spread)


def best_case(vertex: Vertex, radii: Vector) -> ValueAt:
    """Return the least optimal value over the box, from one LP in which the shifts are variables."""
    program = vertex.program
    outcome = solve_program(
        program.extended(Variable({row: -ONE}, ZERO, -r, r) for row, r in radii.items()), vertex.basis
    )
    assert isinstance(outcome, Vertex)
    return ValueAt(outcome.objective, dict(zip(radii, outcome.x[len(program.columns) :])))


def _solved(vertex: Vertex, shifts: Vector) -> Vertex | None:
    """Return the optimum at these shifts, or None if the program is infeasible there."""
    # The centre's prices are dual feasible for every right-hand side, so nothing here is unbounded.
    outcome = solve_program(vertex.program.shifted(shifts), vertex.basis)
    return outcome if isinstance(outcome, Vertex) else None


def _every_corner(start: Vertex, shifts: Vector, open_rows: list[int]) -> Iterator[ValueAt]:
    """Yield each corner of the ``open_rows`` that is worse than all before it, up to the first that is infeasible.

    ``start`` is the optimum at ``shifts``. In Gray-code order one row changes at a time, so few dual pivots follow.
    """
    vertex = start.fork()
    worst = start.objective
    shifts = dict(shifts)
    corners = 2 ** len(open_rows)
    for count in range(1, corners):
        report("searching the corners", count, corners)
        row = open_rows[(count & -count).bit_length() - 1]  # This is the place of the count's lowest set bit.
        shifts[row] = -shifts[row]
        vertex.advance(vertex.response({row: 2 * shifts[row]}).reduced(), ONE)
        if dual_simplex(vertex):
            yield ValueAt(None, shifts)
            return
        if (value := vertex.objective) > worst:
            worst = value
            yield ValueAt(value, dict(shifts))


def _climb(centre: Vertex, vertex: Vertex | None, shifts: Vector, open_radii: Vector) -> Iterator[ValueAt]:
    """Yield this corner, and each that the last one's prices point at, until they point at the same one.

    ``vertex`` is the optimum at ``shifts``, or None if there is none. By weak duality the value never falls.
    """
    for _ in range(_CLIMBS):
        yield ValueAt(None if vertex is None else vertex.objective, shifts)
        if vertex is None or (following := shifts | _against_prices(vertex, open_radii)) == shifts:
            return
        shifts = following
        vertex = _solved(centre, shifts)


def _upper_bound(centre: Vertex, tightened: Vector, open_radii: Vector) -> Bound:
    """Return a proven upper bound on the worst case: by one x that suits every case, or else by convexity."""
    program = centre.program.shifted(tightened)
    lower, upper = list(program.lower), list(program.upper)
    for row, radius in open_radii.items():
        lower[row], upper[row] = (lower[row] or ZERO) + radius, (upper[row] or ZERO) - radius
    if isinstance(outcome := solve_program(replace(program, lower=lower, upper=upper), centre.basis), Vertex):
        return outcome.objective
    # A corner of k rows is the mean of k points, each with one row moved k times as far.
    total: fmpq = ZERO
    for row, radius in tracked("bounding the worst case", open_radii.items()):
        ends = [_solved(centre, tightened | {row: side * radius * len(open_radii)}) for side in (1, -1)]
        if None in ends:
            return None
        total += max(end.objective for end in ends if end)
    return total / len(open_radii)


class _Bracket:
    """The worst corner so far, and the least proven bound on any. Both stand if the time runs out."""

    def __init__(self, case: ValueAt) -> None:
        self.case = case
        self.upper_bound: Bound = None

    @property
    def is_closed(self) -> bool:
        """Whether the corner is known to be the worst, as it is infeasible or meets the bound."""
        return self.case.value is None or self.case.value == self.upper_bound

    def raise_to(self, cases: Iterator[ValueAt]) -> None:
        """Keep each case that is no better than the one in hand."""
        for case in cases:
            if self.case.value is not None and (case.value is None or case.value >= self.case.value):
                self.case = case

    def lower_to(self, bound: Bound) -> None:
        """Keep a bound if it is tighter than the one in hand."""
        if bound is not None and (self.upper_bound is None or bound < self.upper_bound):
            self.upper_bound = bound


def _narrow(bracket: _Bracket, centre: Vertex, tightened: Vector, open_radii: Vector, most_terms: int) -> None:
    """Bound the worst case from above until the bracket closes, and climb anew from each bound's worst corner."""
    for bound in affine_bounds(centre.program.shifted(tightened), open_radii, most_terms, lambda: bracket.case.value):
        bracket.lower_to(bound.value)
        if not bracket.is_closed:
            shifts = tightened | bound.shifts
            bracket.raise_to(_climb(centre, _solved(centre, shifts), shifts, open_radii))
        if bracket.is_closed:
            return
    bracket.lower_to(_upper_bound(centre, tightened, open_radii))


def worst_case(centre: Vertex, radii: Vector, search_limit: int) -> Worst:
    """Return the largest optimal value over the box, as far as it is found, and a proven bound on it.

    A row with one limit is worst at its tight end. The corners of the rows with two are all tried if there are no more
    than ``search_limit`` such rows, and else searched locally. At the time limit, the bounds so far are returned.
    """
    program = centre.program
    open_radii = {i: r for i, r in radii.items() if program.lower[i] is not None and program.upper[i] is not None}
    tightened = {i: -r if program.upper[i] is None else r for i, r in radii.items() if i not in open_radii}
    shifts = tightened | _against_prices(centre, open_radii)
    if (vertex := _solved(centre, shifts)) is None:
        return Worst(ValueAt(None, shifts), None)
    bracket = _Bracket(ValueAt(vertex.objective, shifts))
    try:
        if len(open_radii) <= search_limit:
            bracket.raise_to(_every_corner(vertex, shifts, list(open_radii)))
            return Worst(bracket.case, bracket.case.value)
        bracket.raise_to(_climb(centre, vertex, shifts, open_radii))
        if not bracket.is_closed:
            _narrow(bracket, centre, tightened, open_radii, min(_TERMS_PER_CORNER * 2**search_limit, MOST_TERMS))
    except TimeLimitError:
        return Worst(bracket.case, bracket.upper_bound, timed_out=not bracket.is_closed)
    return Worst(bracket.case, bracket.upper_bound)
