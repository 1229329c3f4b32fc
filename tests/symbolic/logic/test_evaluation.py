"""Both arithmetics of the one evaluator, held against substituting in sympy."""

import pytest
import sympy
from flint import arb, fmpq
from hypothesis import given
from hypothesis import strategies as st

from minimaxlp.symbolic.logic.enclosures import enclosure
from minimaxlp.symbolic.logic.evaluation import evaluator
from minimaxlp.symbolic.logic.parser import rebuilt, symbol, to_condition, to_expression

X, Y = symbol("x"), symbol("y")
EXPRESSIONS = [
    "x*y*3 - x**3/(1 + y**2) + 1/2",
    "Max(x, y, 1) - Min(x, 2*y, -1) + Abs(x - y)",
    "Piecewise((x, x > 0 and not y > 1), (y**2, x < -1 or y == 0), (7, True))",
    "Where(Implies(x > 0, y > 0), sqrt(x**2), -y)",
]


@pytest.mark.parametrize("arithmetic", [evaluator, enclosure])
@pytest.mark.parametrize("text", EXPRESSIONS)
@given(st.integers(-6, 6), st.integers(-6, 6))
def test_a_rational_value_is_exact(arithmetic, text, x, y):
    expression = to_expression(text)
    expected = rebuilt(expression).subs({X: sympy.Rational(x, 2), Y: sympy.Rational(y, 3)})
    assert arithmetic(expression, [X, Y])([fmpq(x, 2), fmpq(y, 3)]) == fmpq(expected.p, expected.q)


def test_an_undefined_comparison_is_false_only_in_exact_arithmetic():
    condition = to_condition("1/x > 0")
    assert evaluator(condition, [X])([fmpq(0)]) is False
    with pytest.raises(ZeroDivisionError):
        enclosure(condition, [X])([fmpq(0)])


def test_a_ball_that_decides_nothing_gives_none_and_encloses_both_branches():
    around_zero = [arb(0, 1)]
    truths = [enclosure(to_condition(text), [X])(around_zero) for text in ("not x > 0", "x > 0 or x < 2", "0 < x < -2")]
    assert truths == [None, True, False]
    value = enclosure(to_expression("Piecewise((3, x > 0), (5, True))"), [X])(around_zero)
    assert value.contains(3) and value.contains(5)
