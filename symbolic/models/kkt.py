"""The optimality conditions of an LP or a convex QP in symbols, as a linear complementarity problem.

Write each column as a bound plus or minus a variable ``u >= 0``, or if it is free as a difference of two. Write every
other limit as ``G·u >= h``. The program is then to minimise ``c·u + u·Q·u/2``, and u is optimal exactly when some
multipliers ``y >= 0`` make ``c + Q·u - Gᵀ·y >= 0`` complementary to u, and ``G·u - h >= 0`` complementary to y. These
are the conditions of Karush, Kuhn and Tucker. So ``z = (u, y)``, and ``w`` is the reduced costs and the slacks.
"""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from minimaxlp.lp.expressions import Entry
from minimaxlp.lp.model import Model
from minimaxlp.symbolic.models.pivoting import ONE, ZERO, Equation, Tableau
from minimaxlp.symbolic.models.quotients import Value, total
from minimaxlp.symbolic.models.space import Space

# For each pair of columns j <= k, this is the objective's coefficient of x_j·x_k.
Quadratic = Mapping[tuple[int, int], Entry]


class Limit(NamedTuple):
    """One side of a row or of a column's range, as ``side·(terms·x - level) >= 0``. The lower side is 1.

    ``variable`` counts rows first and then columns, as a basis does. ``slack`` is its variable in the tableau, whose
    complement is its multiplier.
    """

    variable: int
    side: int
    terms: Mapping[int, Value]
    level: Value
    slack: int = 0


class OptimalityConditions:
    """The conditions of one program, and the way from a tableau of them back to the program's own terms."""

    def __init__(self, space: Space, model: Model, quadratic: Quadratic) -> None:
        self.model = model
        self._costs = [space.value(column.cost) for column in model.columns]
        self._constant = space.value(model.constant)
        self._quadratic = {pair: space.value(entry) for pair, entry in quadratic.items()}
        self._origin: list[Value] = []  # This is x where all u are zero.
        self._moves: list[list[tuple[int, int]]] = []  # Each column has its u, each with the sign that it has in x.
        self._count = 0  # This is the number of the u.
        self._twins: list[tuple[int, int]] = []  # These pairs' z are the two halves of one number of either sign.
        rows: list[dict[int, Value]] = [{} for _ in model.rows]
        for j, column in enumerate(model.columns):
            for i, entry in zip(column.rows, column.values):
                rows[i][j] = space.value(entry)
        bounds, self._inequalities = self._split_columns(space)
        for i, (row, terms) in enumerate(zip(model.rows, rows)):
            sides = [(side, level) for side, level in ((1, row.lower), (-1, row.upper)) if level is not None]
            first = self._count + len(self._inequalities)
            self._inequalities += [Limit(i, side, terms, space.value(level)) for side, level in sides]
            if row.lower is not None and row.lower == row.upper:
                self._twins.append((first, first + 1))
        self.size = self._count + len(self._inequalities)
        self._inequalities = [limit._replace(slack=k) for k, limit in enumerate(self._inequalities, self._count)]
        self.limits = [*(limit._replace(slack=self.size + limit.slack) for limit in bounds), *self._inequalities]

    def _split_columns(self, space: Space) -> tuple[list[Limit], list[Limit]]:
        """Give each column its u. Return the bounds that those stand for, and the second bounds that remain."""
        bounds, remaining = [], []
        for j, column in enumerate(self.model.columns):
            limits = [
                Limit(len(self.model.rows) + j, side, {j: ONE}, space.value(level), self._count)
                for side, level in ((1, column.lower), (-1, column.upper))
                if level is not None
            ]
            if not limits:
                signs = [1, -1]
                self._twins.append((self._count, self._count + 1))
            elif column.lower == column.upper:
                signs = []
            else:
                signs = [limits[0].side]
                bounds.append(limits[0])
                remaining += limits[1:]
            self._origin.append(limits[0].level if limits else ZERO)
            self._moves.append(list(enumerate(signs, self._count)))
            self._count += len(signs)
        return bounds, remaining

    def in_u(self, terms: Mapping[int, Value]) -> dict[int, Value]:
        """Return the rates of a linear function of x in the u, by their pairs."""
        return {pair: sign * rate for j, rate in terms.items() for pair, sign in self._moves[j] if rate}

    def _tableau(self, costs: Sequence[Value], hessian: Sequence[Mapping[int, Value]]) -> Tableau:
        """Return ``w - M·z = q`` for this objective, with every w basic."""
        terms: list[dict[int, Value]] = [{} for _ in range(self.size)]
        values: list[Value] = [ZERO] * self.size
        for j, moves in enumerate(self._moves):
            slope = costs[j] + total(rate * self._origin[k] for k, rate in hessian[j].items())
            for pair, sign in moves:
                terms[pair] = {self.size + other: -sign * rate for other, rate in self.in_u(hessian[j]).items()}
                values[pair] = sign * slope
        for _, side, row, level, slack in self._inequalities:
            values[slack] = side * (total(rate * self._origin[j] for j, rate in row.items()) - level)
            for pair, rate in self.in_u(row).items():
                terms[slack][self.size + pair] = -side * rate
                terms[pair][self.size + slack] = side * rate
        return Tableau(self.size, dict(enumerate(map(Equation, terms, values))))

    @cached_property
    def optimality(self) -> Tableau:
        """The first tableau of the conditions, which have a solution exactly where the program has an optimum."""
        sign = self.model.sign
        hessian: list[dict[int, Value]] = [{} for _ in self._costs]
        for (j, k), rate in self._quadratic.items():
            hessian[j][k] = hessian[k][j] = sign * rate * (2 if j == k else 1)
        return self._tableau([sign * cost for cost in self._costs], hessian)

    @cached_property
    def feasibility(self) -> Tableau:
        """The same for the objective 0. These have a solution exactly where the program is feasible."""
        return self._tableau([ZERO] * len(self._costs), [{}] * len(self._costs))

    def artificial_signs(self, tableau: Tableau) -> set[int]:
        """Return the basic variables whose sign comes only from writing an equation or a free column in two halves.

        If such a half is negative, the other half takes its place, and x and the prices stay the same. The w of the
        other half is always zero.
        """
        found = set()
        for first, second in self._twins:
            for basic, other in ((first, second), (second, first)):
                if self.size + basic in tableau.rows:
                    found |= {self.size + basic, other}
        return found

    def x(self, tableau: Tableau) -> list[Value]:
        """Return the columns' values in the tableau's basic solution."""
        return [
            origin + total(sign * tableau.value(self.size + pair) for pair, sign in moves)
            for origin, moves in zip(self._origin, self._moves)
        ]

    def prices(self, tableau: Tableau) -> list[Value]:
        """Return the derivative of the optimal value in each right-hand side, in the model's own sense."""
        prices: list[Value] = [ZERO] * len(self.model.rows)
        for limit in self._inequalities:
            if limit.variable < len(prices):
                multiplier = tableau.value(tableau.complement(limit.slack))
                prices[limit.variable] = prices[limit.variable] + self.model.sign * limit.side * multiplier
        return prices

    def objective(self, x: Sequence[Value]) -> Value:
        """Return the objective's value at x."""
        linear = total(cost * value for cost, value in zip(self._costs, x))
        return self._constant + linear + total(rate * x[j] * x[k] for (j, k), rate in self._quadratic.items())

    def basic(self, tableau: Tableau) -> tuple[int, ...]:
        """Return the rows' slacks and the columns that no limit holds. For an LP these are a basis."""
        height = len(self.model.rows)
        held = {limit.variable for limit in self.limits if limit.slack not in tableau.rows}
        for j, moves in enumerate(self._moves):
            if not any(self.size + pair in tableau.rows for pair, _ in moves):
                held.add(height + j)
        return tuple(variable for variable in range(height + len(self._moves)) if variable not in held)

    def farkas(self, tableau: Tableau, impossible: int) -> list[Value]:
        """Return a weight for each of the ``limits``, from a row that makes ``feasibility`` impossible.

        In the weighted sum of the limits every column cancels that is not fixed, and what remains is false.
        """
        return [tableau.coefficient(impossible, limit.slack) for limit in self.limits]

    def ray(self, tableau: Tableau, impossible: int) -> list[Value]:
        """Return a direction of x from a row that makes ``optimality`` impossible, where the program is feasible.

        It breaks no limit, the objective has no curvature along it, and it improves the objective.
        """
        return [total(sign * tableau.coefficient(impossible, pair) for pair, sign in moves) for moves in self._moves]
