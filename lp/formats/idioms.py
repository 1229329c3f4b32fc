"""How modelling languages restate an objective, where that changes what its costs mean.

A writer that cannot state the objective's constant makes it the cost of a column that is fixed. The optimum is the
same, but a radius for all costs would move the constant too. GAMS hides the true costs in a row.
"""

from collections import Counter
from collections.abc import Iterable
from fractions import Fraction
from itertools import chain

from minimaxlp.base.errors import LeftOutWarning, option, quoted, warn
from minimaxlp.lp.contents import Column, Contents

Terms = list[tuple[int, Fraction]]


def terms_of(model: Contents, rows: Iterable[int]) -> dict[int, Terms]:
    """Return the columns and the coefficients of each of these rows, from a model that is stored by columns."""
    terms: dict[int, Terms] = {i: [] for i in rows}
    if not terms:
        return terms
    wanted = set(terms)
    for j, column in enumerate(model.columns):
        if not wanted.isdisjoint(column.rows):
            for i, value in zip(column.rows, column.values):
                if i in wanted:
                    terms[i].append((j, value))
    return terms


def carries_constant(column: Column) -> bool:
    """Return whether the column is in no row and its bounds fix it, so that its cost only adds a constant."""
    return not column.rows and column.lower is not None and column.lower == column.upper


def columns_fixed_by_rows(model: Contents) -> dict[int, Fraction]:
    """Return the value of each column that has a cost and stands in only one row, an equation of that column alone."""
    candidates = {}
    for j, column in enumerate(model.columns):
        if len(column.rows) == 1 and column.cost and is_equation(model, column.rows[0]):
            candidates[j] = column
    if not candidates:
        return {}
    lengths = Counter(chain.from_iterable(column.rows for column in model.columns))
    return {j: model.rows[c.rows[0]].rhs / c.values[0] for j, c in candidates.items() if lengths[c.rows[0]] == 1}


def is_equation(model: Contents, index: int) -> bool:
    """Return whether the row has two equal limits."""
    row = model.rows[index]
    return row.lower is not None and row.lower == row.upper


def is_named_as_constant(column: Column) -> bool:
    """Return whether the name says that the column is the constant, as Pyomo's ``ONE_VAR_CONSTANT`` does."""
    return "constant" in column.name.casefold()


def objective_row(model: Contents) -> tuple[int, Column] | None:
    """Return the equation and the free column that it defines, if that column is the objective, as GAMS writes it."""
    priced = [column for column in model.columns if column.cost and not carries_constant(column)]
    if len(priced) != 1:
        return None
    (column,) = priced
    if len(column.rows) == 1 and column.lower is None and column.upper is None and is_equation(model, column.rows[0]):
        return column.rows[0], column
    return None


def warn_of_objective_row(model: Contents) -> None:
    """Warn that the true costs do not move, if a row defines the objective. A command that moves costs calls this."""
    if found := objective_row(model):
        index, column = found
        row = model.rows[index].name
        warn(
            f"row {quoted(row)} defines the objective {quoted(column.name)}, as in files from GAMS. The true costs are "
            "that row's coefficients, and they do not move here; write its terms as the objective, or give extremes "
            f"{option('matrix_radius', f'{row}=5%')}",
            LeftOutWarning,
        )
