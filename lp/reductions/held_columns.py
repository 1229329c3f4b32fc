"""A model in which a plan has settled some columns, so that only the others are left to choose.

A held column's terms move to the right-hand sides, and its cost into the constant. Its value may be an expression, as
that of a plan's rule is. A row without a free column, like a held column's bound, then leaves nothing to choose: it
either holds or does not, and is set apart as a plain test.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from minimaxlp.lp.expressions import Entry, total
from minimaxlp.lp.model import Column, Model, Row


class HeldColumns(NamedTuple):
    """The ``model`` of the free columns and their rows, and the ``slacks`` of all other rows and of the held bounds.

    The plan can be carried out exactly where that model is feasible and no slack is negative.
    """

    model: Model
    slacks: list[Entry]


def _slacks(item: Row | Column, value: Entry) -> Iterator[Entry]:
    """Yield the distance of a value from each limit of a row or a column, which is negative beyond the limit."""
    if item.lower is not None:
        yield value - item.lower
    if item.upper is not None:
        yield item.upper - value


def with_held_columns(model: Model, values: Mapping[int, Entry]) -> HeldColumns:
    """Return what is left of the model once the columns with these indices have these values."""
    held_terms: list[list[Entry]] = [[] for _ in model.rows]
    slacks: list[Entry] = []
    for j, value in values.items():
        column = model.columns[j]
        slacks += _slacks(column, value)
        for i, coefficient in zip(column.rows, column.values):
            held_terms[i].append(coefficient * value)
    free = [column for j, column in enumerate(model.columns) if j not in values]
    open_rows = {i: number for number, i in enumerate(sorted({i for column in free for i in column.rows}))}
    rows = []
    for i, (row, terms) in enumerate(zip(model.rows, held_terms)):
        if i in open_rows:
            rows.append(row.moved_to(row.rhs - total(terms)) if terms else row)
        else:
            slacks += _slacks(row, total(terms))
    columns = tuple(column._replace(rows=tuple(open_rows[i] for i in column.rows)) for column in free)
    constant = total([model.constant, *(model.columns[j].cost * value for j, value in values.items())])
    return HeldColumns(replace(model, rows=tuple(rows), columns=columns, constant=constant), slacks)
