"""Entries to and from sympy."""

from fractions import Fraction

import pytest
import sympy
from hypothesis import given

import minimaxlp as mm
from minimaxlp.lp.expressions import OPAQUE, applied, parameter, substituted
from minimaxlp.lp.sympy_entries import as_fraction, from_sympy, sign_of, symbols_by_name, to_sympy
from random_entries import expressions, value_by_sympy, values

a = sympy.Symbol("a", real=True)


@given(expressions, values)
def test_both_directions_keep_the_value(pair, at):
    entry, expression = pair
    assert value_by_sympy(to_sympy(entry), at) == value_by_sympy(expression, at)
    assert substituted(from_sympy(expression), at) == value_by_sympy(expression, at)


@pytest.mark.parametrize(
    "expression", [sympy.sqrt(a), sympy.pi * a, sympy.floor(a), sympy.Piecewise((a, a > 1), (2, True)), sympy.exp(a)]
)
def test_any_function_of_sympy_comes_back(expression):
    assert to_sympy(from_sympy(expression)) == expression


def test_a_float_means_its_decimal():
    assert from_sympy(0.1 * a) == parameter("a") / 10
    assert from_sympy(sympy.Float("0.12345678901234567890123", 30)) == Fraction("0.12345678901234567890123")


def test_roots_have_a_value_only_if_it_is_a_fraction():
    half = Fraction(1, 2)
    assert [as_fraction(applied("**", base, half)) for base in (Fraction(9, 4), 2, -4)] == [Fraction(3, 2), None, None]
    assert [sign_of(applied("**", base, half) - 2) for base in (3, 4, 5, -1)] == [-1, 0, 1, None]


def test_what_cannot_be_computed_is_refused():
    with pytest.raises(mm.InputError, match="no exact form"):
        to_sympy(applied(OPAQUE + "Expr_if", parameter("a")))
    with pytest.raises(mm.InputError, match="too large"):
        as_fraction(applied("exp", 10**12 * applied("log", 2)))


def test_a_name_means_one_real_symbol():
    with pytest.raises(mm.InputError, match="two different symbols are named 'a'"):
        symbols_by_name([a, sympy.Symbol("a", positive=True)])
    with pytest.raises(mm.InputError, match="not to be real"):
        symbols_by_name([sympy.Symbol("z", imaginary=True)])
