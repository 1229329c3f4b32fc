"""Sparse Gaussian elimination in rationals, with pivots chosen to limit fill (Markowitz)."""

import heapq
import math
from functools import cached_property

from flint import fmpq

from minimaxlp.lp.algebra.vectors import ONE, Scaled, Vector, add_multiple
from minimaxlp.lp.work import checkpoint

# One step of a triangular solve: take ``source`` out of the right-hand side, multiply it by the pivot's inverse,
# store it as ``target``, and subtract that multiple of the vector from what is left.
Step = tuple[int, int, fmpq, Vector]

_LONG_BITS = 1500


class SingularError(ArithmeticError):
    """The matrix has no inverse: these rows and columns found no pivot."""

    def __init__(self, rows: list[int], columns: list[int]) -> None:
        super().__init__("the matrix is singular")
        self.rows = rows
        self.columns = columns


class OverBudgetError(ArithmeticError):
    """The numbers or the fill grew past the work allowed."""


class StalledError(ArithmeticError):
    """Lifting made no progress: the matrix is singular, or too ill-conditioned for doubles."""


def substitute(steps: list[Step], remaining: Vector, solution: Vector, max_bits: float = math.inf) -> None:
    for source, target, inverse, vector in steps:
        if source in remaining:
            value = solution[target] = remaining.pop(source) if inverse is ONE else remaining.pop(source) * inverse
            if vector:
                add_multiple(remaining, -value, vector)
                if len(vector) > 4 and (bits := value.height_bits()) > _LONG_BITS:
                    checkpoint()
                    if bits > max_bits:
                        raise OverBudgetError


def _transposed_steps(steps: list[Step]) -> list[Step]:
    vectors: dict[int, Vector] = {source: {} for source, *_ in steps}
    for _, target, _, vector in steps:
        for source, value in vector.items():
            vectors[source][target] = value
    return [(target, source, inverse, vectors[source]) for source, target, inverse, _ in reversed(steps)]


class Elimination:
    """``L·U`` of a square matrix, given as its rows and the indices of its columns.

    With a ``budget``, factoring and solving both give up once they would be slower than lifting. A matrix that
    ``is_tall`` may have more rows than it needs; a solve then meets only those that were chosen.
    """

    def __init__(
        self, rows: dict[int, Vector], columns: list[int], budget: float = math.inf, is_tall: bool = False
    ) -> None:
        self._max_bits = math.inf if budget == math.inf else _LONG_BITS
        self._lower: list[Step] = []
        self._upper_transposed: list[Step] = []
        active = {index: dict(row) for index, row in rows.items()}
        pattern: dict[int, set[int]] = {column: set() for column in columns}
        for index, row in active.items():
            for column in row:
                pattern[column].add(index)
        queue = [(len(members), column) for column, members in pattern.items()]
        heapq.heapify(queue)
        while queue:
            count, column = heapq.heappop(queue)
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
    def _forward(self) -> tuple[list[Step], list[Step]]:
        return self._lower, _transposed_steps(self._upper_transposed)

    @cached_property
    def _backward(self) -> tuple[list[Step], list[Step]]:
        return self._upper_transposed, _transposed_steps(self._lower)

    def solve(self, rhs: Vector, transpose: bool) -> Scaled:
        first, second = self._backward if transpose else self._forward
        middle: Vector = {}
        solution: Vector = {}
        substitute(first, dict(rhs), middle, self._max_bits)
        substitute(second, middle, solution, self._max_bits)
        return Scaled(solution)
