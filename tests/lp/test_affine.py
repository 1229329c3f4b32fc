"""The operations on affine forms, against sympy's polynomials."""

import math
from fractions import Fraction as F

import sympy
from flint import fmpq
from hypothesis import given
from hypothesis import strategies as st

from minimaxlp.lp.affine import combined, integer_scaled, negated, products, quadratic_at, value_at

TERMS = (1, *sympy.symbols("t u"))

numbers = st.sampled_from([F(0), F(1), F(-1), F(2, 3), F(-7, 4), F(6)])
forms = st.tuples(numbers, numbers, numbers)


def expression(form):
    return sum(sympy.Rational(coefficient) * term for coefficient, term in zip(form, TERMS))


@given(numbers, forms, forms)
def test_a_combination_is_linear_and_stays_in_fractions(weight, first, second):
    total = combined((weight, first), (1, negated(second)))
    assert expression(total) == sympy.expand(weight * expression(first) - expression(second))
    assert type(total) is tuple and {type(coefficient) for coefficient in total} == {F}


@given(st.lists(st.tuples(forms, forms), max_size=3), numbers, numbers)
def test_products_and_values(pairs, t, u):
    quadratic, values = products(pairs), dict(zip(TERMS[1:], (t, u)))
    truth = sympy.expand(sum(expression(left) * expression(right) for left, right in pairs))
    assert sum(coefficient * TERMS[k] * TERMS[m] for (k, m), coefficient in quadratic.items()) == truth
    assert all(k <= m and coefficient for (k, m), coefficient in quadratic.items())
    assert quadratic_at(quadratic, (1, t, u)) == truth.subs(values)
    assert all(value_at(left, (1, t, u)) == expression(left).subs(values) for left, _ in pairs)


@given(forms.filter(any))
def test_a_form_in_integers_is_its_smallest_positive_multiple(form):
    whole = integer_scaled(form)
    factor = next(new / old for new, old in zip(whole, form) if old)
    assert factor > 0 and whole == tuple(factor * coefficient for coefficient in form) and math.gcd(*whole) == 1
    assert integer_scaled([fmpq(3 * value.numerator, value.denominator) for value in form]) == whole
