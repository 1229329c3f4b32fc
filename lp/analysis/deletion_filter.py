"""Drop rows from a conflict until each one that is left is needed.

**Problem.** Some rows cannot be met within the bounds. Find a subset that cannot be met either, while any fewer can.

**Method.** This is the deletion filter of Chinneck and Dravnieks (1991). Each row is left out in turn. If the rest
still conflict, only the rows of that proof are kept. If a point meets the rest, the row is needed. An exact LP for each
row would be too slow for a long conflict, so both kinds of rows are taken in bulk there:

- HiGHS searches for the longest run of rows that can go, and one exact LP confirms that the rest conflict.
- The point that misses a needed row the least shows many others to be needed: by flows where columns have two entries
  (``needed_rows``), and along the edges of its basis for the rest (``needed_by_basis``).

**Why it is right.** Rows go only with an exact proof that the rest conflict, and stay only with an exact point that
meets the rest. A row that was needed once is needed in every subset that still conflicts, so one pass is enough.
"""

from bisect import bisect_left
from itertools import chain

import numpy as np
from flint import fmpq

from minimaxlp.base.work import tracked
from minimaxlp.lp.algebra.floats import Floats
from minimaxlp.lp.algebra.recovery import crossing_lines, solved
from minimaxlp.lp.algebra.vectors import ZERO, approximate, combination, is_positive, sparse
from minimaxlp.lp.analysis.needed_by_basis import needed_by_basis
from minimaxlp.lp.analysis.needed_rows import needed_rows
from minimaxlp.lp.solver.driver import FEW_ROWS, confirmed, is_feasible, resolved, solve_program
from minimaxlp.lp.solver.highs import FloatProgram
from minimaxlp.lp.solver.program import Basis, Program
from minimaxlp.lp.solver.simplex import Farkas
from minimaxlp.lp.solver.vertex import Vertex
from minimaxlp.lp.solver.warm import WarmProgram

_AT_BOUND = 1e-11  # A value of HiGHS's that is so near a bound is taken to stand there. A wrong guess only fails.
_LONG_CONFLICT = 50  # From so many undecided rows on, it pays to take them in bulk.
_PATIENCE = 8  # Once so many more of HiGHS's guesses have failed than held, the conflict is too slight for floats.
_GROWTH = 8  # Each run of rows that is tried is so many times as long as the last, until one is too long.


def _without(program: Program, rows: list[int]) -> Program:
    """Return the program with the limits of these rows lifted."""
    return program.with_bounds(dict.fromkeys(rows, (None, None)))


class _Points:
    """Points that meet all rows of a program but some, from a warm HiGHS. ``basis`` is that of its last point."""

    def __init__(self, program: Program) -> None:
        self._program = program
        self._rounded = FloatProgram.of(program)
        self._rows = np.arange(program.height)
        self._solver = WarmProgram(self._rounded)
        self._lifted: set[int] = set()
        self.basis = program.slack_basis
        self.patience = _PATIENCE

    def _lift(self, dropped: list[int]) -> None:
        """Make HiGHS ignore these rows, and no others."""
        if set(dropped) == self._lifted:
            return  # With its bounds untouched, HiGHS meets new costs by the primal method, which is the quicker here.
        self._lifted = set(dropped)
        lower, upper = self._rounded.lower[self._rows], self._rounded.upper[self._rows]
        lower[dropped], upper[dropped] = -np.inf, np.inf
        self._solver.set_slack_bounds(self._rows, lower, upper)

    def _guess(self, dropped: list[int]) -> Floats | None:
        """Return HiGHS's values of the columns without the dropped rows, or None if it finds none."""
        self._lift(dropped)
        return self._solver.solve()

    def _exact(self, dropped: list[int], values: Floats) -> list[fmpq] | None:
        """Return the point of HiGHS's basis, if it is exactly feasible without the dropped rows.

        Basic columns that stand at a bound are no unknowns, which mostly leaves far less to solve than the basis.
        """
        freed = _without(self._program, dropped)
        x = freed.resting_values(self.basis.at_upper)
        unknowns = []
        for row in dropped:
            x[row] = freed.rhs[row]  # Outside the basis, HiGHS rests a free row at an activity of 0.
        at_lower, at_upper = (
            [False] * freed.height + (np.abs(values - side[freed.height :]) <= _AT_BOUND).tolist()
            for side in (self._rounded.lower, self._rounded.upper)
        )
        for j in self.basis.basic:
            if at_lower[j] or at_upper[j] or freed.is_fixed(j):
                x[j] = freed.resting_value(j, at_upper[j])
            else:
                x[j] = ZERO
                unknowns.append(j)
        used = combination(freed.columns, sparse(x))
        found = solved(crossing_lines(freed.columns, unknowns), unknowns, lambda i: freed.rhs[i] - used.get(i, ZERO))
        if found is None:
            return None
        point = [found.get(j, value) for j, value in enumerate(x)]
        return point if is_feasible(freed, point) else None

    def point(self, dropped: list[int]) -> list[fmpq] | None:
        """Return an exact point that meets all rows but the dropped ones. None proves nothing."""
        if (values := self._guess(dropped)) is None or (basis := self._solver.basis) is None:
            return None
        self.basis = basis
        point = self._exact(dropped, values)
        self.patience += -1 if point is None else 1
        return point

    def basis_of_extreme(self, dropped: list[int], row: int, sign: int) -> Basis | None:
        """Return HiGHS's basis for the least of ``sign`` times the row's slack, without the dropped rows."""
        self._lift(dropped)
        height = self._program.height
        entries = {j: approximate(value) for j, value in self._program.rows[row].items() if j >= height}
        columns, coefficients = np.array(list(entries), int), np.array(list(entries.values()))
        # Only columns can have costs, and the slack is the right-hand side less the row.
        self._solver.set_costs(columns, -sign * coefficients / np.abs(coefficients).max(initial=0))
        basis = self._solver.basis if self._solver.run() == "optimal" else None
        self._solver.set_costs(columns, np.zeros(len(columns)))
        return basis

    def needless_run(self, dropped: list[int], candidates: list[int]) -> int:
        """Return how many of the first candidates can go as well while the rest still seem to conflict."""

        def ends_conflict(count: int) -> bool:
            return self._guess(dropped + candidates[:count]) is not None

        too_few, enough = 0, 1
        while enough <= len(candidates) and not ends_conflict(enough):
            too_few, enough = enough, _GROWTH * enough
        between = range(too_few + 1, min(enough, len(candidates) + 1))
        return too_few + bisect_left(between, True, key=ends_conflict)


class _Filter:
    """A conflict on its way to being irreducible. Its rows are those of the ``proof``, and some are ``needed``."""

    def __init__(self, program: Program, proof: Farkas) -> None:
        self._program = program
        self._points = _Points(program) if program.height > FEW_ROWS else None
        self._near = program.slack_basis
        self.proof = proof
        self.needed: set[int] = set()
        # Whenever a nearest miss decides few rows, the number of single tests before the next one doubles.
        self._pause = 1
        self._singly = 0

    @property
    def _warm(self) -> _Points | None:
        """HiGHS's points, unless the conflict is too short or too slight for them."""
        return self._points if self._points and self._points.patience > 0 else None

    @property
    def _undecided(self) -> int:
        return len(self.proof.multipliers) - len(self.needed)

    def _exact_point(self, dropped: list[int]) -> list[fmpq] | None:
        """Return a point that meets all rows but the dropped ones. If there is none, keep the proof of that."""
        outcome = resolved(_without(self._program, dropped), self._near)
        if isinstance(outcome, Farkas):
            self.proof = outcome
            return None
        self._near = outcome.basis
        return outcome.x

    def _quick_point(self, dropped: list[int]) -> list[fmpq] | None:
        """Return such a point if HiGHS finds one that holds exactly."""
        if (points := self._warm) is None:
            return None
        point = points.point(dropped)
        self._near = points.basis
        return point

    def _take_nearest_miss(self, dropped: list[int], row: int, point: list[fmpq]) -> bool:
        """Find the point that misses ``row`` the least, and return whether it does miss it.

        ``point`` meets all rows but this one and the dropped ones. If those conflict with the row, all such points miss
        it on the same side. The prices of the least miss then become the proof, and its vertex shows needed rows.
        """
        program = self._program
        upper = program.upper[row]
        is_above = upper is not None and point[row] > upper
        bound = upper if is_above else program.lower[row]
        if bound is None:
            return False
        sign = 1 if is_above else -1
        towards_bound = _without(program, [*dropped, row]).with_costs({row: fmpq(sign)})
        guess = self._warm.basis_of_extreme([*dropped, row], row, sign) if self._warm else None
        nearest = confirmed(towards_bound, guess) if guess else solve_program(towards_bound, self._near)
        if not isinstance(nearest, Vertex):
            return False
        miss = nearest.x[row] - bound
        if not is_positive(sign * miss):
            return False
        multipliers = sparse(nearest.prices)
        self.proof = Farkas(multipliers)
        self.needed |= needed_rows(program, nearest.x, multipliers, row, miss)
        self.needed |= needed_by_basis(nearest, row, miss, multipliers.keys() - self.needed)
        return True

    def _drop_run(self, dropped: list[int]) -> bool:
        """Drop as many of the next undecided rows as HiGHS says can go, and return whether that was confirmed."""
        if (points := self._warm) is None:
            return False
        undecided = sorted(self.proof.multipliers.keys() - self.needed)
        if not (count := points.needless_run(dropped, undecided)):
            return False
        dropped = dropped + undecided[:count]
        # Take a row that seems needed: the one that ended the run, or else a known one. Its nearest miss both confirms
        # the conflict and shows more needed rows.
        following = next(chain(undecided[count:], self.needed), None)
        if following is not None and (point := self._quick_point([*dropped, following])):
            is_confirmed = self._take_nearest_miss(dropped, following, point)
        else:
            is_confirmed = self._exact_point(dropped) is None
        points.patience += 1 if is_confirmed else -1
        return is_confirmed

    def decide(self, row: int) -> None:
        """Drop the row or find it needed, and maybe many later ones too. All earlier rows must be decided."""
        is_only_row = len(self.proof.multipliers) == 1  # The bounds alone can be met, so a last row is needed.
        if row not in self.proof.multipliers or row in self.needed or is_only_row:
            return
        dropped = [other for other in range(self._program.height) if other not in self.proof.multipliers]
        point = self._quick_point([*dropped, row])
        if point is None and self._undecided >= _LONG_CONFLICT and self._drop_run(dropped):
            return  # This was the first undecided row, so it went with the run.
        if point is None and (point := self._exact_point([*dropped, row])) is None:
            return
        self.needed.add(row)
        self._singly -= 1
        if self._singly < 0 and (before := self._undecided) >= _LONG_CONFLICT:
            self._take_nearest_miss(dropped, row, point)  # The rows conflict, so there is a miss.
            if before - self._undecided < _LONG_CONFLICT:
                self._pause *= 2
                self._singly = self._pause


def without_needless_rows(program: Program, proof: Farkas) -> Farkas:
    """Return a proof of infeasibility that uses some of this one's rows, none of which can be dropped.

    It is either the given proof itself, or one that the solver found.
    """
    conflict = _Filter(program.without_costs(), proof)
    for row in tracked("reducing the conflict", sorted(proof.multipliers)):
        conflict.decide(row)
    return conflict.proof
