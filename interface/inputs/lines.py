"""A line through the data of a model, for ``parametric``."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from minimaxlp.base.errors import InputError, option, options, quoted
from minimaxlp.inputs.amounts import by_name, mentioned_names, named_entries
from minimaxlp.inputs.directions import warn_of_turned_rows
from minimaxlp.inputs.disguises import warn_of_split_ranges
from minimaxlp.inputs.moving_parameters import parameters_among, places_by_parameter, reduced_for
from minimaxlp.inputs.names import Finder
from minimaxlp.inputs.types import Amounts
from minimaxlp.lp.directions import role_of
from minimaxlp.lp.formats.idioms import warn_of_objective_row
from minimaxlp.lp.model import Model
from minimaxlp.lp.parameters import ParameterName
from minimaxlp.lp.reductions.parameters import ParametersAsData


class DataLine(NamedTuple):
    """A line on which right-hand sides or costs move at ``rates`` as ``variable`` leaves ``current``.

    ``name`` is that of the one row or column that moves, and None for a direction.
    """

    variable: str
    name: str | None
    current: Fraction
    rates: Mapping[int, Fraction]
    of_costs: bool
    reduction: ParametersAsData | None = None  # If parameters move, the rates are by index in its model.


def reduction_for(model: Model, names: Sequence[str], of: str) -> ParametersAsData | None:
    """Return the model with the parameters among these names as right-hand sides or costs. None if there is none."""
    others = Finder("row", model.row_names) if of == "rhs" else Finder("column", model.column_names)
    parameters = parameters_among(model, names, others)
    return reduced_for(model, parameters, "limits" if of == "rhs" else "costs") if parameters else None


def _data(model: Model, of: str, reduction: ParametersAsData | None) -> tuple[Finder, list[Fraction]]:
    """Return a finder of their names, and the right-hand sides or the costs. A reduction's parameters follow them."""
    if of not in ("rhs", "cost"):
        raise InputError(f"{option('of')} must be rhs or cost, not {quoted(str(of))}")
    values = reduction.values if reduction else {}
    added = list(map(ParameterName, values))
    if of == "rhs":
        return Finder("row", [*model.row_names, *added]), [*(row.rhs for row in model.rows), *values.values()]
    warn_of_objective_row(model)
    return Finder("column", [*model.column_names, *added]), [*(c.cost for c in model.columns), *values.values()]


def coefficients(model: Model, of: str, reduction: ParametersAsData | None) -> tuple[Finder, list[Fraction]]:
    """Return the names and the values of all right-hand sides or costs, for a command that moves each by itself."""
    if of == "rhs":
        warn_of_split_ranges(model, range(len(model.rows)), ())
    return _data(model, of, reduction)


def _names_columns(model: Model, direction: Amounts) -> bool:
    """Return whether the direction names some column or a parameter in costs, and no row."""

    def knows_some(finder: Finder) -> bool:
        return any(finder.matching(name) for name, _ in named_entries("the direction", direction) or ())

    in_costs = [name for name, places in places_by_parameter(model).items() if role_of(places) == "costs"]
    columns = Finder("column", [*model.column_names, *in_costs])
    return not knows_some(Finder("row", model.row_names)) and knows_some(columns)


def _along_parameter(model: Model, name: str) -> DataLine:
    """Return the line on which one parameter moves, whether it stands in limits or in costs."""
    of_costs = role_of(places_by_parameter(model).get(name, ())) == "costs"
    reduction = reduced_for(model, [name], "costs" if of_costs else "limits")
    index = len(model.columns if of_costs else model.rows)
    return DataLine(name, name, reduction.values[name], {index: Fraction(1)}, of_costs, reduction)


def read_line(model: Model, row: str | None, column: str | None, direction: Amounts, of: str | None) -> DataLine:
    """Return the line along one row, one column or a direction.

    Without ``of``, the direction's names tell what moves.
    """
    if sum(choice is not None for choice in (row, column, direction)) != 1:
        raise InputError(f"give exactly one of {options('row', 'column', 'direction')}")
    name = row or column or ""
    if name in model.parameters and name not in (model.row_names if column is None else model.column_names):
        return _along_parameter(model, name)
    if row is not None:
        index = model.row_index(row)
        warn_of_split_ranges(model, [index], ())
        return DataLine("b", row, model.rows[index].rhs, {index: Fraction(1)}, False)
    if column is not None:
        index = model.column_index(column)
        return DataLine("c", column, model.columns[index].cost, {index: Fraction(1)}, True)
    of = of or ("cost" if _names_columns(model, direction) else "rhs")
    reduction = reduction_for(model, mentioned_names(direction), of)
    rates = by_name("the direction", direction, *_data(model, of, reduction), signed=True)
    if not any(rates.values()):
        raise InputError("the direction is zero, so nothing moves; give a rate that is not 0")
    rates = {index: rate for index, rate in rates.items() if rate}
    if of == "rhs":
        rows = [index for index in rates if index < len(model.rows)]
        warn_of_split_ranges(model, rows, rows)
        warn_of_turned_rows(model, rows, "The direction moves the right-hand side as it is held")
    return DataLine("t", None, Fraction(0), rates, of == "cost", reduction)
