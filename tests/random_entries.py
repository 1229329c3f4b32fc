"""Random expressions in three parameters, each built twice: as an entry, and by sympy."""

import operator
from fractions import Fraction

import sympy
from hypothesis import strategies as st

from minimaxlp.lp.expressions import applied, parameter

NAMES = ("a", "b", "c")
SYMBOLS = {name: sympy.Symbol(name, real=True) for name in NAMES}

fractions = st.fractions(-4, 4, max_denominator=3)
values = st.fixed_dictionaries(dict.fromkeys(NAMES, fractions))
_leaves = st.sampled_from(NAMES).map(lambda name: (parameter(name), SYMBOLS[name])) | fractions.map(
    lambda number: (number, sympy.Rational(number))
)


def _both(function):
    return lambda left, right: (function(left[0], right[0]), function(left[1], right[1]))


def _polynomials(parts):
    binary = (st.builds(_both(function), parts, parts) for function in (operator.add, operator.sub, operator.mul))
    return st.one_of(*binary, parts.map(lambda part: (applied("**", part[0], 2), part[1] ** 2)))


def _others(parts):
    def quotient(left, right):
        # No value makes this divisor zero.
        return left[0] / (right[0] * right[0] + Fraction(1)), left[1] / (right[1] * right[1] + 1)

    def call(name, left, right):
        return applied(name, left[0], right[0]), getattr(sympy, name)(left[1], right[1], evaluate=False)

    return st.one_of(
        _polynomials(parts),
        st.builds(quotient, parts, parts),
        st.builds(call, st.sampled_from(["Max", "Min"]), parts, parts),
        parts.map(lambda part: (applied("Abs", part[0]), sympy.Abs(part[1], evaluate=False))),
    )


polynomials = st.recursive(_leaves, _polynomials, max_leaves=5)
expressions = st.recursive(_leaves, _others, max_leaves=5)


def value_by_sympy(expression, at):
    value = expression.xreplace({SYMBOLS[name]: sympy.Rational(at[name]) for name in at}).doit()
    return Fraction(value.p, value.q)
