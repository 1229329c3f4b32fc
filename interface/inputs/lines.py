"""A line through the data of a model, for ``parametric``."""

from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from minimaxlp.base.errors import InputError, option, options, quoted
from minimaxlp.inputs.amounts import by_name, named_entries
from minimaxlp.inputs.names import Finder
from minimaxlp.inputs.types import Amounts
from minimaxlp.lp.formats.idioms import warn_of_objective_row
from minimaxlp.lp.model import Model


class DataLine(NamedTuple):
    """The data move at ``rates`` as ``variable`` leaves ``current``. ``name`` is that of the one row or column."""

    variable: str
    name: str | None
    current: Fraction
    rates: Mapping[int, Fraction]
    of_costs: bool


def coefficients(model: Model, of: str) -> tuple[Finder, list[Fraction]]:
    """The right-hand sides or the costs, and their names."""
    if of not in ("rhs", "cost"):
        raise InputError(f"{option('of')} must be rhs or cost, not {quoted(str(of))}")
    if of == "rhs":
        return Finder("row", model.row_names), [row.rhs for row in model.rows]
    warn_of_objective_row(model)
    return Finder("column", model.column_names), [column.cost for column in model.columns]


def _names_columns(model: Model, direction: Amounts) -> bool:
    def knows_some(finder: Finder) -> bool:
        return any(finder.matching(name) for name, _ in named_entries("the direction", direction) or ())

    return not knows_some(Finder("row", model.row_names)) and knows_some(Finder("column", model.column_names))


def read_line(model: Model, row: str | None, column: str | None, direction: Amounts, of: str | None) -> DataLine:
    """Without ``of``, the direction's names tell what moves."""
    if sum(choice is not None for choice in (row, column, direction)) != 1:
        raise InputError(f"give exactly one of {options('row', 'column', 'direction')}")
    if row is not None:
        index = model.row_index(row)
        return DataLine("b", row, model.rows[index].rhs, {index: Fraction(1)}, False)
    if column is not None:
        index = model.column_index(column)
        return DataLine("c", column, model.columns[index].cost, {index: Fraction(1)}, True)
    of = of or ("cost" if _names_columns(model, direction) else "rhs")
    rates = by_name("the direction", direction, *coefficients(model, of), signed=True)
    if not any(rates.values()):
        raise InputError("the direction is zero, so nothing moves; give a rate that is not 0")
    return DataLine("t", None, Fraction(0), {index: rate for index, rate in rates.items() if rate}, of == "cost")
