"""Expressions in parameters, held against sympy."""

import pickle
from fractions import Fraction

import pytest
import sympy
from hypothesis import given

import minimaxlp as mm
from minimaxlp.lp.expressions import (
    applied,
    check_size,
    divisors_in,
    expanded,
    names_in,
    parameter,
    substituted,
    text_of,
    total,
)
from minimaxlp.symbolic.logic import parser
from random_entries import SYMBOLS, expressions, polynomials, value_by_sympy, values

a, b, c = map(parameter, "abc")


@given(expressions, values)
def test_values_are_sympys_whether_put_in_at_once_or_one_by_one(pair, at):
    entry, expression = pair
    expected = value_by_sympy(expression, at)
    assert substituted(entry, at) == expected
    for name, value in at.items():
        entry = substituted(entry, {name: value})
        assert name not in names_in(entry)
    assert entry == expected and type(entry) is Fraction


@given(expressions, values)
def test_the_text_has_the_same_value(pair, at):
    entry, expression = pair
    assert value_by_sympy(parser.rebuilt(parser.to_expression(text_of(entry))), at) == value_by_sympy(expression, at)
    assert text_of(entry, " ").replace(" ", "") == text_of(entry).replace(" ", "")


@given(polynomials)
def test_multiplying_out_agrees_with_sympy(pair):
    entry, expression = pair
    terms = expanded(entry, 200)
    ours = sum(sympy.Rational(rate) * sympy.prod(map(SYMBOLS.get, names)) for names, rate in terms.items())
    assert sympy.expand(ours - expression) == 0 and all(terms.values())


def test_only_a_polynomial_of_the_degree_is_multiplied_out():
    assert expanded(a * b + 1, 2) == {("a", "b"): 1, (): 1}
    assert [expanded(entry, 1) for entry in (a * b, 1 / a, applied("Abs", a), applied("**", 2, a))] == [None] * 4


def test_an_affine_expression_has_one_form_and_a_constant_is_a_fraction():
    assert 2 * (a + 1) - b == total([-b, a, Fraction(2), a])
    assert hash(a + b) == hash(b + a)
    assert a - a + 3 == 3 and 0 * a == 0
    assert (2 * a) * (b * c) == 2 * ((a * b) * c)
    assert pickle.loads(pickle.dumps(a / b + 1)) == a / b + 1


def test_expressions_are_written_as_people_write_them():
    entries = [a * Fraction(3, 2) + 10, -a / b, 2 / (a * b), a * applied("**", b, 2) / 3, applied("**", -a, -b)]
    assert list(map(text_of, entries)) == ["1.5*a + 10", "-a/b", "2/(a*b)", "1/3*a*b**2", "(-a)**(-b)"]


def test_divisors_are_found_at_any_depth():
    assert list(divisors_in(c / (1 + 1 / a) + applied("**", b, 2))) == [a, 1 + 1 / a]


@pytest.mark.parametrize("exponent", [Fraction(10**9), Fraction(2 * 10**9 + 1, 2)])
def test_an_enormous_power_is_refused_before_it_is_computed(exponent):
    with pytest.raises(mm.InputError, match="too large"):
        substituted(applied("**", a, b), {"a": Fraction(3), "b": exponent})


def test_division_by_zero_is_refused_even_where_it_is_multiplied_by_zero():
    with pytest.raises(mm.InputError, match="divides by zero"):
        substituted(a / b, {"a": Fraction(0), "b": Fraction(0)})


def test_an_expression_past_the_limits_is_refused():
    check_size(applied("**", a + b, 100))
    with pytest.raises(mm.InputError, match="degree 100"):
        check_size(applied("**", a + b, 100) * c)
