"""The paper's form of a model, which every algorithm works on."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import chain, islice
from typing import Any, NamedTuple, TypeAlias

from flint import fmpq

from minimaxlp.lp.algebra.vectors import ONE, ZERO, Vector, common_scale, exact, sparse, transposed
from minimaxlp.lp.model import Model

Bound: TypeAlias = fmpq | None  # None is no limit.


class Variable(NamedTuple):
    """A column of a program, with its cost and its bounds."""

    column: Vector
    cost: fmpq
    lower: Bound
    upper: Bound


class Basis(NamedTuple):
    """The basic variables, and those of the others that rest at their upper bound."""

    basic: tuple[int, ...]
    at_upper: frozenset[int] = frozenset()

    def with_slacks(self, height: int, count: int) -> "Basis":
        """Return the basis after ``Program.with_inequalities`` adds ``count`` rows to ``height``, with basic slacks."""
        basic, at_upper = ([j if j < height else j + count for j in part] for part in self)
        return Basis((*basic, *range(height, height + count)), frozenset(at_upper))


@dataclass(frozen=True, eq=False)
class Program:
    """``min cost·x + constant`` subject to ``A·x = rhs`` and ``lower <= x <= upper``: Problem 1, with bounds.

    The first variables are the slacks, one for each row, so variables can be added without renumbering any.
    The bounds of a slack give its row's type, and moving ``rhs`` moves both sides of the row.
    """

    columns: list[Vector]
    cost: list[fmpq]
    lower: list[Bound]
    upper: list[Bound]
    rhs: list[fmpq]
    constant: fmpq = ZERO

    @staticmethod
    def of(model: Model) -> "Program":
        """Return the model as a minimisation, with a slack for each row."""
        # Readers share equal numbers, and an id is far quicker to look up than a Fraction.
        rows, columns = model.rows, model.columns
        _, costs, lowers, uppers, indices, values = zip(*columns) if columns else [()] * 6
        numbers = [*costs, *lowers, *uppers, *chain.from_iterable(values)]
        keys = list(map(id, numbers))
        by_key = {key: None if value is None else exact(value) for key, value in dict(zip(keys, numbers)).items()}
        converted: Iterator[Any] = map(by_key.__getitem__, keys)
        cost, lower, upper = (list(islice(converted, len(columns))) for _ in range(3))

        def slack(row_rhs: Fraction, side: Fraction | None) -> Bound:
            """Return the bound that this side of a row puts on its slack."""
            if side is None:
                return None
            return ZERO if side is row_rhs else exact(row_rhs - side)

        return Program(
            [{index: ONE} for index in range(len(rows))] + [dict(zip(own, converted)) for own in indices],
            [ZERO] * len(rows) + ([-value for value in cost] if model.maximize else cost),
            [slack(row.rhs, row.upper) for row in rows] + lower,
            [slack(row.rhs, row.lower) for row in rows] + upper,
            [exact(row.rhs) for row in rows],
            exact(model.constant) * model.sign,
        )

    @staticmethod
    def of_rows(rhs: list[fmpq], are_equations: bool = False) -> "Program":
        """Return a program of rows ``<= rhs``, or of equations, with no columns yet."""
        height = len(rhs)
        upper: list[Bound] = [ZERO if are_equations else None] * height
        return Program([{row: ONE} for row in range(height)], [ZERO] * height, [ZERO] * height, upper, rhs)

    @property
    def height(self) -> int:
        """The number of rows, and so of slacks."""
        return len(self.rhs)

    @property
    def entries(self) -> int:
        """The number of entries of the matrix, with those of the slacks."""
        return sum(map(len, self.columns))

    @cached_property
    def rows(self) -> list[Vector]:
        """The matrix by rows, with the slacks."""
        return transposed(self.columns, self.height)

    @property
    def slack_basis(self) -> Basis:
        """The basis of all slacks, whose matrix is the identity."""
        return Basis(tuple(range(self.height)))

    def is_fixed(self, variable: int) -> bool:
        """Return whether the variable's bounds are equal. For a slack, that makes its row an equation."""
        return self.lower[variable] is not None and self.lower[variable] == self.upper[variable]

    def resting_value(self, variable: int, at_upper: bool) -> fmpq:
        """Return where a non-basic variable stands: at the bound asked for, else at the other, else at zero."""
        lower, upper = self.lower[variable], self.upper[variable]
        if upper is not None and (at_upper or lower is None):
            return upper
        return ZERO if lower is None else lower

    def resting_values(self, at_upper: Iterable[int]) -> list[fmpq]:
        """Return the ``resting_value`` of every variable, with these at their upper bounds."""
        values = [self.resting_value(j, False) if lower is None else lower for j, lower in enumerate(self.lower)]
        for variable in at_upper:
            values[variable] = self.resting_value(variable, at_upper=True)
        return values

    def objective(self, x: list[fmpq]) -> fmpq:
        """Return ``cost·x + constant``. The sum is taken over a common denominator, which is quicker."""
        values, scale = common_scale({j: value for j, value in sparse(x).items() if self.cost[j]})
        return self.constant + sum((self.cost[j] * value for j, value in values.items()), ZERO) / scale

    def shifted(self, shifts: Vector) -> "Program":
        """Return the program with these added to the right-hand sides."""
        return replace(self, rhs=[value + shifts.get(row, ZERO) for row, value in enumerate(self.rhs)])

    def with_costs(self, changes: Vector) -> "Program":
        """Return the program with these added to the costs."""
        cost = list(self.cost)
        for variable, change in changes.items():
            cost[variable] += change
        return self._sharing_rows(replace(self, cost=cost))

    def without_costs(self) -> "Program":
        """Return the program with an objective of 0."""
        return replace(self, cost=[ZERO] * len(self.cost), constant=ZERO)

    def with_bounds(self, bounds: Mapping[int, tuple[Bound, Bound]]) -> "Program":
        """Return the program with these lower and upper bounds in place of those variables' own."""
        lower, upper = list(self.lower), list(self.upper)
        for variable, pair in bounds.items():
            lower[variable], upper[variable] = pair
        return self._sharing_rows(replace(self, lower=lower, upper=upper))

    def _sharing_rows(self, twin: "Program") -> "Program":
        """Return ``twin``, which has the same matrix, with our ``rows`` in its cache."""
        vars(twin)["rows"] = self.rows
        return twin

    def with_inequalities(self, rows: Sequence[tuple[Vector, fmpq]]) -> "Program":
        """Return the program with rows ``a·x <= b`` added, in which no slack may occur.

        Their slacks follow the others, so every column's number rises by their count.
        """
        height, count = self.height, len(rows)
        columns = list(map(dict, self.columns))
        for row, (entries, _) in enumerate(rows, height):
            for variable, value in entries.items():
                columns[variable][row] = value
        return Program(
            [*columns[:height], *({row: ONE} for row in range(height, height + count)), *columns[height:]],
            [*self.cost[:height], *[ZERO] * count, *self.cost[height:]],
            [*self.lower[:height], *[ZERO] * count, *self.lower[height:]],
            [*self.upper[:height], *[None] * count, *self.upper[height:]],
            self.rhs + [upper_bound for _, upper_bound in rows],
            self.constant,
        )

    def extended(self, variables: Iterable[Variable]) -> "Program":
        """Return the program with these variables after its own."""
        added = list(variables)
        return Program(
            self.columns + [variable.column for variable in added],
            self.cost + [variable.cost for variable in added],
            self.lower + [variable.lower for variable in added],
            self.upper + [variable.upper for variable in added],
            self.rhs,
            self.constant,
        )
