"""The simplex method in decimals of a high precision, between HiGHS's doubles and the exact fractions.

It serves twice. A ``RoundedVertex`` shows the errors of a basis far sooner than an exact vertex with long fractions
does. And its pivots go where HiGHS cannot follow: rows that were dependent before their entries were rounded to doubles
are independent in the sixteenth digit, and the optimal basis is then singular to HiGHS.

Both the dual and the primal method choose by Devex weights (Harris, 1973). Against stalling, a reduced cost or a
distance to a bound that is zero in a ratio test is shifted by a random amount, far below any digit of the data. All of
this only guesses a basis, and the number of pivots is limited.
"""

import decimal
import random
from contextlib import AbstractContextManager
from decimal import Decimal
from functools import cached_property

import numpy as np

from minimaxlp.base.work import report
from minimaxlp.lp.algebra.elimination import SingularError
from minimaxlp.lp.algebra.rounded import Decimals, RoundedFactor, rounded, subtract_multiple
from minimaxlp.lp.algebra.vectors import transposed
from minimaxlp.lp.solver.highs import Guess
from minimaxlp.lp.solver.program import Basis, Program
from minimaxlp.lp.solver.refinement import Residuals

_ZERO, _ONE, _INFINITY = Decimal(0), Decimal(1), Decimal("Infinity")
_PASSES = 4  # The shifts are taken back after each pass of the two methods, which may leave work for another.


class _NoisyPivotError(ArithmeticError):
    """The row and the column of the tableau disagree on whether their common entry is zero."""


def _pivot_in(line: Decimals, index: int) -> Decimal:
    """Return the entry of a row or column of the tableau that the crossing one has chosen as the pivot."""
    if index not in line:
        raise _NoisyPivotError
    return line[index]


class RoundedProgram:
    """A program in decimals of so many ``digits``, with infinite bounds in place of None.

    A number up to ``noise`` is zero, a violation up to ``tolerance`` is none, ``shift`` is the size of the shifts
    against stalling, and a rate up to ``least_pivot`` blocks no step. They grow in that order, with many digits between
    them, since an ill-conditioned basis magnifies the noise.
    """

    def __init__(self, program: Program, digits: int) -> None:
        self._context = decimal.Context(digits, decimal.ROUND_HALF_EVEN, decimal.MIN_EMIN, decimal.MAX_EMAX, traps=[])
        self.height = program.height
        with self.arithmetic():
            self.noise, self.tolerance, self.shift, self.least_pivot = (
                _ONE.scaleb(-digits * percent // 100) for percent in (78, 66, 58, 45)
            )
            # Readers share equal numbers, and an id is far quicker to look up than a fraction.
            numbers = {id(value): value for column in program.columns for value in column.values()}
            by_id = {key: rounded(value) for key, value in numbers.items()}
            self.columns = [{i: by_id[id(value)] for i, value in column.items()} for column in program.columns]
            self.cost = [rounded(value) if value else _ZERO for value in program.cost]
            self.rhs = {row: rounded(value) for row, value in enumerate(program.rhs) if value}
            self.lower, self.upper = (
                [missing if bound is None else rounded(bound) if bound else _ZERO for bound in bounds]
                for bounds, missing in ((program.lower, -_INFINITY), (program.upper, _INFINITY))
            )

    def arithmetic(self) -> AbstractContextManager[decimal.Context]:
        """Make decimals have this program's precision inside the block, whatever the user's own context is."""
        return decimal.localcontext(self._context)

    @cached_property
    def rows(self) -> list[Decimals]:
        """The matrix by rows, with the slacks."""
        return transposed(self.columns, self.height)

    def resting_value(self, variable: int, at_upper: bool) -> Decimal:
        """Return where a non-basic variable stands: at the bound asked for, else at the other, else at zero."""
        lower, upper = self.lower[variable], self.upper[variable]
        if upper.is_finite() and (at_upper or lower.is_infinite()):
            return upper
        return lower if lower.is_finite() else _ZERO


class RoundedVertex:
    """A basis with its values ``x`` and its ``reduced`` costs in decimals. A singular one is mended with slacks."""

    def __init__(self, program: RoundedProgram, basis: Basis) -> None:
        self.program = program
        self._random = random.Random(0)
        self._pivots = 0
        with program.arithmetic():
            self._start_from(basis)

    def _start_from(self, basis: Basis) -> None:
        """Compute everything anew for this basis, with no shifts."""
        program = self.program
        self.basic = list(basis.basic)
        self._lower, self._upper = list(program.lower), list(program.upper)
        while True:
            try:
                self._refactor()
                break
            except SingularError as error:
                dependent = set(error.columns)
                self.basic = [j for position, j in enumerate(self.basic) if position not in dependent] + error.rows
        self.x = [program.resting_value(j, j in basis.at_upper) for j in range(len(program.cost))]
        rhs = dict(program.rhs)
        for j, value in enumerate(self.x):
            if value and j not in self._position:
                subtract_multiple(rhs, value, program.columns[j])
        values = self._factor.solve(rhs)
        for position, j in enumerate(self.basic):
            self.x[j] = values.get(position, _ZERO)
        self._reprice()

    def _refactor(self) -> None:
        program = self.program
        self._factor = RoundedFactor([program.columns[j] for j in self.basic], program.height, program.noise)
        self._position = {variable: position for position, variable in enumerate(self.basic)}

    def _reprice(self) -> None:
        """Compute the reduced costs of the program's own costs."""
        cost = self.program.cost
        prices = self._factor.solve_transposed({place: cost[j] for place, j in enumerate(self.basic) if cost[j]})
        self.reduced = list(cost)
        for j, weight in self._weighed(prices).items():
            self.reduced[j] -= weight
        for j in self.basic:
            self.reduced[j] = _ZERO

    def _weighed(self, multipliers: Decimals) -> Decimals:
        """Return the sum of the rows with these multipliers, by non-basic variable."""
        rows, noise, position = self.program.rows, self.program.noise, self._position
        total: Decimals = {}
        for row, multiplier in multipliers.items():
            subtract_multiple(total, -multiplier, rows[row])
        return {j: value for j, value in total.items() if j not in position and abs(value) > noise}

    @property
    def basis(self) -> Basis:
        """The basic variables, and the others that stand at their upper bound."""
        at_upper = (j for j, (value, upper) in enumerate(zip(self.x, self._upper)) if value == upper)
        return Basis(tuple(self.basic), frozenset(j for j in at_upper if j not in self._position))

    def residuals(self) -> Residuals:
        """Return the distances to the bounds and the reduced costs as doubles, with zeros in place of noise."""
        tolerance = self.program.tolerance
        with self.program.arithmetic():
            below, above = ([bound - x for bound, x in zip(bounds, self.x)] for bounds in (self._lower, self._upper))
            # A decimal becomes a double by way of its text, so it is shortened first.
            shortened = decimal.Context(17, traps=[]).plus
            vectors = (
                np.array([float(shortened(value)) if abs(value) > tolerance else 0.0 for value in values])
                for values in (below, above, self.reduced)
            )
            return Residuals(*vectors)

    def _violation(self, variable: int) -> Decimal:
        """Return the change that would bring the variable within its bounds."""
        value = self.x[variable]
        if value < self._lower[variable]:
            change = self._lower[variable] - value
        elif value > self._upper[variable]:
            change = self._upper[variable] - value
        else:
            return _ZERO
        return change if abs(change) > self.program.tolerance else _ZERO

    def _can_move(self, variable: int, upward: bool) -> bool:
        return self.x[variable] != (self._upper if upward else self._lower)[variable]

    def _is_improving(self, variable: int) -> bool:
        cost = self.reduced[variable]
        return abs(cost) > self.program.tolerance and self._can_move(variable, upward=cost < 0)

    def _shift(self) -> Decimal:
        return self.program.shift * self._random.randrange(1000, 2000) / 1000

    def _tableau_row(self, variable: int) -> Decimals:
        return self._weighed(self._factor.solve_transposed({self._position[variable]: _ONE}))

    def _move(self, entering: int, column: Decimals, step: Decimal) -> None:
        """Raise a non-basic variable with this column of the tableau by ``step``."""
        x, basic = self.x, self.basic
        x[entering] += step
        for position, rate in column.items():
            x[basic[position]] -= step * rate

    def _exchange(self, entering: int, leaving: int, column: Decimals, row: Decimals) -> None:
        """Swap two variables in the basis, and update the reduced costs with the leaving one's row of the tableau."""
        self._pivots += 1
        report("pivoting in long decimals", self._pivots)
        reduced = self.reduced
        ratio = reduced[entering] / row[entering]
        for j, rate in row.items():
            reduced[j] -= ratio * rate
        reduced[entering] = _ZERO
        reduced[leaving] = -ratio
        position = self._position[entering] = self._position.pop(leaving)
        self.basic[position] = entering
        self._factor.replace(position, column)
        if self._factor.is_stale:
            self._refactor()

    def _dual_ratio_test(self, row: Decimals, violation: Decimal) -> tuple[int | None, list[int]]:
        """Return the entering variable, or None if there is none, and those that flip to their other bound before it.

        A variable is passed over if going all the way to its other bound does not yet remove the violation.
        """
        program, reduced = self.program, self.reduced
        must_rise = violation > 0
        ratios = []
        for j, rate in row.items():
            rises = (rate > 0) != must_rise
            if abs(rate) > program.least_pivot and self._can_move(j, rises):
                if (reduced[j] if rises else -reduced[j]) <= program.tolerance:
                    reduced[j] = self._shift() if rises else -self._shift()
                ratios.append((abs(reduced[j] / rate), j))
        flipped: list[int] = []
        left = abs(violation)
        for _, j in sorted(ratios):
            left -= abs(row[j]) * (self._upper[j] - self._lower[j])
            if left <= program.tolerance:
                return j, flipped
            flipped.append(j)
        return None, []

    def _flip(self, variables: list[int]) -> Decimals:
        """Move non-basic variables to their other bounds, and return the change of the basic ones by position."""
        rhs: Decimals = {}
        for j in variables:
            other = self._lower[j] if self.x[j] == self._upper[j] else self._upper[j]
            subtract_multiple(rhs, other - self.x[j], self.program.columns[j])
            self.x[j] = other
        changes = self._factor.solve(rhs) if rhs else {}
        for position, change in changes.items():
            self.x[self.basic[position]] += change
        return changes

    def _dual_simplex(self, most_pivots: int) -> int | None:
        """Pivot towards feasibility. Return a basic variable that nothing can bring to its bound, if one turns up.

        Reduced costs of the wrong sign are shifted to the right one, so any basis may be the start.
        """
        violations = {j: change for j in self.basic if (change := self._violation(j))}
        weights = dict.fromkeys(self.basic, _ONE)
        while violations and self._pivots < most_pivots:
            leaving = max(violations, key=lambda j: abs(violations[j]) / weights[j])
            bound = (self._lower if violations[leaving] > 0 else self._upper)[leaving]
            row = self._tableau_row(leaving)
            entering, flipped = self._dual_ratio_test(row, violations[leaving])
            if entering is None:
                return leaving
            moved = self._flip(flipped)
            column = self._factor.solve(self.program.columns[entering])
            pivot = _pivot_in(column, self._position[leaving])
            self._move(entering, column, (self.x[leaving] - bound) / pivot)
            self.x[leaving] = bound
            weight = weights[leaving] / abs(pivot)
            self._exchange(entering, leaving, column, row)
            del violations[leaving]
            weights[entering] = max(weight, _ONE)
            for position in column.keys() | moved.keys():
                j = self.basic[position]
                if j != entering and position in column:
                    weights[j] = max(weights[j], weight * abs(column[position]))
                if change := self._violation(j):
                    violations[j] = change
                else:
                    violations.pop(j, None)
        return None

    def _primal_ratio_test(self, entering: int, column: Decimals, rises: bool) -> tuple[Decimal, int, bool]:
        """Return the longest feasible step, the variable that ends it, and whether that is then at its upper bound."""
        program = self.program
        best = self._upper[entering] - self._lower[entering], entering, rises
        for position, rate in column.items():
            if abs(rate) > program.least_pivot:
                j = self.basic[position]
                upward = (rate > 0) != rises
                distance = self._upper[j] - self.x[j] if upward else self.x[j] - self._lower[j]
                if distance <= program.tolerance:
                    distance = self._shift()
                    if upward:
                        self._upper[j] = self.x[j] + distance
                    else:
                        self._lower[j] = self.x[j] - distance
                best = min(best, (distance / abs(rate), j, upward))
        return best

    def _primal_simplex(self, most_pivots: int) -> int | None:
        """Pivot from a feasible vertex towards the optimum. Return a variable whose edge is a ray, if one turns up."""
        program = self.program
        improving = set(filter(self._is_improving, range(len(self.x))))
        weights = [_ONE] * len(self.x)
        while improving and self._pivots < most_pivots:
            entering = max(improving, key=lambda j: abs(self.reduced[j]) / weights[j])
            rises = self.reduced[entering] < 0
            column = self._factor.solve(program.columns[entering])
            step, leaving, upward = self._primal_ratio_test(entering, column, rises)
            if step.is_infinite():
                return entering
            self._move(entering, column, step if rises else -step)
            self.x[leaving] = (self._upper if upward else self._lower)[leaving]
            if program.lower[leaving] == program.upper[leaving]:
                self._lower[leaving] = self._upper[leaving] = self.x[leaving]  # A shift must not let it enter again.
            if leaving != entering:
                row = self._tableau_row(leaving)
                weight = weights[entering] / abs(_pivot_in(row, entering))
                self._exchange(entering, leaving, column, row)
                weights[leaving] = max(weight, _ONE)
                for j, rate in row.items():
                    weights[j] = max(weights[j], weight * abs(rate))
                improving.difference_update(row)
                improving.update(filter(self._is_improving, row))
            improving.discard(entering)
        return None

    def optimise(self, most_pivots: int) -> Guess:
        """Pivot until the answer seems to be reached, or the pivots are used up. The vertex itself is changed."""
        with self.program.arithmetic():
            for _ in range(_PASSES):
                pivots = self._pivots
                try:
                    if (stuck := self._dual_simplex(most_pivots)) is not None:
                        return Guess("infeasible", self.basis, [stuck])
                    self._reprice()
                    if (entering := self._primal_simplex(most_pivots)) is not None:
                        return Guess("unbounded", self.basis, [entering])
                except (SingularError, _NoisyPivotError):
                    break  # More digits are needed.
                if self._pivots >= most_pivots:
                    break
                if self._pivots == pivots:
                    return Guess("optimal", self.basis)
                self._start_from(self.basis)
            return Guess("unknown", self.basis)
