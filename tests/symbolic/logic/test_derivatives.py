"""Derivatives and logarithms to a base in a statement."""

import pytest
import sympy

import minimaxlp as mm

X, Y = sympy.symbols("x y")


@pytest.mark.parametrize(
    ("statement", "assume", "verdict"),
    [
        ("diff(x**3, x) == 3*x**2", [], "holds"),
        ("diff(x**3, x, 2) == 3*x**2", [], "refuted"),
        ("diff(x**2*y**2, x, y) == 4*x*y", [], "holds"),
        ("diff(log(x), x)*x == 1", ["x > 0"], "holds"),
        ("diff(log(x), x)*x == 1", ["x != 0"], "undecided"),
        ("diff(Abs(x), x)*x >= 0", ["x != 0"], "holds"),
        ("diff(Abs(x), x) == 0", ["x == 0"], "undecided"),
        ("diff(Max(x, y), x) == 1", ["x > y"], "holds"),
        ("diff(Min(x, y), x) == 1", ["x > y"], "refuted"),
        ("diff(x/x, x) == 0", [], "undecided"),
        ("diff(Piecewise((x**2, x > 1), (0, True)), x) >= 0", ["x != 1"], "holds"),
        ("diff(Piecewise((x**2, x > 1), (0, True)), x) >= 0", [], "undecided"),
        (sympy.Derivative(X**3 * Y**2, X) >= 0, [], "holds"),
        (sympy.Derivative(sympy.log(X), (X, 2)) < 0, [X > 0], "holds"),
        (sympy.Derivative(sympy.log(X), (X, 2)) < 0, [X < 0], "undecided"),
        ("log(8, 2) == 3", [], "holds"),
        ("log(x, b) >= 0", ["x >= 1", "b > 1"], "holds"),
        ("log(x, b) >= 0", ["x >= 1", "b >= 1"], "undecided"),
        (sympy.Ge(sympy.log(X, sympy.S.Half, evaluate=False), 0, evaluate=False), [X > 1], "refuted"),
    ],
)
def test_the_verdict(statement, assume, verdict):
    proof = mm.prove(statement, assume)
    assert proof.verdict == verdict and verdict in proof.to_latex()
    assert (proof.argument is not None) == (verdict == "holds")


@pytest.mark.parametrize("text", ["diff(x)", "diff(x, 2)", "diff(x, x + 1)", "diff(x, x, 99)", "diff(x, x, 1/2)"])
def test_a_derivative_needs_its_variable(text):
    with pytest.raises(mm.InputError, match=r"write diff\(f, x\)"):
        mm.prove(f"{text} > 0")
