"""Checks of the three answers to a linear program, by weak duality and Farkas' lemma.

Rows and columns are treated alike: each has a value, which is ``(A·x)_i`` or ``x_j``, and limits on it. For any prices
y and the reduced costs ``g = c - Aᵀ·y``, every x has ``c·x = y·(A·x) + g·x``. Each term on the right is least at one
of the limits, so those limits bound ``c·x`` from below. With ``c = 0``, a bound above 0 shows that no x is feasible.
"""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction

from minimaxlp.lp.certificates.document import Certificate, Rejected, number, vector
from minimaxlp.lp.model import ZERO, Column, Model, Row
from minimaxlp.lp.rationals import decimal_text

Fractions = Sequence[Fraction]


def over_one_denominator(values: Fractions) -> tuple[list[int], int]:
    """Return the values as numerators over their least common denominator, and that denominator.

    Sums of long fractions are far quicker this way, because they take no gcd at each step.
    """
    common = 1
    for denominator in sorted({value.denominator for value in values}, reverse=True):
        if common % denominator:
            common = math.lcm(common, denominator)
    return [value.numerator * (common // value.denominator) for value in values], common


def inner(left: Fractions, right: Fractions) -> Fraction:
    """Return the inner product. It is quickest with the longer fractions on the right."""
    numerators, denominator = over_one_denominator(right)
    return sum((a * b for a, b in zip(left, numerators)), ZERO) / denominator


def activities(model: Model, x: Fractions) -> list[Fraction]:
    """Return ``A·x``, the value of each row."""
    numerators, denominator = over_one_denominator(x)
    totals = [ZERO] * len(model.rows)
    for column, value in zip(model.columns, numerators):
        if value:
            for row, coefficient in zip(column.rows, column.values):
                totals[row] += coefficient * value
    return [total / denominator for total in totals]


def reduced_costs(model: Model, costs: Fractions, y: Fractions) -> list[Fraction]:
    """Return ``costs - Aᵀ·y``."""
    numerators, denominator = over_one_denominator(y)
    return [
        (cost * denominator - sum(a * numerators[row] for row, a in zip(column.rows, column.values))) / denominator
        for cost, column in zip(costs, model.columns)
    ]


def label(item: Row | Column) -> str:
    """Return the words by which a message names a row or a column."""
    return f"{'row' if isinstance(item, Row) else 'column'} {item.name!r}"


def cheapest_side(item: Row | Column, weight: Fraction) -> Fraction:
    """Return the t within the item's limits at which ``weight·t`` is least, or 0 if the weight is 0.

    If that limit is infinite, the weight proves nothing, and the certificate is rejected.
    """
    if not weight:
        return ZERO
    side = item.lower if weight > 0 else item.upper
    if side is None:
        what = "multiplier" if isinstance(item, Row) else "reduced cost"
        raise Rejected(f"the {what} of {label(item)} has the wrong sign: it has no limit on that side")
    return side


def least_within_limits(weighted: Iterable[tuple[Row | Column, Fraction]]) -> Fraction:
    """Return the least weighted sum of the values of these rows or columns, where each keeps its own limits."""
    pairs = [(item, weight) for item, weight in weighted if weight]
    return inner([cheapest_side(item, weight) for item, weight in pairs], [weight for _, weight in pairs])


def rows_and_columns(model: Model) -> list[Row | Column]:
    """Return all that has limits: the rows, and then the columns."""
    return [*model.rows, *model.columns]


def has_crossed_limits(items: Iterable[Row | Column]) -> bool:
    """Return whether a lower limit lies above its upper one, so that no x is feasible and no proof is needed."""
    return any(item.lower is not None and item.upper is not None and item.lower > item.upper for item in items)


def check_feasible(model: Model, x: Fractions) -> list[Fraction]:
    """Check that x keeps every limit, and return the value of each row and then of each column."""
    values = [*activities(model, x), *x]
    for item, value in zip(rows_and_columns(model), values):
        if item.lower is not None and value < item.lower:
            raise Rejected(f"{label(item)} is below its lower limit by {decimal_text(item.lower - value)}")
        if item.upper is not None and value > item.upper:
            raise Rejected(f"{label(item)} is above its upper limit by {decimal_text(value - item.upper)}")
    return values


def check_ray(model: Model, ray: Fractions, called: str = "the ray") -> None:
    """Check that no row or column moves toward a limit along the ray, which the message names as ``called``."""
    for item, rate in zip(rows_and_columns(model), [*activities(model, ray), *ray]):
        limit_ahead = item.upper if rate > 0 else item.lower
        if rate and limit_ahead is not None:
            raise Rejected(f"{called} runs into a limit of {label(item)}")


def check_equal(what: str, claimed: Fraction, true: Fraction) -> None:
    """Check that a claimed number is the true one. The message says ``what`` fails, and by how much."""
    if claimed != true:
        raise Rejected(f"{what} is off by {decimal_text(claimed - true)}")


def check_margin(margin: Fraction, has_multipliers: bool) -> None:
    """Check that the limits, added up to ``0 >= margin``, contradict each other."""
    if not has_multipliers:
        raise Rejected("the multipliers are all zero, which proves nothing")
    if margin <= 0:
        raise Rejected(f"the multipliers give the margin {decimal_text(margin)}, and a contradiction needs more than 0")


def check_optimal(model: Model, certificate: Certificate) -> None:
    """Check that x is feasible, and that each row or column with a price rests on the limit that its sign names.

    Then x meets the bound of weak duality term by term, and so is optimal.
    """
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
    """Check that the limits make ``y·(A·x) - (Aᵀ·y)·x`` positive, although it is zero for every x."""
    y = vector(certificate, "multipliers", model.row_names)
    items = rows_and_columns(model)
    if not has_crossed_limits(items):
        weights = [*y, *reduced_costs(model, [ZERO] * len(model.columns), y)]
        check_margin(least_within_limits(zip(items, weights)), any(y))


def check_unbounded(model: Model, certificate: Certificate, surcharge: Fraction = ZERO) -> None:
    """Check that x is feasible, that no limit stands in the ray's way, and that the objective improves along it.

    The ``surcharge`` is what uncertain costs can add to the slope of the minimisation along the ray.
    """
    check_feasible(model, vector(certificate, "x", model.column_names))
    ray = vector(certificate, "ray", model.column_names)
    check_ray(model, ray)
    slope = model.sign * inner([column.cost for column in model.columns], ray)
    if slope + surcharge >= 0:
        raise Rejected("the objective does not improve along the ray" if any(ray) else "the ray is all zero")
