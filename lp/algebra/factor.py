"""The exact factorisation of a basis: triangular parts peeled off, a core, and one update for each pivot.

Most of a real basis is triangular. A column or a row with one entry is a pivot that needs no arithmetic, and removing
it leaves more. So ``B`` is permuted to a triangle, a square core and a triangle, and a solve is a substitution, a solve
with the core, and a substitution. A pivot multiplies ``B⁻¹`` by one elementary matrix, which is kept beside the
factors.

The numbers below only choose between ways that give the same exact result. They were tuned on the Netlib models.
"""

from collections.abc import Mapping, Sequence
from copy import copy
from typing import TYPE_CHECKING

from flint import fmpq

from minimaxlp.base.work import checkpoint
from minimaxlp.lp.algebra.elimination import Elimination, StalledError
from minimaxlp.lp.algebra.triangle import OverBudgetError, Triangle
from minimaxlp.lp.algebra.vectors import ONE, ZERO, Scaled, Vector, add_multiple, dot, transposed

if TYPE_CHECKING:
    from minimaxlp.lp.algebra.lifting import Lifting


# Elimination may take about as many operations as two solves by lifting would: a fixed start, and a few for each entry.
_LIFTING_START = 10_000
_LIFTING_PER_ENTRY = 4
# More solves justify more, but less than in proportion, as filled factors make each solve slower too.
_REPAYMENT = 0.65
_LIFTING_ALL = 20  # If the whole inverse is wanted, elimination may take so many operations for each of its entries.
# Work is counted in entries touched. A factorisation and an update each have a fixed part as well, and an entry of
# 500 bits counts twice.
_FACTOR_START = 200
_UPDATE_START = 10
_BITS_PER_ENTRY = 500
_STALE_WEIGHT = 3  # Updates this many times as heavy as the factors make a new factorisation the cheaper.
_STALE_COUNT = 30  # So do very many light ones, as every solve looks at each.


class _Core:
    """The square matrix that peeling leaves.

    It is eliminated while that is cheap, else lifted, else eliminated at any cost. An elimination that ends proves the
    matrix regular. Lifting does not, which ``_is_regular`` keeps track of.
    """

    def __init__(self, rows: dict[int, Vector], columns: list[int], solves: int) -> None:
        self._rows, self._columns = rows, columns
        self._solver: Elimination | Lifting
        budget = (_LIFTING_START + _LIFTING_PER_ENTRY * sum(map(len, rows.values()))) * (solves / 2) ** _REPAYMENT
        try:
            self._solver = Elimination(rows, columns, budget)
            self._is_regular = True
        except OverBudgetError:
            self._is_regular = False
            self._lift()

    def _lift(self) -> None:
        """Change to lifting, or to elimination without a budget if doubles cannot factorise the matrix."""
        from minimaxlp.lp.algebra.lifting import Lifting

        try:
            self._solver = Lifting(self._rows, self._columns)
        except StalledError:
            self._eliminate()

    def _eliminate(self) -> None:
        self._solver = Elimination(self._rows, self._columns)
        self._is_regular = True

    @property
    def is_eliminated(self) -> bool:
        """Whether solves go through exact factors, and not through lifting."""
        return isinstance(self._solver, Elimination)

    def confirm_regular(self) -> None:
        """Raise ``SingularError`` unless the matrix is regular.

        Lifting proves each solution, but not that it is the only one, and the analysis of a basis needs that too.
        """
        if not self._is_regular and not isinstance(self._solver, Elimination) and not self._solver.is_surely_regular():
            self._eliminate()
        self._is_regular = True

    def prepare_for_vectors(self) -> bool:
        """Change to elimination if a whole inverse would repay it, and return whether the core is eliminated."""
        if not self.is_eliminated:
            try:
                self._solver = Elimination(self._rows, self._columns, _LIFTING_ALL * len(self._rows) ** 2)
            except OverBudgetError:
                return False
        return True

    def solve(self, rhs: Vector, transpose: bool) -> Scaled:
        """Return the solution with the core or its transpose, changing the method whenever one gives up."""
        while True:
            try:
                return self._solver.solve(rhs, transpose)
            except OverBudgetError:
                self._lift()
            except StalledError:
                self._eliminate()


def peel(
    lines: Sequence[Mapping[int, object]],
    crossing: Sequence[Mapping[int, object]],
    live: set[int],
    live_crossing: set[int],
) -> list[tuple[int, int]]:
    """Remove singletons until none is left, and return them in order, as pairs of a line and a crossing line.

    ``lines`` are the columns and ``crossing`` the rows, or the reverse. A singleton is a line with one entry among the
    crossing lines that are still live. It is removed from ``live``, and the line that crosses it there from
    ``live_crossing``.
    """
    counts = {index: len(lines[index].keys() & live_crossing) for index in sorted(live)}
    queue = [index for index, count in counts.items() if count == 1]
    pivots = []
    for index in queue:  # The queue grows while it is read.
        if counts[index] != 1:
            continue
        (partner,) = lines[index].keys() & live_crossing
        pivots.append((index, partner))
        live.remove(index)
        live_crossing.remove(partner)
        for other in crossing[partner]:
            if other in live:
                counts[other] -= 1
                if counts[other] == 1:
                    queue.append(other)
    return pivots


def _triangle(pivots: list[tuple[int, int]], lines: Sequence[Vector]) -> Triangle:
    """Return the pivots as steps. Each is an equation and an unknown, whose column is in ``lines``."""
    steps = []
    for source, target in pivots:
        rest = dict(lines[target])
        pivot = rest.pop(source)
        steps.append((source, target, ONE if pivot is ONE else ONE / pivot, rest))
    return Triangle(steps)


class _Direction:
    """The steps before and after the core, for solves with the matrix whose columns are ``lines``.

    ``sources`` are the core's equations. ``beyond_core`` has, for each of the core's unknowns, its entries in the other
    equations.
    """

    def __init__(
        self, lines: Sequence[Vector], before: Triangle, after: Triangle, sources: set[int], targets: set[int]
    ) -> None:
        self.before, self.after = before, after
        self.sources = set(sources)  # A set that has shrunk is as slow to walk as it was when full.
        self.beyond_core = {
            target: {source: value for source, value in lines[target].items() if source not in sources}
            for target in targets
        }


class Factor:
    """Solves ``B·x = b`` and ``Bᵀ·y = c`` exactly, for the matrix B with these columns and ``size`` rows.

    Raises ``SingularError`` if the columns are no basis, though where the core is lifted that may show only in a solve
    or in ``confirm_regular``. ``solves`` says about how many solves will follow, since a costly elimination repays a
    little with each.
    """

    def __init__(self, columns: Sequence[Vector], size: int, solves: int = 2) -> None:
        rows = transposed(columns, size)
        live_rows, live_columns = set(range(size)), set(range(len(columns)))
        by_column = peel(columns, rows, live_columns, live_rows)
        by_row = peel(rows, columns, live_rows, live_columns)
        core = {row: {j: value for j, value in rows[row].items() if j in live_columns} for row in sorted(live_rows)}
        self._core = _Core(core, sorted(live_columns), solves)
        # A solve with B finds the singleton rows' unknowns first, then the core's, and the singleton columns' last, in
        # reverse. A solve with the transpose has rows and columns exchanged.
        last_rows = [(row, column) for column, row in reversed(by_column)]
        last_columns = [(column, row) for row, column in reversed(by_row)]
        self._directions = (
            _Direction(columns, _triangle(by_row, columns), _triangle(last_rows, columns), live_rows, live_columns),
            _Direction(rows, _triangle(by_column, rows), _triangle(last_columns, rows), live_columns, live_rows),
        )
        # An update is a position, the pivot there, and the rest of the entering column in terms of the basis before.
        self._updates: list[tuple[int, fmpq, Vector]] = []
        self._update_weight = 0.0
        self._weight = sum(map(len, columns)) + _FACTOR_START

    @property
    def suits_many_solves(self) -> bool:
        """Whether solves are as cheap as they can be: the core is eliminated, and there is no update."""
        return self._core.is_eliminated and not self._updates

    def confirm_regular(self) -> None:
        """Raise ``SingularError`` unless the columns are a basis, which a solve by lifting does not prove."""
        self._core.confirm_regular()

    def prepare_for_vectors(self) -> bool:
        """Try to let the entries of a right-hand side be whole vectors, and return whether they may be.

        That needs an eliminated core, as lifting takes only numbers.
        """
        return self._core.prepare_for_vectors()

    def _solve(self, remaining: Vector, transpose: bool) -> Scaled:
        """Return the solution with the factors alone, without the updates.

        The right-hand side ``remaining`` is used up.
        """
        direction = self._directions[transpose]
        solution: Vector = {}
        direction.before.substitute(remaining, solution)
        scale = ONE
        if inner := {source: remaining.pop(source) for source in remaining.keys() & direction.sources}:
            core, scale = self._core.solve(inner, transpose)
            # Lifting gives integers over one long denominator, so the rest is brought to that too.
            if scale != ONE:
                solution = {index: value * scale for index, value in solution.items()}
                remaining = {index: value * scale for index, value in remaining.items()}
            for target, value in core.items():
                solution[target] = value
                add_multiple(remaining, -value, direction.beyond_core[target])
        direction.after.substitute(remaining, solution)
        return Scaled(solution, scale)

    def solve(self, rhs: Vector) -> Scaled:
        """Return ``B⁻¹·rhs``. The right-hand side is indexed by rows, and the result by positions in the basis."""
        values, scale = self._solve(dict(rhs), transpose=False)
        for position, pivot, rest in self._updates:
            if position in values:
                checkpoint()
                values[position] /= pivot
                add_multiple(values, -values[position], rest)
        return Scaled(values, scale)

    def solve_transposed(self, rhs: Vector) -> Scaled:
        """Return ``B⁻ᵀ·rhs``. The right-hand side is indexed by positions in the basis, and the result by rows."""
        remaining = dict(rhs)
        for position, pivot, rest in reversed(self._updates):
            if value := remaining.pop(position, ZERO) - dot(remaining, rest):
                remaining[position] = value / pivot
        return self._solve(remaining, transpose=True)

    def fork(self) -> "Factor":
        """Return a copy that shares the factors, and whose later updates do not reach this one."""
        twin = copy(self)
        twin._updates = list(self._updates)
        return twin

    def replace(self, position: int, solved: Vector) -> None:
        """Put a new column at ``position``, given ``solved = B⁻¹·column`` (the product form of the inverse)."""
        rest = dict(solved)
        pivot = rest.pop(position)
        self._updates.append((position, pivot, rest))
        self._update_weight += _UPDATE_START + len(rest) * (1 + pivot.height_bits() / _BITS_PER_ENTRY)

    @property
    def is_stale(self) -> bool:
        """Whether the updates have come to cost more than a new factorisation would."""
        count = len(self._updates)
        return count > 1 and (
            self._update_weight > _STALE_WEIGHT * self._weight or count**2 > _STALE_COUNT * self._weight
        )
