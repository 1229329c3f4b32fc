"""How writers restate a range ``2 <= x + y <= 10`` in a format that has none.

CPLEX, Gurobi and GLPK write an equation with a bounded column: ``x + y - Rgcap = 2`` with ``0 <= Rgcap <= 8``. Pyomo,
HiGHS and OR-Tools write two rows, and so do the users of PuLP. The feasible points are the same, and the model keeps
what the file says. But the limits of a true range move together, while two rows move apart, so a command that moves
data must know of both forms.
"""

import re
from collections.abc import Iterator
from fractions import Fraction

from minimaxlp.lp.contents import Column, Contents, Row
from minimaxlp.lp.formats.idioms import is_equation, terms_of

# These begin the names that CPLEX and Gurobi, GLPK, and our portable files give the column.
_RANGE_COLUMN = re.compile(r"Rg|~r_\d|range_")
_RANGE_WORD = re.compile(r"range|rng|slack", re.IGNORECASE)
# Writers put these around the name of a range, to name its two rows.
_SIDE_MARK = re.compile(r"^r_[lu]_|_?(lhs|rhs|low?|upp?)$")


def range_columns(model: Contents) -> dict[int, int]:
    """Return, by row, the column that only turns that equation into a range.

    It has no cost, two finite bounds, and the one coefficient 1 or -1. So may a stock or a shipment, and only the name
    tells those apart.
    """
    found = {}
    for j, column in enumerate(model.columns):
        if len(column.rows) != 1 or column.lower is None or column.upper is None or column.cost:
            continue
        (i,) = column.rows
        is_named = _RANGE_COLUMN.match(column.name) or _RANGE_WORD.search(column.name)
        if is_named and abs(column.values[0]) == 1 and is_equation(model, i):
            found[i] = j
    return found


def range_of(row: Row, column: Column) -> Row:
    """Return the range that an equation and its range column stand for."""
    lower, upper = sorted(row.rhs - column.values[0] * end for end in (column.lower, column.upper) if end is not None)
    return Row(row.name, row.rhs, lower, upper)


def split_ranges(model: Contents) -> Iterator[tuple[int, int]]:
    """Yield each pair of rows that limit the same sum, one from below and one from above.

    People often state both bounds of one column as rows, and mean two separate numbers. So rows of one term count only
    under the names that a writer would give them.
    """
    one_sided = (i for i, row in enumerate(model.rows) if (row.lower is None) != (row.upper is None))
    # Hashing fractions is slow, so only rows of the same columns have their coefficients compared.
    by_columns: dict[tuple[int, ...], dict[int, tuple[Fraction, ...]]] = {}
    for i, terms in terms_of(model, one_sided).items():
        if terms:
            columns, values = zip(*terms)
            by_columns.setdefault(columns, {})[i] = values
    for group in by_columns.values():
        if len(group) > 1:
            yield from _opposite_rows(model, group)


def _opposite_rows(model: Contents, values: dict[int, tuple[Fraction, ...]]) -> Iterator[tuple[int, int]]:
    """Among rows of the same columns, yield the pairs that have opposite coefficients when written with ``<=``."""
    waiting: dict[tuple[object, ...], int] = {}
    for i, coefficients in values.items():
        row = model.rows[i]
        stem = _SIDE_MARK.sub("", row.name) if len(coefficients) == 1 else ""
        sign = 1 if row.lower is None else -1
        ratios = [value.as_integer_ratio() for value in coefficients]
        partner = waiting.pop((stem, *((-sign * above, below) for above, below in ratios)), None)
        if partner is None:
            waiting[stem, *((sign * above, below) for above, below in ratios)] = i
        else:
            yield partner, i
