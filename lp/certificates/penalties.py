"""Checks of a plan's penalty: its worst value at the planned shifts, and a lower bound on it for all other shifts.

A row that is planned d above its centre, with the radius r, has an error between ``d - r`` and ``d + r``. Its
penalty ``P(d)`` is the worst loss over those errors. The plan's bound needs the least ``s·d + P(d)`` over the box,
where s are the prices. The named penalties are written out here on purpose: a checker that shared their derivation
could not catch its faults.
"""

from collections.abc import Callable, Mapping
from decimal import MAX_EMAX, MIN_EMIN, ROUND_CEILING, Context
from fractions import Fraction
from typing import NamedTuple

from minimaxlp.base.errors import InputError, quoted
from minimaxlp.lp.certificates.document import Certificate, Rejected, field, non_negative_vector, number
from minimaxlp.lp.certificates.linear import Fractions, check_equal, label
from minimaxlp.lp.certificates.own_loss import check_own_loss
from minimaxlp.lp.model import ZERO, Model

_MIN_DIGITS = 20
_MAX_DIGITS = 500


class _Separable(NamedTuple):
    """A penalty that is a sum over the rows.

    ``worst_case(d, r, *parameters)`` is ``P(d)``. ``turning_points(s, r, *parameters)`` lists the kinks and the
    stationary points of ``s·d + P(d)`` other than 0. So that function is least at one of them, at 0, or at ``±r``.
    """

    parameters: tuple[str, ...]
    worst_case: Callable[..., Fraction]
    turning_points: Callable[..., list[Fraction]]


SEPARABLE = {
    "l1": _Separable(("weight",), lambda d, r, w: w * (abs(d) + r), lambda s, r, w: []),
    "squared": _Separable(
        ("weight",),
        lambda d, r, w: w * (abs(d) + r) ** 2,
        lambda s, r, w: [-s / (2 * w) - r, -s / (2 * w) + r] if w else [],
    ),
    "mean-squared": _Separable(
        ("weight",), lambda d, r, w: w * (d**2 + r**2), lambda s, r, w: [-s / (2 * w)] if w else []
    ),
    "asymmetric": _Separable(
        ("shortage", "surplus"),
        lambda d, r, u, v: max(u * (r + d), v * (r - d)),
        lambda s, r, u, v: [r * (v - u) / (u + v)] if u + v else [],
    ),
}


def _power_above(base: Fraction, exponent: Fraction, digits: int) -> Fraction:
    """Return a fraction that is at least ``base**exponent``, and agrees with it to about so many digits.

    The ``ln`` and ``exp`` of ``decimal`` round correctly, so the next decimal up is a bound.
    """
    if not base or exponent == 1:
        return base
    up = Context(digits, ROUND_CEILING, MIN_EMIN, MAX_EMAX)
    logarithm = up.next_plus(up.ln(up.divide(base.numerator, base.denominator)))
    scaled = up.divide(up.multiply(logarithm, exponent.numerator), exponent.denominator)
    if scaled > 10**5:
        raise Rejected("a power in the norm is far too large")
    # A far smaller power would only make a needlessly long fraction.
    return Fraction(up.next_plus(up.exp(max(scaled, up.create_decimal(-(10**4))))))


def _check_norm(
    model: Model, certificate: Certificate, shifts: Fractions, radii: Fractions, prices: Fractions
) -> Fraction:
    """Check that ``worst_penalty`` is at least the norm of the worst errors, and return the lower bound.

    By Hölder's inequality the norm is at least ``Σ g·(|d| + r)`` for any slopes g whose dual norm is at most 1. With
    that in the norm's place, each row's part of the bound is least at ``d = 0`` or at an end of its interval.
    """
    penalty = certificate["penalty"]
    order = number(penalty, "order")
    claimed = number(certificate, "worst_penalty")
    weights = non_negative_vector(penalty, "weight", model.row_names)
    slopes = non_negative_vector(certificate, "slopes", model.row_names)
    digits = min(max(field(certificate, "digits", int), _MIN_DIGITS), _MAX_DIGITS)
    if order <= 1 or claimed < 0:
        raise Rejected("the order of a norm must be above 1, and its worst_penalty at least 0")
    errors = [(w, abs(d) + r) for w, d, r in zip(weights, shifts, radii) if w and r]
    if errors and (not claimed or sum(w * _power_above(e / claimed, order, digits) for w, e in errors) > 1):
        raise Rejected("worst_penalty is below the norm of the worst errors")
    for row, slope, weight in zip(model.rows, slopes, weights):
        if slope and not weight:
            raise Rejected(f"{label(row)} has a slope but no weight")
    dual_order = order / (order - 1)
    if sum(w * _power_above(g / w, dual_order, digits) for g, w in zip(slopes, weights) if g) > 1:
        raise Rejected("the dual norm of the slopes is above 1")
    return sum((g * r + min(ZERO, (g - abs(s)) * r) for g, s, r in zip(slopes, prices, radii)), ZERO)


def check_penalty(
    model: Model, certificate: Certificate, shifts: Fractions, radii: Fractions, prices: Fractions
) -> Fraction:
    """Check ``worst_penalty`` at these shifts, and return a lower bound on ``prices·d + penalty(d)`` over the box."""
    section = field(certificate, "penalty", Mapping)
    name = field(section, "name", str)
    if name == "norm":
        return _check_norm(model, certificate, shifts, radii, prices)
    if name == "custom":
        return check_own_loss(model, certificate, shifts, radii, prices)
    if name not in SEPARABLE:
        raise InputError(f"the certificate is broken: {quoted(name)} is not a named penalty")
    keys, worst_case, turning_points = SEPARABLE[name]
    parameters_by_row = zip(*(non_negative_vector(section, key, model.row_names) for key in keys))
    penalty = dual_bound = ZERO
    for shift, radius, price, parameters in zip(shifts, radii, prices, parameters_by_row):
        penalty += worst_case(shift, radius, *parameters)
        candidates = (-radius, ZERO, radius, *turning_points(price, radius, *parameters))
        dual_bound += min(price * d + worst_case(d, radius, *parameters) for d in candidates if abs(d) <= radius)
    check_equal("worst_penalty", number(certificate, "worst_penalty"), penalty)
    return dual_bound
