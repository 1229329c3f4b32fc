"""The dual of a model, as a model."""

from fractions import Fraction
from typing import NamedTuple

from minimaxlp.lp.model import ZERO, Column, Model, Row


class Priced(NamedTuple):
    """What a dual variable is the price of: the ``side`` of a row or a column, or all of it if that is empty."""

    name: str
    side: str


def dual_of(model: Model) -> tuple[Model, list[Priced]]:
    """Its columns y1, y2, ... are the model's prices. A bound other than a sign condition has one too."""
    columns: list[Column] = []
    meanings: list[Priced] = []

    def add(
        name: str, lower: Fraction | None, upper: Fraction | None, entries: dict[int, Fraction], is_row: bool
    ) -> None:
        sides = [("", lower, 0)] if lower == upper else [("lower", lower, model.sign), ("upper", upper, -model.sign)]
        present = [(side, limit, sign) for side, limit, sign in sides if limit is not None]
        for side, limit, sign in present:
            bounds = ZERO if sign > 0 else None, ZERO if sign < 0 else None
            columns.append(Column(f"y{len(columns) + 1}", limit, *bounds, tuple(entries), tuple(entries.values())))
            meanings.append(Priced(name, "" if is_row and len(present) == 1 else side or "fixed"))

    for i, row in enumerate(model.rows):
        entries = {j: c.values[c.rows.index(i)] for j, c in enumerate(model.columns) if i in c.rows}
        add(row.name, row.lower, row.upper, entries, is_row=True)
    rows = []
    for j, column in enumerate(model.columns):
        # A bound of 0 needs no price of its own: it turns the column's equation into an inequality.
        direction = 1 if column.lower == 0 else -1 if column.upper == 0 else 0
        add(
            column.name,
            None if direction > 0 else column.lower,
            None if direction < 0 else column.upper,
            {j: Fraction(1)},
            False,
        )
        lower, upper = (None if direction * model.sign == side else column.cost for side in (1, -1))
        rows.append(Row(column.name, column.cost, lower, upper))
    return Model(tuple(rows), tuple(columns), not model.maximize, model.constant), meanings
