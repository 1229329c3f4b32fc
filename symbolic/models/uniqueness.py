"""Whether a linear function of x has the same value at all optimal solutions.

A solution makes ``v·x`` least among the optimal ones exactly when it stays optimal, to first order, as ``ε·v`` is added
to the costs. A basic variable that is positive stays so for a small ε. So only those that are zero matter, and their
rows form a small complementarity problem, whose values are their rates in ε. The function is unique exactly when that
problem has a solution both for v and for -v.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

from minimaxlp.symbolic.models.pivoting import Equation, Tableau, solved_at
from minimaxlp.symbolic.models.quotients import Quotient, Value, total
from minimaxlp.symbolic.models.regions import has_interior, region_around
from minimaxlp.symbolic.models.search import Piece, covering, region_of
from minimaxlp.symbolic.models.space import Comparison, Point, Region, Space, interior


class _Trial(NamedTuple):
    """A region in all of which one small problem has a solution, or has none."""

    region: Region
    is_solved: bool
    point: Point
    beyond: Sequence[Point] = ()


def _small_problems(tableau: Tableau, tied: Collection[int], rates: Mapping[int, Value]) -> Iterator[Tableau]:
    """Yield the problem on the ``tied`` basic variables for ``ε·rates`` added to q, and then for its negative."""
    free = {tableau.complement(basic) for basic in tied}
    for sign in (1, -1):
        rows = {}
        for basic in tied:
            terms = {variable: rate for variable, rate in tableau.rows[basic].terms.items() if variable in free}
            rows[basic] = Equation(terms, total(sign * v * tableau.coefficient(basic, k) for k, v in rates.items()))
        yield Tableau(tableau.size, rows)


def is_unique_at(piece: Piece, terms: Mapping[int, Value], point: Point) -> bool:
    """Whether ``terms·x`` is unique at a point where the piece's program has an optimum."""
    start = piece.solution
    if start is None or not all(map(point.defines, start.entries())):
        start = piece.kkt.optimality
    tableau = solved_at(start, point).tableau
    tied = [basic for basic, row in tableau.rows.items() if not point.sign(row.value)]
    problems = _small_problems(tableau, tied, piece.kkt.in_u(terms))
    return all(solved_at(problem, point).impossible is None for problem in problems)


def is_unique_inside(space: Space, piece: Piece, terms: Mapping[int, Value]) -> bool:
    """Whether ``terms·x`` is unique in an optimal piece, but perhaps on a set without interior.

    With symbols in the matrix, the answer may differ within the piece. So the piece is covered by trials.
    """
    tableau = piece.solution
    assert tableau is not None

    def is_always_zero(value: Value) -> bool:
        if not isinstance(value, Quotient):
            return not value
        # An assumption such as a == b can make a tie too.
        return not piece.point.sign(value) and space.excludes(Comparison(space.polynomial(value.above), "!="))

    tied = [basic for basic, row in tableau.rows.items() if is_always_zero(row.value)]
    for problem in _small_problems(tableau, tied, piece.kkt.in_u(terms)):
        entries = list(problem.entries())

        def trial(point: Point, problem: Tableau = problem, entries: list[Value] = entries) -> _Trial:
            if pole := next((entry for entry in entries if not point.defines(entry)), None):
                assert isinstance(pole, Quotient)
                return _Trial((Comparison(space.polynomial(pole.below), "=="),), True, point)
            outcome = solved_at(problem, point)
            region = region_of(space, point, outcome) + region_around(space, point, defined=entries)
            return _Trial(region, outcome.impossible is None, point)

        if not any(isinstance(entry, Quotient) for entry in entries):
            trials = iter([trial(piece.point)])
        else:
            trials = covering(space, interior(piece.region), trial, has_borders=False)
        if any(not t.is_solved and has_interior(space, piece.region + t.region, t.point) for t in trials):
            return False
    return True
