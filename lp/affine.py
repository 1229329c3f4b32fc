"""Affine forms ``a0 + a1·t1 + ... + ad·td`` in the parameters t, and the quadratic forms that are their products.

An affine form is the plain tuple ``(a0, a1, ..., ad)``: its constant, and then its coefficient of each parameter.
It is no class, because the inner loops of a map make, compare and hash millions of them. Results expose forms of
``Fraction``s, which is what a bare ``AffineForm`` means. Where only the sign of a form matters, as in the half-space
``form >= 0``, it is scaled to an ``AffineForm[int]``, whose arithmetic takes no gcd.

A point is written in homogeneous coordinates, ``(1, t1, ..., td)``, so that a form's value is an inner product.

A map has few parameters, so tuples suit it. A sweep has thousands, of which each form holds only a few. For it,
``analysis.family`` gives the same coefficients as the solver's sparse ``Vector``, with the same indices.

The checker of certificates imports this module, so it uses the standard library alone.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import product
from operator import mul
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from typing_extensions import TypeVar

    Number = TypeVar("Number", default=Fraction)
else:
    from typing import TypeVar

    Number = TypeVar("Number")  # A default needs Python 3.13, and only type checkers read it.

AffineForm = tuple[Number, ...]
# The coefficient of ``tk·tm`` stands under ``(k, m)``, with k <= m and t0 = 1. One that is left out is zero.
QuadraticForm = Mapping[tuple[int, int], Number]

_ZERO = Fraction(0)


def combined(*terms: tuple[Fraction | int, AffineForm]) -> AffineForm:
    """Return the linear combination of the forms, where each term is a weight and a form."""
    # Most coefficients are zero, and skipping them saves the gcd that each operation on fractions takes.
    scaled = (form if weight == 1 else [rate and weight * rate for rate in form] for weight, form in terms)
    return tuple(sum(filter(None, column), _ZERO) for column in zip(*scaled))


def negated(form: Sequence[Any]) -> AffineForm[Any]:
    """Return the form times -1, in the same kind of number."""
    return tuple([-coefficient for coefficient in form])


def value_at(form: Iterable[Any], point: Iterable[Any]) -> Any:
    """Return the form's value at the point ``(1, t1, ..., td)``, for numbers of any kind that can be multiplied.

    At ``(w, w·t1, ..., w·td)`` this is w times that value, and at ``(0, v1, ..., vd)`` the slope in the direction v.
    """
    return sum(map(mul, form, point))


def products(pairs: Iterable[tuple[AffineForm, AffineForm]]) -> dict[tuple[int, int], Fraction]:
    """Return the quadratic form that is the sum of each pair's product, without its zero coefficients."""
    total: dict[tuple[int, int], Fraction] = {}
    for left, right in pairs:
        for (k, first), (m, second) in product(enumerate(left), enumerate(right)):
            if first and second:
                key = min(k, m), max(k, m)
                total[key] = total.get(key, _ZERO) + first * second
    return {key: value for key, value in total.items() if value}


def quadratic_at(form: QuadraticForm[Any], point: Sequence[Any]) -> Any:
    """Return the quadratic form's value at the point ``(1, t1, ..., td)``."""
    return sum(coefficient * point[k] * point[m] for (k, m), coefficient in form.items())


def lowest_terms(integers: Sequence[int]) -> AffineForm[int]:
    """Divide the integers by their greatest common divisor, so that positive multiples become equal tuples."""
    common = math.gcd(*integers)
    return tuple([integer // common for integer in integers] if common > 1 else integers)


def integer_scaled(rationals: Sequence[Any]) -> AffineForm[int]:
    """Return the smallest positive multiple of a form or a point that is whole. It may hold FLINT's rationals too."""
    common = math.lcm(*(int(value.denominator) for value in rationals))
    return lowest_terms([int(value.numerator) * (common // int(value.denominator)) for value in rationals])
