"""A model restated in what HiGHS, GLPK and CPLEX all read: short decimals, plain names and one-sided rows."""

import re
from collections.abc import Iterable
from fractions import Fraction

from minimaxlp.base.errors import quoted, warn
from minimaxlp.lp.contents import ZERO, Column, Contents, Row
from minimaxlp.lp.formats.draft import unused_name
from minimaxlp.lp.formats.lp_tokens import KEYWORDS
from minimaxlp.lp.rationals import decimal_text, fraction_text, parse_number

DIGITS = 17  # Enough to tell any two doubles apart.

_ONE = Fraction(1)
_KEYWORDS = KEYWORDS | {"free", "name", "rhs", "ranges", "marker"}
_UNSAFE = re.compile(r"[^A-Za-z0-9_.,#]")
_UNSAFE_START = re.compile(r"[0-9.,#]|e[0-9e]|e$|inf|nan|$", re.IGNORECASE)


def _plain_names(names: Iterable[str], kind: str) -> list[str]:
    """Return distinct names that every solver reads as names, and warn if any had to change."""
    names = list(names)
    plain = []
    taken = set(names)
    for name in names:
        new = _UNSAFE.sub("_", name)[:200]
        new = f"_{new}" if _UNSAFE_START.match(new) or new.lower() in _KEYWORDS else new
        while new != name and new in taken:
            new += "_"
        taken.add(new)
        plain.append(new)
    if changed := [(old, new) for old, new in zip(names, plain) if old != new]:
        old, new = map(quoted, changed[0])
        warn(f"{len(changed)} {kind} name(s) had to be made plainer for other solvers, such as {old} to {new}")
    return plain


def _rounded(value: Fraction, what: str) -> Fraction:
    """Return the value to 17 significant digits, and warn if that changes it."""
    near = parse_number(decimal_text(value, DIGITS))
    if near != value:
        warn(f"{what} is rounded from {fraction_text(value)[:60]} to {decimal_text(value, DIGITS)}")
    return near


def _rounded_sides(item: Row | Column, what: str) -> tuple[Fraction | None, Fraction | None]:
    """Return the rounded limits of a row or a column, and warn of one that other solvers take for infinite."""
    sides = {side: _rounded(side, what) for side in (item.lower, item.upper) if side is not None}
    if any(abs(side) >= 10**20 for side in sides):
        warn(f"{what} is 1e20 or more in size, which HiGHS and CPLEX read as infinite")
    return None if item.lower is None else sides[item.lower], None if item.upper is None else sides[item.upper]


def portable(model: Contents, keeps_ranges: bool) -> Contents:
    """Return the model with plain names and rounded numbers, and without what some solver cannot read.

    The objective's constant becomes a column fixed at 1. A row without limits becomes a column in an equation, and so
    does a range, unless the format ``keeps_ranges`` and its limits do not cross.
    """
    names = _plain_names(model.column_names, "column")
    taken = set(names)
    rows, columns = [], []
    for name, column in zip(names, model.columns):
        of = f"of column {quoted(column.name)}"
        values = tuple(
            _rounded(value, f"the coefficient {of} in row {quoted(model.row_names[i])}")
            for i, value in zip(column.rows, column.values)
        )
        cost = _rounded(column.cost, f"the cost {of}")
        bounds = _rounded_sides(column, f"a bound {of}")
        columns.append(Column(name, cost, *bounds, column.rows, values))
    for index, (name, row) in enumerate(zip(_plain_names(model.row_names, "row"), model.rows)):
        lower, upper = _rounded_sides(row, f"a limit of row {quoted(row.name)}")
        is_range = lower is not None and upper is not None and lower != upper and (lower > upper or not keeps_ranges)
        if is_range or (lower is None and upper is None):
            columns.append(Column(unused_name(f"range_{name}", taken), ZERO, lower, upper, (index,), (-_ONE,)))
            lower = upper = ZERO
        rhs = upper if upper is not None and (lower is None or row.rhs != row.lower) else lower
        rows.append(Row(name, rhs or ZERO, lower, upper))
    if model.constant or not columns:
        constant = _rounded(model.constant, "the objective's constant")
        columns.append(Column(unused_name("constant", taken), constant, _ONE, _ONE, (), ()))
    # GLPK refuses a file without rows.
    return Contents(tuple(rows) or (Row("none", ZERO, ZERO, None),), tuple(columns), model.maximize, ZERO, model.name)
