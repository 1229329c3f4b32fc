"""Random tables with lopsided intervals, and the robust program written out with one row for each worst case."""

from dataclasses import replace
from fractions import Fraction as F
from itertools import product

from hypothesis import strategies as st

from minimaxlp.lp.model import Column, Row
from model_edits import dense, with_rows

BUDGETS = st.sampled_from([None, 0, F(1, 2), 1, F(3, 2), 5])
_REACHES = st.sampled_from([F(0), F(1, 4), F(1), F(2)])


@st.composite
def tables(draw, model, has_costs=True):
    """Intervals with nominal values, for some costs and some coefficients of inequalities. Some are not the model's."""
    owns = {(None, column.name): column.cost for column in model.columns if has_costs}
    for i, row in enumerate(model.rows):
        if row.lower != row.upper:
            owns |= {(row.name, name): value for name, value in zip(model.column_names, dense(model, i))}
    table = {}
    for key, own in owns.items():
        nominal = own + draw(st.sampled_from([0, 0, 0, F(1, 2)]))
        below, above = draw(_REACHES), draw(_REACHES)
        if below or above:
            table[key] = {"lower": nominal - below, "nominal": nominal, "upper": nominal + above}
    return table


def corners_of(model, table, name, own, budget):
    """Yield vectors of the uncertainty set of one row, or for None of the costs, among which are all its vertices."""
    whole, part = divmod(len(own) if budget is None else budget, 1)
    choices = []
    for column, value in zip(model.column_names, own):
        ends = table.get((name, column), {"lower": value, "nominal": value, "upper": value})
        nominal = ends["nominal"]
        choices.append({(u, nominal + u * (ends[end] - nominal)) for u in (0, part, 1) for end in ("lower", "upper")})
    yield from {
        tuple(a for _, a in choice) for choice in product(*choices) if sum(u for u, _ in choice) <= whole + part
    }


def written_out(model, table, budget):
    """Return the program with a copy of each row for each corner, and a last column that is above every cost."""
    rows = [
        ([*corner, 0], row.lower, row.upper)
        for i, row in enumerate(model.rows)
        if (row.lower, row.upper) != (None, None)
        for corner in corners_of(model, table, row.name, dense(model, i), budget)
    ]
    costs = corners_of(model, table, None, [column.cost for column in model.columns], budget)
    rows += [([*(model.sign * cost for cost in corner), -1], None, F(0)) for corner in costs]
    columns = [column._replace(cost=F(0), rows=(), values=()) for column in model.columns]
    columns.append(Column("worst", F(model.sign), None, None, (), ()))
    return with_rows(replace(model, rows=tuple[Row, ...](), columns=tuple(columns)), rows)
