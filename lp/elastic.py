"""The two models behind a repair: the least weighted widening of limits, and the best x among the least.

It uses the standard library alone, as the checker of certificates builds them too.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import TypeVar

from minimaxlp.lp.model import ZERO, Column, Model, Row

Limited = TypeVar("Limited", Row, Column)


def elastic(model: Model, weights: Mapping[int, Fraction]) -> Model:
    """Minimise the widening of the rows that have a weight.

    Each of their limits gets a column, after the model's own.
    """
    columns = [column._replace(cost=ZERO) for column in model.columns]
    for index, weight in sorted(weights.items()):
        row = model.rows[index]
        for side, limit, sign in (("lower", row.lower, 1), ("upper", row.upper, -1)):
            if limit is not None:
                columns.append(
                    Column(
                        f"widening of the {side} limit of {row.name}", weight, ZERO, None, (index,), (Fraction(sign),)
                    )
                )
    return Model(model.rows, tuple(columns), name=model.name)


def _held(item: Limited, rate: Fraction) -> Limited:
    limit = item.lower if rate > 0 else item.upper
    return item._replace(lower=limit, upper=limit) if rate else item


def among_the_least(model: Model, widened: Model, prices: Sequence[Fraction]) -> Model:
    """The model's own objective over all optima of ``widened``.

    By complementary slackness, what has a price stays put.
    """
    rows, columns = [], []
    for row in map(_held, widened.rows, prices):
        rows.append(row._replace(rhs=row.lower) if row.lower is not None and row.lower == row.upper else row)
    for j, column in enumerate(widened.columns):
        reduced = column.cost - sum(prices[i] * value for i, value in zip(column.rows, column.values) if prices[i])
        columns.append(_held(column, reduced)._replace(cost=model.columns[j].cost if j < len(model.columns) else ZERO))
    return replace(model, rows=tuple(rows), columns=tuple(columns))
