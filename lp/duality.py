"""The dual of a model, as a model, for derivations that print it.

Each finite limit of a row or a column gets a price, which is a column of the dual with that limit as its cost. Each
column of the model gives a row of the dual, which says that its priced coefficients add up to its cost.
"""

from fractions import Fraction
from typing import NamedTuple

from minimaxlp.lp.model import ZERO, Column, Model, Row


class Priced(NamedTuple):
    """A dual variable is the price of this ``side`` of a row or a column. A row with one price has an empty side."""

    name: str
    side: str


def dual_of(model: Model) -> tuple[Model, list[Priced]]:
    """Return the dual, whose columns y1, y2, ... are the model's prices, and what each is the price of."""
    columns: list[Column] = []
    meanings: list[Priced] = []

    def add_prices(
        name: str, lower: Fraction | None, upper: Fraction | None, entries: dict[int, Fraction], is_row: bool
    ) -> None:
        """Add a price for each finite limit. Equal limits share one, which may have either sign."""
        sides = [("", lower, 0)] if lower == upper else [("lower", lower, model.sign), ("upper", upper, -model.sign)]
        present = [(side, limit, sign) for side, limit, sign in sides if limit is not None]
        for side, limit, sign in present:
            bounds = ZERO if sign > 0 else None, ZERO if sign < 0 else None
            columns.append(Column(f"y{len(columns) + 1}", limit, *bounds, tuple(entries), tuple(entries.values())))
            meanings.append(Priced(name, "" if is_row and len(present) == 1 else side or "fixed"))

    for i, row in enumerate(model.rows):
        entries = {j: c.values[c.rows.index(i)] for j, c in enumerate(model.columns) if i in c.rows}
        add_prices(row.name, row.lower, row.upper, entries, is_row=True)
    rows = []
    for j, column in enumerate(model.columns):
        # A bound of 0 needs no price of its own: it turns the column's equation into an inequality.
        sign_of_x = 1 if column.lower == 0 else -1 if column.upper == 0 else 0
        priced_lower = None if sign_of_x > 0 else column.lower
        priced_upper = None if sign_of_x < 0 else column.upper
        add_prices(column.name, priced_lower, priced_upper, {j: Fraction(1)}, is_row=False)
        lower = None if sign_of_x * model.sign > 0 else column.cost
        upper = None if sign_of_x * model.sign < 0 else column.cost
        rows.append(Row(column.name, column.cost, lower, upper))
    return Model(tuple(rows), tuple(columns), not model.maximize, model.constant), meanings
