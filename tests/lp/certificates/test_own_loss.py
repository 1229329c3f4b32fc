"""The checker's intervals and its rules of convexity, against values of the same losses from mpmath."""

import random
from fractions import Fraction as F
from functools import cache

import mpmath
import pytest
import sympy

from minimaxlp.base.errors import InputError
from minimaxlp.lp.certificates.intervals import Enclosure
from minimaxlp.lp.certificates.losses import parsed
from minimaxlp.lp.certificates.own_loss import _everywhere, _is_dual_bound, _is_worst, _Loss

CONVEX = [
    *("e", "-e", "3 - 2*e", "(e - 1)/2", "e**2", "(1 - e)**4", "Abs(-2*e)", "Abs(e)**(3/2)", "Abs(e)**1", "e**2*3"),
    *("sqrt(1 + e**2)", "(2*e**2 + 1)**(1/2)", "(e**2)**(3/4)", "exp(e**2)", "exp(e) - e", "cosh(e/2)", "0*e**2"),
    *("log(1 + exp(e))", "log(cosh(e))", "Max(e, -2*e, 1)", "Max(e, 0)**2", "Max(e**2, -1)**3", "e**2/4 - 1"),
    *("exp(-e)**2", "-(e + 1)", "Abs(e*(-1))", "Abs(e - 1)*Max(1, 2)", "log(exp(e)/2 + 1)"),
]
NOT_CONVEX = [
    *("e**3", "-e**2", "e**2*(-1)", "(-1)*e**2", "e**2/(-2)", "1 - e**2", "e - Abs(e)", "Abs(e**2 - 1)", "e*e*e"),
    *("Abs(e)**(1/2)", "(e**2)**(1/4)", "sqrt(Abs(e))", "sqrt(e**4 + 1) - e**2", "(e**2 - 1)**2", "Max(e, -1)**2"),
    *(
        "exp(-e**2)",
        "cosh(e**2 - 1)",
        "log(1 + e**2)",
        "log(e + 3)",
        "tanh(e)",
        "sinh(e)",
        "Min(e, 1, -e)",
        "1/(e - 3)",
    ),
    *("Max(e**3, 0) + e**3", "Max(-e**2, -1)", "(e - 3)**(-1)", "1/(1 + e**2)", "log(exp(e) - 1/10)", "sqrt(e + 3)"),
    *("sqrt(Max(e**2 - 1, 0))", "(Abs(e) - 1)**2", "e**2*Piecewise((-1, 1 < 2), (1, True))", "-Max(e, 0)"),
    *("log(exp(e) + Abs(e))", "sqrt(1 + Abs(e))", "(1 + Abs(e))**(2/3)", "(1 + e**2)**(1/3)", "e/(e**2 + 1)"),
    *(f"Piecewise((e**2, e {relation} 1/2), (2 - e, True))" for relation in ("<", "<=", ">", ">=")),
    *(f"Piecewise((e, {condition}), (5, True))" for condition in ("Eq(e, 1)", "Ne(e, 1)", "~(e > 1/2)")),
    *(f"Piecewise((e, (e > -1) {word} (e < 1/2)), (-e**3, True)) - e**2" for word in "&|"),
]
POINTS = [F(k, 4) for k in range(-8, 9)]
NOISE = F(1, 10**45)  # Of mpmath's values, which have more digits than the checker's.


def loss_of(text):
    return _Loss(parsed(text, ["e"]), 30, ())


@cache
def value_of(text, point):
    exact = sympy.sympify(text).subs("e", sympy.Rational(point))
    return F(str(exact if exact.is_Rational else exact.evalf(60)))


@pytest.mark.parametrize("text", CONVEX + NOT_CONVEX)
def test_a_loss_is_called_convex_only_if_it_is(text):
    values = [value_of(text, point) for point in POINTS]
    bends_down = any(a + c < 2 * b - NOISE for a, b, c in zip(values, values[1:], values[2:]))
    assert loss_of(text).is_convex == (text in CONVEX) == (not bends_down)


@pytest.mark.parametrize("text", CONVEX + NOT_CONVEX)
def test_an_enclosure_holds_the_values_and_closes_in_on_a_point(text):
    loss, draw = loss_of(text), random.Random(0)
    for first in range(len(POINTS)):
        points, tilt = POINTS[first : first + draw.randint(1, 4)], F(draw.randint(-3, 3))
        values = [value_of(text, point) + tilt * point for point in points]
        try:
            low, high = loss.over(points[0], points[-1], draw.choice(points), tilt)
            least = loss.least(points[0], points[-1], tilt)
        except ArithmeticError:
            assert points[0] <= 0 <= points[-1] or len(points) > 1  # The slope of a root at 0, or a wide divisor.
            continue
        assert max(low, least) <= min(values) + NOISE and max(values) - NOISE <= high
        if len(points) == 1:
            assert high - min(low, least) < F(1, 10**20)


@pytest.mark.parametrize("name", ["exp", "ln"])
@pytest.mark.parametrize("point", [F(1), F(1, 3), F(10**5), 1 + F(1, 10**40), F(1, 10**30), F(22, 7)])
def test_exp_and_ln_are_rounded_outward(name, point):
    for digits in range(3, 12):
        low, high = Enclosure.of(point).rising(name, digits)
        with mpmath.workdps(80):
            true, ends = getattr(mpmath, name)(mpmath.mpmathify(point)), map(mpmath.mpmathify, (low, high))
            assert next(ends) <= true <= next(ends)


def test_the_edges_of_the_functions():
    assert Enclosure(F(0), F(1)).rising("exp", 9).low == 1 and Enclosure(F(1), F(2)).rising("ln", 9).low == 0
    low, high = Enclosure.of(-(10**4) - 1).rising("exp", 9)
    assert low == 0 < high < F(1, 10**3999)
    assert Enclosure(F(0), F(9, 4)).power(F(1, 2), 9) == (0, F(3, 2))
    assert Enclosure(F(-1, 2), F(1, 3)).power(F(2), 9) == (0, F(1, 4))
    for degree in (2, 3, 5):
        low, high = Enclosure.of(F(2, 3)).power(F(1, degree), 9)
        assert low**degree < F(2, 3) < high**degree < low**degree + F(1, 10**9)
    for enclosure, exponent in (((-F(1, 9), 1), F(1, 2)), ((0, 1), -1), ((-1, 0), -1), ((-F(1, 2), F(1, 2)), -2)):
        with pytest.raises(ArithmeticError):
            Enclosure(*map(F, enclosure)).power(F(exponent), 9)
    for name, point in (("ln", 0), ("exp", 10**5 + 1)):
        with pytest.raises(ArithmeticError):
            Enclosure.of(point).rising(name, 9)


@pytest.mark.parametrize(
    "text",
    [
        *("e**e", "e**1001", "e**(1/1001)", "e % 2", "k", "sin(e)", "exp(e, e)", "Max()", "1.5", "e +", "exp(x=e)"),
        *("Piecewise((e, e))", "Piecewise((e, e < 1, 2))", "Piecewise((e, 0 < e < 1))", "Piecewise((e, e == 1))", "+e"),
    ],
)
def test_a_loss_outside_the_format_is_refused(text):
    with pytest.raises(InputError):
        loss_of(text).over(F(1), F(2), F(1))


@pytest.mark.parametrize("text", ["(e - 1/3)**2", "Abs(e) + e/2", "1/(1 + (e - 1/3)**2)", "Min(Abs(e), 1 - e/2)"])
@pytest.mark.parametrize(("shift", "price"), [(F(0), F(0)), (F(1, 2), F(2)), (F(-1), F(-1, 2))])
def test_a_worst_case_and_a_floor_hold_only_on_the_right_side_of_the_truth(text, shift, price):
    loss, radius, room = loss_of(text), F(4, 3), F(1, 4)
    grid = [radius * F(k, 16) for k in range(-16, 17)]
    worst = max(value_of(text, shift + d) for d in grid)
    assert _is_worst(loss, shift, radius, worst + room) and not _is_worst(loss, shift, radius, worst - NOISE)
    floor = min(price * d + max(value_of(text, d - radius), value_of(text, d + radius)) for d in grid)
    assert _is_dual_bound(loss, price, radius, floor - room) and not _is_dual_bound(loss, price, radius, floor + NOISE)


def test_what_cannot_be_shown_everywhere_is_not_taken_for_shown():
    def undefined(low, high):
        raise ArithmeticError

    assert not _everywhere(undefined, F(0), F(1))
    assert not _everywhere(lambda low, high: low == high, F(0), F(1))
    assert not _everywhere(lambda low, high: not low <= F(1, 3) <= high, F(0), F(1))
    assert _everywhere(lambda low, high: high - low < F(1, 100), F(0), F(1))
