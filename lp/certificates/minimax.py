"""Checks of a minimax plan, by weak duality.

The penalties are written out here on purpose: a checker that shared the derivation could not catch its faults.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from decimal import MAX_EMAX, MIN_EMIN, ROUND_CEILING, Context
from fractions import Fraction
from typing import Any

from minimaxlp.base.errors import InputError, quoted
from minimaxlp.lp.certificates import linear
from minimaxlp.lp.certificates.document import Certificate, Rejected, field, number, vector
from minimaxlp.lp.certificates.linear import Fractions, cheapest_side, check_equal, inner, label
from minimaxlp.lp.certificates.own_loss import check_own_loss
from minimaxlp.lp.model import Column, Model

_ZERO = Fraction(0)
_MAX_DIGITS = 500

# For each penalty: its parameters; the worst case of a shift d in a radius r; and the places, besides 0 and ±r,
# where s·d plus that can be least.
_SEPARABLE: dict[str, tuple[tuple[str, ...], Callable[..., Fraction], Callable[..., list[Fraction]]]] = {
    "l1": (("weight",), lambda d, r, w: w * (abs(d) + r), lambda s, r, w: []),
    "squared": (
        ("weight",),
        lambda d, r, w: w * (abs(d) + r) ** 2,
        lambda s, r, w: [-s / (2 * w) - r, -s / (2 * w) + r] if w else [],
    ),
    "mean-squared": (("weight",), lambda d, r, w: w * (d**2 + r**2), lambda s, r, w: [-s / (2 * w)] if w else []),
    "asymmetric": (
        ("shortage", "surplus"),
        lambda d, r, u, v: max(u * (r + d), v * (r - d)),
        lambda s, r, u, v: [r * (v - u) / (u + v)] if u + v else [],
    ),
}


def gap_scale(objective: Any, bound: Any, penalty: Any) -> Any:
    """What a gap is a share of. Around an optimum of 0 that is 1, or the penalty if it is smaller."""
    size = max(abs(objective), abs(bound))
    return size if objective * bound > 0 else max(size, min(abs(penalty) or 1, 1))


def _non_negative(section: Certificate, key: str, names: tuple[str, ...]) -> list[Fraction]:
    values = vector(section, key, names)
    for name, value in zip(names, values):
        if value < 0:
            raise Rejected(f"the {key} of {quoted(name)} is negative")
    return values


def _power_above(base: Fraction, exponent: Fraction, digits: int) -> Fraction:
    """At least ``base**exponent``. ``ln`` and ``exp`` round correctly, so the next decimal up is a bound."""
    if not base or exponent == 1:
        return base
    up = Context(digits, ROUND_CEILING, MIN_EMIN, MAX_EMAX)
    logarithm = up.next_plus(up.ln(up.divide(base.numerator, base.denominator)))
    scaled = up.divide(up.multiply(logarithm, exponent.numerator), exponent.denominator)
    if scaled > 10**5:
        raise Rejected("a power in the norm is far too large")
    return Fraction(up.next_plus(up.exp(max(scaled, up.create_decimal(-(10**4))))))


def _check_norm(
    model: Model, certificate: Certificate, shifts: Fractions, radii: Fractions, prices: Fractions
) -> Fraction:
    """Checks that ``worst_penalty`` is at least the norm, and bounds the norm below by Hölder's inequality."""
    penalty = certificate["penalty"]
    order, claimed = number(penalty, "order"), number(certificate, "worst_penalty")
    weights = _non_negative(penalty, "weight", model.row_names)
    slopes = _non_negative(certificate, "slopes", model.row_names)
    digits = min(max(field(certificate, "digits", int), 20), _MAX_DIGITS)
    if order <= 1 or claimed < 0:
        raise Rejected("the order of a norm must be above 1, and its worst_penalty at least 0")
    errors = [(w, abs(d) + r) for w, d, r in zip(weights, shifts, radii) if w and r]
    if errors and (not claimed or sum(w * _power_above(e / claimed, order, digits) for w, e in errors) > 1):
        raise Rejected("worst_penalty is below the norm of the worst errors")
    for row, slope, weight in zip(model.rows, slopes, weights):
        if slope and not weight:
            raise Rejected(f"{label(row)} has a slope but no weight")
    if sum(w * _power_above(g / w, order / (order - 1), digits) for g, w in zip(slopes, weights) if g) > 1:
        raise Rejected("the dual norm of the slopes is above 1")
    return sum((g * r + min(_ZERO, (g - abs(s)) * r) for g, s, r in zip(slopes, prices, radii)), _ZERO)


def _check_penalty(
    model: Model, certificate: Certificate, shifts: Fractions, radii: Fractions, prices: Fractions
) -> Fraction:
    """Checks ``worst_penalty``, and returns a lower bound on ``prices·d + penalty(d)`` over the box."""
    section = field(certificate, "penalty", Mapping)
    name = field(section, "name", str)
    if name == "norm":
        return _check_norm(model, certificate, shifts, radii, prices)
    if name == "custom":
        return check_own_loss(model, certificate, shifts, radii, prices)
    if name not in _SEPARABLE:
        raise InputError(f"the certificate is broken: {quoted(name)} is not a named penalty")
    keys, worst_case, turning_points = _SEPARABLE[name]
    parameters = zip(*(_non_negative(section, key, model.row_names) for key in keys))
    penalty = dual_bound = _ZERO
    for shift, radius, price, values in zip(shifts, radii, prices, parameters):
        penalty += worst_case(shift, radius, *values)
        places = (-radius, _ZERO, radius, *turning_points(price, radius, *values))
        dual_bound += min(price * d + worst_case(d, radius, *values) for d in places if abs(d) <= radius)
    check_equal("worst_penalty", number(certificate, "worst_penalty"), penalty)
    return dual_bound


def _least_cost(column: Column, reduced: Fraction, radius: Fraction) -> Fraction:
    """The least of ``reduced·x + radius·|x|`` within the column's bounds."""
    if abs(reduced) > radius:
        x = cheapest_side(column, reduced)
    else:
        x = column.lower if column.lower is not None and column.lower > 0 else min(column.upper or _ZERO, _ZERO)
    return reduced * x + radius * abs(x)


def _check_bound(
    model: Model, certificate: Certificate, shifts: Fractions, radii: Fractions, cost_radii: Fractions
) -> None:
    sign, costs = model.sign, [column.cost for column in model.columns]
    x = vector(certificate, "x", model.column_names)
    linear.check_feasible(model.with_rhs([row.rhs + d for row, d in zip(model.rows, shifts)]), x)
    prices = [sign * price for price in vector(certificate, "prices", model.row_names)]
    dual_bound = inner([cheapest_side(row, price) for row, price in zip(model.rows, prices)], prices)
    reduced = linear.reduced_costs(model, [sign * cost for cost in costs], prices)
    dual_bound += sum(map(_least_cost, model.columns, reduced, cost_radii))
    dual_bound += _check_penalty(model, certificate, shifts, radii, prices)
    surcharge = inner(cost_radii, [abs(value) for value in x]) + number(certificate, "worst_penalty")
    objective, bound = number(certificate, "objective"), number(certificate, "bound")
    check_equal(
        "objective = worst cost + worst penalty", objective, inner(costs, x) + model.constant + sign * surcharge
    )
    if sign * (bound - model.constant) > dual_bound:
        raise Rejected("the bound is better than the prices prove")
    if certificate["status"] == "optimal":
        if certificate["penalty"]["name"] in _SEPARABLE:
            check_equal("bound = objective", bound, objective)
        elif abs(objective - bound) > number(certificate, "gap") * gap_scale(
            objective, bound, number(certificate, "worst_penalty")
        ):
            raise Rejected("the objective and the bound are further apart than the gap")


def check_plan(model: Model, certificate: Certificate) -> None:
    box = field(certificate, "box", Mapping)
    if "cost_centre" in box:
        model = model.with_costs(vector(box, "cost_centre", model.column_names))
    centred = model.with_rhs(vector(box, "centre", model.row_names))
    radii = _non_negative(box, "radius", model.row_names)
    cost_radii = _non_negative(box, "cost_radius", model.column_names)
    if certificate["status"] == "infeasible":
        rows = (
            row._replace(
                lower=None if row.lower is None else row.lower - r, upper=None if row.upper is None else row.upper + r
            )
            for row, r in zip(centred.rows, radii)
        )
        crossed = any(row.lower is not None and row.upper is not None and row.lower > row.upper for row in model.rows)
        linear.check_infeasible(model if crossed else replace(model, rows=tuple(rows)), certificate)
        return
    b_star = vector(certificate, "b_star", model.row_names)
    shifts = [value - row.rhs for value, row in zip(b_star, centred.rows)]
    for row, shift, radius in zip(model.rows, shifts, radii):
        if abs(shift) > radius:
            raise Rejected(f"b_star of {label(row)} lies outside the box")
    if certificate["status"] == "unbounded":
        linear.check_unbounded(model.with_rhs(b_star), certificate, cost_radii)
    else:
        _check_bound(centred, certificate, shifts, radii, cost_radii)
