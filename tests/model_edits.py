"""Small changes to a model, from which tests build the programs that they compare with."""

import math
from dataclasses import replace
from fractions import Fraction as F

import minimaxlp as mm
from minimaxlp.lp.model import Row


def with_rows(model, rows):
    """Each is ``(coefficients, lower, upper)``."""
    added = [Row(f"more{k}", low if up is None else up, low, up) for k, (_, low, up) in enumerate(rows)]
    columns = []
    for j, column in enumerate(model.columns):
        more = {len(model.rows) + k: F(row[0][j]) for k, row in enumerate(rows) if row[0][j]}
        columns.append(column._replace(rows=(*column.rows, *more), values=(*column.values, *more.values())))
    return replace(model, rows=(*model.rows, *added), columns=tuple(columns))


def with_bound(model, j, **bound):
    return replace(model, columns=tuple(c._replace(**bound) if k == j else c for k, c in enumerate(model.columns)))


def value(model):
    found = mm.solve(model)
    return (
        found.objective
        if found.status == "optimal"
        else model.sign * math.inf * (1 if found.status == "infeasible" else -1)
    )


def dense(model, i):
    return [dict(zip(c.rows, c.values)).get(i, F(0)) for c in model.columns]


def only(model, members):
    """Return the model without costs, and without the limits of every row and bound that is not named."""
    rows = tuple(row if row.name in members else row._replace(lower=None, upper=None) for row in model.rows)
    columns = (
        c._replace(cost=F(0), **{side: None for side in ("lower", "upper") if f"{side}({c.name})" not in members})
        for c in model.columns
    )
    return replace(model, rows=rows, columns=tuple(columns))
