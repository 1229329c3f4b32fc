"""A model with further rows and columns, for the certificates that are stated about such a model."""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction

from minimaxlp.lp.model import ZERO, Column, Model, Row


class Extension:
    """A copy of a model that can be changed. Certificates go by names, so the order of what is added is free."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self.rows = list(model.rows)
        self.columns = list(model.columns)
        self._changed: dict[int, dict[int, Fraction]] = {}  # All entries, by row, of each column that was changed.

    def add_column(
        self, name: str, cost: Fraction = ZERO, lower: Fraction | None = ZERO, upper: Fraction | None = None
    ) -> int:
        """Add a column that stands in no row yet, and return its index."""
        self.columns.append(Column(name, cost, lower, upper, (), ()))
        return len(self.columns) - 1

    def add_row(
        self, name: str, terms: Mapping[int, Fraction], lower: Fraction | None = None, upper: Fraction | None = None
    ) -> int:
        """Add the row ``lower <= terms·x <= upper``, whose right-hand side is its first limit, and return its index."""
        rhs = upper if lower is None else lower
        self.rows.append(Row(name, rhs or ZERO, lower, upper))
        index = len(self.rows) - 1
        for column, value in terms.items():
            self.add_entry(index, column, value)
        return index

    def _entries_of(self, column: int) -> dict[int, Fraction]:
        if column not in self._changed:
            self._changed[column] = dict(zip(self.columns[column].rows, self.columns[column].values))
        return self._changed[column]

    def set_entry(self, row: int, column: int, value: Fraction) -> None:
        """Replace one coefficient of the matrix."""
        self._entries_of(column)[row] = value

    def add_entry(self, row: int, column: int, value: Fraction) -> None:
        """Add the value to one coefficient of the matrix."""
        self.set_entry(row, column, self._entries_of(column).get(row, ZERO) + value)

    def set_cost(self, column: int, cost: Fraction) -> None:
        """Replace a column's cost."""
        self.columns[column] = self.columns[column]._replace(cost=cost)

    def finished(self) -> Model:
        """Return the model as it stands after all changes."""
        columns = list(self.columns)
        for j, entries in self._changed.items():
            kept = {i: value for i, value in entries.items() if value}
            columns[j] = columns[j]._replace(rows=tuple(kept), values=tuple(kept.values()))
        return replace(self._model, rows=tuple(self.rows), columns=tuple(columns))
