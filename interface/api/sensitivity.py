"""``sensitivity``: one coefficient at a time."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Unpack

from flint import fmpq

from minimaxlp.api.models import Options, Source, opened
from minimaxlp.api.results import FrozenDict, Record, Result, columns_of
from minimaxlp.api.solving import optimal_vertex
from minimaxlp.lp.algebra.vectors import ZERO, exact, fraction
from minimaxlp.lp.analysis.prices import OneSidedPrices
from minimaxlp.lp.analysis.responses import CostResponses, Ranging, RhsResponses
from minimaxlp.lp.model import Model
from minimaxlp.lp.rationals import Extended
from minimaxlp.lp.solver.program import Bound
from minimaxlp.lp.solver.vertex import Vertex
from minimaxlp.lp.work import tracked
from minimaxlp.render.document import Document
from minimaxlp.reports import ranges

Names = str | Iterable[str] | None


@dataclass(frozen=True)
class RowSensitivity(Record):
    """``price_down`` and ``price_up`` are the left and right derivative, or ``"infeasible"``."""

    rhs: Fraction
    price: Fraction
    price_down: Fraction | str
    price_up: Fraction | str
    range: tuple[Extended, Extended]


@dataclass(frozen=True)
class ColumnSensitivity(Record):
    cost: Fraction
    x: Fraction
    reduced_cost: Fraction
    range: tuple[Extended, Extended]


@dataclass(frozen=True)
class Sensitivity(Result):
    objective: Fraction
    degenerate: bool
    rows: Mapping[str, RowSensitivity]
    columns: Mapping[str, ColumnSensitivity]
    _model: Model = field(repr=False, compare=False)

    def _document(self) -> Document:
        return ranges.sensitivity(self)

    def _tables(self) -> dict[str, Any]:
        return {"rows": columns_of(self.rows), "columns": columns_of(self.columns)}


def _chosen(given: Names, names: Sequence[str], index_of: Callable[[str], int]) -> list[int]:
    if isinstance(given, str):
        # A comma inside brackets belongs to a name such as x(1,2).
        parts: list[str] = []
        pending, known = "", set(names)
        for part in given.split(","):
            pending += part
            if pending.strip() in known or sum(map(pending.count, "([")) <= sum(map(pending.count, ")]")):
                parts, pending = [*parts, pending.strip()], ""
            else:
                pending += ","
        given = [given] if given in known else filter(None, [*parts, pending[:-1]])
    return sorted({index_of(name) for name in given or ()})


def _range(value: fmpq, down: Bound, up: Bound) -> tuple[Extended, Extended]:
    return -math.inf if down is None else fraction(value - down), math.inf if up is None else fraction(value + up)


def _rows(model: Model, vertex: Vertex, indices: Sequence[int]) -> FrozenDict[str, RowSensitivity]:
    ranging, one_sided = Ranging(RhsResponses(vertex)), OneSidedPrices(vertex)
    distances = {index: ranging.of(index) for index in tracked("ranging the rows", indices)}
    # Where the basis holds for a step to one side, its price is the derivative there.
    blocked = [(index, upward) for upward in (False, True) for index in indices if distances[index][upward] == ZERO]
    derivatives = {side: one_sided.of(*side) for side in tracked("finding one-sided prices", blocked)}
    rows = {}
    for index in indices:
        row, price = model.rows[index], vertex.price(index)
        slopes = (price, *(derivatives.get((index, upward), price) for upward in (False, True)))
        own = fraction(model.sign * price)
        down, up = ("infeasible" if s is None else own if s is price else fraction(model.sign * s) for s in slopes[1:])
        rows[row.name] = RowSensitivity(row.rhs, own, down, up, _range(exact(row.rhs), *distances[index]))
    return FrozenDict(rows)


def _columns(model: Model, vertex: Vertex, indices: Sequence[int]) -> FrozenDict[str, ColumnSensitivity]:
    ranging, columns = Ranging(CostResponses(vertex, model.sign)), {}
    for index in tracked("ranging the costs", indices):
        column, j = model.columns[index], len(model.rows) + index
        reduced, limits = model.sign * vertex.reduced.get(j, ZERO), _range(exact(column.cost), *ranging.of(index))
        columns[column.name] = ColumnSensitivity(column.cost, fraction(vertex.x[j]), fraction(reduced), limits)
    return FrozenDict(columns)


def sensitivity(model: Source, *, rows: Names = None, columns: Names = None, **options: Unpack[Options]) -> Sensitivity:
    """Ranges and two-sided prices. If ``rows`` or ``columns`` is given, only those named are analysed."""
    with opened(model, **options) as model:
        if rows is None and columns is None:
            rows, columns = model.row_names, model.column_names
        row_indices = _chosen(rows, model.row_names, model.row_index)
        column_indices = _chosen(columns, model.column_names, model.column_index)
        vertex = optimal_vertex(model)
        return Sensitivity(
            fraction(model.sign * vertex.objective),
            vertex.is_degenerate(),
            _rows(model, vertex, row_indices),
            _columns(model, vertex, column_indices),
            model,
        )
