"""What is accepted as a user's loss."""

from fractions import Fraction as F

import pytest
import sympy

import minimaxlp as mm


@pytest.mark.parametrize(
    ("loss", "message"),
    [
        ("-e**2", "convex"),
        ("Min(Abs(e), 1)", "convex"),
        ("Piecewise((0, e < 0), (1, True))", "jump|continuous|convex"),
        ("(a - b)*e**2", "convex"),
        ("1/e", "degree|divid|polynomial"),
        ("w*x", "must be named e"),
        ("radius*e**2", "rename"),
        ("sin(e)", "not a function"),
        ("__import__('os').system('true')", "not a function"),
        ("9**9**9**9*e", "too large"),
        ("(" * 100 + "e" + ")" * 100, "nested"),
        ("e+" * 20_000 + "e", "longer"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_loss_is_refused_with_the_reason(loss, message):
    with pytest.raises(mm.InputError, match=message):
        mm.derive(loss=loss)


def test_a_sympy_loss_and_an_assumption():
    e, a, b = sympy.symbols("e a b")
    rule = mm.derive(loss=(a - b) * e**2, assume="a >= b")
    assert rule.kernel("exact")(price=3, a=2, b=1, centre=0, radius=1) == F(-1, 2)
