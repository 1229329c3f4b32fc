"""Sparse Gaussian elimination in rationals.

Every pivot that is not zero is stable in exact arithmetic, so pivots are chosen only to limit fill: the column with the
fewest entries, and in it the shortest row.
"""

import heapq
import math
from functools import cached_property

from flint import fmpq

from minimaxlp.base.work import checkpoint
from minimaxlp.lp.algebra.triangle import LONG_BITS, OverBudgetError, SubstitutionStep, Triangle
from minimaxlp.lp.algebra.vectors import ONE, Scaled, Vector, add_multiple


class SingularError(ArithmeticError):
    """The matrix has no inverse: these rows and columns found no pivot."""

    def __init__(self, rows: list[int], columns: list[int]) -> None:
        super().__init__("the matrix is singular")
        self.rows = rows
        self.columns = columns


class StalledError(ArithmeticError):
    """Lifting made no progress: the matrix is singular, or too ill-conditioned for doubles."""


class Elimination:
    """The factors ``L·U`` of a square matrix, which is given as its rows and the indices of its columns.

    Raises ``SingularError`` if there are none. With a ``budget`` of operations, factoring and solving both raise
    ``OverBudgetError`` once they would be slower than lifting. A matrix that ``is_tall`` may have more rows than it
    needs, and a solve then meets only the rows that were chosen as pivots.
    """

    def __init__(
        self, rows: dict[int, Vector], columns: list[int], budget: float = math.inf, is_tall: bool = False
    ) -> None:
        self._max_bits = math.inf if budget == math.inf else LONG_BITS
        self._lower: list[SubstitutionStep] = []
        self._upper_transposed: list[SubstitutionStep] = []
        # ``active`` has the rows that are left, and ``pattern`` the rows in which each column that is left has entries.
        active = {index: dict(row) for index, row in rows.items()}
        pattern: dict[int, set[int]] = {column: set() for column in columns}
        for index, row in active.items():
            for column in row:
                pattern[column].add(index)
        queue = [(len(members), column) for column, members in pattern.items()]
        heapq.heapify(queue)
        while queue:
            count, column = heapq.heappop(queue)
            # A column is queued again whenever its count changes, so an entry with another count is out of date.
            if not count or count != len(pattern.get(column, ())):
                continue
            pivot_row = min(pattern[column], key=lambda index: len(active[index]))
            touched = self._eliminate(active, pattern, pivot_row, column)
            for other in touched:
                heapq.heappush(queue, (len(pattern[other]), other))
            if not touched or count == 1:
                continue
            bits = max(map(fmpq.height_bits, touched.values()))
            work = count * len(touched) * (1 + bits / 64)
            budget -= work
            # The step leaves a full block behind, whose own elimination is still to come.
            if budget < work * min(count, len(touched)) / 3:
                raise OverBudgetError
        if pattern or (active and not is_tall):
            raise SingularError(sorted(active), sorted(pattern))

    def _eliminate(self, active: dict[int, Vector], pattern: dict[int, set[int]], index: int, column: int) -> Vector:
        """Pivot on row ``index`` and this column, and return the rest of the pivot's row.

        The column is cleared from the other active rows, and the step is recorded in both factors.
        """
        row = active.pop(index)
        inverse = 1 / row.pop(column)
        below = pattern.pop(column) - {index}
        for other in row:
            pattern[other].remove(index)
        entries = {}
        for member in below:
            checkpoint()
            target = active[member]
            entries[member] = target.pop(column)
            add_multiple(target, -entries[member] * inverse, row)
            for other in row:
                if other in target:
                    pattern[other].add(member)
                else:
                    pattern[other].remove(member)
        self._lower.append((index, column, inverse, entries))
        self._upper_transposed.append((column, column, ONE, {key: value * inverse for key, value in row.items()}))
        return row

    @cached_property
    def _forward(self) -> tuple[Triangle, Triangle]:
        """The two triangles that solve with the matrix: L, and then U."""
        return Triangle(self._lower), Triangle(self._upper_transposed).transposed()

    @cached_property
    def _backward(self) -> tuple[Triangle, Triangle]:
        """The two triangles that solve with its transpose: that of U, and then that of L."""
        return Triangle(self._upper_transposed), Triangle(self._lower).transposed()

    def solve(self, rhs: Vector, transpose: bool) -> Scaled:
        """Return the solution of ``M·x = rhs``, or of ``Mᵀ·x = rhs`` if ``transpose``."""
        first, second = self._backward if transpose else self._forward
        middle: Vector = {}
        solution: Vector = {}
        first.substitute(dict(rhs), middle, self._max_bits)
        second.substitute(middle, solution, self._max_bits)
        return Scaled(solution)
