"""The robust counterpart: an LP whose x is feasible, and whose cost is right, at the worst matrix and costs of a box.

Coefficient j of a row is off by ``u_j·ρ_j`` with ``|u_j| <= 1``. At worst that adds ``Σ ρ_j·|x_j|`` (Soyster, 1973).
With a budget ``Σ |u_j| <= Γ`` it adds the Γ largest terms, which by duality is the least ``Γ·t + Σ p_j`` with
``t + p_j >= ρ_j·|x_j|`` and ``t, p >= 0`` (Bertsimas and Sim, 2004). The costs are treated as one more row.

It uses the standard library alone, as the checker of certificates builds it too.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from minimaxlp.lp.model import ZERO, Column, Model, Row

COST_BUDGET = "price of the costs' budget"  # The column t of the costs. Its cost is the budget.

_ONE = Fraction(1)

Terms = dict[int, Fraction]  # By column.


class Protection(NamedTuple):
    """The radii of the ``matrix``, by row and then by column, and of the ``costs``. None is no budget."""

    matrix: Mapping[int, Mapping[int, Fraction]]
    costs: Mapping[int, Fraction]
    budget: Fraction | None


class _Builder:
    def __init__(self, model: Model) -> None:
        self._model, self.rows, self.columns = model, list(model.rows), list(model.columns)
        self.entries = [dict(zip(column.rows, column.values)) for column in model.columns]
        self._sizes: dict[int, Terms] = {}

    def column(self, name: str, lower: Fraction | None = ZERO) -> int:
        self.columns.append(Column(name, ZERO, lower, None, (), ()))
        self.entries.append({})
        return len(self.columns) - 1

    def add(self, row: int, terms: Terms, factor: Fraction | int = 1) -> None:
        for j, value in terms.items():
            self.entries[j][row] = self.entries[j].get(row, ZERO) + factor * value

    def at_least(self, name: str, limit: Fraction, *sums: tuple[Fraction | int, Terms]) -> None:
        self.rows.append(Row(name, limit, limit, None))
        for factor, terms in sums:
            self.add(len(self.rows) - 1, terms, factor)

    def _size(self, j: int) -> Terms:
        """``|x_j|``, or a column that is at least that."""
        name, _, lower, upper, _, _ = self._model.columns[j]
        if lower is not None and lower >= 0:
            return {j: _ONE}
        if upper is not None and upper <= 0:
            return {j: -_ONE}
        if j not in self._sizes:
            self._sizes[j] = size = {self.column(f"size of {name}"): _ONE}
            self.at_least(f"size of {name}, upward", ZERO, (1, size), (-1, {j: _ONE}))
            self.at_least(f"size of {name}, downward", ZERO, (1, size), (1, {j: _ONE}))
        return self._sizes[j]

    def worst_case(self, whose: str, radii: Mapping[int, Fraction], budget: Fraction | None, price: str) -> Terms:
        """What the errors can add."""
        if budget is None:
            return {k: radius * sign for j, radius in radii.items() for k, sign in self._size(j).items()}
        terms = {(t := self.column(price)): budget}
        for j, radius in radii.items():
            name = f"excess of {self._model.column_names[j]} in {whose}"
            terms[excess := self.column(name)] = _ONE
            self.at_least(name, ZERO, (1, {t: _ONE, excess: _ONE}), (-radius, self._size(j)))
        return terms

    def protect_row(self, index: int, radii: Mapping[int, Fraction], budget: Fraction | None) -> None:
        name, rhs, lower, upper = self.rows[index]
        binding_budget = None if budget is None or budget >= len(radii) else budget
        worst = self.worst_case(f"row {name}", radii, binding_budget, f"price of the budget of {name}")
        if lower is None or upper is None:
            self.add(index, worst, 1 if lower is None else -1)
            return
        # Both limits must follow the right-hand side, so the row now only measures the distance from it.
        distance = {self.column(f"distance of {name}", None): _ONE}
        self.rows[index] = Row(name, rhs, rhs, rhs)
        self.add(index, distance, -1)
        self.at_least(f"lower limit of {name}", lower - rhs, (1, distance), (-1, worst))
        self.at_least(f"upper limit of {name}", rhs - upper, (-1, distance), (-1, worst))


def counterpart(model: Model, protection: Protection) -> Model:
    """The model's own rows and columns keep their places, and new ones come after them."""
    builder = _Builder(model)
    for index, radii in sorted(protection.matrix.items()):
        builder.protect_row(index, dict(sorted(radii.items())), protection.budget)
    if protection.costs:
        radii = dict(sorted(protection.costs.items()))
        for j, rate in builder.worst_case("the costs", radii, protection.budget, COST_BUDGET).items():
            builder.columns[j] = builder.columns[j]._replace(cost=builder.columns[j].cost + model.sign * rate)
    entries = ({i: value for i, value in sorted(own.items()) if value} for own in builder.entries)
    columns = (
        column._replace(rows=tuple(own), values=tuple(own.values())) for column, own in zip(builder.columns, entries)
    )
    return replace(model, rows=tuple(builder.rows), columns=tuple(columns))


def worst_errors(radii: Mapping[int, Fraction], x: Sequence[Fraction], budget: Fraction | None) -> Terms:
    """The errors that add most to a sum at x: the largest terms in full, and the last in part."""
    left, errors = Fraction(len(radii)) if budget is None else budget, {}
    terms = {j: radius * abs(x[j]) for j, radius in radii.items()}
    # Many terms tie at an optimum, and long fractions are far quicker to tell equal than to order.
    ranks = {term: rank for rank, term in enumerate(sorted(set(terms.values()), reverse=True))}
    for j in sorted(radii, key=lambda j: ranks[terms[j]]):
        share = min(left, _ONE)
        errors[j], left = share * radii[j] * (-1 if x[j] < 0 else 1), left - share
    return errors
