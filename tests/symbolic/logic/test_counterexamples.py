"""Counterexamples that are irrational, held against mpmath."""

import pickle

import mpmath
import pytest
import sympy

import minimaxlp as mm


def test_an_irrational_counterexample_is_exact():
    assert mm.prove("x**2 != 2", assume="x > 0").counterexample == {"x": sympy.sqrt(2)}


@pytest.mark.parametrize(
    ("statement", "assume", "equation", "start"),
    [
        ("x < 1", "x**3 + x = 3", lambda x: x**3 + x - 3, 1),
        ("x**5 - x != 1", [], lambda x: x**5 - x - 1, 1),
        ("x**3 - 3*x + 1 != 0", "0 < x < 1", lambda x: x**3 - 3 * x + 1, 0.3),
        ("Max(x, 1)/x < 1", "x**3 + 4*x = 24", lambda x: x**3 + 4 * x - 24, 2),
    ],
)
def test_a_root_of_a_higher_degree_is_exact_in_every_format(statement, assume, equation, start):
    proof = pickle.loads(pickle.dumps(mm.prove(statement, assume)))
    root = mpmath.findroot(equation, start)
    assert float(sympy.sympify(proof.to_dict()["counterexample"]["x"])) == pytest.approx(root, rel=1e-14)
    assert all("real root" in report for report in (proof.to_text(), proof.to_markdown(), proof.to_latex()))


def test_the_sides_at_such_a_root_are_worked_out():
    proof = mm.prove("x**3 + x > 3 or x**3 + x < 3")
    assert proof.sides == {"left": 3, "right": 3}
    assert "alpha_1 ≈ 1.213412 is the only real root of\n\n  alpha_1^3 + alpha_1 - 3 = 0" in proof.to_text()


def test_a_divisor_that_is_zero_at_such_a_root_is_named():
    assert "divides by x**3 + x - 3, which is zero" in mm.prove("Abs(1/(x**3 + x - 3)) > 0").reason


def test_an_audit_shows_such_a_root(tmp_path):
    claims = tmp_path / "claims.toml"
    claims.write_text('[[claim]]\nname = "cubic"\nstatement = "x < 1"\nassume = ["x**3 + x = 3"]\n')
    audit = mm.audit(claims)
    assert all("1.213412" in report for report in (audit.to_text(), audit.to_latex()))
