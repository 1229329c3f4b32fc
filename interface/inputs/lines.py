"""A line through the data of a model, for ``parametric``."""

from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from minimaxlp.base.errors import InputError, option, options, quoted
from minimaxlp.inputs.amounts import by_name, named_entries
from minimaxlp.inputs.directions import warn_of_turned_rows
from minimaxlp.inputs.disguises import warn_of_split_ranges
from minimaxlp.inputs.names import Finder
from minimaxlp.inputs.types import Amounts
from minimaxlp.lp.formats.idioms import warn_of_objective_row
from minimaxlp.lp.model import Model


class DataLine(NamedTuple):
    """A line on which right-hand sides or costs move at ``rates`` as ``variable`` leaves ``current``.

    ``name`` is that of the one row or column that moves, and None for a direction.
    """

    variable: str
    name: str | None
    current: Fraction
    rates: Mapping[int, Fraction]
    of_costs: bool


def _data(model: Model, of: str) -> tuple[Finder, list[Fraction]]:
    """Return a finder of their names, and the right-hand sides or the costs."""
    if of not in ("rhs", "cost"):
        raise InputError(f"{option('of')} must be rhs or cost, not {quoted(str(of))}")
    if of == "rhs":
        return Finder("row", model.row_names), [row.rhs for row in model.rows]
    warn_of_objective_row(model)
    return Finder("column", model.column_names), [column.cost for column in model.columns]


def coefficients(model: Model, of: str) -> tuple[Finder, list[Fraction]]:
    """Return the names and the values of all right-hand sides or costs, for a command that moves each by itself."""
    if of == "rhs":
        warn_of_split_ranges(model, range(len(model.rows)), ())
    return _data(model, of)


def _names_columns(model: Model, direction: Amounts) -> bool:
    """Return whether the direction names some column and no row."""

    def knows_some(finder: Finder) -> bool:
        return any(finder.matching(name) for name, _ in named_entries("the direction", direction) or ())

    return not knows_some(Finder("row", model.row_names)) and knows_some(Finder("column", model.column_names))


def read_line(model: Model, row: str | None, column: str | None, direction: Amounts, of: str | None) -> DataLine:
    """Return the line along one row, one column or a direction.

    Without ``of``, the direction's names tell what moves.
    """
    if sum(choice is not None for choice in (row, column, direction)) != 1:
        raise InputError(f"give exactly one of {options('row', 'column', 'direction')}")
    if row is not None:
        index = model.row_index(row)
        warn_of_split_ranges(model, [index], ())
        return DataLine("b", row, model.rows[index].rhs, {index: Fraction(1)}, False)
    if column is not None:
        index = model.column_index(column)
        return DataLine("c", column, model.columns[index].cost, {index: Fraction(1)}, True)
    of = of or ("cost" if _names_columns(model, direction) else "rhs")
    rates = by_name("the direction", direction, *_data(model, of), signed=True)
    if not any(rates.values()):
        raise InputError("the direction is zero, so nothing moves; give a rate that is not 0")
    rates = {index: rate for index, rate in rates.items() if rate}
    if of == "rhs":
        warn_of_split_ranges(model, rates, rates)
        warn_of_turned_rows(model, rates, "The direction moves the right-hand side as it is held")
    return DataLine("t", None, Fraction(0), rates, of == "cost")
