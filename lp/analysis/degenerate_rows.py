"""One-sided prices from the rows of the tableau whose basic variable stands at a bound.

**Problem.** As in ``prices``, find the cheapest step from an optimum, for many directions of the right-hand side. Each
direction is a ``Side``. Its price is the derivative of the optimal value, or None if no step is feasible.

**Method.** A basic variable between its bounds can take any short step, so its row of the tableau limits nothing. The
other rows are an LP of their own, which on real models is small and sparse, and has short numbers even where the prices
have thousands of digits. Its whole tableau is kept, and in it each direction is a column, as a right-hand side acts as
its slack would. So one dual pivot works on all directions, and after it each is tested by the signs in its column.

**Why it is right.** Every number is exact, and dual pivots keep the reduced costs feasible. A basis in which a
direction's column moves no variable out of its bounds is then optimal for it. A row that no variable can mend forbids
every direction that breaks it. The pivots end, if not otherwise, when their allowance is spent.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from minimaxlp.base.work import checkpoint, tracked
from minimaxlp.lp.algebra.vectors import ONE, ZERO, Vector, add_multiple, is_positive, sparse, transposed
from minimaxlp.lp.solver.program import Bound, Program
from minimaxlp.lp.solver.simplex import least
from minimaxlp.lp.solver.vertex import Vertex

Side = tuple[int, bool]  # The right-hand side moves along this variable's column, up or down.

_BITS_PER_ENTRY = 200  # Work is counted in entries updated, and one of this length counts twice.
_WORK_PER_WEIGHT = 4  # Finding an entry in a row of the inverse counts as so much work.


class DegenerateRows(NamedTuple):
    """The LP of steps, whose slack variables are the optimum's degenerate basic variables.

    ``places`` gives the index in it of each variable of the optimum's program that it holds.
    """

    program: Program
    places: dict[int, int]


def degenerate_rows(vertex: Vertex, kept: set[int], allowance: float) -> DegenerateRows | None:
    """Return the LP of the tableau's degenerate rows, or None if finding them takes more work than the allowance.

    Its costs are the vertex's reduced costs. Fixed variables cannot move, so they are left out unless they are to be
    ``kept`` as directions.
    """
    program = vertex.program
    degenerate = vertex.degenerate_variables()
    inverse = []
    for variable in tracked("finding the degenerate rows", degenerate):
        weights = vertex.inverse_row(variable)
        inverse.append(weights)
        allowance -= sum(_WORK_PER_WEIGHT + len(program.rows[row]) for row in weights.values)
        if allowance < 0:
            return None
    columns: dict[int, Vector] = {variable: {} for variable in (*degenerate, *sorted(kept))}
    for place, weights in enumerate(inverse):
        for variable, entry in vertex.tableau_row(weights).reduced().items():
            if variable in columns or not program.is_fixed(variable):
                columns.setdefault(variable, {})[place] = entry
    lower, upper = vertex.step_bounds(columns)
    costs = [vertex.reduced.get(j, ZERO) for j in columns]
    steps = Program(list(columns.values()), costs, lower, upper, [ZERO] * len(degenerate))
    return DegenerateRows(steps, {variable: place for place, variable in enumerate(columns)})


class _Tableau:
    """The whole tableau of the LP of steps, as sparse rows, each of which has a 1 for its basic variable.

    It starts from the basis of the slack variables. A side is *open* until its price is in ``found``.
    """

    def __init__(self, steps: Program, sides: Sequence[Side]) -> None:
        """Copy the LP into rows, with all the sides open."""
        self._cost = steps.cost
        self._reduced = sparse(steps.cost)
        # Like ``_open`` below, this is indexed first by the direction, where False is down.
        self._can_move = [bound is None for bound in steps.lower], [bound is None for bound in steps.upper]
        self._fixed = {j for j, ways in enumerate(zip(*self._can_move)) if not any(ways)}
        self._rows = transposed(steps.columns, steps.height)
        self._basic = list(range(steps.height))
        # For each variable, these are the rows that hold it, and some in which it has since cancelled.
        self._crossing = [set(column) for column in steps.columns]
        self._open = tuple({variable for variable, way in sides if way == upward} for upward in (False, True))
        self.found: dict[Side, Bound] = {}

    def broken_rows(self, side: Side) -> Iterator[int]:
        """Yield the rows whose basic variable the side's step takes out of its bounds."""
        variable, upward = side
        for k in self._crossing[variable]:
            rate = self._rows[k].get(variable)
            if rate is not None and not self._can_move[is_positive(rate) == upward][self._basic[k]]:
                yield k

    def _close(self, side: Side, price: Bound) -> None:
        """Record a side's price. A fixed variable's column is dropped once both of its sides are known."""
        variable, upward = side
        self.found[side] = price
        self._open[upward].remove(variable)
        if variable in self._fixed and variable not in self._open[not upward]:
            for k in self._crossing[variable]:
                self._rows[k].pop(variable, None)

    def _open_sides(self, variables: Iterable[int]) -> list[Side]:
        return [(j, upward) for upward in (False, True) for j in self._open[upward].intersection(variables)]

    def _close_served(self, variables: set[int]) -> None:
        """Close those open sides of these variables that break no row, and for which the basis is therefore optimal."""
        for side in self._open_sides(variables):
            if next(self.broken_rows(side), None) is None:
                self._close(side, self._cost[side[0]] - self._reduced.get(side[0], ZERO))

    def _close_forbidden(self, k: int, must_rise: bool) -> None:
        """Close as infeasible every open side that breaks row k in the way that no variable can mend."""
        row = self._rows[k]
        forbidden = [(j, up) for j, up in self._open_sides(row) if up == (is_positive(row[j]) != must_rise)]
        for side in forbidden:
            self._close(side, None)

    def _entering(self, k: int, must_rise: bool) -> int | None:
        """Return the winner of the dual ratio test on row k, or None if no variable can move its basic one that way.

        Among ties, the variable in the fewest rows wins, as it causes the least fill.
        """
        row, leaving = self._rows[k], self._basic[k]
        reduced = self._reduced
        movable = (j for j in row if j not in self._fixed and j != leaving)
        candidates = [j for j in movable if self._can_move[is_positive(row[j]) != must_rise][j]]
        ties = [j for j in candidates if j not in reduced]  # A ratio of 0 needs no division.
        if not ties:
            ties, _ = least((j, abs(reduced[j] / row[j])) for j in candidates)
        return min(ties, key=lambda j: len(self._crossing[j]), default=None)

    def _pivot(self, k: int, entering: int, others: set[int]) -> None:
        """Make the entering variable basic in row k, and eliminate it from the ``others``, the rows that hold it."""
        row = self._rows[k]
        if (pivot := row[entering]) != ONE:
            inverse = ONE / pivot
            row = self._rows[k] = {j: rate * inverse for j, rate in row.items()}
        if entering in self._reduced:
            add_multiple(self._reduced, -self._reduced[entering], row)
        for other in others:
            add_multiple(self._rows[other], -self._rows[other][entering], row)
        if others:
            for variable in row:
                self._crossing[variable] |= others
        self._basic[k] = entering
        self._crossing[entering] = {k}

    def settle(self, side: Side, allowance: float) -> float:
        """Pivot until the side is closed, and return the allowance that is left, which is negative if it ran out.

        The new basis may be optimal for other sides too. Only those whose column a pivot changed need a new test.
        """
        changed = {side[0]}
        while broken := list(self.broken_rows(side)):
            checkpoint()
            k = min(broken, key=lambda k: len(self._rows[k]))
            row = self._rows[k]
            must_rise = is_positive(row[side[0]]) != side[1]
            if (entering := self._entering(k, must_rise)) is None:
                self._close_forbidden(k, must_rise)
                break
            others = {other for other in self._crossing[entering] if other != k and entering in self._rows[other]}
            allowance -= len(row) * (1 + len(others)) * (1 + row[entering].height_bits() / _BITS_PER_ENTRY)
            if allowance < 0:
                break
            changed.update(row)
            self._pivot(k, entering, others)
        self._close_served(changed)
        return allowance


def by_pivots(steps: Program, sides: Sequence[Side], allowance: float, reward: float) -> dict[Side, Bound]:
    """Return the prices of as many sides as the ``allowance`` of work lasts for.

    Each side that is closed gives the ``reward`` back, up to the first allowance. So pivots go on while they pay.
    """
    tableau = _Tableau(steps, sides)
    left = allowance
    # Sides of one direction share many pivots. Those that break few rows come first, while the tableau is sparse.
    ordered = sorted(sides, key=lambda side: (side[1], len(list(tableau.broken_rows(side)))))
    for side in tracked("pivoting to one-sided prices", ordered):
        if side not in tableau.found:
            known = len(tableau.found)
            if (left := tableau.settle(side, left)) < 0:
                break
            left = min(left + reward * (len(tableau.found) - known), allowance)
    return tableau.found
