"""Checks of the three answers to a linear program, by weak duality and Farkas' lemma."""

import math
from collections.abc import Sequence
from fractions import Fraction

from minimaxlp.lp.certificates.document import Certificate, Rejected, number, vector
from minimaxlp.lp.model import Column, Model, Row
from minimaxlp.lp.rationals import decimal_text

Fractions = Sequence[Fraction]


def over_one_denominator(values: Fractions) -> tuple[list[int], int]:
    """Sums of long fractions are far quicker this way."""
    common = 1
    for denominator in sorted({value.denominator for value in values}, reverse=True):
        if common % denominator:
            common = math.lcm(common, denominator)
    return [value.numerator * (common // value.denominator) for value in values], common


def inner(left: Fractions, right: Fractions) -> Fraction:
    numerators, denominator = over_one_denominator(right)
    return sum((a * b for a, b in zip(left, numerators)), Fraction(0)) / denominator


def activities(model: Model, x: Fractions) -> list[Fraction]:
    """``A·x``."""
    numerators, denominator = over_one_denominator(x)
    totals = [Fraction(0)] * len(model.rows)
    for column, value in zip(model.columns, numerators):
        for row, coefficient in zip(column.rows, column.values) if value else ():
            totals[row] += coefficient * value
    return [total / denominator for total in totals]


def reduced_costs(model: Model, costs: Fractions, y: Fractions) -> list[Fraction]:
    """``costs - Aᵀ·y``."""
    numerators, denominator = over_one_denominator(y)
    return [
        (cost * denominator - sum(a * numerators[row] for row, a in zip(column.rows, column.values))) / denominator
        for cost, column in zip(costs, model.columns)
    ]


def label(item: Row | Column) -> str:
    return f"{'row' if isinstance(item, Row) else 'column'} {item.name!r}"


def cheapest_side(item: Row | Column, weight: Fraction) -> Fraction:
    """Where ``weight·t`` is least for ``t`` within the item's limits."""
    if not weight:
        return Fraction(0)
    side = item.lower if weight > 0 else item.upper
    if side is None:
        what = "multiplier" if isinstance(item, Row) else "reduced cost"
        raise Rejected(f"the {what} of {label(item)} has the wrong sign: it has no limit on that side")
    return side


def rows_and_columns(model: Model) -> list[Row | Column]:
    return [*model.rows, *model.columns]


def check_feasible(model: Model, x: Fractions) -> list[Fraction]:
    """Returns the value of every row, then of every column."""
    values = [*activities(model, x), *x]
    for item, value in zip(rows_and_columns(model), values):
        if item.lower is not None and value < item.lower:
            raise Rejected(f"{label(item)} is below its lower limit by {decimal_text(item.lower - value)}")
        if item.upper is not None and value > item.upper:
            raise Rejected(f"{label(item)} is above its upper limit by {decimal_text(value - item.upper)}")
    return values


def check_equal(what: str, claimed: Fraction, true: Fraction) -> None:
    if claimed != true:
        raise Rejected(f"{what} is off by {decimal_text(claimed - true)}")


def check_optimal(model: Model, certificate: Certificate) -> None:
    """x is feasible, and every row or column with a price rests on the limit that the price's sign names."""
    x = vector(certificate, "x", model.column_names)
    prices = vector(certificate, "prices", model.row_names)
    costs = [column.cost for column in model.columns]
    values = check_feasible(model, x)
    weights = [*prices, *reduced_costs(model, costs, prices)]
    for item, value, weight in zip(rows_and_columns(model), values, weights):
        if weight and value != cheapest_side(item, model.sign * weight):
            what = "price" if isinstance(item, Row) else "reduced cost"
            raise Rejected(
                f"{label(item)} has the {what} {decimal_text(weight)}, but is not at the limit for that sign"
            )
    check_equal("objective = c·x + constant", number(certificate, "objective"), inner(costs, x) + model.constant)


def check_infeasible(model: Model, certificate: Certificate) -> None:
    """``y·(A·x) - (Aᵀ·y)·x`` is zero for every x, yet the limits make it positive."""
    y = vector(certificate, "multipliers", model.row_names)
    items = rows_and_columns(model)
    if any(item.lower is not None and item.upper is not None and item.lower > item.upper for item in items):
        return
    if not any(y):
        raise Rejected("the multipliers are all zero, which proves nothing")
    weights = [*y, *reduced_costs(model, [Fraction(0)] * len(model.columns), y)]
    margin = inner([cheapest_side(item, weight) for item, weight in zip(items, weights)], weights)
    if margin <= 0:
        raise Rejected(f"the multipliers give the margin {decimal_text(margin)}, and a contradiction needs more than 0")


def check_unbounded(model: Model, certificate: Certificate, cost_radii: Fractions = ()) -> None:
    """x is feasible, no limit stands in the ray's way, and the objective improves along it."""
    check_feasible(model, vector(certificate, "x", model.column_names))
    ray = vector(certificate, "ray", model.column_names)
    for item, rate in zip(rows_and_columns(model), [*activities(model, ray), *ray]):
        if rate and (item.upper if rate > 0 else item.lower) is not None:
            raise Rejected(f"the ray runs into a limit of {label(item)}")
    slope = model.sign * inner([column.cost for column in model.columns], ray)
    if slope + sum(radius * abs(rate) for radius, rate in zip(cost_radii, ray)) >= 0:
        raise Rejected("the objective does not improve along the ray" if any(ray) else "the ray is all zero")
