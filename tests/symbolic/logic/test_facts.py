"""Statements with functions that z3 does not know."""

import pytest

import minimaxlp as mm


@pytest.mark.parametrize(
    ("statement", "verdict"),
    [
        ("exp(x) >= 1 + x", "holds"),
        ("Implies(x > 0, log(x) <= x - 1)", "holds"),
        ("exp(x + y) == exp(x)*exp(y)", "holds"),
        ("cosh(x) >= 1", "holds"),
        ("exp(1) > 2.718", "holds"),
        ("exp(x) >= 1 + 2*x", "refuted"),
        ("log(x) <= x", "undecided"),
        ("exp(x) + exp(-x) >= 2 + x**2", "holds"),
        ("exp(x**2) + exp(-x) >= 1.7", "holds"),
    ],
)
def test_statements_with_exp_and_log(statement, verdict):
    assert mm.prove(statement).verdict == verdict
