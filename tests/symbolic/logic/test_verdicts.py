"""Statements that take roots or calculus hold with an argument, and their near misses never do."""

import pickle
import random
import shutil
import subprocess

import pytest
import sympy

import minimaxlp as mm
from benchmarks.inequalities import APPENDIX, KINDS
from minimaxlp.symbolic.logic import arguments
from minimaxlp.symbolic.logic.parser import to_condition

NEAR_MISSES = [
    ("(a + b)/2 > sqrt(a*b)", "a > 0", "b > 0"),
    ("K*D/Q + h*Q/2 >= sqrt(2.001*K*D*h)", "K > 0", "D > 0", "h > 0", "Q > 0"),
    ("log(1 + x) >= x - x**2/2", "x > -1e-9"),
    ("log(1 + x) >= x - x**2/2.000001", "x >= 0"),
    ("log(1 + x) > x/(1 + x)", "x >= 0"),
    ("(1 + x)**n >= 1 + n*x", "x >= -1", "n >= 0.999999"),
    ("cosh(x) <= exp(x**2/2.000001)",),
    ("(1 - 1/n)**n <= exp(-1.000001)", "n >= 1"),
    ("1 - exp(-x) >= (1 - exp(-1))*x", "0 <= x <= 1.000001"),
    ("exp(x) + 1/x**2 > 0", "x > -1"),
    ("exp(1) < 2.718281828459045235360287471352",),
]


def assert_true_at_points(entry, facts, draw):
    """Test an entry of the JSON, and those inside it, in 40 digits at points that meet its conditions."""
    facts = [*facts, *map(to_condition, entry["where"])]
    gap, *terms = (to_condition(f"{text} >= 0").lhs for text in (entry["gap"], *entry["terms"]))
    names = sorted(set().union(gap.free_symbols, *(fact.free_symbols for fact in facts)), key=str)
    for _ in range(6):
        point = {name: sympy.Rational(draw.randint(-5, 30), 23) for name in names}
        if all(fact.xreplace(point).doit() for fact in facts):
            total, *values = (part.xreplace(point).doit().evalf(40) for part in (gap, *terms))
            assert abs(total - sum(values)) < 1e-30 and all(value > -1e-30 for value in values)
    for inner in entry["steps"]:
        assert_true_at_points(inner, facts, draw)


def check(statement, *assumptions):
    proof = mm.prove(statement, assumptions)
    assert proof.verdict == "holds" and proof.argument and "z3" not in proof.to_text()
    for entry in proof.to_dict()["argument"]:
        assert_true_at_points(entry, list(map(to_condition, assumptions)), random.Random(0))
    return proof


@pytest.mark.parametrize("name", KINDS)
def test_each_kind_has_an_argument(name):
    check(*KINDS[name])


@pytest.mark.thorough
def test_twenty_inequalities_have_arguments_that_fit_the_page(tmp_path):
    proofs = [check(*claim) for claim in APPENDIX.values()]
    if shutil.which("pdflatex") is None:
        pytest.skip("it needs pdflatex")
    for proof in proofs:
        (tmp_path / "proof.tex").write_text(proof.to_latex())
        run = subprocess.run(["pdflatex", "-halt-on-error", "proof.tex"], cwd=tmp_path, capture_output=True, text=True)
        assert run.returncode == 0 and "Overfull" not in run.stdout


@pytest.mark.parametrize(
    "claim",
    [
        *NEAR_MISSES[2::4],
        *(pytest.param(claim, marks=pytest.mark.thorough) for claim in NEAR_MISSES if claim not in NEAR_MISSES[2::4]),
    ],
)
def test_a_near_miss_never_holds(claim, monkeypatch):
    # Without its sample points the search tries all that it can, and only the checker stands in its way.
    monkeypatch.setattr(arguments, "may_hold", lambda goal, facts: True)
    assert not mm.prove(claim[0], claim[1:], time_limit=2)


def test_assumptions_that_exclude_each_other_prove_nothing():
    assert mm.prove("log(1 + x) >= x - x**2/2", ["x >= 1", "x < 0"]).verdict == "undecided"


def test_constants_that_agree_in_a_hundred_digits():
    digits = str(sympy.E.evalf(120))[:102]
    assert mm.prove(f"exp(1) > {digits}").argument[0].kind == "enclosure"
    assert mm.prove(f"exp(1) < {digits}").verdict == "refuted"


def test_a_verdict_by_calculus_in_the_users_symbols(tmp_path):
    x = sympy.Symbol("x", positive=True)
    proof = mm.prove(sympy.log(1 + x) > x - x**2 / 2)
    (entry,) = proof.argument
    assert (entry.kind, entry.variable, entry.point) == ("derivative", x, 0)
    assert sympy.simplify(entry.gap.diff(x) - entry.derivatives[0]) == 0
    assert pickle.loads(pickle.dumps(proof)).to_text() == proof.to_text()
    with pytest.warns(mm.InputWarning, match="rests on the written argument"):
        proof.write_proof(tmp_path / "proof.smt2")
