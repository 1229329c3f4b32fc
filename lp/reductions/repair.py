"""The least repair of an infeasible model: the least weighted widening of limits, and the best x among those.

**Method.** Each limit that may move gets a column of its own, which widens it at the cost of its weight. That LP, the
elastic program, finds the least total. A second LP then optimises the model's own objective over all its optima.

**Why it is right.** By complementary slackness, a feasible point is optimal exactly when each row with a price and
each column with a reduced cost stands at the limit that the sign points to. Holding those there leaves just the optima.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from minimaxlp.lp.model import ZERO, Model
from minimaxlp.lp.reductions.reduction import Limited, ModelBuilder, Reduction


def _held(item: Limited, rate: Fraction) -> Limited:
    """Return a row or a column fixed at the limit to which its price or reduced cost points, unless that is 0."""
    if not rate:
        return item
    limit = item.lower if rate > 0 else item.upper
    return item._replace(lower=limit, upper=limit)


@dataclass(frozen=True)
class Widening(Reduction):
    """The elastic program of the ``original``."""

    def among_the_least(self, prices: Sequence[Fraction]) -> Reduction:
        """Return the original's objective over all optima of the elastic program, given optimal prices of that."""
        rows = []
        for row in map(_held, self.model.rows, prices):
            # A row that is held at one limit has that limit for its right-hand side.
            rows.append(row._replace(rhs=row.lower) if row.lower is not None and row.lower == row.upper else row)
        own_costs = {j: column.cost for j, column in enumerate(self.original.columns)}
        columns = []
        for j, column in enumerate(self.model.columns):
            priced = sum(prices[i] * value for i, value in zip(column.rows, column.values) if prices[i])
            columns.append(_held(column, column.cost - priced)._replace(cost=own_costs.get(j, ZERO)))
        return Reduction(self.original, replace(self.original, rows=tuple(rows), columns=tuple(columns)))


def widening(model: Model, weights: Mapping[int, Fraction]) -> Widening:
    """Return the elastic program, in which both limits of each row that has a weight may be widened."""
    without_costs = tuple(column._replace(cost=ZERO) for column in model.columns)
    builder = ModelBuilder(Model(model.rows, without_costs, name=model.name))
    for index, weight in sorted(weights.items()):
        row = model.rows[index]
        for side, limit, sign in (("lower", row.lower, 1), ("upper", row.upper, -1)):
            if limit is not None:
                column = builder.add_column(f"widening of the {side} limit of {row.name}", cost=weight)
                builder.add_terms(index, {column: Fraction(sign)})
    return Widening(model, builder.finish())
