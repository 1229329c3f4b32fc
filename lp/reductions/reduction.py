"""The shape of every reduction: a new model, and the way back from its answer to that of the original.

A reduction adds and multiplies the entries of a model, and tests them for zero. It does not ask whether an entry is a
number or an expression in parameters, so one piece of code serves the exact solver, the maps and the formulas. The
way back is linear, and so it takes numbers, affine forms and sympy's expressions alike.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import TypeVar

from minimaxlp.lp.model import ZERO, Column, Model, Row

V = TypeVar("V")
Limited = TypeVar("Limited", Row, Column)

Terms = Mapping[int, Fraction]  # A linear function of x, as its coefficient for each column's index.


@dataclass(frozen=True)
class Reduction:
    """The ``model`` that stands for the ``original``. Each method takes values in the order of the new model.

    These methods are right for a reduction that keeps the original's rows and columns, with their meaning, in front of
    those that it adds. Any other overrides them.
    """

    original: Model
    model: Model

    def x(self, values: Sequence[V]) -> Sequence[V]:
        """Return the original's columns, from a solution or a ray of the new model."""
        return values[: len(self.original.columns)]

    def prices(self, values: Sequence[V]) -> Sequence[V]:
        """Return the prices of the original's rows, from those of the new model."""
        return values[: len(self.original.rows)]

    def conflict(self, multipliers: Sequence[V]) -> Sequence[V]:
        """Return the multipliers of the original's rows, from a proof that the new model is infeasible.

        Those are Farkas's multipliers. They are a ray of the dual, so they go back as prices do.
        """
        return self.prices(multipliers)


class ModelBuilder:
    """A copy of a model to which rows, columns and coefficients are added. It copies only the columns that change."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self.rows = list(model.rows)
        self.columns = list(model.columns)
        self.constant = model.constant
        self._entries: dict[int, dict[int, Fraction]] = {}

    def add_column(
        self, name: str, lower: Fraction | None = ZERO, upper: Fraction | None = None, cost: Fraction = ZERO
    ) -> int:
        """Add a column that is in no row yet, and return its index."""
        self.columns.append(Column(name, cost, lower, upper, (), ()))
        return len(self.columns) - 1

    def add_row(self, row: Row, terms: Terms) -> int:
        """Add a row with these terms on its left-hand side, and return its index."""
        self.rows.append(row)
        self.add_terms(len(self.rows) - 1, terms)
        return len(self.rows) - 1

    def add_terms(self, row: int, terms: Terms) -> None:
        """Add terms to the left-hand side of a row."""
        for index, coefficient in terms.items():
            if index not in self._entries:
                column = self.columns[index]
                self._entries[index] = dict(zip(column.rows, column.values))
            entries = self._entries[index]
            entries[row] = entries[row] + coefficient if row in entries else coefficient

    def add_costs(self, terms: Terms) -> None:
        """Add terms to the objective."""
        for index, cost in terms.items():
            column = self.columns[index]
            self.columns[index] = column._replace(cost=column.cost + cost)

    def finish(self) -> Model:
        """Return the new model. Each column lists its rows in order, and holds no zero."""
        columns = list(self.columns)
        for index, entries in self._entries.items():
            rows = tuple(row for row in sorted(entries) if entries[row])
            columns[index] = columns[index]._replace(rows=rows, values=tuple(entries[row] for row in rows))
        return replace(self._model, rows=tuple(self.rows), columns=tuple(columns), constant=self.constant)
