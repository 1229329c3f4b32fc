"""One coefficient at a time: its range, what happens at the ends, and the price on each side."""

import math
from collections.abc import Sequence
from fractions import Fraction

from flint import fmpq

from minimaxlp.commands.common.naming import activities, variable_name
from minimaxlp.commands.sensitivity.result import ColumnSensitivity, RowSensitivity, Sensitivity, Stoppers
from minimaxlp.commands.solve.answer import optimal_vertex
from minimaxlp.lp.algebra.vectors import ZERO, fraction, is_positive
from minimaxlp.lp.analysis.degenerate_rows import Side
from minimaxlp.lp.analysis.prices import one_sided_prices
from minimaxlp.lp.analysis.ranging import reaches
from minimaxlp.lp.analysis.stops import Reach, Stop
from minimaxlp.lp.model import Model
from minimaxlp.lp.rationals import Extended
from minimaxlp.lp.solver.vertex import Vertex
from minimaxlp.outputs.records import Ends, FrozenDict

Range = tuple[Ends, Ends, Stoppers]


def _shifted(ends: Ends, slack: fmpq) -> Ends:
    """A row's limits move together, so the one that binds stays below the right-hand side by this slack."""
    if not slack:
        return ends
    low, high = (end - fraction(slack) if isinstance(end, Fraction) else end for end in ends)
    return low, high


class _Analysis:
    def __init__(self, model: Model, vertex: Vertex, rows: Sequence[int], columns: Sequence[int]) -> None:
        self._model, self._vertex, self._program = model, vertex, vertex.program
        self._objective = model.sign * vertex.objective
        self.objective, variables = fraction(self._objective), [len(model.rows) + index for index in columns]
        self._reaches = reaches(vertex, [*rows, *(j for j in variables if j not in vertex.position)], variables)
        self._names = [variable_name(model, j) for j in range(len(vertex.x))]

    def _end(
        self, own: Fraction, value: fmpq, slope: fmpq, stop: Stop | None, side: int
    ) -> tuple[Extended, Extended, str | None]:
        if stop is None:
            objective = (side if is_positive(slope) else -side) * math.inf if slope else self.objective
            return side * math.inf, objective, None
        distance, variable = stop
        if not distance:
            return own, self.objective, self._names[variable]
        step = distance if side > 0 else -distance
        objective = fraction(self._objective + slope * step) if slope else self.objective
        return fraction(value + step if value else step), objective, self._names[variable]

    def _in_own_sense(self, value: fmpq) -> fmpq:
        return -value if self._model.maximize else value

    def _range(self, own: Fraction, value: fmpq, slope: fmpq, reach: Reach) -> Range:
        """Of a number that has this ``value``, and in which the objective has this ``slope``."""
        low, high = self._end(own, value, slope, reach[0], -1), self._end(own, value, slope, reach[1], 1)
        return (low[0], high[0]), (low[1], high[1]), (low[2], high[2])

    def rows(self, indices: Sequence[int]) -> FrozenDict[str, RowSensitivity]:
        model, rows = self._model, {}
        # A right-hand side acts as its slack would, with the opposite sign.
        reach = {index: self._reaches.of_values[index][::-1] for index in indices}
        # Where the basis holds for a step to one side, its price is the derivative there.
        blocked = [(i, up) for up in (False, True) for i in indices if (stop := reach[i][up]) and not stop.distance]
        derivatives: dict[Side, Fraction | str] = {
            side: "infeasible" if slope is None else fraction(self._in_own_sense(slope))
            for side, slope in one_sided_prices(self._vertex, blocked).items()
        }
        activity, slack = activities(model, self._program, self._vertex.x)
        for index in indices:
            row, price = model.rows[index], self._in_own_sense(self._vertex.price(index))
            own = fraction(price)
            down, up = derivatives.get((index, False), own), derivatives.get((index, True), own)
            limits = -math.inf if row.lower is None else row.lower, math.inf if row.upper is None else row.upper
            ends = self._range(row.rhs, self._program.rhs[index], price, reach[index])
            used, spare = activity[row.name], slack[row.name]
            binding = (None, None) if spare else (used, _shifted(ends[0], self._vertex.x[index]))
            rows[row.name] = RowSensitivity(row.rhs, own, down, up, *ends, used, spare, limits, *binding)
        return FrozenDict(rows)

    def _bound_reach(self, variable: int) -> Reach | None:
        """A bound cannot pass the other one. Those of a fixed column move together."""
        x, lower, upper = self._vertex.x[variable], self._program.lower[variable], self._program.upper[variable]
        at_lower, at_upper = lower is not None and x == lower, upper is not None and x == upper
        if not at_lower and not at_upper:
            return None
        if variable in self._vertex.position:
            return [Stop(ZERO, variable) if at_upper else None, Stop(ZERO, variable) if at_lower else None]
        reach = list(self._reaches.of_values[variable])
        if lower is not None and upper is not None and at_lower != at_upper:
            stop, width = reach[at_lower], upper - lower
            reach[at_lower] = stop if stop and stop.distance <= width else Stop(width, variable)
        return reach

    def column(self, index: int) -> ColumnSensitivity:
        column, j = self._model.columns[index], len(self._model.rows) + index
        x, reduced = self._vertex.x[j], self._in_own_sense(self._vertex.reduced.get(j, ZERO))
        cost_reach = self._reaches.of_costs[j][:: self._model.sign]
        costs = self._range(column.cost, self._in_own_sense(self._program.cost[j]), x, cost_reach)
        own, reach = fraction(x), self._bound_reach(j)
        bounds = (None, None, None) if reach is None else self._range(own, x, reduced, reach)
        return ColumnSensitivity(column.cost, own, fraction(reduced), *costs, *bounds)


def sensitivity_of(model: Model, rows: Sequence[int], columns: Sequence[int]) -> Sensitivity:
    vertex = optimal_vertex(model)
    analysis = _Analysis(model, vertex, rows, columns)
    by_name = FrozenDict((model.column_names[index], analysis.column(index)) for index in columns)
    return Sensitivity(analysis.objective, vertex.is_degenerate(), analysis.rows(rows), by_name, model)
