"""``parametric``: the optimal value along a line of data."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Unpack

from flint import fmpq

from minimaxlp.api.models import Options, Source, opened
from minimaxlp.api.results import Record, Result, check_plot, columns_of, figures
from minimaxlp.api.solving import optimal_vertex
from minimaxlp.inputs.amounts import Amounts, by_name, pairs
from minimaxlp.lp.algebra.vectors import ZERO, exact, fraction
from minimaxlp.lp.analysis.parametric import Line, value_function
from minimaxlp.lp.errors import InputError, quoted
from minimaxlp.lp.files import FilePath
from minimaxlp.lp.model import Model
from minimaxlp.lp.rationals import Extended
from minimaxlp.render.document import Document
from minimaxlp.reports import intervals


@dataclass(frozen=True)
class Interval(Record):
    """Python reserves ``from``, so that field is ``from_`` or ``piece["from"]``."""

    from_: Extended
    to: Extended


setattr(Interval, "from", property(lambda interval: interval.from_))


@dataclass(frozen=True)
class Piece(Interval):
    intercept: Fraction
    slope: Fraction

    def at(self, point: Fraction) -> Fraction:
        return self.intercept + self.slope * point


def pieces_of(lines: Sequence[Line], sign: int, origin: fmpq = ZERO) -> tuple[Piece, ...]:
    """In the model's own sense, and in ``origin + t``."""
    return tuple(
        Piece(
            -math.inf if start is None else fraction(origin + start),
            math.inf if end is None else fraction(origin + end),
            fraction(sign * (intercept - slope * origin)),
            fraction(sign * slope),
        )
        for start, end, intercept, slope in lines
    )


def as_piecewise(pieces: Sequence[Piece], name: str) -> Any:
    import sympy

    from minimaxlp.symbolic.logic.parser import rational, symbol

    variable, branches = symbol(name), []
    for piece in pieces:
        ends = ((sympy.Ge, piece.from_), (sympy.Le, piece.to))
        condition = sympy.And(*(compare(variable, rational(end)) for compare, end in ends if isinstance(end, Fraction)))
        branches.append((rational(piece.intercept) + rational(piece.slope) * variable, condition))
    return sympy.Piecewise(*branches, evaluate=False)


@dataclass(frozen=True)
class Parametric(Result):
    """The optimal value in ``variable``, which is now at ``current``. Outside the pieces the model is ``beyond``."""

    variable: str
    name: str | None
    current: Fraction
    beyond: str
    pieces: tuple[Piece, ...]
    _model: Model = field(repr=False, compare=False)

    @property
    def piecewise(self) -> Any:
        """The value function as a sympy ``Piecewise``."""
        return as_piecewise(self.pieces, self.variable)

    def _document(self) -> Document:
        return intervals.parametric(self)

    def _tables(self) -> dict[str, Any]:
        return {"pieces": columns_of(dict(enumerate(self.pieces)))}

    def plot(self, path: FilePath | None = None) -> Any:
        return figures("values").parametric(self).finished(path)


def _direction(model: Model, given: Amounts, of: str | None) -> tuple[dict[int, Fraction], bool]:
    """The rates, and whether they are those of costs. Without ``of``, the names tell."""
    if of not in (None, "rhs", "cost"):
        raise InputError(f"--of must be rhs or cost, not {quoted(str(of))}")
    given = pairs("the direction", given) if isinstance(given, str) and "=" in given else given
    names = set(given.keys()) if hasattr(given, "keys") else set()
    of_costs = of == "cost" or (
        of is None and bool(names) and names.isdisjoint(model.row_names) and not names.isdisjoint(model.column_names)
    )
    kind, known = ("column", model.column_names) if of_costs else ("row", model.row_names)
    bases = [column.cost for column in model.columns] if of_costs else [row.rhs for row in model.rows]
    rates = {
        index: rate for index, rate in by_name("the direction", given, kind, known, bases, signed=True).items() if rate
    }
    if not rates:
        raise InputError("the direction is zero, so nothing moves; give a rate that is not 0")
    return rates, of_costs


def parametric(
    model: Source,
    *,
    row: str | None = None,
    column: str | None = None,
    direction: Amounts = None,
    of: str | None = None,
    plot: FilePath | None = None,
    **options: Unpack[Options],
) -> Parametric:
    """The optimal value in a row's b, in a column's cost c, or in t as the data move by ``t·direction``."""
    if sum(choice is not None for choice in (row, column, direction)) != 1:
        raise InputError("give exactly one of --row, --column and --direction")
    check_plot(plot)
    with opened(model, **options) as model:
        if row is not None:
            index = model.row_index(row)
            variable, current, rates, of_costs = "b", model.rows[index].rhs, {index: Fraction(1)}, False
        elif column is not None:
            index = model.column_index(column)
            variable, current, rates, of_costs = "c", model.columns[index].cost, {index: Fraction(1)}, True
        else:
            variable, current, (rates, of_costs) = "t", Fraction(0), _direction(model, direction, of)
        change = {index: exact(rate) * (model.sign if of_costs else 1) for index, rate in rates.items()}
        pieces = pieces_of(value_function(optimal_vertex(model), change, of_costs), model.sign, exact(current))
    result = Parametric(variable, row or column, current, "unbounded" if of_costs else "infeasible", pieces, model)
    if plot is not None:
        result.plot(plot)
    return result
