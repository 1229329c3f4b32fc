"""One coefficient at a time: its range, what happens at the ends, and the price on each side.

While a basis stays optimal, the optimal value is linear in each number of the model. Its slope is the price for a
right-hand side, the column's value for a cost, and the reduced cost for a bound. The ratio tests of
``lp.analysis.ranging`` tell how far each number can move, and this module puts that in the model's names and sense.
"""

import math
from collections.abc import Mapping, Sequence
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

Range = tuple[Ends, Ends, Stoppers]  # The two ends, the optimal value at each, and the variable that sets each.


def _binding_range(ends: Ends, slack: fmpq) -> Ends:
    """Return the range of the limit at which a row binds, from the range of its right-hand side.

    A row's limits move together, so the one that binds stays below the right-hand side by the slack variable's value.
    """
    if not slack:
        return ends
    low, high = (end - fraction(slack) if isinstance(end, Fraction) else end for end in ends)
    return low, high


class Analysis:
    """The ranges of the chosen rows and columns at one optimal vertex. All ratio tests are done at the start."""

    def __init__(self, model: Model, vertex: Vertex, rows: Sequence[int], columns: Sequence[int]) -> None:
        self._model = model
        self._vertex = vertex
        self._program = vertex.program
        self._objective = model.sign * vertex.objective
        self.objective = fraction(self._objective)
        variables = [len(model.rows) + index for index in columns]
        nonbasic = [j for j in variables if j not in vertex.position]
        self._reaches = reaches(vertex, [*rows, *nonbasic], variables)
        self._names = [variable_name(model, j) for j in range(len(vertex.x))]

    def _end(
        self, own: Fraction, value: fmpq, slope: fmpq, stop: Stop | None, side: int
    ) -> tuple[Extended, Extended, str | None]:
        """Return one end of a range, the optimal value there, and the name of the variable that sets it.

        ``side`` is -1 for the lower end and 1 for the upper. Without a ``stop`` that end is infinite.
        """
        if stop is None:
            if not slope:
                return side * math.inf, self.objective, None
            return side * math.inf, (side if is_positive(slope) else -side) * math.inf, None
        distance, variable = stop
        if not distance:
            return own, self.objective, self._names[variable]
        step = distance if side > 0 else -distance
        objective = fraction(self._objective + slope * step) if slope else self.objective
        return fraction(value + step if value else step), objective, self._names[variable]

    def _in_own_sense(self, value: fmpq) -> fmpq:
        return -value if self._model.maximize else value

    def _range(self, own: Fraction, value: fmpq, slope: fmpq, reach: Reach) -> Range:
        """Return the range of a number that can move by ``reach``, and in which the optimal value has this ``slope``.

        ``own`` and ``value`` are the same number in two types. Many ends are the number itself, and converting a long
        fraction is slow.
        """
        low = self._end(own, value, slope, reach[0], -1)
        high = self._end(own, value, slope, reach[1], 1)
        return (low[0], high[0]), (low[1], high[1]), (low[2], high[2])

    def _other_derivatives(self, reach: Mapping[int, Reach]) -> dict[Side, Fraction | str]:
        """Return the one-sided derivative for each row and side on which the basis allows no step at all.

        On every other side the basis holds for some way, so its price is the derivative there.
        """
        blocked = [(i, up) for up in (False, True) for i in reach if (stop := reach[i][up]) and not stop.distance]
        return {
            side: "infeasible" if slope is None else fraction(self._in_own_sense(slope))
            for side, slope in one_sided_prices(self._vertex, blocked).items()
        }

    def rows(self, indices: Sequence[int]) -> FrozenDict[str, RowSensitivity]:
        """Return the analysis of these rows, by name."""
        # A right-hand side acts as its slack would, with the opposite sign, so down and up are swapped.
        reach = {index: self._reaches.of_values[index][::-1] for index in indices}
        derivatives = self._other_derivatives(reach)
        activity, slack = activities(self._model, self._program, self._vertex.x)
        rows = {}
        for index in indices:
            row = self._model.rows[index]
            slope = self._in_own_sense(self._vertex.price(index))
            price = fraction(slope)
            ends, objective_at, limited_by = self._range(row.rhs, self._program.rhs[index], slope, reach[index])
            binds = not slack[row.name]
            rows[row.name] = RowSensitivity(
                rhs=row.rhs,
                price=price,
                price_down=derivatives.get((index, False), price),
                price_up=derivatives.get((index, True), price),
                range=ends,
                objective_at=objective_at,
                limited_by=limited_by,
                activity=activity[row.name],
                slack=slack[row.name],
                limits=(-math.inf if row.lower is None else row.lower, math.inf if row.upper is None else row.upper),
                binding_limit=activity[row.name] if binds else None,
                binding_range=_binding_range(ends, self._vertex.x[index]) if binds else None,
            )
        return FrozenDict(rows)

    def _bound_reach(self, variable: int) -> Reach | None:
        """Return how far the bound at which a variable sits can move down and up, or None if it sits at no bound.

        A bound cannot pass the other one, except that those of a fixed column move together.
        """
        x = self._vertex.x[variable]
        lower, upper = self._program.lower[variable], self._program.upper[variable]
        at_lower = lower is not None and x == lower
        at_upper = upper is not None and x == upper
        if not at_lower and not at_upper:
            return None
        if variable in self._vertex.position:
            # A basic variable does not follow its bound. That can loosen without end, and cannot tighten at all.
            return [Stop(ZERO, variable) if at_upper else None, Stop(ZERO, variable) if at_lower else None]
        reach = list(self._reaches.of_values[variable])
        if lower is not None and upper is not None and at_lower != at_upper:
            inward = 1 if at_lower else 0
            stop = reach[inward]
            if stop is None or stop.distance > upper - lower:
                reach[inward] = Stop(upper - lower, variable)
        return reach

    def column(self, index: int) -> ColumnSensitivity:
        """Return the analysis of one column: the range of its cost, and that of the bound at which it sits."""
        column = self._model.columns[index]
        variable = len(self._model.rows) + index
        value = self._vertex.x[variable]
        x = fraction(value)
        reduced = self._in_own_sense(self._vertex.reduced.get(variable, ZERO))
        # A maximisation's costs are negated in the program, which swaps down and up.
        cost_reach = self._reaches.of_costs[variable][:: self._model.sign]
        cost_range = self._range(column.cost, self._in_own_sense(self._program.cost[variable]), value, cost_reach)
        bound_reach = self._bound_reach(variable)
        bound_range = (None, None, None) if bound_reach is None else self._range(x, value, reduced, bound_reach)
        return ColumnSensitivity(column.cost, x, fraction(reduced), *cost_range, *bound_range)


def sensitivity_of(
    model: Model, rows: Sequence[int], columns: Sequence[int], vertex: Vertex | None = None
) -> Sensitivity:
    """Return the analysis of the rows and the columns with these indices. Without a vertex, it solves first."""
    vertex = vertex or optimal_vertex(model)
    analysis = Analysis(model, vertex, rows, columns)
    by_name = FrozenDict((model.column_names[index], analysis.column(index)) for index in columns)
    return Sensitivity(analysis.objective, vertex.is_degenerate(), analysis.rows(rows), by_name, model)
