"""The factorisation of a basis in decimals of a fixed, high precision.

Data that were computed in doubles have 17 digits each, and the exact solution of a basis then has thousands. A hundred
digits tell nearly as much about the basis, at a cost that does not grow with its determinant. They also cope with a
basis that doubles take for singular. As with doubles, the results are only guesses.

The arithmetic is that of the ``decimal`` context in force. Rounding leaves noise where entries should cancel, so a
number no larger than ``noise`` is taken for zero, which keeps the vectors sparse.
"""

import heapq
from collections.abc import Sequence
from decimal import Decimal
from functools import cached_property

from flint import fmpq

from minimaxlp.base.work import checkpoint
from minimaxlp.lp.algebra.elimination import SingularError
from minimaxlp.lp.algebra.factor import peel
from minimaxlp.lp.algebra.vectors import transposed

Decimals = dict[int, Decimal]  # Zeros are left out.
# A step is ``(source, target, inverse, vector)``, with the meaning that it has in ``triangle``.
_Step = tuple[int, int, Decimal, Decimals]

_ZERO = Decimal(0)
_THRESHOLD = Decimal("1e-4")  # A pivot is at least this share of its column's largest entry, which limits the noise.
_MOST_UPDATES = 100
_STALE_WEIGHT = 3  # Updates this many times as heavy as the factors make a new factorisation the cheaper.


def rounded(value: fmpq) -> Decimal:
    """Return the nearest decimal of the context's precision."""
    return Decimal(int(value.p)) / int(value.q)


def subtract_multiple(target: Decimals, factor: Decimal, source: Decimals) -> None:
    """Subtract ``factor * source`` from ``target`` in place. Entries that cancel stay."""
    factor = -factor
    for index, value in source.items():
        if index in target:
            target[index] += factor * value
        else:
            target[index] = factor * value


class RoundedFactor:
    """Solves ``B·x = b`` and ``Bᵀ·y = c`` for the matrix B with these columns and ``size`` rows.

    It is Gaussian elimination: first on the columns and the rows with one entry, and then on the column with the fewest
    entries, in its shortest row that is a stable pivot. Raises ``SingularError`` if the columns seem to be no basis.
    """

    def __init__(self, columns: Sequence[Decimals], size: int, noise: Decimal) -> None:
        self._noise = noise
        self._lower: list[_Step] = []  # Each has the pivot's column, in the rows that were left.
        self._upper: list[_Step] = []  # Each has the pivot's row, in the columns that were left.
        rows = transposed(columns, size)
        live_rows, live_columns = set(range(size)), set(range(len(columns)))
        for column, row in peel(columns, rows, live_columns, live_rows):
            rest = dict(rows[row])
            self._record(row, column, rest.pop(column), {}, rest)
        active_rows = set(live_rows)
        for row, column in peel(rows, columns, live_rows, live_columns):
            below = {i: value for i, value in columns[column].items() if i in active_rows}
            self._record(row, column, below.pop(row), below, {})
        core = {i: {j: value for j, value in rows[i].items() if j in live_columns} for i in sorted(live_rows)}
        self._eliminate(core, sorted(live_columns))
        # An update is a position, the pivot there, and the rest of the entering column in terms of the basis before.
        self._updates: list[tuple[int, Decimal, Decimals]] = []
        self._spare_weight = _STALE_WEIGHT * sum(1 + len(step[3]) for step in self._lower + self._upper)

    def _record(self, row: int, column: int, pivot: Decimal, below: Decimals, rest: Decimals) -> None:
        """Add a pivot to the factors, with the other entries of its column and of its row."""
        inverse = 1 / pivot
        if below:
            self._lower.append((row, column, inverse, below))
        self._upper.append((column, row, inverse, rest))

    def _eliminate(self, active: dict[int, Decimals], columns: list[int]) -> None:
        """Factorise the matrix with the ``active`` rows, which are used up."""
        noise = self._noise
        pattern: dict[int, set[int]] = {column: set() for column in columns}
        for index, row in active.items():
            for column in row:
                pattern[column].add(index)
        queue = sorted((len(members), column) for column, members in pattern.items())
        while queue:
            count, column = heapq.heappop(queue)
            # A column is queued again whenever its count changes, so an entry with another count is out of date.
            if not count or count != len(pattern.get(column, ())):
                continue
            checkpoint()
            below = {i: active[i].pop(column) for i in pattern.pop(column)}
            least = _THRESHOLD * max(map(abs, below.values()))
            index = min((i for i, value in below.items() if abs(value) >= least), key=lambda i: len(active[i]))
            pivot = below.pop(index)
            rest = active.pop(index)
            for member, entry in below.items():
                target = active[member]
                factor = -entry / pivot
                for other, value in rest.items():
                    if other not in target:
                        target[other] = factor * value
                        pattern[other].add(member)
                    elif abs(total := target[other] + factor * value) > noise:
                        target[other] = total
                    else:
                        del target[other]
                        pattern[other].remove(member)
            for other in rest:
                pattern[other].remove(index)
                heapq.heappush(queue, (len(pattern[other]), other))
            self._record(index, column, pivot, below, rest)
        if pattern or active:
            raise SingularError(sorted(active), sorted(pattern))

    @cached_property
    def _upper_by_columns(self) -> list[_Step]:
        """The steps of the back substitution, which runs through the upper factor's columns from the last."""
        columns: dict[int, Decimals] = {column: {} for column, *_ in self._upper}
        for _, row, _, rest in self._upper:
            for column, value in rest.items():
                columns[column][row] = value
        return [(row, column, inverse, columns[column]) for column, row, inverse, _ in reversed(self._upper)]

    def _substituted(self, steps: list[_Step], remaining: Decimals) -> Decimals:
        """Return the solution of a triangular system. The right-hand side ``remaining`` is used up."""
        noise = self._noise
        solution = {}
        for source, target, inverse, vector in steps:
            if source in remaining and abs(value := remaining[source]) > noise:
                value = solution[target] = value * inverse
                if vector:
                    subtract_multiple(remaining, value, vector)
        return solution

    def solve(self, rhs: Decimals) -> Decimals:
        """Return ``B⁻¹·rhs``. The right-hand side is indexed by rows, and the result by positions in the basis."""
        noise = self._noise
        remaining = dict(rhs)
        self._substituted(self._lower, remaining)  # A pivot's own row keeps the value that the upper factor needs.
        values = self._substituted(self._upper_by_columns, remaining)
        for position, pivot, rest in self._updates:
            if position in values and abs(values[position]) > noise:
                values[position] /= pivot
                subtract_multiple(values, values[position], rest)
        return {position: value for position, value in values.items() if abs(value) > noise}

    def solve_transposed(self, rhs: Decimals) -> Decimals:
        """Return ``B⁻ᵀ·rhs``. The right-hand side is indexed by positions in the basis, and the result by rows."""
        noise = self._noise
        remaining = dict(rhs)
        for position, pivot, rest in reversed(self._updates):
            products = [remaining[i] * rest[i] for i in remaining.keys() & rest.keys()]
            value = remaining.pop(position, _ZERO) - sum(products, _ZERO)
            if abs(value) > noise:
                remaining[position] = value / pivot
        values = self._substituted(self._upper, remaining)
        for row, _, inverse, below in reversed(self._lower):
            if products := [values[i] * entry for i, entry in below.items() if i in values]:
                value = values.pop(row, _ZERO) - inverse * sum(products, _ZERO)
                if abs(value) > noise:
                    values[row] = value
        return values

    def replace(self, position: int, solved: Decimals) -> None:
        """Put a new column at ``position``, given ``solved = B⁻¹·column`` (the product form of the inverse)."""
        rest = dict(solved)
        self._updates.append((position, rest.pop(position), rest))
        self._spare_weight -= len(rest)

    @property
    def is_stale(self) -> bool:
        """Whether the updates have come to cost more than a new factorisation would."""
        return self._spare_weight < 0 or len(self._updates) > _MOST_UPDATES
