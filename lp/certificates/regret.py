"""Checks of a minimax regret, by weak duality. Everything is turned into a minimisation."""

from fractions import Fraction
from typing import Any

from minimaxlp.base.errors import InputError
from minimaxlp.lp.certificates import linear
from minimaxlp.lp.certificates.document import Certificate, Rejected, by_index, exactly, field, number, vector
from minimaxlp.lp.certificates.linear import Fractions, cheapest_side, inner
from minimaxlp.lp.model import ZERO, Column, Model


def _prices(model: Model, stated: Any) -> list[Fraction]:
    """One that is left out is zero."""
    given = by_index({"prices": stated}, "prices", model.row_names)
    return [model.sign * exactly(given[i], "prices") if i in given else ZERO for i in range(len(model.rows))]


def _of_rows(model: Model, prices: Fractions) -> Fraction:
    return inner([cheapest_side(row, price) for row, price in zip(model.rows, prices)], prices)


def _dual_bound(model: Model, costs: Fractions, stated: Any) -> Fraction:
    """No feasible y has ``costs·y`` below this."""
    prices = _prices(model, stated)
    reduced = linear.reduced_costs(model, costs, prices)
    return _of_rows(model, prices) + inner(list(map(cheapest_side, model.columns, reduced)), reduced)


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


def _split(model: Model, step: str | list[Any]) -> tuple[int, Fraction]:
    """A column, and how far above its value in x it is split."""
    if isinstance(step, list) and (len(step) != 2 or not isinstance(step[0], str)):
        raise InputError("the certificate is broken: a split of its search must be a column's name and a number")
    name, offset = (step, 0) if isinstance(step, str) else step
    (j,) = by_index({"search": {name: None}}, "search", model.column_names)
    return j, exactly(offset, "search")


def _part(columns: list[Column], j: int, value: Fraction, is_above: bool) -> list[Column]:
    column = columns[j]
    if is_above:
        column = column._replace(lower=value if column.lower is None else max(column.lower, value))
    else:
        column = column._replace(upper=value if column.upper is None else min(column.upper, value))
    return [*columns[:j], column, *columns[j + 1 :]]


def _check_upper_bound(model: Model, certificate: Certificate, x: Fractions) -> None:
    """The search splits the rivals into leaves. In each, prices take the rows' place and the columns separate."""
    (centre, radii), regret = _box(model, certificate), number(certificate, "regret")
    pending = [_narrowed(model, certificate)]
    for step in field(certificate, "search", list):
        if not pending:
            raise InputError("the certificate is broken: its search goes on after the last leaf")
        columns = pending.pop()
        if isinstance(step, str | list):
            j, offset = _split(model, step)
            pending += [_part(columns, j, x[j] + offset, is_above) for is_above in (False, True)]
            continue
        prices = _prices(model, step)
        if any(c.lower is not None and c.upper is not None and c.lower > c.upper for c in columns):
            continue  # No rival is left here.
        most = inner(centre, x) - _of_rows(model, prices)
        for column, value, radius, reduced in zip(columns, x, radii, linear.reduced_costs(model, centre, prices)):
            # A rival that is never below x gains most at the lower cost, and one that is never above at the upper.
            changes = {-radius, radius}
            if column.lower is not None and column.lower >= value:
                changes = {-radius}
            elif column.upper is not None and column.upper <= value:
                changes = {radius}
            most += max(c * value - (reduced + c) * cheapest_side(column, reduced + c) for c in changes)
        if most > regret:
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
