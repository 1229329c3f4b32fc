"""The sweep of a model whose entries are expressions in the scenarios' columns.

The model is first brought to one in which only right-hand sides, costs and coefficients are expressions. A bound or a
range's width that moves becomes a row, and a constant that moves becomes a column. ``terms`` makes affine forms of the
expressions. If the matrix stands still, ``sweeper`` takes those forms as they are, so a parameter adds no row and no
column, and costs no more than the numbers that it moves. Otherwise ``matrix_sweeper`` takes them.
"""

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction

import numpy as np

from minimaxlp.lp.algebra.floats import Floats
from minimaxlp.lp.entries import expression_entries, with_entries
from minimaxlp.lp.expressions import Entry, Expression
from minimaxlp.lp.model import ZERO, Model, Row
from minimaxlp.lp.parameters import AuxiliaryName, Condition, Place
from minimaxlp.lp.reductions.bounds import expression_limits_as_rows
from minimaxlp.lp.reductions.reduction import ModelBuilder
from minimaxlp.lp.solver.driver import solve_program
from minimaxlp.lp.solver.program import Program
from minimaxlp.numeric.sweeps.enclosures import exact_value
from minimaxlp.numeric.sweeps.outcomes import Outcomes, check_finite
from minimaxlp.numeric.sweeps.sweeper import Sweeper
from minimaxlp.numeric.sweeps.terms import Terms, check_conditions

_ONE = Fraction(1)


def _with_fixed_constant(model: Model) -> Model:
    """Return a model with the same optimal values whose constant is a number.

    A sweep is quicker if only right-hand sides move, or only costs. So where costs move anyway, the constant becomes
    the cost of a column that is fixed at 1. Otherwise it becomes the right-hand side of an equation for a free column
    with the cost 1.
    """
    if not isinstance(model.constant, Expression):
        return model
    builder = ModelBuilder(model)
    builder.constant = ZERO
    name = AuxiliaryName("the objective's constant")
    if any(isinstance(column.cost, Expression) for column in model.columns):
        builder.add_column(name, _ONE, _ONE, model.constant)
    else:
        column = builder.add_column(name, lower=None, cost=_ONE)
        builder.add_row(Row(name, model.constant, model.constant, model.constant), {column: _ONE})
    return builder.finish()


def _for_values(model: Model) -> Sweeper:
    """Return a sweeper that gives only statuses and optimal values."""
    return Sweeper.of(model, solve_program(Program.of(model)))


class ParametricSweeper:
    """Solves the ``general`` model for scenarios with a column for each name in ``own``. It can be pickled.

    ``own`` has the model's own value of each name. ``start`` makes the ``sweeper`` of the model at those values, which
    has the general one's rows and columns first. Each scenario must meet the ``conditions``.
    """

    def __init__(
        self,
        general: Model,
        own: Mapping[str, Fraction],
        start: Callable[[Model], Sweeper] = _for_values,
        conditions: Sequence[Condition] = (),
    ) -> None:
        self._names, self._conditions = list(own), conditions
        self._height, self._width = len(general.rows), len(general.columns)
        with_rows = expression_limits_as_rows(general)
        # A ranged row that was split has the sum of its halves' prices.
        self._halves = {half: limit.row for half, limit in with_rows.limits.items() if limit.row is not None}
        reduced = _with_fixed_constant(with_rows.model)
        entries: dict[Place, Entry] = dict(expression_entries(reduced))
        self._places = list(entries)
        self._terms = Terms(self._names, entries.values())
        self.sweeper = start(with_entries(reduced, {place: exact_value(e, own) for place, e in entries.items()}))

    def __call__(self, scenarios: Floats) -> Outcomes:
        """Return the outcomes, with the x and the prices of the general model's own columns and rows."""
        if self._conditions or not self._terms.is_affine:
            check_finite(scenarios)
            check_conditions(self._conditions, self._names, scenarios)
        points = self._terms.points(scenarios)
        if any(place.is_coefficient for place in self._places):
            from minimaxlp.numeric.sweeps.matrix_sweeper import matrix_outcomes

            outcomes = matrix_outcomes(self.sweeper, self._places, self._terms.forms, points)
        else:
            height = len(self.sweeper.model.rows)
            targets = np.array([i if j is None else height + j for i, j, _ in self._places], np.int32)
            outcomes = self.sweeper.of_forms(targets, self._terms.forms, points)
        if outcomes.x is not None:
            outcomes = outcomes._replace(x=outcomes.x[:, : self._width])
        if outcomes.prices is not None:
            for half, row in self._halves.items():
                outcomes.prices[:, row] += outcomes.prices[:, half]
            outcomes = outcomes._replace(prices=outcomes.prices[:, : self._height])
        return outcomes
