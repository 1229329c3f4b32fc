"""Checks of a minimax regret, by weak duality. Everything is turned into a minimisation."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

from minimaxlp.base.errors import InputError
from minimaxlp.lp.certificates import linear
from minimaxlp.lp.certificates.document import Certificate, Rejected, by_index, exactly, field, number, vector
from minimaxlp.lp.certificates.linear import Fractions, cheapest_side, inner
from minimaxlp.lp.model import ZERO, Column, Model

_NONE: Mapping[int, Fraction] = {}


def _stated(section: Certificate, key: str, names: Sequence[str]) -> dict[int, Fraction]:
    return {index: exactly(value, key) for index, value in by_index(section, key, names).items()}


def _prices(model: Model, stated: Any) -> list[Fraction]:
    """One that is left out is zero."""
    given = _stated({"prices": stated}, "prices", model.row_names)
    return [model.sign * given.get(i, ZERO) for i in range(len(model.rows))]


def _of_rows(model: Model, prices: Fractions, row_costs: Mapping[int, Fraction]) -> Fraction:
    rates = [price + row_costs.get(i, ZERO) for i, price in enumerate(prices)] if row_costs else prices
    return inner([cheapest_side(row, rate) for row, rate in zip(model.rows, rates)], rates)


def _dual_bound(model: Model, costs: Fractions, stated: Any, row_costs: Mapping[int, Fraction] = _NONE) -> Fraction:
    """No feasible y has ``costs·y + row_costs·A·y`` below this."""
    prices = _prices(model, stated)
    reduced = linear.reduced_costs(model, costs, prices)
    return _of_rows(model, prices, row_costs) + inner(list(map(cheapest_side, model.columns, reduced)), reduced)


def _box(model: Model, certificate: Certificate) -> tuple[list[Fraction], list[Fraction]]:
    centre, radii = (
        vector(field(certificate, "box"), key, model.column_names) for key in ("cost_centre", "cost_radius")
    )
    if min(radii, default=0) < 0:
        raise Rejected("a cost radius is negative")
    return [model.sign * cost for cost in centre], radii


def _costs_in_box(model: Model, certificate: Certificate, section: Certificate) -> list[Fraction]:
    costs = [model.sign * cost for cost in vector(section, "worst_c", model.column_names)]
    for column, cost, centre, radius in zip(model.columns, costs, *_box(model, certificate)):
        if abs(cost - centre) > radius:
            raise Rejected(f"a cost of {linear.label(column)} lies outside the box")
    return costs


def _rival(model: Model, certificate: Certificate, section: Certificate) -> tuple[list[Fraction], Fraction]:
    """Costs of the box, and a value that can be reached at them."""
    costs, y = _costs_in_box(model, certificate, section), vector(section, "rival", model.column_names)
    linear.check_feasible(model, y)
    return costs, inner(costs, y)


def _check_lower_bound(model: Model, certificate: Certificate) -> None:
    """A regret is never negative, so it is at least any mixture of leads whose weights add up to 1 or less."""
    mixed, reached, total = [ZERO] * len(model.columns), ZERO, ZERO
    for section in field(certificate, "rivals", list):
        weight, (costs, value) = number(section, "weight"), _rival(model, certificate, section)
        total += weight
        if weight < 0 or total > 1:
            raise Rejected("the weights of the rivals must not be negative, nor add up to more than 1")
        mixed, reached = [a + weight * cost for a, cost in zip(mixed, costs)], reached + weight * value
    if number(certificate, "bound") > _dual_bound(model, mixed, field(certificate, "prices")) - reached:
        raise Rejected("the bound is higher than the rivals prove")


def _narrowed(model: Model, certificate: Certificate) -> list[Column]:
    columns = list(model.columns)
    for side, key in ((1, "lowest"), (-1, "highest")):
        for j, prices in by_index(certificate, key, model.column_names).items():
            end = side * _dual_bound(model, [Fraction(side * (k == j)) for k in range(len(columns))], prices)
            columns[j] = columns[j]._replace(lower=end) if side > 0 else columns[j]._replace(upper=end)
    return columns


class _Ceiling(NamedTuple):
    """Every rival y has ``|y - x| <= slopes·y + row_slopes·A·y + height`` in this column."""

    column: int
    slopes: dict[int, Fraction]
    row_slopes: dict[int, Fraction]
    height: Fraction


def _column(model: Model, name: str, key: str) -> int:
    (j,) = by_index({key: {name: None}}, key, model.column_names)
    return j


def _ceiling(model: Model, section: Certificate, x: Fractions) -> _Ceiling:
    """With the height that the prices prove for ``y - x``, and the bounds alone for ``x - y``."""
    j = _column(model, field(section, "column", str), "ceilings")
    slopes, row_slopes = _stated(section, "slopes", model.column_names), _stated(section, "row_slopes", model.row_names)
    heights = []
    for side, prices in ((1, field(section, "prices")), (-1, {})):
        costs = [slopes.get(k, ZERO) - side * (k == j) for k in range(len(x))]
        heights.append(-side * x[j] - _dual_bound(model, costs, prices, row_slopes))
    return _Ceiling(j, slopes, row_slopes, max(heights))


def _split(model: Model, step: str | list[Any]) -> tuple[int, Fraction]:
    """A column, and how far above its value in x it is split."""
    if isinstance(step, list) and (len(step) != 2 or not isinstance(step[0], str)):
        raise InputError("the certificate is broken: a split of its search must be a column's name and a number")
    name, offset = (step, 0) if isinstance(step, str) else step
    return _column(model, name, "search"), exactly(offset, "search")


def _part(columns: list[Column], j: int, value: Fraction, is_above: bool) -> list[Column]:
    column = columns[j]
    if is_above:
        column = column._replace(lower=value if column.lower is None else max(column.lower, value))
    else:
        column = column._replace(upper=value if column.upper is None else min(column.upper, value))
    return [*columns[:j], column, *columns[j + 1 :]]


class _Lead(NamedTuple):
    """No rival y beats x by more than ``constant - costs·y - row_costs·A·y + radii·|y - x|``."""

    constant: Fraction
    costs: list[Fraction]
    row_costs: Mapping[int, Fraction]
    radii: list[Fraction]

    def under(self, ceilings: Sequence[_Ceiling], weights: Mapping[int, Fraction]) -> "_Lead":
        """Each ceiling takes the place of so much of its column's radius."""
        constant, costs, row_costs, radii = self.constant, list(self.costs), dict(self.row_costs), list(self.radii)
        for place, weight in weights.items():
            if weight < 0:
                raise Rejected("the weight of a ceiling is negative")
            j, slopes, row_slopes, height = ceilings[place]
            constant, radii[j] = constant + weight * height, max(radii[j] - weight, ZERO)
            for k, slope in slopes.items():
                costs[k] -= weight * slope
            for i, slope in row_slopes.items():
                row_costs[i] = row_costs.get(i, ZERO) - weight * slope
        return _Lead(constant, costs, row_costs, radii)

    def most(self, model: Model, columns: Sequence[Column], x: Fractions, prices: Fractions) -> Fraction:
        """Within these columns' bounds. Prices take the rows' place, and the columns separate."""
        most = self.constant - _of_rows(model, prices, self.row_costs)
        reduced_costs = linear.reduced_costs(model, self.costs, prices)
        for column, value, radius, reduced in zip(columns, x, self.radii, reduced_costs):
            # A rival that is never below x gains most at the lower cost, and one that is never above at the upper.
            changes = {-radius, radius}
            if column.lower is not None and column.lower >= value:
                changes = {-radius}
            elif column.upper is not None and column.upper <= value:
                changes = {radius}
            most += max(c * value - (reduced + c) * cheapest_side(column, reduced + c) for c in changes)
        return most


def _check_upper_bound(model: Model, certificate: Certificate, x: Fractions) -> None:
    """The search splits the rivals into leaves, and bounds their lead in each."""
    (centre, radii), regret = _box(model, certificate), number(certificate, "regret")
    pending, lead = [_narrowed(model, certificate)], _Lead(inner(centre, x), centre, _NONE, radii)
    narrowed = replace(model, columns=tuple(pending[0]))
    sections = field(certificate, "ceilings", list) if "ceilings" in certificate else []
    ceilings = [_ceiling(narrowed, section, x) for section in sections]
    numbers = [str(k + 1) for k in range(len(ceilings))]
    for step in field(certificate, "search", list):
        if not pending:
            raise InputError("the certificate is broken: its search goes on after the last leaf")
        columns = pending.pop()
        if isinstance(step, str | list):
            j, offset = _split(model, step)
            pending += [_part(columns, j, x[j] + offset, is_above) for is_above in (False, True)]
            continue
        # A row may be named "weights" too, but its price is a number.
        has_weights = isinstance(step, Mapping) and isinstance(step.get("weights"), Mapping)
        prices = _prices(model, field(step, "prices") if has_weights else step)
        if any(c.lower is not None and c.upper is not None and c.lower > c.upper for c in columns):
            continue  # No rival is left here.
        own = lead.under(ceilings, _stated(step, "weights", numbers)) if has_weights else lead
        if own.most(model, columns, x, prices) > regret:
            raise Rejected("a leaf of the search leaves room for a larger regret")
    if pending:
        raise Rejected("the search leaves some rivals out")


def check_regret(model: Model, certificate: Certificate) -> None:
    linear.check_feasible(model, x := vector(certificate, "x", model.column_names))
    _check_lower_bound(model, certificate)
    # A search that ran out of time may claim no upper bound at all.
    if (certificate["status"], certificate.get("regret")) != ("bounded", "inf"):
        _check_upper_bound(model, certificate, x)
    if certificate["status"] == "optimal":
        costs, value = _rival(model, certificate, certificate)
        linear.check_equal("regret = bound", number(certificate, "regret"), number(certificate, "bound"))
        linear.check_equal("regret = worst_c·(x - rival)", number(certificate, "regret"), inner(costs, x) - value)


def check_endless_regret(model: Model, certificate: Certificate) -> None:
    costs = _costs_in_box(model, certificate, certificate)
    linear.check_unbounded(model.with_costs([model.sign * cost for cost in costs]), certificate)
