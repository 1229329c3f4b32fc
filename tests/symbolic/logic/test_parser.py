"""The spellings that the parser reads."""

import pytest

import minimaxlp as mm


@pytest.mark.parametrize(
    "statement",
    [
        "((x > 1) & (x < 3)) | ~(Eq(x, 2))",
        "And(Or(x >= 0, x < 0), Not(Ne(x*sign(x), Abs(x))))",
        "ITE(x > 0, sign(x) == 1, x <= 0)",
        "(x if x > 0, -x otherwise) = |x|",
        "||x| - |y|| <= |x - y|",
    ],
)
def test_sympys_spellings_and_our_own_are_read(statement):
    assert mm.prove(statement)
    assert mm.prove(f"~({statement})").verdict == "refuted"


def test_a_name_without_a_bracket_stays_a_symbol():
    assert mm.derive(loss="exp*e**2 + log*Abs(e)").kernel("exact").arguments == (
        "price",
        "exp",
        "log",
        "radius",
        "centre",
    )
